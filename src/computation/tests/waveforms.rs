//! Waves from formulas, from tables, and from an inspiral through its merger.

use num_complex::Complex64;

use super::gravitational::{Run, assert_within};
use super::*;
use crate::mode::Mode;
use crate::world_line::{OrbitSpec, Trajectory};

pub fn wobble(t: f64) -> [f64; 2] {
    [8.0 + 2.0 * (t / 30.0).cos(), 0.03 * t + 0.1 * (0.05 * t).sin()]
}

pub const WOBBLE: &str = "orbit: {r: 8 + 2*cos(t/30), phi: 0.03*t + 0.1*sin(0.05*t)}";

/// The key `orbit` for a table of r and φ.
pub fn table([from, to, step]: [f64; 3], at: impl FnMut(f64) -> [f64; 2]) -> String {
    let t: Vec<_> = crate::math::steps::steps(from, to, step).unwrap().collect();
    let (r, phi): (Vec<_>, Vec<_>) =
        t.iter().copied().map(at).map(Into::<(f64, f64)>::into).unzip();
    format!("orbit: {{t: {t:?}, r: {r:?}, phi: {phi:?}}}")
}

impl Run {
    fn u(&self) -> Vec<f64> {
        self.points.iter().map(|point| point.t - point.r_star).collect()
    }

    /// dh/du at infinity, or dψ/du for a charge, and its bar.
    fn rates(&self, l: u32, m: u32) -> (Vec<Complex64>, f64) {
        let wave = &self.mode(l, m).radiation.as_ref().unwrap().infinity;
        let strain = self.waves(l, m).0[0] / wave.psi[0];
        (
            wave.dpsi.iter().map(|rate| rate * strain).collect(),
            strain.norm() * wave.dpsi_errors.total(),
        )
    }

    /// ω at each sample, for a wave that goes as exp(−iωu).
    fn frequencies(&self, l: u32, m: u32) -> Vec<Complex64> {
        let pairs = self.rates(l, m).0.into_iter().zip(self.waves(l, m).0);
        pairs.map(|(rate, wave)| Complex64::I * rate / wave).collect()
    }

    /// The greatest |h|, and the frequency there.
    pub fn merger(&self, l: u32, m: u32) -> [f64; 2] {
        let (h, frequencies) = (self.waves(l, m).0, self.frequencies(l, m));
        let top = (1..h.len() - 1).max_by(|&a, &b| h[a].norm().total_cmp(&h[b].norm())).unwrap();
        let [before, own, after] = [top - 1, top, top + 1].map(|i| h[i].norm());
        let x = 0.5 * (before - after) / (before - 2.0 * own + after);
        let parabola = |[before, own, after]: [f64; 3]| {
            own + 0.5 * x * (after - before + x * (before - 2.0 * own + after))
        };
        [[before, own, after], [top - 1, top, top + 1].map(|i| frequencies[i].re)].map(parabola)
    }

    /// The mean of the complex frequency over a span of u, counted from the light ring.
    pub fn ringing(&self, (l, m): (u32, u32), span: std::ops::Range<f64>) -> Complex64 {
        let u = self.u();
        let light_ring = u[self.points.partition_point(|point| point.r > 3.0)];
        let late =
            u.iter().zip(self.frequencies(l, m)).filter(|(u, _)| span.contains(&(*u - light_ring)));
        let late: Vec<_> = late.map(|(_, frequency)| frequency).collect();
        late.iter().sum::<Complex64>() / late.len() as f64
    }

    /// The largest departure of |h₂₂| from a quartic over so many samples, relative to its size.
    pub fn wobble(&self, count: usize) -> f64 {
        let sizes = self.waves(2, 2).0.into_iter().take(count).map(Complex64::norm);
        let sizes = nalgebra::DVector::from_iterator(count, sizes);
        let powers =
            nalgebra::DMatrix::from_fn(count, 5, |i, n| (i as f64 / count as f64).powi(n as i32));
        let fit = powers.clone().svd(true, true).solve(&sizes, 0.0).unwrap();
        (powers * fit - &sizes).amax() / sizes[0]
    }

    /// The momentum at infinity, and its bar.
    pub fn momentum(&self) -> (Complex64, f64) {
        let [x, y] =
            ["x", "y"].map(|axis| number(self.sums(), &format!("momentum_{axis}_infinity")));
        (Complex64::new(x.value, y.value), x.error)
    }

    /// For the modes up to this ℓ: their largest difference from another run's, and that over their bars.
    pub fn against(&self, other: &Self, l_max: u32) -> [f64; 2] {
        let mut worst = [0.0_f64; 2];
        for (l, m) in (2..=l_max).flat_map(|l| (0..=l).map(move |m| (l, m))) {
            let ((own, bar), (known, its_bar)) = (self.waves(l, m), other.waves(l, m));
            let gaps =
                own.iter().rev().zip(known.iter().rev()).map(|(own, known)| (own - known).norm());
            let gap = crate::math::peak(gaps);
            worst = [worst[0].max(gap), worst[1].max(gap / (bar + its_bar))];
        }
        worst
    }
}

#[test]
fn the_waves_of_formulas_and_of_their_tables_are_the_prototypes() {
    let rounded = |t: f64| wobble(t).map(|value| (1e5 * value).round() / 1e5);
    for (orbit, allowed, is_limited) in [
        (WOBBLE.into(), 2e-10, false),
        (table([-3000.0, 260.0, 2.0], wobble), 2e-10, false),
        (table([-3000.0, 260.0, 10.0], wobble), 3e-6, true),
        (table([-3000.0, 260.0, 2.0], rounded), 3e-6, true),
    ] {
        let run = Run::new(&format!("{orbit}, samples: {{t: [0, 50, 100, 150, 200]}}"));
        let mut worst = 0.0_f64;
        for row in reference::table("gravitational-wobble") {
            let (rates, bar) = run.rates(row["l"] as u32, row["m"] as u32);
            let miss = (rates[row["t"] as usize / 50]
                - Complex64::new(row["real"], row["imaginary"]))
            .norm();
            assert!(miss < bar + row["error"], "{row:?}: {miss:e}, {bar:e}");
            worst = worst.max(miss);
        }
        let shortfall = run.sums().shortfall.clone().unwrap_or_default();
        assert!(worst < allowed && shortfall.contains("the table limits it") == is_limited);
    }
}

#[test]
fn a_table_of_a_plunge_gives_the_waves_of_its_geodesic() {
    let spec = OrbitSpec::FromInfinity { v_inf: 0.5, b: 6.0, chi0: None, r0: None };
    let geodesic = Trajectory::new(&spec).unwrap();
    let keys = "l_max: 2, tolerance: 1e-5, samples: {u: {from: -50, to: 120, step: 2}}";
    let known = Run::new(&format!("orbit: {{v_inf: 0.5, b: 6}}, {keys}"));
    // The first ends at the light ring, and the second is coarse for the horizon that it reaches.
    for (rows, allowed) in [([-100.0, 15.0, 0.5], 2e-7), ([-100.0, 70.0, 1.0], 4e-6)] {
        let orbit = table(rows, |t| [geodesic.at(t).r, geodesic.at(t).phi]);
        let [gap, over_bar] = Run::new(&format!("{orbit}, {keys}")).against(&known, 2);
        assert!(gap < allowed && over_bar < 1.0, "{gap:e}, {over_bar}");
    }
}

#[test]
fn a_table_gives_a_charge_its_waves_and_refuses_its_force() {
    let keys = "field: electromagnetic, modes: [[1, 1]], tolerance: 1e-4, samples: {u: [0, 40]}";
    let orbit = table([-3000.0, 100.0, 2.0], wobble);
    let (found, bar) = Run::of(&format!("{orbit}, {keys}")).waves(1, 1);
    let (known, its_bar) = Run::of(&format!("{WOBBLE}, observables: waves, {keys}")).waves(1, 1);
    assert!(found.iter().zip(known).all(|(a, b)| (a - b).norm() < bar + its_bar) && bar < 1e-4);
    let refusal = Computation::new(job(&format!("{orbit}, observables: force, {keys}"))).err();
    assert!(refusal.unwrap().message.contains("too few derivatives for a force"));
}

/// The peak of |h_ℓm| and its frequency: the test-mass constants of TEOBResumS.
pub const PEAKS: [(Mode, [f64; 2]); 4] = [
    (Mode { l: 2, m: 2 }, [1.44959, 0.273356]),
    (Mode { l: 3, m: 3 }, [0.56602, 0.45413]),
    (Mode { l: 2, m: 1 }, [0.52388, 0.29064]),
    (Mode { l: 4, m: 4 }, [0.27662, 0.63566]),
];

#[test]
fn a_quasi_circular_merger_has_the_published_peaks_ringing_and_recoil() {
    let keys = "orbit: {p: 7, e: 0}, epsilon: 1e-3, l_max: 7, tolerance: 1e-4";
    let run = Run::new(&format!("{keys}, samples: {{u: {{step: 1}}}}"));
    assert!(peak(&[run.points[0].t, run.points[0].r - 7.0, run.points[0].phi]) < 1e-8);
    for (Mode { l, m }, known) in PEAKS {
        let found = run.merger(l, m);
        assert!(peak(&[0, 1].map(|n| found[n] / known[n] - 1.0)) < 1e-3, "({l}, {m}): {found:?}");
    }
    let (ringing, wobble) = (run.ringing((2, 2), 50.0..92.0), run.wobble(700));
    assert!((ringing - Complex64::new(0.373672, -0.088962)).norm() < 1e-4, "{ringing}");
    assert!(wobble < 1e-6, "{wobble:e}");
    // Bernuzzi and Nagar, arXiv:1003.0597. The higher multipoles add 4 %.
    assert!((run.momentum().0.norm() / 0.0446 - 1.0).abs() < 5e-3, "{:?}", run.momentum());
}

#[test]
fn windows_of_time_give_the_waves_and_the_totals_of_one_evolution() {
    let keys = "orbit: {p: 8, e: 0.3}, epsilon: 0.01, l_max: 2, tolerance: 1e-4";
    let whole = Run::new(&format!("{keys}, samples: {{u: {{from: 0, step: 0.5}}}}"));
    // So late a first sample leaves a single window.
    let (u, rates) = (whole.u(), whole.rates(2, 2).0);
    let late = Run::new(&format!(
        "{keys}, samples: {{u: {{from: {}, step: 0.5}}}}",
        u[u.len() - 1000].round()
    ));
    let [gap, over_bar] = whole.against(&late, 2);
    assert!(gap < 3e-6 && over_bar < 1.0, "{gap:e}, {over_bar}");

    // Simpson's rule for dE/du = 2|ḣ|²/16π. The last sample carries nothing.
    let weights = [1.0].into_iter().chain([4.0, 2.0].into_iter().cycle());
    let sum: f64 = rates.iter().zip(weights).map(|(rate, weight)| weight * rate.norm_sqr()).sum();
    let total = whole.mode(2, 2).radiation.as_ref().unwrap().infinity.carried.energy.with_error();
    assert_within(total, sum / (48.0 * std::f64::consts::PI), 1e-8);
}

#[test]
fn a_wide_circle_radiates_momentum_along_its_velocity_at_the_leading_rate() {
    // dP/dt = (464/105) r^(−11/2), with corrections of about −5/r.
    let run =
        Run::new("observables: waves, orbit: {p: 1000, e: 0}, tolerance: 1e-4, samples: {u: [0]}");
    let (flux, bar) = run.sums().momentum_flux[0];
    // The particle is where it was when the light cone of its centre left.
    let emitted = run.points[0].phi - run.points[0].dphi_dt * run.points[0].r_star;
    let leading = Complex64::I * Complex64::from_polar(464.0 / 105.0 * 1e3_f64.powf(-5.5), emitted);
    assert!((flux / leading - 1.0).norm() < 6e-3 && bar < 1e-2 * flux.norm(), "{}", flux / leading);
}

#[test]
fn the_radiated_momentum_is_the_integral_of_its_flux_whatever_the_samples() {
    let keys = "orbit: {v_inf: 0.5, b: 12}, l_max: 4, tolerance: 1e-4";
    let sparse = Run::new(&format!("{keys}, samples: {{t: [0]}}"));
    let dense = Run::new(&format!("{keys}, samples: {{u: {{from: -3000, to: 1000, step: 1}}}}"));
    let integral: Complex64 = dense.sums().momentum_flux.iter().map(|(flux, _)| flux).sum();
    let miss = (sparse.momentum().0 - integral).norm();
    assert!(miss < 1e-7 * integral.norm() && miss < sparse.momentum().1, "{miss:e} of {integral}");
}

#[test]
fn the_waves_of_a_captured_charge_go_on_through_the_ringdown() {
    let keys = "orbit: {p: 6.3, e: 0}, epsilon: 0.1, tolerance: 1e-2";
    let run = Run::of(&format!("{keys}, samples: {{u: {{from: 100, to: 300, step: 2}}}}"));
    let reached = run.points.partition_point(|point| point.r > 3.0);
    let force = &run.sums().quantities[0].sums;
    assert!(force.len() == reached && run.mode(1, 1).particle[0].value[reached].psi.is_nan());
    // The least damped mode of the scalar's ℓ = 2.
    let ringing = run.ringing((2, 2), 36.0..70.0);
    assert!((ringing - Complex64::new(0.483644, -0.096759)).norm() < 5e-4, "{ringing}");

    let times: Vec<_> = run.points[..reached].iter().map(|point| point.t).collect();
    let before = Run::of(&format!("{keys}, samples: {{t: {times:?}}}")).waves(1, 1).0;
    let gap = crate::math::peak(before.iter().zip(run.waves(1, 1).0).map(|(a, b)| (a - b).norm()));
    assert!(gap < 3e-4, "{gap:e}");
}

#[test]
fn a_table_whose_past_has_risen_from_the_horizon_gives_the_waves_of_its_formulas_later_on() {
    let keys = "l_max: 2, tolerance: 1e-3, samples: {u: {from: 0, to: 400, step: 10}}";
    // It circles too slowly to stay up, so its tangent geodesic is a plunge.
    let orbit = table([0.0, 420.0, 4.0], |t| [8.0, 0.04 * t]);
    let (found, bar) = Run::new(&format!("{orbit}, {keys}")).waves(2, 2);
    let (known, its_bar) = Run::new(&format!("orbit: {{r: 8, phi: 0.04*t}}, {keys}")).waves(2, 2);
    assert!((found[40] - known[40]).norm() < bar + its_bar && bar < 1e-3);
}

/// For a force, the cone follows the particle all the way. Its transient cancels in a change.
#[test]
fn the_lowest_waves_are_the_same_whether_or_not_the_cone_leaves_a_plunging_charge() {
    let keys = "orbit: {v_inf: 0.3, b: 6}, samples.r: [20, 2.04, 2.01], modes: [[0, 0], [1, 1]]";
    let [left, followed] = [("waves", 1e-4), ("force", 1e-7)].map(|(name, tolerance)| {
        solution(&job(&format!("{keys}, observables: {name}, tolerance: {tolerance:e}"))).1
    });
    for (left, followed) in left.iter().zip(&followed) {
        let [a, b] = [left, followed].map(|mode| &mode.radiation.as_ref().unwrap().infinity.psi);
        let gap = ((a[2] - a[1]) - (b[2] - b[1])).norm();
        assert!(gap < 1e-6, "{gap:e}");
    }
}
