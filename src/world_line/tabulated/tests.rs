use std::sync::Arc;

use crate::math::peak;
use crate::refusal::Refusal;
use crate::world_line::{OrbitSpec, Path, Point, Sampling, Trajectory, WorldLine};

fn table(times: impl Iterator<Item = f64>, at: impl Fn(f64) -> [f64; 2]) -> OrbitSpec {
    let t: Vec<_> = times.collect();
    let [r, phi] = [0, 1].map(|n| t.iter().map(|&t| at(t)[n]).collect());
    OrbitSpec::Table { t, r, phi }
}

fn even(from: f64, to: f64, step: f64) -> impl Iterator<Item = f64> {
    (0..=((to - from) / step).round() as u32).map(move |n| from + step * f64::from(n))
}

fn world_line(orbit: &OrbitSpec) -> Result<Arc<dyn WorldLine>, Refusal> {
    Path::new(orbit, &Sampling::Count(2)).map(Path::into_world_line)
}

fn wobble(t: f64) -> [f64; 2] {
    [8.0 + 2.0 * (t / 30.0).cos(), 0.03 * t + 0.1 * (0.05 * t).sin()]
}

#[test]
fn a_table_of_a_geodesic_is_that_geodesic_before_between_and_after_its_rows() {
    let bound = OrbitSpec::Elements { p: 7.2, e: 0.5, chi0: None };
    let circle = OrbitSpec::Elements { p: 7.0, e: 0.0, chi0: None };
    let from_infinity = |v_inf, b| OrbitSpec::FromInfinity { v_inf, b, chi0: None, r0: None };
    for (orbit, [from, to], plunges) in [
        (bound, [30.0, 500.0], false),
        (circle, [-100.0, 100.0], false),
        (from_infinity(0.2, 21.0), [-200.0, 200.0], false),
        (from_infinity(0.2, 21.0), [50.0, 200.0], false),
        (from_infinity(0.5, 6.0), [-100.0, 100.0], true),
        (from_infinity(0.5, 6.0), [-100.0, 20.0], true),
    ] {
        let geodesic = Trajectory::new(&orbit).unwrap();
        // The motion towards smaller φ has no geodesic of its own in the input.
        let at = |t: f64| [geodesic.at(t).r, -geodesic.at(t).phi];
        let fitted = world_line(&table(even(from, to, 0.25), at)).unwrap();
        let times = even(from - 99.9, if plunges { 150.0 } else { to - 2.0 }, 3.0).collect();
        let miss = |found: &Point| {
            let known = geodesic.at(found.t);
            peak([
                found.r_star - known.r_star,
                found.phi + known.phi,
                found.tau - known.tau,
                found.energy - known.energy,
                found.angular_momentum + known.angular_momentum,
                found.d2rstar_dt2 - known.d2rstar_dt2,
                found.d2tau_dt2 - known.d2tau_dt2,
                found.d2phi_dt2 + known.d2phi_dt2,
                found.dv_dt / known.dv_dt - 1.0,
            ])
        };
        let worst = peak(fitted.samples(&Sampling::Times(times)).unwrap().iter().map(miss));
        assert!(worst < 2e-8, "{orbit:?}: {worst:e}");
        assert_eq!(fitted.outline().plunges(), plunges);
    }
}

#[test]
fn the_acceleration_is_continuous_at_the_first_row_and_then_fades() {
    let fitted = world_line(&table(even(0.0, 300.0, 1.0), wobble)).unwrap();
    let [before, after] = [-1e-9, 1e-9].map(|t| fitted.at(t));
    assert!((before.d2rstar_dt2 - after.d2rstar_dt2).abs() < 1e-12);
    let early = fitted.at(-80.0);
    let misses = [early.energy - after.energy, early.angular_momentum - after.angular_momentum];
    assert!(peak(misses) < 1e-11, "{misses:?}");
}

#[test]
fn a_table_that_is_no_world_line_is_refused_with_the_cause() {
    let times = || even(0.0, 300.0, 1.0);
    let wrapped = |t: f64| [wobble(t)[0], wobble(t)[1] % std::f64::consts::TAU];
    let noisy = |t: f64| [8.0 + 0.3 * (1e3 * t * t).sin(), 0.03 * t];
    let short = OrbitSpec::Table { t: vec![0.0, 1.0], r: vec![6.0], phi: vec![0.0; 2] };
    for (orbit, expected) in [
        (short, "orbit.r has the length 1, and orbit.t the length 2"),
        (table(even(0.0, 300.0, 30.0), wobble), "too coarse: it has 11 rows"),
        (table(even(0.0, 3e4, 150.0), wobble), "too coarse or too noisy"),
        (table(times().chain([300.0]), wobble), "row 302 has 300.0, after 300.0"),
        (table(times(), wrapped), "jumps by a whole turn in row 214"),
        (table(times(), noisy), "too coarse or too noisy"),
        (table(times(), |t| [8.0, 0.2 * t]), "speed of light at t = 0, r = 8"),
        (table(times(), |t| [10.0 - 0.1 * t, 0.0]), "not timelike"),
        (table(times(), |t| [if t == 20.0 { 1.0 } else { 8.0 }, 0.0]), "is 1.0 in row 21"),
    ] {
        let error = world_line(&orbit).err().map(|refusal| refusal.message).unwrap_or_default();
        assert!(error.contains(expected), "{expected}: {error}");
    }
    // Its last tangent geodesic plunges, but the table does not.
    let fitted = world_line(&table(even(0.0, 80.0, 1.0), wobble)).unwrap();
    let late = fitted.samples(&Sampling::Times(vec![80.5])).unwrap_err().message;
    assert!(late.contains("after the table's last row"), "{late}");
}

#[test]
fn samples_in_u_have_that_u_on_every_kind_of_world_line() {
    let formulas = OrbitSpec::Formulas { r: "8 + 2*cos(t/30)".into(), phi: "0.03*t".into() };
    let plunge = OrbitSpec::FromInfinity { v_inf: 0.9, b: 2.0, chi0: None, r0: None };
    let scattering = OrbitSpec::FromInfinity { v_inf: 0.99, b: 20.0, chi0: None, r0: None };
    let sampling = Sampling::RetardedRange { from: Some(-300.0), to: Some(40.0), step: 8.5 };
    for orbit in [formulas, plunge, scattering, table(even(-400.0, 99.0, 1.0), wobble)] {
        let world_line = Path::new(&orbit, &sampling).unwrap().into_world_line();
        let points = world_line.samples(&sampling).unwrap();
        let u = |point: &Point| point.t - point.r - 2.0 * (0.5 * point.f * point.r).ln();
        let misses = points.iter().zip(even(-300.0, 40.0, 8.5)).map(|(at, own)| u(at) - own);
        assert!(points.len() == 41 && peak(misses) < 1e-11, "{orbit:?}");
    }
    // This one leaves the past horizon at a finite u.
    let risen = OrbitSpec::Constants { energy: 0.9, angular_momentum: 1.0, r0: 8.0 };
    let refusal = Trajectory::new(&risen).unwrap().samples(&sampling).unwrap_err();
    assert!(refusal.message.contains("reaches infinity at u = -300"), "{refusal}");
}
