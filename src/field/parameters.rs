//! The regularization parameters: the paper's A, B and D, and the terms that follow them.
//!
//! With L = ℓ + ½, a multipole of the singular field is A L + B + Σₙ cₙ Pₙ, where
//! Pₙ = 1/∏_{j ≤ n} (L² − j²) and c₁ = D. Each Pₙ sums to zero over all ℓ. Haas (2007), Eqs. (1.9) and (5.3).

use crate::math::taylor::Taylor;

/// How many terms after B can be known exactly, and how many most sums need. The first is the paper's D.
pub const MOST_KNOWN_TERMS: u32 = 10;
pub const USUAL_KNOWN_TERMS: u32 = 6;
/// Series in ε = 1/L have room for this many terms.
pub const TERMS: usize = orders_for(MOST_KNOWN_TERMS);

/// The terms of a series in ε that give this many cₙ.
pub const fn orders_for(known_terms: u32) -> usize {
    2 * known_terms as usize + 2
}

pub type EpsilonSeries = Taylor<TERMS>;

/// The parameters of one quantity at one sample, in the limit from outside.
#[derive(Clone, Copy, Debug, Default)]
pub struct Parameters {
    pub a: f64,
    pub b: f64,
    /// Those that were not asked for are zero.
    pub c: [f64; MOST_KNOWN_TERMS as usize],
}

/// Pₙ at ℓ.
pub fn shape(n: u32, l: u32) -> f64 {
    let square = (f64::from(l) + 0.5).powi(2);
    (1..=n).map(|j| square - f64::from(j * j)).product::<f64>().recip()
}

/// The sum of Pₙ over ℓ > `l_max`, which telescopes. For n = 2 it is Eq. (5.5), at l_max + 1.
pub fn shape_tail(n: u32, l_max: u32) -> f64 {
    let next = f64::from(l_max + 1);
    let product: f64 = (1..=n).map(|j| next * next - (f64::from(j) - 0.5).powi(2)).product();
    next / (f64::from(2 * n - 1) * product)
}

impl Parameters {
    /// A L + B.
    pub fn divergent(&self, l: u32) -> f64 {
        self.a * (f64::from(l) + 0.5) + self.b
    }

    /// Σ weight × parameters.
    pub fn combination<'a>(terms: impl IntoIterator<Item = (f64, &'a Self)>) -> Self {
        terms.into_iter().fold(Self::default(), |mut sum, (weight, term)| {
            (sum.a, sum.b) = (sum.a + weight * term.a, sum.b + weight * term.b);
            sum.c.iter_mut().zip(term.c).for_each(|(sum, c)| *sum += weight * c);
            sum
        })
    }

    /// From the series of a multipole divided by L.
    pub fn from_series(mut series: EpsilonSeries, known_terms: u32) -> Self {
        let (a, b) = (series.0[0], series.0[1]);
        // The series of Pₙ/L starts at ε^(2n+1), so each cₙ can be read off and taken out in turn.
        let mut basis = epsilon();
        let (mut c, square) = (Self::default().c, epsilon() * epsilon());
        for n in 1..=known_terms as usize {
            basis = basis * square / (square * -((n * n) as f64) + 1.0);
            c[n - 1] = series.0[2 * n + 1];
            series = series - basis * c[n - 1];
        }
        Self { a, b, c }
    }
}

pub fn epsilon() -> EpsilonSeries {
    Taylor::constant(1.0).integral()
}

/// Given g(L)/L as a series in 1/L, the same for g(L + shift).
pub fn shifted(series: EpsilonSeries, shift: f64) -> EpsilonSeries {
    let ratio = epsilon() * shift + 1.0;
    let moved = epsilon() / ratio;
    series.0.iter().rev().fold(Taylor::constant(0.0), |sum, &c| sum * moved + c) * ratio
}
