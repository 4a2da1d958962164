//! The fluxes through null infinity and the horizon, summed over the modes.

use serde::{Deserialize, Serialize};

use super::reduction::Number;
use crate::math::uncertain::ValueWithError;
use crate::mode::{Conserved, Ends, Mode, Waveform};
use crate::world_line::Outline;

/// What is carried off through each end.
pub type Carried = Ends<Conserved<ValueWithError>>;

#[derive(Serialize, Deserialize)]
pub struct Radiation {
    pub fluxes: Ends<Conserved<Vec<f64>>>,
    /// The solver's means or integrals, by ℓ.
    by_l: Ends<Conserved<Vec<ValueWithError>>>,
}

impl Radiation {
    pub fn new(samples: usize) -> Self {
        let zeros = || Conserved::default().map(|()| vec![0.0; samples]);
        Self { fluxes: Ends { infinity: zeros(), horizon: zeros() }, by_l: Ends::default() }
    }

    pub fn add(&mut self, mode: Mode, flux_factor: f64, waves: &Ends<Waveform>) {
        let (weight, l) = (mode.multiplicity() * flux_factor, mode.l as usize);
        for (wave, (flux, by_l)) in waves.as_ref().zip(self.fluxes.as_mut().zip(self.by_l.as_mut()))
        {
            // dE/du is in proportion to |∂uψ|², and dL/du to m Im(ψ ∂uψ̄).
            for (i, (psi, dpsi)) in wave.psi.iter().zip(&wave.dpsi).enumerate() {
                flux.energy[i] += weight * dpsi.norm_sqr();
                flux.angular_momentum[i] += weight * f64::from(mode.m) * (psi * dpsi.conj()).im;
            }
            for (by_l, carried) in by_l.as_mut().zip(wave.carried) {
                by_l.resize(l + 1, ValueWithError::default());
                by_l[l] = by_l[l] + carried;
            }
        }
    }

    /// Adds that of higher degrees.
    pub fn extend(&mut self, higher: Self) {
        for (all, own) in self.fluxes.as_mut().zip(higher.fluxes) {
            for (all, own) in all.as_mut().zip(own) {
                all.iter_mut().zip(own).for_each(|(sum, flux)| *sum += flux);
            }
        }
        for (all, own) in self.by_l.as_mut().zip(higher.by_l) {
            for (all, own) in all.as_mut().zip(own) {
                all.extend(&own[all.len()..]);
            }
        }
    }

    /// The error is that of the modes, and of leaving out the higher ℓ.
    pub fn carried(&self, outline: &Outline) -> Carried {
        let growing_until = outline.briefest.map_or(0.0, |motion| motion.multipoles());
        let sum = |terms: &Vec<_>| sum_with_remainder(terms, growing_until);
        self.by_l.as_ref().map(|end| end.as_ref().map(sum))
    }
}

/// The sum of terms that fall geometrically, and twice the remainder that their last ratio implies.
/// Those of a brief motion may first grow in proportion to ℓ.
fn sum_with_remainder(terms: &[ValueWithError], growing_until: f64) -> ValueWithError {
    let [before, last] = terms.last_chunk().copied().unwrap_or_default().map(|one| one.value.abs());
    let ratio = (last / before).min(0.9);
    let next = terms.len() as f64;
    let growth = (growing_until * growing_until / next - next).max(0.0);
    let remainder =
        ValueWithError { value: 0.0, error: last * (2.0 * ratio / (1.0 - ratio) + growth) };
    terms.iter().copied().sum::<ValueWithError>() + remainder
}

/// The radiation at the two ends, and its balance with what the particle has `lost`.
/// `infix` is `_flux` for mean rates, and empty for totals.
pub fn balance(
    infix: &str,
    carried: Carried,
    lost: Option<Conserved<ValueWithError>>,
) -> Vec<Number> {
    let mut numbers = Vec::new();
    for (end, carried) in Ends::NAMES.zip(carried) {
        let number =
            |(name, result)| Number::new("radiation", format!("{name}{infix}_{end}"), result);
        numbers.extend(Conserved::NAMES.zip(carried).map(number));
    }
    let radiated = carried.infinity.zip(carried.horizon).map(|(out, down)| out + down);
    for (side, results) in
        lost.into_iter().flat_map(|lost| [("radiated", radiated), ("lost", lost)])
    {
        let number = |(name, result)| Number::new("balance", format!("{name}_{side}"), result);
        numbers.extend(Conserved::NAMES.zip(results).map(number));
    }
    numbers
}
