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
use super::parameters::EpsilonSeries;
use crate::math::lanes::{LANES, Lanes};
use crate::math::simd::InstructionSet;
use crate::world_line::{SERIES_TERMS, Series};

/// ψ and ε times its derivatives, outside the particle.
#[derive(Clone, Copy)]
pub struct FieldSeries {
    pub psi: EpsilonSeries,
    pub dpsi_dt: EpsilonSeries,
    pub dpsi_drstar: EpsilonSeries,
}

/// Sums over m of the modes of one source.
#[derive(Clone, Copy)]
pub struct Sums {
    /// For even parity, Σ ψ Y.
    pub plain: FieldSeries,
    /// For even parity, Σ i m ψ Y/(ℓ+1).
    pub turned: FieldSeries,
    /// For odd parity, Σ ψ X. For even parity, Σ m² ψ Y = (ℓ+1) [(ℓ+1) `plain` − (ℓ+2) `polar`].
    pub polar: FieldSeries,
    /// For even parity, Σ i m³ ψ Y = (ℓ+1) [(ℓ+1)² `turned` − (ℓ+2)(ℓ+3) `turned_polar`].
    pub turned_polar: FieldSeries,
}

pub fn field_series<const N: usize>(
    world_line: &Series<SERIES_TERMS>,
    correction: Correction,
    sources: &[WkbSource; N],
) -> [Sums; N] {
    let local = Local::new(world_line, correction);
    // The midpoint rule in α converges as exp(−4n asinh(r/L)), once past the high poles there.
    let distance = (world_line.r.value() * world_line.phi.0[1].abs()).recip().asinh();
    let batches = (70.0 / (4.0 * distance) / LANES as f64).ceil().clamp(1.0, 64.0) as usize;
    let count = (batches * LANES) as f64;
    let mut means = [[[EpsilonSeries::constant(0.0); 3]; 4]; N];
    for batch in 0..batches {
        let angle = |lane: usize| FRAC_PI_2 * ((batch * LANES + lane) as f64 + 0.5) / count;
        let mu = Lanes(from_fn(|lane| angle(lane).cos()));
        let fields = InstructionSet::best().run(Recursion { local: &local, sources, mu });
        for ([plain, turned, polar, turned_polar], field) in means.iter_mut().zip(&fields) {
            for (which, series) in field.iter().enumerate() {
                for (k, term) in series.iter().enumerate() {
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
    // ∂u = (∂T − ∂Y)/(2u̇) and ∂v = (∂T + ∂Y)/(2v̇).
    let static_frame = |[psi, along_t, along_y]: [EpsilonSeries; 3]| {
        let du_psi = (along_t - along_y) * (0.5 / world_line.du_dtau.value());
        let dv_psi = (along_t + along_y) * (0.5 / world_line.dv_dtau.value());
        FieldSeries { psi, dpsi_dt: du_psi + dv_psi, dpsi_drstar: dv_psi - du_psi }
    };
    means.map(|means| means.map(static_frame)).map(|[plain, turned, polar, turned_polar]| Sums {
        plain,
        turned,
        polar,
        turned_polar,
    })
}
