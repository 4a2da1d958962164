//! Long validations, which `make validate` runs. See `docs/accuracy.md`.

use std::fmt::Debug;
use std::sync::Mutex;
use std::thread;

use super::*;
use crate::clock::thread_seconds;

#[test]
#[ignore = "takes an hour"]
fn a_thousand_random_orbits_of_every_kind_lie_within_their_bars() {
    // One says that it misses its tolerance far out: p = 11.16 and e = 2.29, as `docs/limits.md` has it.
    assert!(compare_all(&random_cases(704, 1000), against_tighter) <= 1);
}

#[test]
#[ignore = "takes minutes"]
fn two_hundred_random_orbits_of_an_electric_charge_lie_within_their_bars() {
    let electric = |(orbit, tolerance)| (format!("field: electromagnetic, {orbit}"), tolerance);
    let cases: Vec<_> = random_cases(1980, 200).into_iter().map(electric).collect();
    assert_eq!(compare_all(&cases, against_tighter), 0);
}

#[test]
#[ignore = "takes a quarter of an hour"]
fn three_hundred_random_formulas_lie_within_their_bars() {
    let mut random = fastrand::Rng::with_seed(2000);
    let cases: Vec<_> = (0..how_many(300)).map(|_| random_formula(&mut random)).collect();
    compare_all(&cases, against_denser);
}

#[test]
#[ignore = "takes minutes"]
fn thirty_random_self_consistent_runs_lie_within_their_bars() {
    let mut random = fastrand::Rng::with_seed(2012);
    let cases: Vec<_> = (0..how_many(30)).map(|_| random_motion(&mut random)).collect();
    compare_all(&cases, against_denser);
}

#[test]
#[ignore = "takes a minute"]
fn every_tolerance_holds_for_an_electric_charge() {
    let input = |digits: u32| {
        format!("field: electromagnetic, orbit: {{p: 7.2, e: 0.5}}, tolerance: 1e-{digits}")
    };
    let most = if is_quick() { 3 } else { 8 };
    let tight = run(&input(most + 1));
    println!("the tight run: {:?}", Comparison::new(&tight, 1e-9, &tight.force(), &tight.bars()));
    for digits in 3..=most {
        let (found, tolerance) = (run(&input(digits)), 0.1_f64.powi(digits as i32));
        let comparison = Comparison::new(&found, tolerance, &tight.force(), &tight.bars());
        let gaps = ["energy", "angular_momentum"].map(|name| assert_balanced(&found, name));
        println!("l_max = {}: {comparison:?}; the balance is off by {gaps:?}", found.l_max);
        comparison.assert_holds(&input(digits));
        against_table(&input(digits), "electromagnetic-7.2-0.5").assert_holds(&input(digits));
    }
}

/// Compares each case with a tighter run, on all cores. Returns how many miss their tolerance.
pub fn compare_all<C: Debug + Sync>(cases: &[C], compare: fn(&C) -> Comparison) -> usize {
    let (waiting, finished) = (Mutex::new(cases.iter()), Mutex::new(Vec::new()));
    let next = || waiting.lock().unwrap().next();
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().unwrap().get() {
            scope.spawn(|| {
                while let Some(case) = next() {
                    let start = thread_seconds();
                    let comparison = compare(case);
                    println!("{case:?}: {comparison:?}, {:.1} s", thread_seconds() - start);
                    finished.lock().unwrap().push(comparison);
                }
            });
        }
    });
    let (mut misses, mut unmet, mut closest, mut slacks) = (0, 0, 0.0_f64, Vec::new());
    for comparison in finished.into_inner().unwrap() {
        misses += usize::from(comparison.miss > 1.0 || comparison.miss.is_nan());
        unmet += usize::from(comparison.shortfall.is_some());
        closest = larger(closest, comparison.miss);
        slacks.push(comparison.slack);
    }
    slacks.sort_by(f64::total_cmp);
    println!(
        "{misses} of {} orbits have a value outside its bar; the largest error/bar is {closest:.2}",
        cases.len()
    );
    println!("{unmet} miss their tolerance");
    let wide = slacks.iter().filter(|&&slack| slack > 30.0).count();
    println!(
        "widest bar/worst error: median {:.1}, most {:.0}, {wide} over 30",
        slacks[cases.len() / 2],
        slacks[cases.len() - 1]
    );
    assert_eq!(misses, 0);
    unmet
}

#[test]
#[ignore = "takes a minute"]
fn nearly_parabolic_orbit_lies_between_its_neighbours() {
    let at = |e: f64| {
        run(&format!("orbit: {{p: 12, e: {e}}}, tolerance: 1e-4, samples: {{chi: [-1, 0, 1.5]}}"))
    };
    let (bound, parabolic, mut mean) = (at(0.999), at(1.0), at(1.001));
    assert!(bound.shortfall.is_none());
    for (mean, bound) in mean.quantities.iter_mut().zip(&bound.quantities) {
        mean.sums
            .iter_mut()
            .zip(&bound.sums)
            .for_each(|(a, b)| a.value = 0.5 * (a.value + b.value));
    }
    assert_agree(&parabolic, &mean, 1e-4);
}

#[test]
#[ignore = "takes half a minute"]
fn self_consistent_motion_is_that_of_the_prototype_over_a_thousand_m() {
    let [error, bar] =
        self_consistent::against_prototype(1e-6, if is_quick() { 100 } else { 1000 });
    println!("self-consistent motion: error {error:.1e}, bar {bar:.1e}");
    assert!(error < 1e-7 && bar < 1e-6);
}

#[test]
#[ignore = "takes minutes"]
fn on_orbits_of_every_kind_a_looser_tolerance_is_never_the_harder_one() {
    let fields = ["scalar", "electromagnetic", "gravitational"];
    for (n, (orbit, _)) in random_cases(24, 30).into_iter().enumerate() {
        let input = format!(
            "field: {}, observables: {}, {orbit}",
            fields[n % 3],
            ["force", "waves"][n / 3 % 2]
        );
        let met = observables::tolerances_met(
            &input,
            &[1e-4, 1e-3, 1e-2, 1e-1][2 * usize::from(is_quick())..],
        );
        println!("{input}: {met:?}");
        assert!(met.is_sorted());
    }
}

#[test]
#[ignore = "takes minutes"]
fn the_waves_of_charges_on_random_orbits_lie_within_their_bars() {
    let mut worst = 0.0;
    for (n, (orbit, tolerance)) in random_cases(1985, 40).into_iter().enumerate() {
        let input = format!(
            "field: {}, observables: waves, {orbit}",
            ["scalar", "electromagnetic"][n / 10 % 2]
        );
        let [found, tight] = [1.0, 0.03].map(|by| {
            gravitational::Run::of(&format!("{input}, tolerance: {:e}", by * tolerance.max(1e-4)))
        });
        println!("{input}: error/bar {:.2}, {:?}", found.miss(&tight), found.sums().shortfall);
        worst = larger(worst, found.miss(&tight));
    }
    assert!(worst <= 1.0, "{worst}");
}
