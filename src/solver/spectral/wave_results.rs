//! The results and the errors of a field of [`Waves`]. They lie at the ends of the light cone, and
//! in a mean along the world line.

use std::array::from_fn;
use std::f64::consts::TAU;

use num_complex::Complex64;

use super::levels::Evolutions;
use super::plan::GroupPlan;
use super::problem::Spectral;
use super::snapshot::Snapshot;
use super::wave_settings::horizon_part;
use super::waves::{Checkpoint, FarLeg, Leg, RINGING_RATE, Span};
use crate::field::{Waves, redshift_factor};
use crate::math::lanes::GROUP;
use crate::math::peak;
use crate::math::uncertain::ValueWithError;
use crate::mode::{
    Conserved, Ends, LEAST_HORIZON_SHARE, Mode, ModeErrors, ModeField, WaveErrors, WaveResults,
    WaveformErrors,
};
use crate::world_line::{Kind, Point};

const INFINITY: usize = 0;
const HORIZON: usize = 1;
/// What rounding may leave in ψ̃ at the horizon.
const HORIZON_ROUNDING: f64 = 2e-13;
/// The radiation after a plunge's last checkpoint, over that since the checkpoint before. It is under 0.6 for
/// the ringing, and 0.8 for a tail.
const AFTER_RINGDOWN: f64 = 2.0;
/// From level to level the boundary sinks by only a tenth. It delays the wave at the horizon in proportion
/// to its height, and changes the flux as the square of that.
const BOUNDARY_FACTORS: [f64; 2] = [10.0, 4.0];
/// At infinity a wave that is far below its goal need not gain a digit from one level to the next.
const FAR_FACTORS: [f64; 2] = [4.0, 1.0];

/// The evolutions of one mode, with N = 1.
struct Evolved<'a> {
    solver: &'a Spectral,
    plan: &'a GroupPlan<'a>,
    evolutions: &'a Evolutions,
    mode: Mode,
    lane: usize,
}

impl Spectral {
    /// The largest difference between two evolutions, relative to the field at the particle.
    pub(super) fn wave_difference(&self, plan: &GroupPlan, a: &[Snapshot], b: &[Snapshot]) -> f64 {
        let outline = self.world_line.outline();
        // The 2ℓ + 1 modes of a multipole of H add up to about 1/r.
        let per_redshift = 0.5 * (outline.least_r + outline.greatest_r) * self.timeline.flux_weight;
        let of_lane = |lane: usize| {
            let gap = |of: &dyn Fn(&Snapshot) -> Complex64| {
                peak(a.iter().zip(b).map(|(a, b)| (of(a) - of(b)).norm_sqr())).sqrt()
            };
            let wave = gap(&|snapshot| snapshot.reading.ends[INFINITY][0].pair(lane)) / TAU;
            let redshift = outline
                .repeats_after()
                .map(|_| per_redshift * gap(&|snapshot| snapshot.redshift.pair(lane)));
            peak([wave, redshift.unwrap_or(0.0)]) * (f64::from(plan.modes[lane].l) + 0.5)
        };
        let feeds_horizon = outline.kind != Kind::Plunge && plan.modes[0].l <= 3;
        let horizon = feeds_horizon.then(|| self.horizon_difference(plan, a, b));
        peak((0..GROUP).map(of_lane).chain(horizon))
    }

    /// What enters the hole is far smaller than the field, and is wanted to the same relative error
    /// as the waves at infinity. The lowest multipoles bring nearly all of it.
    fn horizon_difference(&self, plan: &GroupPlan, a: &[Snapshot], b: &[Snapshot]) -> f64 {
        let energy = |snapshots: &[Snapshot], lane: usize, side: usize| {
            let (first, last) = (&snapshots[0], &snapshots[snapshots.len() - 1]);
            match self.world_line.outline().is_steady {
                true => (last.reading.ends[side][0].pair(lane) * f64::from(plan.modes[lane].m))
                    .norm_sqr(),
                false => last.carried(lane, side, 0) - first.carried(lane, side, 0),
            }
        };
        let most = |side: usize| peak((0..GROUP).map(|lane| energy(b, lane, side)));
        let gap = |lane: usize| {
            let size = peak(
                b.iter().map(|snapshot| snapshot.reading.ends[HORIZON][0].pair(lane).norm_sqr()),
            )
            .sqrt();
            let rounding = energy(b, lane, HORIZON) * HORIZON_ROUNDING / size.max(HORIZON_ROUNDING);
            ((energy(a, lane, HORIZON) - energy(b, lane, HORIZON)).abs() - rounding).max(0.0)
        };
        let r = self.world_line.outline().least_r;
        let size = most(HORIZON).max(LEAST_HORIZON_SHARE * most(INFINITY)).max(f64::MIN_POSITIVE);
        BOUNDARY_FACTORS[1] * peak((0..GROUP).map(gap)) / size * horizon_part(r, plan.modes[0].l)
            / r
    }

    /// Adds the [`WaveResults`] to a mode's `field`, and gives it the totals of the whole world line.
    pub(super) fn collect_waves(
        &self,
        waves: &dyn Waves,
        (plan, evolutions): (&GroupPlan, &Evolutions),
        mode: Mode,
        field: &mut ModeField,
    ) {
        let lane = plan.lane_of(mode);
        let evolved = Evolved { solver: self, plan, evolutions, mode, lane };
        let ends = field.radiation.as_mut().expect("the spectral solver gives it");
        let (amplitude, strain) = (self.field.amplitude(mode).abs(), waves.strain(mode));
        let weight = mode.multiplicity() * amplitude * amplitude * self.field.flux_factor(mode);
        let mut errors: [[WaveformErrors; 2]; 2] = Default::default();
        for (side, wave) in ends.as_mut().into_iter().enumerate() {
            let [psi, dpsi] = [0, 1].map(|n| {
                evolved.errors(|snapshots, at| snapshots[at].reading.ends[side][n].pair(lane))
            });
            let factors = if side == HORIZON { BOUNDARY_FACTORS } else { FAR_FACTORS };
            // A flux that is mostly noise owes nothing to the boundary's delay.
            let widened = |errors: ModeErrors<f64>, n: usize, most: f64| ModeErrors {
                discretization: errors.discretization
                    + (factors[n] - 1.0) * errors.discretization.min(most),
                ..errors
            };
            // Two running integrals may agree by chance, where the waves themselves do not.
            let size = peak(
                evolutions
                    .fine
                    .iter()
                    .map(|snapshot| snapshot.reading.ends[side][0].pair(lane).norm_sqr()),
            )
            .sqrt();
            let least = if side == INFINITY { (psi.discretization / size).min(1.0) } else { 0.0 };
            let carried = Conserved::from([0, 1]).map(|kind| {
                let (value, errors) = evolved.carried(side, kind);
                (
                    value,
                    ModeErrors {
                        discretization: errors.discretization.max(least * value.abs()),
                        ..errors
                    },
                )
            });
            let carried =
                carried.map(|(value, errors)| (value, widened(errors, 1, 0.1 * value.abs())));
            let [psi, dpsi] = [psi, dpsi].map(|errors| widened(errors, 0, f64::INFINITY));
            wave.carried = carried
                .map(|(value, errors)| ValueWithError { value, error: errors.total() } * weight);
            for (part, errors) in errors.iter_mut().enumerate() {
                let carried = carried.map(|(_, errors)| weight * errors[part]);
                errors[side] = WaveformErrors {
                    psi: amplitude * psi[part],
                    dpsi: amplitude * dpsi[part],
                    carried,
                };
            }
        }
        let (redshift, redshift_errors) = evolved.redshift();
        let errors = ModeErrors::from(from_fn(|part| WaveErrors {
            ends: Ends::from(errors[part]),
            redshift: redshift_errors[part],
        }));
        field.waves = Some(WaveResults {
            h: ends.infinity.psi.iter().map(|psi| psi * strain).collect(),
            h_errors: errors.map(|errors| strain.norm() * errors.ends.infinity.psi),
            redshift,
            errors,
        });
    }
}

type Measure = (f64, ModeErrors<f64>);

impl Evolved<'_> {
    /// The errors of a function of an evolution and a place in it: the greatest at any place.
    fn errors(&self, of: impl Fn(&[Snapshot], usize) -> Complex64) -> ModeErrors<f64> {
        let Evolutions { fine, coarse, other, error_factor, .. } = self.evolutions;
        let gap =
            |a: &[Snapshot], b: &[Snapshot], at: usize| (of(a, at) - of(b, at)).norm_sqr().sqrt();
        // The size of a tail also depends on the phase of the orbit at its start.
        let transient =
            |at: usize| 2.0 * self.plan.wave_transient_factor(at) * gap(other, coarse, at);
        ModeErrors {
            discretization: 2.0
                * error_factor
                * peak((0..fine.len()).map(|at| gap(coarse, fine, at))),
            transient: peak((0..other.len()).map(transient)),
        }
    }

    /// The gain of a running integral between two places. The difference between two evolutions at
    /// the end alone may be small by chance.
    fn gain(&self, [from, to]: [usize; 2], of: impl Fn(&Snapshot) -> Complex64) -> Measure {
        let so_far = |snapshots: &[Snapshot], at: usize| {
            of(&snapshots[at.clamp(from, to)]) - of(&snapshots[from])
        };
        (so_far(&self.evolutions.fine, to).re, self.errors(so_far))
    }

    /// The same as a mean over the period.
    fn mean(&self, factor: f64, of: impl Fn(&Snapshot) -> Complex64) -> Measure {
        let timeline = &self.solver.timeline;
        self.gain(timeline.flux_window, |snapshot| of(snapshot) * (factor * timeline.flux_weight))
    }

    fn redshift(&self) -> Measure {
        let factor = redshift_factor(&*self.solver.world_line);
        factor.map_or_else(Measure::default, |factor| {
            self.mean(factor, |snapshot| snapshot.redshift.pair(self.lane))
        })
    }

    /// The mean flux or the total.
    fn carried(&self, side: usize, kind: usize) -> Measure {
        let running =
            |snapshot: &Snapshot| Complex64::from(snapshot.carried(self.lane, side, kind));
        let Some(Span::Open(legs)) = &self.solver.span else {
            return match self.solver.world_line.outline().is_steady {
                true => self.steady_flux(side, kind),
                false => self.mean(1.0, running),
            };
        };
        let reached = legs.each_ref().map(|leg| self.reached(leg));
        let (mut total, mut errors) = self.gain(reached.each_ref().map(|leg| leg[0].0), running);
        for (leg, reached) in legs.iter().zip(&reached) {
            let since = |n: usize| {
                let [outer, inner] =
                    [n, n + 1].map(|n| running(&self.evolutions.fine[reached[n].0]).re);
                (outer - inner).abs()
            };
            match leg {
                Leg::Far(_) if side == INFINITY => {
                    let (count, beyond) = self.far_leg(&self.evolutions.fine, reached).best(kind);
                    let noise = self.far_errors(reached, count, kind);
                    total += beyond.value;
                    errors.discretization += beyond.error + noise.discretization;
                    errors.transient += noise.transient;
                }
                // The tide on the horizon falls as r⁻³.
                Leg::Far(_) => errors.discretization += since(0),
                Leg::Sinking(_) if side == INFINITY => {
                    // The last stretch may lie at a node of the ringing. u grows as 2t.
                    let fallen = (2.0 * RINGING_RATE * (reached[2].1.t - reached[1].1.t)).exp();
                    errors.discretization += AFTER_RINGDOWN * since(0).max(fallen * since(1));
                }
                // The horizon's share ends where the particle crosses, and nears that as r − 2.
                Leg::Sinking(_) => errors.discretization += since(0),
                Leg::Cut(_) => {}
            }
        }
        (total, errors)
    }

    /// On a circle ψ has the one frequency mΩ. On a wide one, the running integral would lose digits
    /// to what the start has radiated.
    fn steady_flux(&self, side: usize, kind: usize) -> Measure {
        let m = f64::from(self.mode.m);
        let frequency = m * self.solver.world_line.at(0.0).dphi_dt;
        let psi =
            |snapshots: &[Snapshot], at: usize| snapshots[at].reading.ends[side][0].pair(self.lane);
        let (size, factor) =
            (psi(&self.evolutions.fine, 0).norm(), frequency * [frequency, m][kind]);
        // At the horizon the phase is uncertain by the boundary's delay, which leaves the flux as it is.
        let errors = self.errors(|snapshots, at| {
            if side == HORIZON { psi(snapshots, at).norm().into() } else { psi(snapshots, at) }
        });
        (factor * size * size, errors.map(|error| factor.abs() * error * (2.0 * size + error)))
    }

    /// The checkpoints of a leg that were read, with their places, the outermost first.
    fn reached(&self, leg: &Leg) -> Vec<(usize, Point)> {
        let times = self.plan.times();
        let place =
            |point: &Point| Some((times.binary_search_by(|t| t.total_cmp(&point.t)).ok()?, *point));
        leg.checkpoints().iter().rev().filter_map(place).collect()
    }

    fn far_leg(&self, snapshots: &[Snapshot], reached: &[(usize, Point)]) -> FarLeg {
        let (m, outermost) = (self.mode.m, &snapshots[reached[0].0]);
        let checkpoint = |&(at, point): &(usize, Point)| {
            let gain = |kind| {
                snapshots[at].carried(self.lane, INFINITY, kind)
                    - outermost.carried(self.lane, INFINITY, kind)
            };
            Checkpoint {
                point,
                psi: snapshots[at].reading.ends[INFINITY][0].pair(self.lane)
                    * Complex64::cis(-f64::from(m) * point.phi),
                inside: Conserved::from([0, 1]).map(|kind| gain(kind) * -point.dr_dtau.signum()),
            }
        };
        let momentum = self.solver.world_line.outline().momentum_at_infinity.unwrap_or(0.0);
        FarLeg { m, momentum, checkpoints: reached.iter().map(checkpoint).collect() }
    }

    /// What the errors of the evolution make of the extrapolation.
    fn far_errors(&self, reached: &[(usize, Point)], count: usize, kind: usize) -> ModeErrors<f64> {
        let Evolutions { fine, coarse, other, error_factor, .. } = self.evolutions;
        let [fine, coarse, other] = [fine, coarse, other]
            .map(|snapshots| self.far_leg(snapshots, reached).beyond(0, count)[kind]);
        ModeErrors {
            discretization: 2.0 * error_factor * (coarse - fine).abs(),
            transient: self.plan.wave_transient_factor(reached[0].0) * (other - coarse).abs(),
        }
    }
}
