//! One mode at the two ends of the light cone: its waves, and what they carry off.

use num_complex::Complex64;

use super::levels::Evolutions;
use super::plan::GroupPlan;
use super::problem::Spectral;
use super::second_fit::SECOND_FIT_FACTOR;
use super::snapshot::Snapshot;
use super::waves::{Checkpoint, FarLeg, Leg, RINGING_RATE, Span};
use crate::math::peak;
use crate::mode::{Conserved, Mode, ModeErrors, Term, Waveform};
use crate::world_line::Point;

pub(super) const INFINITY: usize = 0;
pub(super) const HORIZON: usize = 1;
/// The radiation after a plunge's last checkpoint, over that since the one before. It is under 0.6 for
/// the ringing, and 0.8 for a tail.
const AFTER_RINGDOWN: f64 = 2.0;
/// From level to level the inner boundary sinks by only a tenth. It delays the wave at the horizon in
/// proportion to its height, and changes the flux as the square of that.
pub(super) const BOUNDARY_FACTORS: [f64; 2] = [10.0, 4.0];
/// At infinity a wave that is far below its goal need not gain a digit from one level to the next.
const FAR_FACTORS: [f64; 2] = [4.0, 1.0];

/// The evolutions of one mode, with N = 1.
pub(super) struct Evolved<'a> {
    pub solver: &'a Spectral,
    pub plan: &'a GroupPlan<'a>,
    pub evolutions: &'a Evolutions,
    pub mode: Mode,
    pub lane: usize,
}

impl Evolved<'_> {
    /// The mode at one end. `phases` are N e^{−imφ_p} at the samples.
    pub fn waveform(&self, side: usize, phases: &[Complex64]) -> Waveform {
        let Self { solver: Spectral { field, timeline, request, .. }, mode, lane, .. } = *self;
        let read = |snapshot: &Snapshot, n: usize| snapshot.reading.ends[side][n].pair(lane);
        let (fine, amplitude) = (&self.evolutions.fine, field.amplitude(mode).abs());
        let [psi, dpsi] = [0, 1].map(|n| {
            let samples = timeline.samples.iter().zip(phases);
            samples
                .map(|(at, phase)| read(&fine[at.place - self.plan.places.start], n) * phase)
                .collect()
        });
        let errors = [0, 1].map(|n| self.errors(|snapshots, at| read(&snapshots[at], n)));
        let factors = if side == HORIZON { BOUNDARY_FACTORS } else { FAR_FACTORS };
        // Two running integrals may agree by chance, where the waves themselves do not.
        let size = peak(fine.iter().map(|snapshot| read(snapshot, 0).norm_sqr())).sqrt();
        let is_checked = side == INFINITY && request.holds_ends.is_some();
        let least = if is_checked { (errors[0].discretization / size).min(1.0) } else { 0.0 };
        let weight = mode.multiplicity() * amplitude * amplitude * field.flux_factor(mode);
        // Likewise for two starts, whose tails shift ψ. That changes ∫ m Im(ψ D̄) du by up to this.
        let outline = self.solver.world_line.outline();
        let has_tail =
            side == INFINITY && !is_checked && outline.kind.is_forced() && !outline.is_steady;
        let duration = (request.totals_until - request.times[0]) * f64::from(has_tail);
        let travelled = (self.carried(side, 0).value.abs() * duration).sqrt();
        let from_tail = [0.0, f64::from(mode.m) * errors[0].transient * travelled];
        let carried = Conserved::from([0, 1]).map(|kind| {
            let Term { value, mut errors } = self.carried(side, kind);
            errors.transient = errors.transient.max(from_tail[kind]);
            errors.discretization = errors.discretization.max(least * value.abs());
            // A flux that is mostly noise owes nothing to the boundary's delay.
            errors.discretization +=
                (factors[1] - 1.0) * errors.discretization.min(0.1 * value.abs());
            Term { value, errors } * weight
        });
        if request.holds_ends.is_none() {
            // A file then keeps one bar for each total.
            let merged = |term: Term| Term { errors: [term.errors.total(), 0.0].into(), ..term };
            return Waveform { psi, dpsi, carried: carried.map(merged), ..Waveform::default() };
        }
        let [psi_errors, dpsi_errors] = errors.map(|errors| ModeErrors {
            discretization: amplitude * factors[0] * errors.discretization,
            transient: amplitude * errors.transient,
        });
        let signed = field.amplitude(mode);
        let at_node = |&(place, phi): &(usize, f64)| {
            let snapshot = place.checked_sub(self.plan.places.start).and_then(|at| fine.get(at));
            let phase = Complex64::from_polar(signed, -f64::from(mode.m) * phi);
            snapshot.map_or(Complex64::ZERO, |snapshot| read(snapshot, 1) * phase)
        };
        let dpsi_at_nodes =
            timeline.nodes.iter().filter(|_| side == INFINITY).map(at_node).collect();
        Waveform { psi, dpsi, dpsi_at_nodes, psi_errors, dpsi_errors, carried }
    }

    /// The errors of a function of an evolution and a place in it: the greatest at any place.
    fn errors(&self, of: impl Fn(&[Snapshot], usize) -> Complex64) -> ModeErrors<f64> {
        let Evolutions { fine, coarse, other, error_factor, .. } = self.evolutions;
        // Waves that are not held need not gain anything from one level to the next.
        let error_factor = error_factor.max(f64::from(self.solver.request.holds_ends.is_none()));
        let gap =
            |a: &[Snapshot], b: &[Snapshot], at: usize| (of(a, at) - of(b, at)).norm_sqr().sqrt();
        // The size of a tail also depends on the phase of the orbit at its start.
        let transient =
            |at: usize| 2.0 * self.plan.wave_transient_factor(at) * gap(other, coarse, at);
        let greatest =
            |other: &Vec<Snapshot>| peak((0..fine.len()).map(|at| gap(coarse, other, at)));
        ModeErrors {
            discretization: 2.0 * error_factor * greatest(fine)
                + SECOND_FIT_FACTOR * self.evolutions.second_fit.as_ref().map_or(0.0, greatest),
            transient: peak((0..other.len()).map(transient)),
        }
    }

    /// The gain of a running integral between two places. The difference between two evolutions at
    /// the end alone may be small by chance.
    fn gain(&self, [from, to]: [usize; 2], of: impl Fn(&Snapshot) -> Complex64) -> Term {
        let so_far = |snapshots: &[Snapshot], at: usize| {
            of(&snapshots[at.clamp(from, to)]) - of(&snapshots[from])
        };
        Term { value: so_far(&self.evolutions.fine, to).re, errors: self.errors(so_far) }
    }

    /// The same over the flux window, as a mean if the motion repeats.
    pub fn over_window(&self, of: impl Fn(&Snapshot) -> Complex64) -> Term {
        let (timeline, places) = (&self.solver.timeline, &self.plan.places);
        let read = |at: usize| at.clamp(places.start, places.end - 1) - places.start;
        let (mut gain, fine) =
            (self.gain(timeline.flux_window.map(read), &of), &self.evolutions.fine);
        for [from, to] in timeline.left_out(places) {
            gain.errors.discretization += 2.0 * (of(&fine[to]) - of(&fine[from])).norm();
        }
        gain * timeline.flux_weight
    }

    /// The mean flux or the total.
    fn carried(&self, side: usize, kind: usize) -> Term {
        let running =
            |snapshot: &Snapshot| Complex64::from(snapshot.carried(self.lane, side, kind));
        let Some(Span::Open(legs)) = &self.solver.span else {
            return match self.solver.world_line.outline().is_steady {
                true => self.steady_flux(side, kind),
                false => self.over_window(running),
            };
        };
        let reached = legs.each_ref().map(|leg| self.reached(leg));
        let Term { value: mut total, mut errors } =
            self.gain(reached.each_ref().map(|leg| leg[0].0), running);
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
        Term { value: total, errors }
    }

    /// On a circle ψ has the one frequency mΩ. On a wide one, the running integral would lose digits
    /// to what the start has radiated.
    fn steady_flux(&self, side: usize, kind: usize) -> Term {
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
        Term { value: size * size, errors: errors.map(|error| error * (2.0 * size + error)) }
            * factor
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
