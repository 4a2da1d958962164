//! The large-ℓ series of a field at the particle, for any potential and jumps. See `docs/mode-sum.md`.
//!
//! Laplace's integral, P_ℓ(cos δ) = ⟨z^ℓ⟩ with z = cos δ + iμ sin δ and the mean over α in
//! μ = cos α, does the sum over m. Each z^ℓ is an exponential in 1/ε = ℓ + ½, so the field that it
//! drives has a WKB series. `plain.rs` is the plain twin.

#[cfg(test)]
mod plain;
mod radar;
mod recursion;
#[cfg(test)]
mod tests;

use std::array::from_fn;
use std::f64::consts::FRAC_PI_2;

pub use self::radar::Correction;
use self::radar::Local;
use self::recursion::Recursion;
pub use self::recursion::WkbSource;
use super::parameters::{EpsilonSeries, epsilon, orders_for};
use crate::math::lanes::{LANES, Lanes};
use crate::math::simd::InstructionSet;
use crate::math::taylor::Taylor;
use crate::world_line::{SERIES_TERMS, Series};

/// ψ and ε times its derivatives, outside the particle. Those come with their first `RATES` rates
/// along the world line: (εD)ⁿ from n = 0 on, with D = d/dt.
#[derive(Clone, Copy)]
pub struct FieldSeries<const RATES: usize = 1> {
    pub psi: EpsilonSeries,
    pub dpsi_dt: [EpsilonSeries; RATES],
    pub dpsi_drstar: [EpsilonSeries; RATES],
}

impl<const RATES: usize> FieldSeries<RATES> {
    /// Σ factor × field.
    pub fn combination(terms: impl IntoIterator<Item = (EpsilonSeries, Self)>) -> Self {
        let zero = EpsilonSeries::constant(0.0);
        let none = Self { psi: zero, dpsi_dt: [zero; RATES], dpsi_drstar: [zero; RATES] };
        terms.into_iter().fold(none, |sum, (factor, term)| Self {
            psi: sum.psi + factor * term.psi,
            dpsi_dt: from_fn(|n| sum.dpsi_dt[n] + factor * term.dpsi_dt[n]),
            dpsi_drstar: from_fn(|n| sum.dpsi_drstar[n] + factor * term.dpsi_drstar[n]),
        })
    }
}

/// Sums over m of the modes of one source.
#[derive(Clone, Copy)]
pub struct Sums<const RATES: usize = 1> {
    /// For even parity, Σ ψ Y.
    pub plain: FieldSeries<RATES>,
    /// For even parity, Σ i m ψ Y/(ℓ+1).
    pub turned: FieldSeries<RATES>,
    /// For odd parity, Σ ψ X. For even parity, Σ m² ψ Y = (ℓ+1) [(ℓ+1) `plain` − (ℓ+2) `polar`].
    pub polar: FieldSeries<RATES>,
    /// For even parity, Σ i m³ ψ Y = (ℓ+1) [(ℓ+1)² `turned` − (ℓ+2)(ℓ+3) `turned_polar`].
    /// For odd parity, Σ i m ψ X/(ℓ+2).
    pub turned_polar: FieldSeries<RATES>,
}

/// Only the orders in ε that give `known_terms` are worked out, at a cost that grows about as their fourth power.
pub fn field_series<const N: usize, const RATES: usize>(
    world_line: &Series<SERIES_TERMS>,
    correction: Correction,
    sources: &[WkbSource; N],
    known_terms: u32,
) -> [Sums<RATES>; N] {
    let local = Local::new(world_line, correction, orders_for(known_terms));
    // The midpoint rule in α converges as exp(−4n asinh(r/L)), once past the high poles there.
    let distance = (world_line.r.value() * world_line.phi.0[1].abs()).recip().asinh();
    let batches = (70.0 / (4.0 * distance) / LANES as f64).ceil().clamp(1.0, 64.0) as usize;
    let count = (batches * LANES) as f64;
    let mut means = [[[EpsilonSeries::constant(0.0); 7]; 4]; N];
    for batch in 0..batches {
        let angle = |lane: usize| FRAC_PI_2 * ((batch * LANES + lane) as f64 + 0.5) / count;
        let mu = Lanes(from_fn(|lane| angle(lane).cos()));
        let fields =
            InstructionSet::best().run(Recursion { local: &local, sources, mu, rates: RATES });
        for ([plain, turned, polar, turned_polar], field) in means.iter_mut().zip(&fields) {
            for (which, series) in field.iter().enumerate() {
                for (k, term) in series[..local.terms].iter().enumerate() {
                    // −μ gives the complex conjugate, and ∂φ brings the factor −(ℓ+1) iμ.
                    for ((re, im), mu) in term.re.0.iter().zip(term.im.0).zip(mu.0) {
                        plain[which].0[k] += re / count;
                        turned[which].0[k] += im * mu / count;
                        polar[which].0[k] += re * (1.0 - mu * mu) / count;
                        turned_polar[which].0[k] += im * mu * (1.0 - mu * mu) / count;
                    }
                }
            }
        }
    }
    // ∂u = (∂T − ∂Y)/(2u̇) and ∂v = (∂T + ∂Y)/(2v̇), with the rates u̇ and v̇ in T.
    let [u_rate, v_rate] = [world_line.du_dtau, world_line.dv_dtau].map(|rate| rate.cut::<3>());
    let (Taylor([pace, pace_rate, _]), epsilon) = (((u_rate + v_rate) * 0.5).recip(), epsilon());
    let null_derivative = |all: &[EpsilonSeries; 7], sign: f64, rate: Taylor<3>| {
        let Taylor(factor) = (rate * 2.0).recip();
        let [value, first, second] = from_fn(|n| all[1 + 2 * n] + all[2 + 2 * n] * sign);
        let once = value * epsilon;
        let in_tau = first * factor[0] + once * factor[1];
        let second = second * factor[0] + (first * factor[1] + once * factor[2]) * epsilon * 2.0;
        [value * factor[0], in_tau * pace, (second * pace + in_tau * epsilon * pace_rate) * pace]
    };
    let static_frame = |all: [EpsilonSeries; 7]| {
        let (du, dv) = (null_derivative(&all, -1.0, u_rate), null_derivative(&all, 1.0, v_rate));
        FieldSeries {
            psi: all[0],
            dpsi_dt: from_fn(|n| du[n] + dv[n]),
            dpsi_drstar: from_fn(|n| dv[n] - du[n]),
        }
    };
    means.map(|means| means.map(static_frame)).map(|[plain, turned, polar, turned_polar]| Sums {
        plain,
        turned,
        polar,
        turned_polar,
    })
}
