//! Gravitational waves and the redshift against published values, other codes and exact limits.

use std::f64::consts::PI;

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use super::*;
use crate::field::FieldKind;
use crate::math::uncertain::ValueWithError;
use crate::mode::{Conserved, Ends, Mode};

pub struct Run {
    pub points: Vec<crate::world_line::Point>,
    field: FieldKind,
    modes: Vec<(Mode, ModeField)>,
    reduction: Option<Reduction>,
}

impl Run {
    pub fn new(input: &str) -> Self {
        Self::of(&format!("field: gravitational, {input}"))
    }

    pub fn of(input: &str) -> Self {
        let (first, never) = (Computation::new(job(input)).unwrap(), AtomicBool::new(false));
        let mut threads = Threads::new(1, &never);
        let (computation, Solution { list, reduction }) = threads.solve_passes(first).unwrap();
        let fields = (0..).map(|row| threads.get(row).unwrap().field.clone());
        let modes = list.tasks.iter().map(|task| task.mode).zip(fields).collect();
        Self {
            points: computation.wave_samples().to_vec(),
            field: computation.job.field,
            modes,
            reduction,
        }
    }

    pub fn sums(&self) -> &Reduction {
        self.reduction.as_ref().unwrap()
    }

    pub fn mode(&self, l: u32, m: u32) -> &ModeField {
        &self.modes.iter().find(|(mode, _)| *mode == Mode { l, m }).unwrap().1
    }

    /// h at infinity, or ψ for a charge, and its bar.
    pub fn waves(&self, l: u32, m: u32) -> (Vec<Complex64>, f64) {
        let wave = &self.mode(l, m).radiation.as_ref().unwrap().infinity;
        let strain = self
            .field
            .field()
            .gravity()
            .map_or(Complex64::ONE, |gravity| gravity.strain(Mode { l, m }));
        (wave.psi.iter().map(|psi| psi * strain).collect(), strain.norm() * wave.psi_errors.total())
    }

    fn carried(&self, l: u32, m: u32) -> Ends<Conserved<ValueWithError>> {
        self.mode(l, m)
            .radiation
            .as_ref()
            .unwrap()
            .as_ref()
            .map(|wave| wave.carried.map(|term| term.with_error()))
    }

    /// The largest error over its bar: of each number, of each flux at each sample, of each mode,
    /// and of the norm of the waveform with the modes that only the `tight` run has.
    pub fn miss(&self, tight: &Self) -> f64 {
        let ratio = |gap: f64, bar: f64| if gap <= 0.0 { 0.0 } else { gap / bar };
        let against = |own: ValueWithError, exact: ValueWithError| {
            ratio((own.value - exact.value).abs() - exact.error, own.error)
        };
        let (own, exact) = (self.sums(), tight.sums());
        let mut misses: Vec<f64> =
            own.numbers.iter().map(|one| against(one.result, number(exact, &one.name))).collect();
        let ends = 1 + usize::from(own.numbers.iter().any(|one| one.name.ends_with("horizon")));
        let [own_waves, exact_waves] = [own, exact].map(|sums| sums.radiation.as_ref().unwrap());
        for (side, kind, i) in ndarray::indices((ends, 2, self.points.len())) {
            misses
                .push(against(own_waves.fluxes[side][kind][i], exact_waves.fluxes[side][kind][i]));
        }
        let mut squares = vec![0.0; self.points.len()];
        for (row, &(mode @ Mode { l, m }, _)) in tight.modes.iter().enumerate() {
            let exact = tight.waves(l, m);
            let own = (row < self.modes.len()).then(|| self.waves(l, m));
            for (i, sum) in squares.iter_mut().enumerate() {
                let gap =
                    (exact.0[i] - own.as_ref().map_or(Complex64::ZERO, |own| own.0[i])).norm();
                *sum += mode.multiplicity() * gap * gap;
                misses.extend(own.as_ref().map(|own| ratio(gap - exact.1, own.1)));
            }
        }
        let gap = peak(&squares).sqrt() - exact_waves.norm.error();
        misses.push(ratio(gap, own_waves.norm.error()));
        peak(&misses)
    }
}

/// Within the bar, and the `uncertainty` of the known value.
#[track_caller]
pub fn assert_within(found: ValueWithError, known: f64, uncertainty: f64) {
    assert!(
        (found.value - known).abs() <= found.error + uncertainty,
        "{found:?} against {known:e}"
    );
}

/// Runs a row of `redshift.csv`.
pub fn check_redshift(p: f64, e: f64, tolerance: f64) -> Run {
    let rows = reference::table("redshift");
    let row = rows.iter().find(|row| (row["p"], row["e"]) == (p, e)).unwrap();
    let run = Run::new(&format!(
        "orbit: {{p: {p}, e: {e}}}, tolerance: {tolerance:e}, samples: {{count: 3}}"
    ));
    let found = number(run.sums(), "redshift");
    println!("p = {p}, e = {e}: redshift {found:?}, off by {:.1e}", found.value - row["redshift"]);
    assert_within(found, row["redshift"], row["redshift_error"]);
    assert_eq!(run.sums().shortfall, None);
    assert!(found.error <= tolerance * found.value.abs());
    run
}

#[test]
fn circular_orbits_have_the_published_fluxes_and_redshift() {
    // See tests/reference/README.md.
    for (r, [out, down], [digit_out, digit_down]) in [
        (6.0, [9.37270411e-4, 3.06894559e-6], [1e-12, 1e-14]),
        (10.0, [6.15037255e-5, 1.25912942e-8], [1e-13, 1e-16]),
    ] {
        let run = check_redshift(r, 0.0, 1e-8);
        for (end, known, digit) in [("infinity", out, digit_out), ("horizon", down, digit_down)] {
            let energy = number(run.sums(), &format!("energy_flux_{end}"));
            assert_within(energy, known, digit);
            assert!(energy.error <= 1e-8 * known);
            let momentum = number(run.sums(), &format!("angular_momentum_flux_{end}"));
            assert_within(momentum * r.powf(-1.5), known, digit);
        }
    }
}

#[test]
fn an_eccentric_orbit_has_the_fluxes_of_a_teukolsky_code_mode_by_mode() {
    let run = check_redshift(7.2, 0.5, 1e-6);
    let mut worst = 0.0;
    for row in reference::table("gravitational-fluxes-7.2-0.5") {
        for (end, carried) in Ends::NAMES.zip(run.carried(row["l"] as u32, row["m"] as u32)) {
            for (name, found) in Conserved::NAMES.zip(carried) {
                let known = row[&format!("{name}_{end}")];
                let total = number(run.sums(), &format!("{name}_flux_{end}")).value;
                assert_within(found, known, 1e-9 * total);
                worst = larger(worst, (found.value - known).abs() / total);
            }
        }
    }
    assert!(worst < 1e-7, "{worst:e}");
}

#[test]
fn eccentric_redshift_is_that_of_the_post_newtonian_series() {
    check_redshift(20.0, 0.4, 1e-6);
}

#[test]
fn a_wide_circle_has_the_weak_field_waveform() {
    let r = 400.0_f64;
    let run = Run::new(
        "orbit: {p: 400, e: 0}, modes: [[2, 1], [2, 2]], tolerance: 1e-3, samples: {count: 3}",
    );
    for (i, point) in run.points.iter().enumerate() {
        let turn = Complex64::cis(-(point.t - point.r_star) * point.dphi_dt);
        let h_22 = -8.0 * (PI / 5.0).sqrt() / r * turn * turn;
        let h_21 = -Complex64::I / 3.0 * h_22 / (turn * r.sqrt());
        // The next terms are −107/(42 r) and −17/(28 r); the phase changes only at r^(−3/2).
        for (m, known, correction) in [(2, h_22, -107.0 / 42.0), (1, h_21, -17.0 / 28.0)] {
            let ratio = run.waves(2, m).0[i] / known;
            assert!((ratio.norm() - 1.0 - correction / r).abs() < 9e-4, "m = {m}: {ratio}");
            assert!(ratio.arg().abs() < 4e-3, "m = {m}: {ratio}");
        }
    }
}

#[test]
fn radial_infall_radiates_the_published_energy_and_rings_down() {
    // Davis, Ruffini, Press and Price, Phys. Rev. Lett. 27, 1466 (1971).
    let input = "orbit: {energy: 1, angular_momentum: 0, r0: 20}, tolerance: 1e-3";
    let run = Run::new(input);
    assert_within(number(run.sums(), "energy_infinity"), 0.0104, 5e-5);
    assert_within((0..=2).map(|m| run.carried(2, m).infinity.energy).sum(), 0.0092, 1e-4);
    assert_eq!(number(run.sums(), "angular_momentum_infinity").value, 0.0);
    assert_eq!((&run.sums().shortfall, run.sums().numbers.len()), (&None, 4));

    // Prony's method, on even samples of the ringing. Their differences are rid of the slow tail.
    let u: Vec<_> = run.points.iter().map(|point| point.t - point.r_star).collect();
    let ring = u[run.points.partition_point(|point| point.r > 3.0)];
    let late = u.iter().zip(run.waves(2, 2).0).filter(|(u, _)| (40.0..80.0).contains(&(*u - ring)));
    let late: Vec<_> = late.map(|(_, h)| h.re).collect();
    let h: Vec<_> = late.windows(4).map(|h| h[0] - 3.0 * (h[1] - h[2]) - h[3]).collect();
    let earlier = DMatrix::from_fn(h.len() - 2, 2, |i, j| h[i + j]);
    let fit = earlier.svd(true, true).solve(&DVector::from_column_slice(&h[2..]), 0.0).unwrap();
    let root = Complex64::new(0.5 * fit[1], -(-fit[0] - 0.25 * fit[1] * fit[1]).sqrt());
    let frequency = Complex64::I * root.ln() / (u[u.len() - 1] - u[u.len() - 2]);
    assert!((frequency - Complex64::new(0.373672, -0.088962)).norm() < 2e-4, "{frequency}");
}

#[test]
fn the_totals_of_a_plunge_do_not_depend_on_its_samples() {
    let orbit = "orbit: {v_inf: 0.3, b: 8, r0: 10}, modes: [[2, 2]]";
    let one = Run::new(&format!("{orbit}, tolerance: 1e-3, samples: {{r: [5]}}"));
    let wide = Run::new(&format!("{orbit}, tolerance: 1e-5, samples: {{t: [-3000, 400]}}"));
    for (one, wide) in one.carried(2, 2).zip(wide.carried(2, 2)) {
        for (one, wide) in one.zip(wide) {
            assert_within(one, wide.value, wide.error);
            assert!(one.error < 1e-2 * one.value.abs(), "{one:?}");
        }
    }
}

/// What the quadrupole formula gives on a Newtonian hyperbola, over the energy and the angular
/// momentum of ℓ = 2, less 1.
pub fn excess_over_quadrupole(v_inf: f64, b: f64) -> [f64; 2] {
    let input = format!(
        "orbit: {{v_inf: {v_inf}, b: {b}}}, modes: [[2, 0], [2, 2]], tolerance: 1e-3, samples: {{count: 1}}"
    );
    let run = Run::new(&input);
    let found = [0, 1]
        .map(|kind| [0, 2].map(|m| run.carried(2, m).infinity[kind].value).iter().sum::<f64>());
    // The rates of Peters (1964), by the midpoint rule in the true anomaly.
    let p = (v_inf * b).powi(2);
    let e = (1.0 + p * v_inf * v_inf).sqrt();
    let (end, mut known) = ((-1.0 / e).acos(), [0.0; 2]);
    for angle in (0..2000).map(|n| end * (f64::from(n) + 0.5) / 2000.0) {
        let (r, radial) = (p / (1.0 + e * angle.cos()), (e * angle.sin()).powi(2) / p);
        let (square, time) = (radial + p / (r * r), 1e-3 * end * r * r / p.sqrt());
        known[0] += time * 8.0 / 15.0 * (12.0 * square - 11.0 * radial) / r.powi(4);
        known[1] += time * 1.6 * p.sqrt() * (2.0 * square - 3.0 * radial + 2.0 / r) / r.powi(3);
    }
    [0, 1].map(|kind| found[kind] / known[kind] - 1.0)
}

#[test]
fn a_distant_slow_scattering_tends_to_the_quadrupole_formula() {
    // The two have the same eccentricity, and the corrections go as v².
    let (near, far) = (excess_over_quadrupole(0.08, 250.0), excess_over_quadrupole(0.04, 1000.0));
    for (near, far) in near.into_iter().zip(far) {
        assert!(far.abs() < 0.02 && (far - 0.25 * near).abs() < 2e-3, "{near} and {far}");
    }
}

#[test]
fn a_scattering_orbit_lies_within_its_bars() {
    let at = |tolerance| {
        Run::new(&format!(
            "orbit: {{v_inf: 0.15, b: 70}}, samples: {{count: 12}}, tolerance: {tolerance}"
        ))
    };
    let found = at(1e-2);
    assert_eq!(found.sums().shortfall, None);
    assert!(found.miss(&at(1e-4)) < 1.0);
}

#[test]
fn too_few_multipoles_are_reported_and_covered_by_the_bars() {
    let run = Run::new("orbit: {p: 10, e: 0}, l_max: 4, samples: {count: 1}");
    assert!(run.sums().shortfall.as_ref().unwrap().ends_with("raise l_max"));
    assert_within(number(run.sums(), "energy_flux_infinity"), 6.15037255e-5, 0.0);
    assert_within(number(run.sums(), "redshift"), -0.129122274392049, 0.0);
}

#[test]
fn the_slow_tail_at_infinity_is_within_the_bars_of_the_waves() {
    let orbit = "orbit: {p: 14.774664804672213, e: 0.19955659906833365}, samples: {count: 32}";
    let [found, tight] =
        ["5.5e-5", "5.5e-7"].map(|to| Run::new(&format!("{orbit}, tolerance: {to}")));
    assert!(found.miss(&tight) < 0.9, "{}", found.miss(&tight));
}
