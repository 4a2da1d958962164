//! The sum over the modes of a field of [`Waves`]: its strain, its fluxes and its redshift.

use ndarray::Array2;

use super::budget::Budget;
use super::radiation::Radiation;
use super::redshift::KnownRedshift;
use super::reduction::{Number, Reduction, WaveSums};
use super::remainder::Remainder;
use crate::field::Field;
use crate::job::FitOptions;
use crate::math::peak;
use crate::math::uncertain::ValueWithError;
use crate::mode::{
    Conserved, Ends, LEAST_HORIZON_SHARE, Mode, ModeErrors, ModeField, WaveResults, Waveform,
};
use crate::world_line::{Kind, Outline};

/// A positive quantity by ℓ and sample, and its error.
struct Multipoles(Array2<ValueWithError>);

impl Multipoles {
    fn add(&mut self, mode: Mode, terms: impl Iterator<Item = (f64, f64)>) {
        for (sum, (value, error)) in self.0.row_mut(mode.l as usize).iter_mut().zip(terms) {
            *sum = *sum + ValueWithError { value, error };
        }
    }

    /// The greatest value and error of each ℓ.
    fn peaks(&self) -> Vec<ValueWithError> {
        let greatest = |row: ndarray::ArrayView1<ValueWithError>| ValueWithError {
            value: peak(row.iter().map(|term| term.value)),
            error: peak(row.iter().map(|term| term.error)),
        };
        self.0.outer_iter().map(greatest).collect()
    }

    /// The sum over ℓ at each sample.
    fn sums(&self) -> impl Iterator<Item = ValueWithError> {
        self.0.columns().into_iter().map(|column| column.iter().copied().sum())
    }
}

/// It takes one mode at a time, and keeps only a few numbers of each.
pub struct WaveSum<'a> {
    field: &'a dyn Field,
    l_max: u32,
    radiation: Radiation,
    /// Σ|h_ℓm|² over m, and the same of its errors.
    strain_squared: Multipoles,
    flux_sizes: Ends<Conserved<Multipoles>>,
    modes: Vec<(Mode, WaveResults)>,
    carried: Vec<Ends<Conserved<ValueWithError>>>,
}

impl<'a> WaveSum<'a> {
    pub fn new(field: &'a dyn Field, samples: usize, l_max: u32) -> Self {
        let zeros = || Multipoles(Array2::default((l_max as usize + 1, samples)));
        Self {
            field,
            l_max,
            radiation: Radiation::new(samples),
            strain_squared: zeros(),
            flux_sizes: Ends::default().map(|()| Conserved::default().map(|()| zeros())),
            modes: Vec::new(),
            carried: Vec::new(),
        }
    }

    pub fn add(&mut self, mode: Mode, field: &ModeField) {
        let (Some(ends), Some(results)) = (&field.radiation, &field.waves) else {
            unreachable!("the spectral solver gives both to a field of waves")
        };
        let (factor, mirrors) = (self.field.flux_factor(mode), mode.multiplicity());
        self.radiation.add(mode, factor, ends);
        let error = mirrors * results.h_errors.total().powi(2);
        self.strain_squared.add(mode, results.h.iter().map(|h| (mirrors * h.norm_sqr(), error)));

        let errors = results.errors.discretization.ends.zip(results.errors.transient.ends);
        for (sizes, (wave, (a, b))) in self.flux_sizes.as_mut().zip(ends.as_ref().zip(errors)) {
            let (Waveform { psi, dpsi, .. }, weight) = (wave, mirrors * factor);
            let (psi_error, dpsi_error) = (a.psi + b.psi, a.dpsi + b.dpsi);
            // A product of two uncertain sizes.
            let product = |weight: f64, (x, dx): (f64, f64), y: f64| {
                (weight * x * y, weight * (x * dpsi_error + dx * (y + dpsi_error)))
            };
            let rates = || dpsi.iter().map(|dpsi| dpsi.norm());
            sizes.energy.add(mode, rates().map(|rate| product(weight, (rate, dpsi_error), rate)));
            let weight = weight * f64::from(mode.m);
            let turning = psi.iter().zip(rates());
            let terms = turning.map(|(psi, rate)| product(weight, (psi.norm(), psi_error), rate));
            sizes.angular_momentum.add(mode, terms);
        }
        self.carried.push(ends.as_ref().map(|wave| wave.carried));
        self.modes.push((mode, WaveResults { h: Vec::new(), ..*results }));
    }

    /// Everything but the verdict on the tolerance. A bound orbit has `known` terms of its redshift.
    pub fn reduce(
        &self,
        outline: &Outline,
        known: Option<&KnownRedshift>,
        fit: &FitOptions,
    ) -> Reduction {
        let (mut numbers, mut budgets) = self.carried_off(outline);
        let redshift = known.map(|known| {
            let (redshift, budget) = known.sum(&self.modes, fit, self.l_max);
            numbers.push(Number::new("averages", "redshift", redshift.sum.with_error()));
            budgets.push(budget);
            redshift
        });
        let bars = |sizes: &Multipoles| {
            let left_out = Remainder::after(&sizes.peaks()).size;
            sizes.sums().map(|sum| sum.error + left_out).collect()
        };
        let waves = WaveSums {
            flux_errors: self.flux_sizes.as_ref().map(|end| end.as_ref().map(bars)),
            redshift,
            of_waveform: self.strain(),
            of_means: budgets,
        };
        Reduction {
            l_max: self.l_max,
            quantities: Vec::new(),
            rates: None,
            shortfall: None,
            fluxes: Some(self.radiation.fluxes.clone()),
            numbers,
            waves: Some(waves),
        }
    }

    fn strain(&self) -> Budget {
        let root = |square: ValueWithError| ValueWithError {
            value: square.value.sqrt(),
            error: square.error.sqrt(),
        };
        let norms: Vec<_> = self.strain_squared.peaks().into_iter().map(root).collect();
        let Remainder { size: truncation, ratio } = Remainder::after(&norms);
        let errors = |(mode, results): &(Mode, WaveResults)| {
            results.h_errors.map(|error| mode.multiplicity().sqrt() * error)
        };
        Budget {
            name: "the waveform".into(),
            size: peak(self.strain_squared.sums().map(|sum| sum.value)).sqrt(),
            truncation,
            ratio,
            by_mode: self.modes.iter().map(errors).collect(),
            power: 2,
        }
    }

    /// The means or the totals at each end. What a plunging point mass sends into the hole has no
    /// sum over ℓ.
    fn carried_off(&self, outline: &Outline) -> (Vec<Number>, Vec<Budget>) {
        let (infix, what) = match outline.repeats_after() {
            Some(_) => ("_flux", "mean flux of"),
            None => ("", "radiated"),
        };
        let (mut numbers, mut budgets) = (Vec::new(), Vec::new());
        let mut at_infinity = [0.0; 2];
        let ends = Ends::NAMES.zip(Ends { infinity: "infinity", horizon: "the horizon" });
        let count = if outline.kind == Kind::Plunge { 1 } else { 2 };
        for (side, (end, place)) in ends.into_iter().enumerate().take(count) {
            for (kind, name) in Conserved::NAMES.into_iter().enumerate() {
                let mut by_l = vec![ValueWithError::default(); self.l_max as usize + 1];
                let mut by_mode = Vec::<ModeErrors<f64>>::new();
                for ((mode, results), carried) in self.modes.iter().zip(&self.carried) {
                    let sum = &mut by_l[mode.l as usize];
                    *sum = *sum + carried[side][kind];
                    by_mode.push(results.errors.map(|errors| errors.ends[side].carried[kind]));
                }
                let value: f64 = by_l.iter().map(|term| term.value).sum();
                let size = value.abs().max(LEAST_HORIZON_SHARE * at_infinity[kind]);
                at_infinity[kind] = size;
                let Remainder { size: truncation, ratio } = Remainder::after(&by_l);
                let words = format!("the {what} {} at {place}", name.replace('_', " "));
                let budget = Budget { name: words, size, truncation, ratio, by_mode, power: 1 };
                let result = ValueWithError { value, error: budget.error() };
                numbers.push(Number::new("radiation", format!("{name}{infix}_{end}"), result));
                budgets.push(budget);
            }
        }
        (numbers, budgets)
    }
}
