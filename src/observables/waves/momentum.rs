//! The linear momentum that the waves of a mass carry to infinity, as P = P_x + i P_y.
//!
//! ```text
//! dP/du = (1/16π) ∮ sin θ e^{iφ} |Σ ḣ_ℓm ₋₂Y_ℓm|² dΩ
//!       = (1/8π) Σ ḣ_ℓm conj(a_ℓm ḣ_ℓ,m+1 + b_ℓ,−m ḣ_ℓ−1,m+1 − b_ℓ+1,m+1 ḣ_ℓ+1,m+1)
//!
//! a_ℓm = √((ℓ − m)(ℓ + m + 1)) / (ℓ(ℓ + 1))
//! b_ℓm = √((ℓ − 2)(ℓ + 2)(ℓ + m)(ℓ + m − 1) / ((2ℓ − 1)(2ℓ + 1))) / 2ℓ
//! ```
//!
//! A product of two multipoles counts in the higher one.

use std::f64::consts::PI;

use ndarray::{Array3, ArrayView2, ArrayView3, Axis};
use num_complex::Complex64;

use super::quadrature::Rules;
use crate::math::peak;
use crate::math::uncertain::ValueWithError;
use crate::mode::{Mode, ModeErrors, Term};
use crate::mode_sum::{Remainder, Sum};
use crate::observables::kept::KeptWave;
use crate::observables::reduction::Reduction;
use crate::observables::seam::Problem;

/// Each of the two sums has the quantities x and y. The error of x stands for both.
pub const QUANTITIES: usize = 2;

/// Whether a run has the flux. It has the total too if its request has nodes.
pub fn is_computed(problem: &Problem) -> bool {
    problem.field.gravity().is_some() && problem.request.holds_ends.is_some()
}

/// The terms `factor` ḣ_a conj(ḣ_b) of dP/du that belong to this ℓ, with m of both signs.
pub(super) fn couplings(l: i32) -> impl Iterator<Item = (f64, [(i32, i32); 2])> {
    let degree = f64::from(l);
    let a = move |m: i32| f64::from((l - m) * (l + m + 1)).sqrt() / (degree * (degree + 1.0));
    let b = move |m: i32| {
        let ratio = (degree * degree - 4.0) / (4.0 * degree * degree - 1.0);
        (ratio * f64::from((l + m) * (l + m - 1))).sqrt() / (2.0 * degree)
    };
    let of_order = move |m: i32| {
        [
            (a(m), [(l, m), (l, m + 1)]),
            (b(-m), [(l, m), (l - 1, m + 1)]),
            (-b(m + 1), [(l - 1, m), (l, m + 1)]),
        ]
    };
    let exist =
        |(_, pair): &(f64, [(i32, i32); 2])| pair.iter().all(|&(l, m)| l >= 2 && m.abs() <= l);
    (-l..=l).flat_map(of_order).filter(exist).map(|(factor, pair)| (factor / (8.0 * PI), pair))
}

/// ḣ of one mode.
struct Rate<'a> {
    wave: &'a KeptWave,
    /// h over ψ, with the sign of a negative m.
    strain: Complex64,
    is_negative: bool,
}

impl<'a> Rate<'a> {
    fn new(problem: &Problem, waves: &[&'a KeptWave], (l, m): (i32, i32)) -> Self {
        let mode = Mode { l: l as u32, m: m.unsigned_abs() };
        let wave = waves.iter().find(|wave| wave.mode == mode).expect("a mass has every m");
        let strain = problem.field.gravity().expect("it is a mass").strain(mode);
        // h_ℓ,−m = (−1)^ℓ conj(h_ℓm).
        let sign = if m < 0 && l % 2 == 1 { -1.0 } else { 1.0 };
        Self { wave, strain: strain * sign, is_negative: m < 0 }
    }

    fn of(&self, &[re, im]: &[f64; 2]) -> Complex64 {
        let rate = self.strain * Complex64::new(re, im);
        if self.is_negative { rate.conj() } else { rate }
    }

    fn errors(&self) -> ModeErrors<f64> {
        self.wave.errors.map(|error| error * self.strain.norm())
    }
}

/// Adds `factor` ḣ_a conj(ḣ_b) at each time to `sums`.
fn add_products(
    factor: f64,
    [a, b]: &[Rate; 2],
    series: fn(&KeptWave) -> &[[f64; 2]],
    sums: &mut [(Complex64, ModeErrors<f64>)],
) {
    let errors = a.errors().zip(b.errors());
    for ((x, y), (value, sum)) in series(a.wave).iter().zip(series(b.wave)).zip(sums) {
        let (x, y) = (a.of(x), b.of(y));
        let [x_size, y_size] = [x, y].map(|z| z.norm_sqr().sqrt());
        *value += x * y.conj() * factor;
        *sum = (sum.zip(errors))
            .map(|(sum, (dx, dy))| sum + factor.abs() * (dx * (y_size + dy) + x_size * dy));
    }
}

/// A bound on ∫|ḣ_a ḣ_b| du where the nodes miss it, by Cauchy and Schwarz. The solver's own total
/// shows what each mode radiates beyond its nodes, and between them.
fn missed(rates: &[Rate; 2], rules: &Rules) -> f64 {
    let is_read = |j: usize| rates.iter().all(|rate| rate.wave.at_nodes[j] != [0.0; 2]);
    let left_out = rates.each_ref().map(|rate| {
        let nodes = rate.wave.at_nodes.iter().zip(&rules.plain).enumerate();
        let read = nodes.filter(|(j, _)| is_read(*j));
        let seen: f64 = read.map(|(_, (value, weight))| weight * rate.of(value).norm_sqr()).sum();
        (rate.wave.total * rate.strain.norm_sqr() - seen).abs()
    });
    (left_out[0] * left_out[1]).sqrt()
}

/// What the multipole ℓ adds to the flux and to the total, from its waves and those of ℓ − 1.
pub fn terms(problem: &Problem, l: u32, waves: &[&KeptWave]) -> [Array3<Term>; 2] {
    let rules = Rules::new(problem);
    let zeros = |count: usize| vec![(Complex64::ZERO, ModeErrors::default()); count];
    let (mut at_samples, mut at_nodes) = (zeros(problem.samples.len()), zeros(rules.plain.len()));
    let mut unseen = 0.0;
    for (factor, pair) in couplings(l as i32) {
        let rates = pair.map(|mode| Rate::new(problem, waves, mode));
        add_products(factor, &rates, |wave| &wave.at_samples, &mut at_samples);
        add_products(factor, &rates, |wave| &wave.at_nodes, &mut at_nodes);
        unseen += factor.abs() * missed(&rates, &rules);
    }
    let integral = |weights: &[f64]| -> Complex64 {
        weights.iter().zip(&at_nodes).map(|(weight, (flux, _))| flux * weight).sum()
    };
    let mut errors = ModeErrors::from([0, 1]).map(|part| -> f64 {
        rules.momentum.iter().zip(&at_nodes).map(|(weight, (_, own))| weight * own[part]).sum()
    });
    errors.discretization +=
        unseen + rules.differences.iter().map(|it| integral(it).norm()).sum::<f64>();
    [at_samples, vec![(integral(&rules.momentum), errors)]].map(|sums| {
        Array3::from_shape_fn((sums.len(), 1, QUANTITIES), |(i, _, q)| {
            let (value, errors) = sums[i];
            Term { value: [value.re, value.im][q], errors }
        })
    })
}

/// The sum over ℓ at each sample, with its error bar. The terms are by sample, ℓ and quantity.
fn summed(terms: ArrayView3<Term>, growing_until: f64) -> Vec<(Complex64, f64)> {
    let greatest = |of_l: ArrayView2<Term>| ValueWithError {
        value: peak(of_l.outer_iter().map(|parts| parts[0].value.hypot(parts[1].value))),
        error: peak(of_l.column(0).iter().map(|term| term.errors.total())),
    };
    let peaks: Vec<_> = terms.axis_iter(Axis(1)).map(greatest).collect();
    let left_out = Remainder::after_growth(&peaks, growing_until).size;
    let sum = |by_l: ArrayView2<Term>| {
        let [x, y] = [0, 1].map(|q| Sum::of(by_l.column(q).iter().copied(), left_out));
        (Complex64::new(x.value, y.value), x.error())
    };
    terms.outer_iter().map(sum).collect()
}

pub fn reduce(problem: &Problem, sums: &[ArrayView3<Term>], reduction: &mut Reduction) {
    let growing_until = problem.world_line.outline().briefest.map_or(0.0, |it| it.multipoles());
    reduction.momentum_flux = summed(sums[0], growing_until);
    let (total, error) = summed(sums[1], growing_until)[0];
    // The rows of an older file have no nodes, and read NaN there.
    if !problem.request.nodes.is_empty() && total.is_finite() {
        for (name, value) in NAMES.into_iter().zip([total.re, total.im]) {
            reduction.add("radiation", name, ValueWithError { value, error });
        }
    }
}

pub const NAMES: [&str; 2] = ["momentum_x_infinity", "momentum_y_infinity"];

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::math::lobatto::Collocation;

    /// ₋₂Y_ℓm at φ = 0, from Wigner's sum for d^ℓ_m2.
    fn harmonic(l: i32, m: i32, theta: f64) -> f64 {
        let factorial = |n: i32| (1..=n).map(f64::from).product::<f64>();
        let (sin, cos) = (0.5 * theta).sin_cos();
        let term = |k: i32| {
            let below = [l + m - k, l - 2 - k, k, k + 2 - m].map(factorial).iter().product::<f64>();
            (-1.0_f64).powi(k) * cos.powi(2 * l + m - 2 - 2 * k) * sin.powi(2 * k + 2 - m) / below
        };
        let above = [l + m, l - m, l + 2, l - 2].map(factorial).iter().product::<f64>();
        let sum: f64 = ((m - 2).max(0)..=(l + m).min(l - 2)).map(term).sum();
        (f64::from(2 * l + 1) / (4.0 * PI) * above).sqrt() * sum
    }

    #[test]
    fn the_couplings_give_the_integral_over_the_sphere() {
        assert!((harmonic(2, 2, 0.0) - (5.0 / (4.0 * PI)).sqrt()).abs() < 1e-15);
        let rate =
            |(l, m): (i32, i32)| Complex64::from_polar(1.0, f64::from(l * l + 7 * m * m + m));
        let modes = || (2..=5).flat_map(|l| (-l..=l).map(move |m| (l, m)));
        let mut integral = Complex64::ZERO;
        for (x, weight) in Collocation::new(10).quadrature() {
            let theta = (2.0 * x - 1.0).acos();
            for phi in (0..16).map(|j| TAU * f64::from(j) / 16.0) {
                let term = |(l, m)| {
                    rate((l, m)) * harmonic(l, m, theta) * Complex64::cis(f64::from(m) * phi)
                };
                let power = modes().map(term).sum::<Complex64>().norm_sqr() / (16.0 * PI);
                integral += Complex64::from_polar(theta.sin(), phi) * power * weight * TAU / 8.0;
            }
        }
        let terms = (2..=5).flat_map(couplings);
        let sum: Complex64 = terms.map(|(factor, [a, b])| rate(a) * rate(b).conj() * factor).sum();
        assert!((sum - integral).norm() < 1e-14 && sum.norm() > 1e-2, "{sum} against {integral}");
    }
}
