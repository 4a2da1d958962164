mod bars;

use super::sum::FitChoice;
use super::tail::Cutoff;
use crate::field::{Parameters, shape, shape_tail};

#[test]
fn shapes_sum_to_zero_and_their_tails_telescope() {
    for n in 1..=8 {
        let head: f64 = (0..=20).map(|l| shape(n, l)).sum();
        let further: f64 = (21..=60).map(|l| shape(n, l)).sum();
        assert!((head + shape_tail(n, 20)).abs() < 1e-14 * shape(n, 0).abs());
        assert!(((further + shape_tail(n, 60)) / shape_tail(n, 20) - 1.0).abs() < 4e-15);
    }
}

#[test]
fn a_fit_recovers_the_terms_that_it_is_not_given() {
    let singular = |l: u32| {
        0.3 * (f64::from(l) + 0.5) - 0.7 + 2.0 * shape(1, l) - 5.0 * shape(2, l)
            + 40.0 * shape(3, l)
    };
    let mut known = Parameters { a: 0.3, b: -0.7, ..Parameters::default() };
    known.c[0] = 2.0;
    let finite: Vec<_> =
        (0..=15).map(|l| singular(l) + f64::from(l == 2) - known.divergent(l)).collect();
    for window in [2, 6] {
        let cutoff = Cutoff::new(FitChoice { known_terms: 1, terms: 2, window }, 15);
        assert!((cutoff.sum(&finite, &known) - 1.0).abs() < 1e-13);
    }
}
