//! One mode's results and errors, from the snapshots of its group's evolutions.

use num_complex::Complex64;

use super::carried::{Evolved, HORIZON, INFINITY};
use super::levels::Evolutions;
use super::plan::GroupPlan;
use super::problem::Spectral;
use super::snapshot::Snapshot;
use super::timeline::TimelineSample;
use crate::math::peak;
use crate::mode::{AtParticle, Ends, FieldValue, Mode, ModeField, Term, in_any_phase};
use crate::world_line::Point;

/// Several of these fall within the ramp of a start.
const PAST_POINTS: u32 = 64;

impl Spectral {
    pub(super) fn collect(
        &self,
        plan: &GroupPlan,
        mode: Mode,
        evolutions: &Evolutions,
    ) -> ModeField {
        let evolved = Evolved { solver: self, plan, evolutions, mode, lane: plan.lane_of(mode) };
        let (amplitude, m) = (self.field.amplitude(mode), f64::from(mode.m));
        let phase = |at: &TimelineSample| Complex64::from_polar(amplitude, -m * at.particle.phi);
        let phases: Vec<_> = self.timeline.samples.iter().map(phase).collect();
        ModeField {
            particle: self.at_particle(&evolved, &phases),
            radiation: Some(
                Ends::from([INFINITY, HORIZON]).map(|side| evolved.waveform(side, &phases)),
            ),
            mean: match self.request.mean_of {
                Some(_) => evolved.over_window(|snapshot| snapshot.integral.pair(evolved.lane)),
                None => Term::default(),
            },
            extra_levels: evolutions.extra_levels,
        }
    }

    /// ψ̃, ∂tψ̃ and ∂t²ψ̃, each with its first derivatives, as far as the request asks for them.
    pub(super) fn derivatives(
        &self,
        snapshot: &Snapshot,
        (lane, mode): (usize, Mode),
        particle: &Point,
    ) -> [FieldValue; 3] {
        if self.request.order == 1 {
            return [snapshot.at_particle(lane), FieldValue::default(), FieldValue::default()];
        }
        let equation = self.field.potential(mode).at(particle);
        let partials = snapshot.partials((lane, mode.m), particle, &equation);
        [0, 1, 2].map(|n| partials.of_order(n))
    }

    fn at_particle(&self, evolved: &Evolved, phases: &[Complex64]) -> Vec<AtParticle> {
        let &Evolved { plan, mode, lane, .. } = evolved;
        let Evolutions { fine, coarse, other, error_factor, .. } = evolved.evolutions;
        let (mut all, foreseen) =
            (vec![AtParticle::default(); self.request.order], plan.foreseen_transient());
        let turning = self.timeline.angular_momentum.max(f64::from(mode.m) * self.swept(plan));
        for (TimelineSample { place, particle }, &phase) in self.timeline.samples.iter().zip(phases)
        {
            let n = place - plan.places.start;
            let compared = n.min(other.len() - 1);
            let [value, rough, base, moved] =
                [&fine[n], &coarse[n], &coarse[compared], &other[compared]]
                    .map(|snapshot| self.derivatives(snapshot, (lane, mode), particle));
            let transient_factor = plan.transient_factor(n);
            for (k, field) in all.iter_mut().enumerate() {
                field.value.push(value[k] * phase);
                let difference = self.in_any_phase(rough[k] - value[k], turning);
                field.discretization.push(difference * (phase * error_factor));
                let change = moved[k] - base[k];
                let change = if mode.m == 0 { change } else { self.in_any_phase(change, turning) };
                // The two starts may agree by chance, so what is foreseen adds to their difference.
                let sign = change.psi.re.signum();
                let besides =
                    foreseen.as_ref().map_or_else(FieldValue::default, |all| all[n] * sign);
                field.transient.push((change * transient_factor + besides) * phase);
            }
        }
        all
    }

    /// How far φ strays during the warm-up of a forced world line, which may have ceased to turn.
    /// What the start leaves behind has the phase of that time.
    fn swept(&self, plan: &GroupPlan) -> f64 {
        if !self.world_line.outline().kind.is_forced() {
            return 0.0;
        }
        let (start, first) = (plan.earliest(), plan.times()[0]);
        let phi = |n: u32| {
            self.world_line.at(first + (start - first) * f64::from(n) / f64::from(PAST_POINTS)).phi
        };
        let present = phi(0);
        peak((1..=PAST_POINTS).map(|n| phi(n) - present))
    }

    /// The phase of a difference between two grids or starts is chance, so both parts get its whole
    /// size. Third derivatives keep their phases, since their noise cancels in an integral, and the
    /// field gives them their sizes.
    fn in_any_phase(&self, difference: FieldValue, turning: f64) -> FieldValue {
        if self.request.order > 1 {
            return difference;
        }
        let FieldValue { psi, dpsi_dt, dpsi_drstar } = difference;
        let bound = |z: Complex64| in_any_phase(z, turning);
        FieldValue { psi: bound(psi), dpsi_dt: bound(dpsi_dt), dpsi_drstar: bound(dpsi_drstar) }
    }
}
