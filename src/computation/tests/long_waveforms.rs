//! Long validations of inspirals and tables, which `make validate` runs. They print the figures of
//! `docs/waveforms.md`.

use super::gravitational::Run;
use super::waveforms::{PEAKS, WOBBLE, table, wobble};
use super::*;
use crate::field::FieldKind;
use crate::input::Input;
use crate::inspiral::{InspiralPlan, Model};
use crate::layout::table::StoredTable;
use crate::mode::Mode;

#[test]
#[ignore = "takes a minute"]
fn the_peaks_and_the_recoil_settle_as_epsilon_falls() {
    for (epsilon, p) in
        [(0.1, 12.0), (1e-2, 9.0), (1e-3, 7.0), (1e-4, 6.5)].into_iter().take(how_many(4))
    {
        let keys =
            format!("orbit: {{p: {p}, e: 0}}, epsilon: {epsilon}, l_max: 10, tolerance: 1e-5");
        let run = Run::new(&format!("{keys}, samples: {{u: {{step: 1}}}}"));
        let peaks = PEAKS.map(|(Mode { l, m }, _)| run.merger(l, m));
        let ((momentum, bar), wobble) = (run.momentum(), run.wobble(700) / epsilon);
        let ringing = run.ringing((2, 2), 50.0..92.0);
        println!(
            "epsilon = {epsilon}: peaks {peaks:.5?}, ringing {ringing:.6}, recoil {:.5} +- {bar:.1e}, \
             wobble {wobble:.1e} epsilon",
            momentum.norm()
        );
        assert!(wobble < 1e-4 && (peaks[0][0] / PEAKS[0].1[0] - 1.0).abs() < 0.003 + epsilon);
    }
}

#[test]
#[ignore = "takes a minute"]
fn noisy_and_coarse_tables_lie_within_their_bars() {
    let keys = "l_max: 3, samples: {t: {from: 0, to: 200, step: 2}}";
    let (known, mut random) = (Run::new(&format!("{WOBBLE}, {keys}")), fastrand::Rng::with_seed(7));
    let mut worst = 0.0_f64;
    for _ in 0..how_many(40) {
        let (step, noise) = (0.3 * 30_f64.powf(random.f64()), 1e-4 * 1e-5_f64.powf(random.f64()));
        let rows = [-3000.0, 200.0 + step * (1.0 + 10.0 * random.f64()), step];
        let orbit = table(rows, |t| wobble(t).map(|value| value + noise * (random.f64() - 0.5)));
        worst = worst.max(Run::new(&format!("{orbit}, {keys}")).against(&known, 3)[1]);
    }
    println!("the largest error is {worst:.2} of its bar");
    assert!(worst < 0.5);
}

#[test]
#[ignore = "takes a minute"]
fn the_continued_plunge_of_a_scalar_nears_its_self_consistent_motion() {
    let model = Model::new(&StoredTable::built_in(FieldKind::Scalar).table).unwrap();
    let cases = [0.1, 0.03, 0.01, 0.003].into_iter().take(how_many(4));
    for (epsilon, orbit) in
        cases.flat_map(|epsilon| ["p: 6.3, e: 0", "p: 6.8, e: 0.3"].map(|it| (epsilon, it)))
    {
        let keys = format!("orbit: {{{orbit}}}, epsilon: {epsilon}, switch_on: 100");
        let text = format!("{{{keys}, plunge: true, samples: {{step: 0.5}}}}");
        let inspiral = Input::parse(&text, "input", &[]).unwrap().inspiral().unwrap();
        let track = InspiralPlan::new(&inspiral, &model).unwrap().evolve().unwrap().samples;
        let end = track[track.len() - 1].t.floor();
        let times = format!("samples: {{t: {{from: {}, to: {end}, step: 0.5}}}}", end - 150.0);
        let own = self_consistent::motion(&format!("{keys}, tolerance: 1e-3, {times}")).points;

        // t, φ, E and L where each passes r = 3.5.
        let passing = |rows: Vec<[f64; 5]>| {
            let inside = rows.iter().position(|row| row[0] < 3.5).unwrap();
            let (a, b) = (rows[inside - 1], rows[inside]);
            [1, 2, 3, 4].map(|n| a[n] + (b[n] - a[n]) * (3.5 - a[0]) / (b[0] - a[0]))
        };
        let continued = passing(
            track.iter().map(|at| [at.r, at.t, at.phi, at.energy, at.angular_momentum]).collect(),
        );
        let own = passing(
            own.iter().map(|at| [at.r, at.t, at.phi, at.energy, at.angular_momentum]).collect(),
        );
        let [t, phi, energy, l] = [0, 1, 2, 3].map(|n| continued[n] - own[n]);
        println!(
            "{orbit}, epsilon = {epsilon}: at t = {:.0} the differences are {t:.3} in t, {phi:.4} in \
             phi, {energy:.1e} in E and {l:.1e} in L",
            own[0]
        );
        assert!(phi.abs() < 0.015 && l.abs() < 0.08 * epsilon);
    }
}
