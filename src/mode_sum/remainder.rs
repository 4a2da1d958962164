//! What the multipoles beyond l_max add to a sum whose terms fall geometrically, as those of waves do.

use super::sum::Sum;
use crate::math::uncertain::ValueWithError;
use crate::mode::Term;

/// Terms that fall more slowly than this, or too few to tell, count as if they fell by this.
pub const SLOWEST_RATIO: f64 = 0.95;
/// The ratio of the terms rises slowly with ℓ.
const SAFETY: f64 = 2.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct Remainder {
    /// A bound on the sum of the sizes of the terms that are left out.
    pub size: f64,
    /// Of one term to the one before it.
    pub ratio: f64,
}

impl Remainder {
    /// From the terms, by rising ℓ. Those that are lost in their errors say nothing of the ratio.
    pub fn after(terms: &[ValueWithError]) -> Self {
        let is_clear = |term: &ValueWithError| term.value.abs() > 3.0 * term.error;
        let last = terms.iter().rposition(is_clear).unwrap_or(terms.len() - 1);
        let size = |back: usize| last.checked_sub(back).map_or(0.0, |l| terms[l].value.abs());
        // Even and odd ℓ may differ in size, so the ratio is taken over two steps.
        let ratios = [0, 1].into_iter().filter(|back| size(back + 2) > 0.0);
        let ratio = ratios.map(|back| (size(back) / size(back + 2)).sqrt()).reduce(f64::max);
        let one_step = (size(1) > 0.0).then(|| (size(0) / size(1)).sqrt());
        // A later term that is lost in its error still shows how far the terms have fallen.
        let fallen = (1..).zip(&terms[last + 1..]).map(|(steps, term)| {
            ((term.value.abs() + term.error) / size(0)).powf(1.0 / f64::from(steps))
        });
        let fallen = fallen.skip(1).fold(SLOWEST_RATIO, f64::min);
        let ratio = ratio.or(one_step).map_or(fallen, |ratio| ratio.min(fallen));
        let next = size(0).max(ratio * size(1)) * ratio.powi((terms.len() - last) as i32);
        Self { size: SAFETY * next / (1.0 - ratio), ratio }
    }

    /// The same if the terms may first grow in proportion to ℓ, as those of a brief motion do.
    pub fn after_growth(terms: &[ValueWithError], growing_until: f64) -> Self {
        let (Self { size, ratio }, next) = (Self::after(terms), terms.len() as f64);
        let growth = (growing_until * growing_until / next - next).max(0.0);
        Self { size: size + growth * terms[terms.len() - 1].value.abs(), ratio }
    }
}

/// The sum of a dissipative part, which needs no regularization.
pub struct GeometricSum {
    pub sum: Sum,
    pub ratio: f64,
    /// How many terms it takes: those that give the narrowest bar. Later ones would add only noise.
    pub count: usize,
}

impl GeometricSum {
    pub fn new(terms: &[Term]) -> Self {
        let sizes: Vec<_> = terms.iter().map(Term::with_error).collect();
        let up_to = |count: usize| {
            let Remainder { size, ratio } = Remainder::after(&sizes[..count]);
            // What the later terms show beyond their errors is left out too.
            let seen = sizes[count..].iter().map(|term| (term.value.abs() - term.error).max(0.0));
            let sum = Sum::of(terms[..count].iter().copied(), size.max(SAFETY * seen.sum::<f64>()));
            Self { sum, ratio, count }
        };
        let attempts = (terms.len().min(6)..=terms.len()).map(up_to);
        let mut best = attempts
            .min_by(|a, b| a.sum.error().total_cmp(&b.sum.error()))
            .expect("there are terms");
        if best.count < terms.len() {
            // It is their noise that keeps the later terms out, and more of them would not help.
            best.sum.discretization += std::mem::take(&mut best.sum.truncation);
        }
        best
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn remainder(count: i32, noise: f64, term: impl Fn(i32) -> f64) -> f64 {
        let noisy = |l: i32| ValueWithError { value: term(l) + noise * 0.5, error: noise };
        Remainder::after(&(2..2 + count).map(noisy).collect::<Vec<_>>()).size
    }

    #[test]
    fn it_bounds_the_rest_of_an_uneven_series_closely() {
        let term = |l: i32| 0.6_f64.powi(l) / f64::from(l * l) * f64::from(2 + l % 2);
        for count in 4..30 {
            let rest: f64 = (2 + count..200).map(term).sum();
            assert!((1.0..3.5).contains(&(remainder(count, 0.0, term) / rest)), "{count}");
        }
    }

    #[test]
    fn one_clear_term_and_two_that_are_lost_show_a_fast_fall() {
        assert!(remainder(4, 1e-6, |l| 1e-9_f64.powi(l - 2)) < 1e-6);
    }

    #[test]
    fn terms_below_their_errors_do_not_pass_for_a_slow_series() {
        assert!(remainder(20, 1e-9, |l| 0.1_f64.powi(l)) < 1e-15);
    }
}
