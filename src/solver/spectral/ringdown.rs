//! The end of a plunge, where the light cone leaves the particle.
//!
//! A cone that followed the particle would have to resolve all the ringing that falls in behind it.
//! So a little outside the horizon the field inside the particle is replaced by the [`Continuation`]
//! of that outside. From then on there is no source, and the apex is at rest. This is exact for
//! the waves at infinity, for any length of time.
//!
//! The field at the particle and at the horizon is smooth in r_p − 2, and is extrapolated over the
//! little that remains. Each level leaves the particle a little later, so the differences between
//! levels include the errors of all this.

use std::sync::atomic::AtomicBool;

use num_complex::Complex64;

use super::evolution::{Evolution, History};
use super::rays::{INNER, OUTER};
use super::snapshot::Snapshot;
use super::start::Start;
use super::stepper::ConeState;
use super::waves::{Continuation, Excision, time_at_height};
use crate::math::lanes::GROUP;
use crate::math::lobatto::{barycentric_weights, lagrange_basis};
use crate::math::taylor::Taylor;
use crate::refusal::Refusal;
use crate::solver::Unfinished;
use crate::world_line::{Outline, Point, SERIES_TERMS, Sampling, Series, WorldLine};

impl Evolution<'_> {
    pub(super) fn excision(&self) -> Option<Excision> {
        let (l, error) = (self.modes[GROUP - 1].l, self.resolution.step_error);
        self.request.holds_ends.and_then(|_| Excision::new(self.world_line, l, error))
    }

    /// The last time at which the cone follows the particle, and about how many steps come after it.
    pub(super) fn followed_until(&self) -> (f64, f64) {
        let last = self.times[self.times.len() - 1];
        let end = self.excision().map_or(last, |excision| excision.last_time(self.world_line));
        // u grows as 2t, and the inner ray of a resting apex bears steps of about 70/n².
        (end, 2.0 * (last - end) * self.resolution.nodes[1].pow(2) as f64 / 70.0)
    }

    /// As [`Self::run`].
    pub(super) fn run_through(
        &self,
        excision: &Excision,
        stop: &AtomicBool,
    ) -> Result<History, Unfinished> {
        let world_line = self.world_line;
        let heights: Vec<_> =
            (0..excision.nodes).map(|n| excision.deepest * 2.0_f64.sqrt().powi(n)).collect();
        let nodes: Vec<_> =
            heights.iter().map(|&height| time_at_height(world_line, height)).collect();
        let (early, late) = self.times.split_at(self.times.partition_point(|&t| t <= nodes[0]));
        let mut times = [early, &nodes].concat();
        times.sort_by(f64::total_cmp);
        let excision_time = time_at_height(world_line, excision.height);
        let (followed, state) =
            Evolution { times: &times, ..*self }.advance(None, excision_time, stop)?;
        let snapshot_at = |t: &f64| followed.snapshots[times.partition_point(|other| other < t)];
        let mut snapshots: Vec<_> = early.iter().map(snapshot_at).collect();

        let state = self.without_particle(state.expect("the evolution has passed that time"));
        let apex = Resting::new(world_line.at(state.t));
        let late: Vec<_> = late.iter().map(|&t| world_line.at(t)).collect();
        let apex_times: Vec<_> = [state.t]
            .into_iter()
            .chain(late.iter().map(|particle| particle.t - particle.r_star + apex.from.r_star))
            .collect();
        let start = Start::without_source(state.t);
        // The nodes stay where they are, evenly spread in ln(r − 2) as the waves are.
        let mut resolution = self.resolution;
        resolution.maps.fixed_gap = Some(apex.from.dv_dt);
        let ringing = Evolution {
            world_line: &apex,
            resolution,
            start,
            times: &apex_times,
            steps: &[],
            coarser_steps: &[],
            ..*self
        };
        let (ringing, _) = ringing.advance(Some(state), f64::INFINITY, stop)?;

        let barycentric = barycentric_weights(&heights);
        let at_nodes: Vec<_> = nodes.iter().map(snapshot_at).collect();
        for (particle, late) in late.iter().zip(&ringing.snapshots[1..]) {
            let weights = lagrange_basis(&heights, &barycentric, particle.f * particle.r);
            let mut snapshot = Snapshot::combination(&weights, &at_nodes);
            snapshot.emitted[OUTER] = late.emitted[OUTER];
            for (lane, mode) in self.modes.iter().enumerate() {
                let turn = Complex64::cis(f64::from(mode.m) * (particle.phi - apex.from.phi));
                for (own, values) in
                    snapshot.reading.ends[OUTER].iter_mut().zip(late.reading.ends[OUTER])
                {
                    own.set_pair(lane, values.pair(lane) * turn);
                }
            }
            snapshots.push(snapshot);
        }
        Ok(History { snapshots, operations: followed.operations + ringing.operations, ..followed })
    }

    fn without_particle(&self, mut state: ConeState) -> ConeState {
        let cone = self.cone(state.t);
        let [outer, inner] = self.resolution.nodes;
        let heights: Vec<_> =
            cone.rays[INNER].two_over_r.first(inner).iter().map(|x| 2.0 / x - 2.0).collect();
        let (l, error) = (self.modes[GROUP - 1].l, self.resolution.step_error);
        let continuation = Continuation::new(self.world_line, state.t, l, 0.01 * error);
        for (lane, &mode) in self.modes.iter().enumerate() {
            for (values, delta) in
                state.field[outer..].iter_mut().zip(continuation.at(self.field, mode, &heights))
            {
                values.set_pair(lane, values.pair(lane) + delta);
            }
        }
        state
    }
}

/// An apex at rest.
struct Resting {
    from: Point,
    outline: Outline,
}

impl Resting {
    /// Where this particle is.
    fn new(from: Point) -> Self {
        Self {
            from,
            outline: Outline { least_r: from.r, greatest_r: from.r, ..Outline::default() },
        }
    }

    /// r − 2 and φ, as series in t.
    fn motion<const N: usize>(&self) -> [Taylor<N>; 2] {
        [self.from.f * self.from.r, self.from.phi].map(Taylor::constant)
    }
}

impl WorldLine for Resting {
    fn at(&self, t: f64) -> Point {
        let [height, phi] = self.motion();
        Point::from_motion(t, height, phi)
    }

    fn series(&self, _: &Point) -> Series<SERIES_TERMS> {
        let [height, phi] = self.motion::<{ SERIES_TERMS + 1 }>();
        Series::from_motion(height, phi)
    }

    fn samples(&self, sampling: &Sampling) -> Result<Vec<Point>, Refusal> {
        Ok(sampling.times()?.iter().flatten().map(|&t| self.at(t)).collect())
    }

    fn outline(&self) -> &Outline {
        &self.outline
    }
}
