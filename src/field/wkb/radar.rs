//! The metric and the world line in the particle's radar coordinates, u = u_p(T − Y) and
//! v = v_p(T + Y). There it rests at Y = 0, and T is its proper time.

use std::array::from_fn;

use crate::field::parameters::TERMS;
use crate::math::taylor::Taylor;
use crate::world_line::{SERIES_TERMS, Series};

/// r²V/f − (ℓ + ½)²: `[k][n]` multiplies ε²ᵏ/rⁿ.
pub type Correction<'a> = &'a [&'a [f64]];

/// A series in Y and T: `[j][i]` multiplies Yʲ Tⁱ.
pub type Plane = [Taylor<TERMS>; TERMS];

pub struct Local {
    /// The series are known below this total degree.
    pub terms: usize,
    /// The wave equation is ∂Y²ψ − ∂T²ψ = (U/ε² + Σ ε²ᵏ Qₖ) ψ, with U = u̇v̇ f/r².
    pub potential: Plane,
    pub corrections: Vec<Plane>,
    /// cos δ and sin δ along the world line, for δ = φ_p(T) − φ_p(0).
    pub cos: Taylor<SERIES_TERMS>,
    pub sin: Taylor<SERIES_TERMS>,
}

impl Local {
    pub fn new(world_line: &Series<SERIES_TERMS>, correction: Correction, terms: usize) -> Self {
        let cut = |series: Taylor<SERIES_TERMS>| series.cut::<TERMS>();
        let zero = Taylor::constant(0.0);
        // g(T ± Y), by Taylor's theorem in Y.
        let shifted = |series: Taylor<TERMS>, sign: f64| -> Plane {
            let mut term = series;
            from_fn(|j| {
                let this = term;
                term = term.derivative() * (sign / (j + 1) as f64);
                this
            })
        };
        // The coefficient of Yʲ in a product.
        let row = |a: &Plane, b: &Plane, j: usize| {
            let (mut sum, length) = (zero, terms.saturating_sub(j));
            for n in 0..=j {
                for (i, factor) in a[n].0[..length].iter().enumerate() {
                    sum.0[i..length]
                        .iter_mut()
                        .zip(&b[j - n].0)
                        .for_each(|(sum, b)| *sum += factor * b);
                }
            }
            sum
        };
        let product = |a: &Plane, b: &Plane| -> Plane { from_fn(|j| row(a, b, j)) };
        let du = shifted(cut(world_line.du_dtau), -1.0);
        let dv = shifted(cut(world_line.dv_dtau), 1.0);
        // 1/r and f, one power of Y at a time: ∂(1/r)/∂Y = −(f/r²) (u̇ + v̇)/2.
        let across: Plane = from_fn(|j| (du[j] + dv[j]) * -0.5);
        let (mut inverse_r, mut f) = ([zero; TERMS], [zero; TERMS]);
        let (mut inverse_r2, mut f_over_r2) = ([zero; TERMS], [zero; TERMS]);
        (inverse_r[0], f[0]) = (Taylor::constant(1.0) / cut(world_line.r), cut(world_line.f));
        for j in 0..terms {
            inverse_r2[j] = row(&inverse_r, &inverse_r, j);
            f_over_r2[j] = row(&f, &inverse_r2, j);
            if j + 1 < terms {
                inverse_r[j + 1] = row(&f_over_r2, &across, j) * (1.0 / (j + 1) as f64);
                f[j + 1] = inverse_r[j + 1] * -2.0;
            }
        }
        let potential = product(&product(&du, &dv), &f_over_r2);
        let polynomial = |coefficients: &&[f64]| {
            let mut powers = coefficients.iter().rev().map(|&c| potential.map(|row| row * c));
            let horner = |sum: Plane, term: Plane| from_fn(|j| row(&sum, &inverse_r, j) + term[j]);
            powers.next().map_or([zero; TERMS], |highest| powers.fold(highest, horner))
        };
        let (sin, cos) = (world_line.phi + -world_line.phi.value()).sin_cos();
        Self {
            terms,
            corrections: correction.iter().map(polynomial).collect(),
            potential,
            cos,
            sin,
        }
    }
}
