//! One mode's results and errors, from the snapshots of its group's evolutions.

use num_complex::Complex64;

use super::levels::Evolutions;
use super::plan::GroupPlan;
use super::problem::Spectral;
use super::snapshot::Snapshot;
use super::timeline::TimelineSample;
use crate::math::peak;
use crate::math::uncertain::ValueWithError;
use crate::mode::{Ends, FieldValue, Mode, ModeField, Waveform};

impl Spectral {
    pub(super) fn collect(
        &self,
        plan: &GroupPlan,
        mode: Mode,
        evolutions: &Evolutions,
    ) -> ModeField {
        let Evolutions { fine, coarse, other, .. } = evolutions;
        let (lane, amplitude) = (plan.lane_of(mode), self.field.amplitude(mode));
        let mut field = ModeField { extra_levels: evolutions.extra_levels, ..ModeField::default() };
        let mut waves = [Waveform::default(), Waveform::default()];
        let foreseen = plan.foreseen_transient();
        for &TimelineSample { place, phi, .. } in &self.timeline.samples {
            let n = place - plan.places.start;
            let phase = Complex64::from_polar(amplitude, -f64::from(mode.m) * phi);
            let value = fine[n].at_particle(lane);
            field.value.push(value * phase);
            let difference = coarse[n].at_particle(lane) - value;
            field
                .discretization
                .push(self.in_any_phase(difference) * (phase * evolutions.error_factor));
            let compared = n.min(other.len() - 1);
            let change = other[compared].at_particle(lane) - coarse[compared].at_particle(lane);
            let change = if mode.m == 0 { change } else { self.in_any_phase(change) };
            // The two starts may agree by chance, so what is foreseen adds to their difference.
            let sign = change.psi.re.signum();
            let besides = foreseen.as_ref().map_or_else(FieldValue::default, |all| all[n] * sign);
            field.transient.push((change * plan.transient_factor(n) + besides) * phase);
            for (wave, [psi, d]) in waves.iter_mut().zip(&fine[n].reading.ends) {
                wave.psi.push(psi.pair(lane) * phase);
                wave.dpsi.push(d.pair(lane) * phase);
            }
        }
        field.radiation = Some(Ends::from(waves));
        match self.field.waves() {
            Some(waves) => self.collect_waves(waves, (plan, evolutions), mode, &mut field),
            None => self.collect_fluxes((plan, evolutions), mode, &mut field),
        }
        field
    }

    /// Adds to a mode's `field` what it carries off at each end.
    fn collect_fluxes(
        &self,
        (plan, evolutions): (&GroupPlan, &Evolutions),
        mode: Mode,
        field: &mut ModeField,
    ) {
        let (lane, amplitude) = (plan.lane_of(mode), self.field.amplitude(mode));
        let weight = mode.multiplicity()
            * amplitude
            * amplitude
            * self.field.flux_factor(mode)
            * self.timeline.flux_weight;
        for (side, wave) in field.radiation.iter_mut().flat_map(|ends| ends.as_mut()).enumerate() {
            for (kind, result) in wave.carried.as_mut().into_iter().enumerate() {
                let emitted = |snapshot: &Snapshot| weight * snapshot.carried(lane, side, kind);
                *result = self.carried(plan, evolutions, emitted);
            }
        }
    }

    /// The phase of a difference between two grids or starts is chance, so both parts get its whole
    /// size. But the imaginary part vanishes with the angular momentum.
    fn in_any_phase(&self, FieldValue { psi, dpsi_dt, dpsi_drstar }: FieldValue) -> FieldValue {
        let turning = self.timeline.angular_momentum.min(1.0);
        let bound = |z: Complex64| {
            let size = z.norm_sqr().sqrt();
            Complex64::new(size, z.im.abs().max(turning * size))
        };
        FieldValue { psi: bound(psi), dpsi_dt: bound(dpsi_dt), dpsi_drstar: bound(dpsi_drstar) }
    }

    /// What is `emitted` over the flux window.
    fn carried(
        &self,
        plan: &GroupPlan,
        evolutions: &Evolutions,
        emitted: impl Fn(&Snapshot) -> f64,
    ) -> ValueWithError {
        let (Evolutions { fine, coarse, other, error_factor, .. }, places) =
            (evolutions, &plan.places);
        let [from, to] = self
            .timeline
            .flux_window
            .map(|at| at.clamp(places.start, places.end - 1) - places.start);
        let between = |snapshots: &[Snapshot], from: usize, to: usize| {
            emitted(&snapshots[to]) - emitted(&snapshots[from])
        };
        // The difference at the end alone may be small by chance.
        let drift = |snapshots: &[Snapshot], base: &[Snapshot]| {
            peak(
                (from..=to.min(snapshots.len() - 1))
                    .map(|n| between(snapshots, from, n) - between(base, from, n)),
            )
        };
        let transient = plan.wave_transient_factor(from) * drift(other, coarse);
        let left_out =
            self.timeline.left_out(places).map(|[from, to]| between(fine, from, to).abs());
        let error =
            2.0 * (error_factor.max(1.0) * drift(coarse, fine) + transient + left_out.sum::<f64>());
        ValueWithError { value: between(fine, from, to), error }
    }
}
