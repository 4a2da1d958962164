//! The error bars of made-up series, whose sums are known.

use ndarray::{Array2, aview1};

use crate::field::{Parameters, shape};
use crate::math::peak;
use crate::mode::ModeErrors;
use crate::mode::Term;
use crate::mode_sum::errors::{Multipoles, Summation, best};
use crate::mode_sum::sum::{FitChoice, Sum};
use crate::world_line::{OrbitSpec, Point, Trajectory};

const UNFITTED: FitChoice = FitChoice { known_terms: 1, terms: 0, window: 0 };
const FITTED: FitChoice = FitChoice { known_terms: 1, terms: 2, window: 4 };

/// Samples at r = 20 that are 11 apart in time, a little over half a light crossing.
fn points(count: u32, dr_dtau: f64) -> Vec<Point> {
    let circle = Trajectory::new(&OrbitSpec::Elements { p: 20.0, e: 0.0, chi0: None }).unwrap();
    (0..count).map(|i| Point { dr_dtau, ..circle.at(11.0 * f64::from(i)) }).collect()
}

/// Of a `term` for each sample and ℓ, with nothing to subtract.
fn sums(
    choices: &[FitChoice],
    l_max: u32,
    points: &[Point],
    term: impl Fn(usize, u32) -> Term,
) -> Vec<Sum> {
    let shape = (points.len(), l_max as usize + 1);
    let terms = Array2::from_shape_fn(shape, |(i, l)| term(i, l as u32));
    let parameters = vec![Parameters::default(); points.len()];
    let column =
        Multipoles { points: aview1(points), terms: terms.view(), parameters: aview1(&parameters) };
    let candidates: Vec<_> = choices.iter().map(|&choice| Summation::new(choice, l_max)).collect();
    best(&candidates, &column).1
}

#[test]
fn the_errors_of_the_modes_count_with_their_worst_signs() {
    let (point, size) = (points(1, 0.0), |l: u32| 1e-6 * f64::from(l + 1));
    for choice in [UNFITTED, FITTED] {
        let moved =
            |by: u32| sums(&[choice], 12, &point, |_, l| Term::exact(f64::from(l == by) * size(l)));
        let worst: f64 = (0..=12).map(|l| moved(l)[0].value.abs()).sum();
        let errors = |l| ModeErrors { discretization: size(l), transient: 3.0 * size(l) };
        let sum = sums(&[choice], 12, &point, |_, l| Term { value: 0.0, errors: errors(l) })[0];
        for (found, expected) in
            [(sum.discretization, 1.0), (sum.transient, 3.0), (sum.error(), 4.0)]
        {
            assert!((found / worst - expected).abs() < 1e-14, "{choice:?}: {sum:?}");
        }
    }
}

#[test]
fn a_mode_is_amplified_as_the_most_weighty_multipole_that_it_enters() {
    let moved =
        |by: u32| sums(&[FITTED], 12, &points(1, 0.0), |_, l| Term::exact(f64::from(l == by)));
    let expected = |l: u32| peak((l.max(1) - 1..=l + 1).map(|by| moved(by)[0].value));
    let found = FITTED.amplification(12);
    assert!((0..=12).all(|l| (found[l as usize] / expected(l) - 1.0).abs() < 1e-14), "{found:?}");
    assert!(found[7] == 1.0 && found[12] > 2.0, "{found:?}");
}

#[test]
fn exact_modes_still_have_the_error_of_rounding() {
    let sum =
        sums(&[UNFITTED], 12, &points(1, 0.0), |_, l| Term::exact(1e3 * f64::from(l == 0)))[0];
    assert!((1.0..16.0).contains(&(sum.error() / (1e3 * f64::EPSILON))), "{sum:?}");
}

#[test]
fn truncation_covers_a_tail_that_falls_as_a_power_or_geometrically() {
    // Each sums to zero. One sample cannot tell how fast the changes shrink, and eight can.
    let geometric = |q: f64, l: u32| q.powi(l as i32) - f64::from(l == 0) / (1.0 - q);
    let series: [&dyn Fn(u32) -> f64; 4] =
        [&|l| shape(2, l), &|l| shape(4, l), &|l| geometric(0.5, l), &|l| geometric(0.85, l)];
    for (n, series) in series.into_iter().enumerate() {
        for (l_max, count) in [(12, 1), (12, 8), (30, 1), (30, 8)] {
            let sum =
                sums(&[UNFITTED], l_max, &points(count, 0.0), |_, l| Term::exact(series(l)))[0];
            let slack = sum.truncation / sum.value.abs();
            assert!((1.0..60.0).contains(&slack), "{n}, {l_max}, {count}: {slack}");
        }
    }
}

#[test]
fn a_sum_that_rests_is_trusted_only_for_a_slow_particle() {
    // It moves by one at ℓ = 8, and then not for four multipoles.
    let truncation = |dr_dtau| {
        sums(&[UNFITTED], 12, &points(1, dr_dtau), |_, l| Term::exact(f64::from(l == 8)))[0]
            .truncation
    };
    assert_eq!(truncation(0.0), 0.0);
    assert!(0.0 < truncation(1.2) && truncation(1.2) < 1.0 && truncation(3.0) == 1.0);
}

#[test]
fn a_sum_too_short_to_watch_is_not_trusted_at_all() {
    for l_max in 0..4 {
        let sum =
            sums(&[UNFITTED], l_max, &points(1, 0.0), |_, l| Term::exact(-0.3 * f64::from(l == 0)))
                [0];
        assert!(sum.truncation >= 0.6, "{l_max}: {sum:?}");
    }
}

#[test]
fn an_estimate_that_passes_through_zero_is_held_up_by_its_neighbours_in_time() {
    let mut points = points(7, 0.0);
    points.swap(0, 4);
    let sums = sums(&[UNFITTED], 12, &points, |i, l| {
        let size = f64::from(i == 3 && l == 0);
        Term { value: 0.0, errors: ModeErrors { discretization: size, transient: 2.0 * size } }
    });
    for (sum, share) in sums.iter().zip([0.7, 0.0, 0.7, 1.0, 0.0, 0.0, 0.0]) {
        assert_eq!((sum.discretization, sum.transient), (share, 2.0 * share));
    }
}

#[test]
fn a_sample_that_needs_no_fit_is_spared_the_noise_of_one() {
    let errors = ModeErrors { discretization: 1e-12, transient: 0.0 };
    let term = |i, l| Term { value: f64::from(i == 0) * shape(2, l), errors };
    let long_fit = FitChoice { terms: 6, window: 6, ..FITTED };
    let sums = sums(&[UNFITTED, long_fit], 20, &points(3, 0.0), term);
    assert!(sums[0].value.abs() < 1e-13 && (3e-10..1e-6).contains(&sums[0].error()), "{sums:?}");
    assert!((sums[2].error() / 21e-12 - 1.0).abs() < 1e-14, "{sums:?}");
}
