//! Rates, means and totals of made-up forces and waves, which are known.

use std::f64::consts::PI;
use std::sync::Arc;

use ndarray::Array2;
use num_complex::Complex64;

use super::deflection::{Quadrature, with_distant_part};
use super::force::{Force, add_means};
use super::reduction::{Number, Radiation, Reduction, Regularized};
use super::waves::fluxes;
use crate::field::{F_PHI, F_R, F_T};
use crate::math::uncertain::ValueWithError;
use crate::mode::{Conserved, Ends};
use crate::mode_sum::{self, FitChoice, Sum};
use crate::reference;
use crate::world_line::{OrbitSpec, Point, Sampling, Trajectory, WorldLine};

const SCATTERING: OrbitSpec = OrbitSpec::FromInfinity { v_inf: 0.2, b: 21.0, chi0: None, r0: None };
/// The published deflection of that orbit, and π.
const SWEPT: f64 = 5.257_367_387_7 + PI;

fn bound(p: f64, e: f64) -> OrbitSpec {
    OrbitSpec::Elements { p, e, chi0: Some(0.0) }
}

fn sampled(orbit: &OrbitSpec, sampling: Sampling) -> (Arc<dyn WorldLine>, Vec<Point>) {
    let world_line = Trajectory::new(orbit).unwrap().into_world_line();
    let points = world_line.samples(&sampling).unwrap();
    (world_line, points)
}

/// F_t, F_r and F_φ, each with a bar of this fraction of itself.
fn force(points: &[Point], bar: f64, at: impl Fn(&Point) -> [f64; 3]) -> Vec<Regularized> {
    let sum = |value: f64| Sum {
        world_line: 0.0,
        value,
        truncation: bar * value.abs(),
        discretization: 0.0,
        transient: 0.0,
    };
    let component = |(q, quantity)| Regularized {
        quantity,
        sums: points.iter().map(|point| sum(at(point)[q])).collect(),
        fit: FitChoice::default(),
        retarded: Array2::default((0, 0)),
        parameters: Vec::new(),
        split: None,
    };
    (0_usize..).zip([F_T, F_R, F_PHI]).map(component).collect()
}

/// It is orthogonal to u, and takes the energy dφ and the angular momentum dt.
fn drag(point: &Point) -> [f64; 3] {
    [point.dphi_dt / point.dtau_dt, 0.0, -1.0 / point.dtau_dt]
}

/// With these fluxes through the two ends, and nothing carried off between the samples.
fn radiation(points: &[Point], at: impl Fn(&Point) -> [f64; 2]) -> Radiation {
    let flux = |side: usize| {
        points.iter().map(|point| ValueWithError { value: at(point)[side], error: 0.0 }).collect()
    };
    let fluxes = Ends::from([0, 1]).map(|side| Conserved::from([side; 2]).map(flux));
    Radiation { fluxes, carried: Default::default(), norm: Sum::default(), norm_ratio: 0.0 }
}

#[track_caller]
fn assert_covers(numbers: &[Number], name: &str, exact: f64, bars: std::ops::Range<f64>) {
    let found = numbers.iter().find(|number| number.name == name).unwrap().result;
    let covers = (found.value - exact).abs() <= found.error;
    assert!(covers && bars.contains(&(found.error / exact.abs())), "{name}: {found:?}, {exact}");
}

#[test]
fn a_force_along_u_changes_the_mass_alone_and_one_across_it_leaves_the_mass() {
    let (_, points) = sampled(&bound(7.2, 0.5), Sampling::Count(5));
    let lowered = |at: &Point| [-at.energy, at.dr_dtau / at.f, at.angular_momentum];
    let rates = |of: &dyn Fn(&Point) -> [f64; 3]| {
        Force::new(&points, &force(&points, 0.0, of), Force::whole).unwrap().rates(false)
    };
    for ((along, across), point) in rates(&lowered).iter().zip(rates(&drag)).zip(&points) {
        let [f_t, _, f_phi] = drag(point);
        let misses = [
            [along.energy, along.angular_momentum, along.mass - 1.0],
            [across.energy + f_t, across.angular_momentum - f_phi, across.mass],
        ];
        assert!(crate::math::peak(misses.concat()) < 1e-14, "{misses:?}");
    }
}

#[test]
fn means_over_a_period_have_the_bars_of_the_force_and_of_the_quadrature() {
    let rows = reference::table("geodesics");
    let row = rows.iter().find(|row| row["p"] == 7.2).unwrap();
    let (period, omega) = (row["radial_period"], row["phi_per_period"] / row["radial_period"]);
    let in_time =
        |count: u32| (0..count).map(|i| 9.0 + period * f64::from(i) / f64::from(count)).collect();
    let numbers = |sampling, bar| {
        let (world_line, points) = sampled(&bound(7.2, 0.5), sampling);
        let (quantities, radiation) =
            (force(&points, bar, drag), Some(radiation(&[], |_| [0.0; 2])));
        let mut reduction = Reduction { quantities, radiation, ..Reduction::default() };
        add_means(world_line.outline(), &points, &mut reduction);
        reduction.numbers
    };
    for (sampling, bar, bars) in [
        (Sampling::Count(128), 1e-6, 0.99e-6..1.01e-6),
        (Sampling::Times(in_time(128)), 1e-6, 0.99e-6..1.01e-6),
        (Sampling::Count(12), 0.0, 1e-5..0.1),
        (Sampling::Times(in_time(11)), 0.0, 1e-5..0.1),
    ] {
        let numbers = numbers(sampling, bar);
        assert_covers(&numbers, "energy_lost", omega, bars.clone());
        assert_covers(&numbers, "dE_dt", -omega, bars.start..10.0 * bars.end);
    }
    assert_covers(&numbers(Sampling::Count(16), 1e-6), "dL_dt", -1.0, 1e-6..1e-5);

    let mut uneven: Vec<f64> = in_time(16);
    uneven[5] += 1e-3;
    for sampling in [Sampling::Times(uneven), Sampling::Count(7)] {
        assert_eq!(numbers(sampling, 0.0), []);
    }
}

#[test]
fn integrals_over_a_scattering_orbit_reach_beyond_its_samples() {
    let quadrature = |sampling| {
        let (world_line, points) = sampled(&SCATTERING, sampling);
        (Quadrature::new(world_line.outline(), &points, None), points)
    };
    for (count, bars) in [(128, 1e-9..1e-4), (25, 1e-5..0.1)] {
        let (Some(rule), points) = quadrature(Sampling::Count(count)) else {
            panic!("{count} will do")
        };
        let number = |value, error| {
            [Number { group: "", name: "phi".into(), result: ValueWithError { value, error } }]
        };
        let swept = (0..count).map(|i| rule.weight(i) * points[i].dphi_dt).sum();
        assert_covers(&number(swept, rule.error(0, |i| points[i].dphi_dt)), "phi", SWEPT, bars);
        let radiation = radiation(&points, |at| [at.dphi_dt / at.du_dt, at.dphi_dt / at.dv_dt]);
        for end in with_distant_part(&radiation, &points, &rule) {
            let beyond = SWEPT - (points[count - 1].phi - points[0].phi);
            assert_covers(&number(end.energy.value, end.energy.error()), "phi", beyond, 1e-9..1e-2);
        }
    }
    // Too few samples, too short a reach, and one leg only.
    let chi =
        |from: f64, to: f64| (0..30).map(|i| from + (to - from) * f64::from(i) / 29.0).collect();
    for sampling in
        [Sampling::Count(23), Sampling::Chi(chi(-2.5, 2.0)), Sampling::Chi(chi(2.45, 2.5))]
    {
        assert!(quadrature(sampling).0.is_none());
    }
}

#[test]
fn a_wave_carries_m_over_omega_times_its_energy_as_angular_momentum() {
    let (psi, omega) = (Complex64::new(3.0, -4.0), 0.25);
    let energy = 25.0 * omega * omega;
    assert_eq!(fluxes(3, psi, -Complex64::I * omega * psi), [energy, 3.0 / omega * energy]);
}

#[test]
fn the_conservative_part_of_a_force_is_the_one_that_time_reversal_keeps() {
    let late = OrbitSpec::Elements { p: 7.2, e: 0.5, chi0: Some(0.25 * PI) };
    for (orbit, count) in [(late, 8), (bound(7.2, 0.5), 7), (SCATTERING, 9)] {
        let (world_line, points) = sampled(&orbit, Sampling::Count(count));
        let reverses = mode_sum::reverses(world_line.outline(), &points).unwrap();
        let force = force(&points, 1e-3, |at| [1.0 / at.r + at.dr_dtau; 3]);
        let [f_t, f_r] =
            [0, 1].map(|q| mode_sum::split(force[q].quantity, &force[q].sums, &reverses));
        for (i, at) in points.iter().enumerate() {
            let even =
                [f_r.conservative[i], f_t.dissipative[i]].map(|part| part.value - 1.0 / at.r);
            let odd = [f_r.dissipative[i], f_t.conservative[i]].map(|part| part.value - at.dr_dtau);
            let bar = f_r.dissipative[i].error - 1e-3 * at.dr_dtau.abs().max(1.0 / at.r);
            assert!(crate::math::peak([even, odd, [bar; 2]].concat()) < 1e-13, "{at:?}");
        }
    }
    let (world_line, points) = sampled(&bound(7.2, 0.5), Sampling::Times(vec![-50.0, 50.000_001]));
    assert_eq!(mode_sum::reverses(world_line.outline(), &points), None);
}

#[test]
fn a_force_that_keeps_the_mass_is_mended_where_its_bars_are_widest_and_they_still_hold() {
    let point = sampled(&bound(7.2, 0.5), Sampling::Chi(vec![1.0])).1[0];
    let (exact, bars) = (drag(&point), [1e-3, 1e-9, 2e-9]);
    let mut sums = [0, 1, 2].map(|q| {
        let (value, third) = (exact[q] + 0.5 * bars[q], bars[q] / 3.0);
        Sum { value, truncation: third, discretization: third, transient: third, world_line: 0.0 }
    });
    mode_sum::keep_mass_constant(&point, sums.each_mut());
    let along: f64 = sums.iter().zip(point.velocity()).map(|(sum, u)| u * sum.value).sum();
    assert!(along.abs() < 1e-16 && (sums[0].value - exact[0]).abs() < 1e-9, "{sums:?}");
    for (q, growth) in [1.5, 1.0, 1.0].into_iter().enumerate() {
        assert!((sums[q].error() / bars[q] - growth).abs() < 1e-6, "{sums:?}");
    }
}
