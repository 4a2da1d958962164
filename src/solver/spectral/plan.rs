//! The evolutions of one group of modes, and what they will cost.

use std::array::from_fn;
use std::ops::Range;

use super::evolution::Evolution;
use super::extent::{Extent, survey};
use super::missed_past::MissedPast;
use super::problem::Spectral;
use super::rays::Apex;
use super::resolution::Resolution;
use super::snapshot::{STENCIL, Snapshot};
use super::start::{Start, StartKind};
use super::warm_up::WarmUp;
use super::wave_settings;
use crate::job::SpectralOptions;
use crate::math::lanes::GROUP;
use crate::math::simd::InstructionSet;
use crate::mode::{FieldValue, Mode};
use crate::solver::{Accuracy, Cost, Setting};

/// What the core of [`Cost`] does, less an allowance for the groups that need further levels.
const OPERATIONS_PER_SECOND: f64 = 20e9;

pub struct GroupPlan<'a> {
    solver: &'a Spectral,
    /// A group that is not full repeats its last mode.
    pub modes: [Mode; GROUP],
    pub first_level: Resolution,
    /// Of the result, and of the evolution that checks its transient.
    starts: [Start; 2],
    /// The places in the timeline that are read, and how many of them that last evolution reaches.
    pub places: Range<usize>,
    compared: usize,
}

impl<'a> GroupPlan<'a> {
    pub fn new(solver: &'a Spectral, mode: Mode, goal: Accuracy) -> Self {
        let (group, world_line) = (solver.group_of(mode), &*solver.world_line);
        let members: Vec<Mode> = (solver.field.modes())
            .starting_at(mode.l.saturating_sub(GROUP as u32))
            .skip_while(|&other| solver.group_of(other) < group)
            .take_while(|&other| solver.group_of(other) == group)
            .collect();
        let modes: [Mode; GROUP] = from_fn(|lane| members[lane.min(members.len() - 1)]);
        let request = &solver.request;
        let places = match solver.span.as_ref().zip(request.leniency_at_ends(modes[0].l)) {
            Some((span, leniency)) => {
                let (above, goal) = (solver.above_loudest(modes[0].l), goal.discretization);
                span.needed_by(world_line, &solver.timeline, above, leniency * goal)
            }
            None => solver.timeline.needed_by(world_line, modes[0].l, goal.transient),
        };
        let for_waves = solver.span.is_some();
        let times = &solver.timeline.times[places.clone()];
        let (first, last) = (times[0], times[times.len() - 1]);
        let wait =
            WarmUp { world_line, modes: &modes, first, radii: solver.timeline.radii, request };
        // A given warm-up is compared with one that is long enough, and that with a shorter one.
        let settled = wait.start_for(goal.transient * 0.2);
        let starts = match solver.warm_up {
            Some(warm_up) => [wait.start_after(warm_up), settled],
            None => [settled, wait.later_than(&settled, goal.transient * 3.0)],
        };
        // A high multipole forgets its start within another warm-up.
        let forgotten = times.partition_point(|&t| t < 1.5 * first - 0.5 * settled.time);
        let is_forgetful = modes[0].l > 3 && solver.warm_up.is_none() && !for_waves;
        let compared = if is_forgetful { times.len().min(forgotten.max(2)) } else { times.len() };

        let start = starts[0].time.min(settled.time);
        let (goal, nearest) = (goal.discretization, solver.timeline.nearest);
        let past_ends = wait.end_of_distant_past(start, goal);
        let first_level = if for_waves {
            wave_settings::first_level(solver, &modes, [start, first, last], past_ends, goal)
        } else {
            let rates = request.order - 1;
            let extent = Extent { past_ends, rates, ..Extent::new(world_line, start, last) };
            Resolution::for_goal(&modes, &extent, nearest, goal, &solver.calibration)
        };
        let first_level = match solver.options {
            SpectralOptions { nodes: None, crowding: None, .. } => first_level.on_passage(
                world_line.outline(),
                &modes,
                goal,
                (!for_waves).then_some(nearest),
            ),
            _ => first_level,
        };
        let first_level = first_level.under(&solver.options);
        Self { solver, modes, first_level, starts, places, compared }
    }

    pub fn lane_of(&self, mode: Mode) -> usize {
        self.modes.iter().position(|&member| member == mode).expect("it is in this group")
    }

    pub fn times(&self) -> &'a [f64] {
        &self.solver.timeline.times[self.places.clone()]
    }

    pub fn evolution(&self, resolution: Resolution) -> Evolution<'a> {
        self.evolution_from(self.starts[0], resolution, self.times())
    }

    fn evolution_from(
        &self,
        start: Start,
        resolution: Resolution,
        times: &'a [f64],
    ) -> Evolution<'a> {
        Evolution {
            world_line: &*self.solver.world_line,
            field: &*self.solver.field,
            request: &self.solver.request,
            modes: self.modes,
            resolution,
            start,
            times,
            steps: &[],
            coarser_steps: &[],
            careful_from: times[0] - 10.0 * (self.solver.world_line.at(times[0]).r + 10.0),
            nearest: self.solver.timeline.radii.0,
            instructions: InstructionSet::best(),
        }
    }

    pub fn earliest(&self) -> f64 {
        self.starts[0].time.min(self.starts[1].time)
    }

    pub fn with_other_start(&self, resolution: Resolution) -> Evolution<'a> {
        self.evolution_from(self.starts[1], resolution, &self.times()[..self.compared])
    }

    /// The transient at the nth time, as a multiple of the difference between the two starts: at
    /// that time, or else at the last one compared.
    pub fn transient_factor(&self, n: usize) -> f64 {
        self.factor_for_tail(n, self.tail_powers()[0])
    }

    /// What the start leaves in ψ̃ at each of the [`Self::times`], if the past says so beforehand.
    pub fn foreseen_transient(&self) -> Option<Vec<FieldValue>> {
        let StartKind::Monopole { charge, is_guessed: true, .. } = self.starts[0].kind else {
            return None;
        };
        let (world_line, times) = (&*self.solver.world_line, self.times());
        Some(MissedPast::new(world_line, self.starts[0].time, times[0]).transient(charge, times))
    }

    /// The [`Self::transient_factor`] of the waves at infinity.
    pub fn wave_transient_factor(&self, n: usize) -> f64 {
        self.factor_for_tail(n, self.tail_powers()[1])
    }

    /// A tail falls at least as these powers of t − start, at the particle and at infinity.
    fn tail_powers(&self) -> [i32; 2] {
        let (l, lead) = (self.modes[0].l, self.times()[0] - self.starts[0].time);
        let spans_a_period = self.solver.world_line.outline().period.is_some_and(|one| lead > one);
        let of_waves = wave_settings::tail_power(self.solver.world_line.outline(), l);
        match self.solver.span {
            _ if self.starts[0].is_guessed() => [1; 2],
            // From an apastron, and with its exact mean charge, the monopole obeys Price's law.
            _ if l == 0 && self.solver.warm_up.is_none() && spans_a_period => [3, 2],
            Some(_) if !self.solver.request.holds_particle => [of_waves; 2],
            None if !self.solver.world_line.outline().kind.is_forced() => {
                [2 * l as i32 + 2, l as i32 + 1]
            }
            _ => [2 * l as i32 + 2, of_waves],
        }
    }

    /// Long after both starts their tails are nearly equal, and the difference is less than either.
    fn factor_for_tail(&self, n: usize, power: i32) -> f64 {
        let (times, l) = (self.times(), self.modes[0].l as i32);
        let [own, other] = self.starts.map(|start| times[n.min(self.compared - 1)] - start.time);
        if other >= own {
            return 1.5;
        }
        let since = (own / (times[n] - self.starts[0].time)).powi(l + 2);
        // A ramp's tail depends on where in the orbit it rose, so the later one may be the weaker.
        let outline = self.solver.world_line.outline();
        let least = if l > 0 && outline.is_confined && !outline.is_steady { 1.0 } else { 0.3 };
        since * (2.0 / ((own / other).powi(power) - 1.0)).max(least)
    }

    /// The operations of the steps that stability asks for, and the shortest of those steps.
    fn stable_steps(evolution: &Evolution) -> (f64, f64) {
        let Evolution { world_line, resolution, start, careful_from, .. } = *evolution;
        let (last, later_steps) = evolution.followed_until();
        let [past, approach] = resolution.preludes.map(|it| it.map_or(last, |it| it.until));
        let mut ends =
            [start.time, careful_from, past, approach, last].map(|t| t.max(start.time).min(last));
        ends.sort_by(f64::total_cmp);
        let mut operations = (STENCIL as f64 + later_steps) * evolution.operations_per_step();
        let (mut shortest, mut grid) = (f64::INFINITY, None);
        for (&from, &to) in ends.iter().zip(&ends[1..]) {
            for (particle, span) in survey(world_line, [from, to], 0.7) {
                let nodes = resolution.nodes_at(particle.t, particle.r);
                grid.take_if(|(now, ..): &mut (Evolution, _, _)| now.resolution.nodes != nodes);
                let (now, limit, cone) = grid.get_or_insert_with(|| {
                    let now = evolution.on(nodes);
                    (now, now.step_limit(), now.cone(from))
                });
                cone.move_to(pulp::Scalar::new(), Apex::new(&particle, &resolution.maps));
                let step =
                    limit.on(cone, particle.t >= careful_from, world_line.smooth_time(particle.t));
                operations += span / step * now.operations_per_step();
                shortest = shortest.min(step);
            }
        }
        (operations, shortest)
    }

    pub fn cost(&self) -> Cost {
        let (coarse, fine) = (self.first_level, self.first_level.finer(&self.solver.options));
        let evolutions =
            [self.evolution(coarse), self.evolution(fine), self.with_other_start(coarse)];
        let seconds = evolutions.map(|evolution| {
            Self::stable_steps(&evolution).0 / OPERATIONS_PER_SECOND
                + 1e-6 * evolution.times.len() as f64
        });
        let refits = usize::from(self.solver.world_line.second_fit().is_some());
        let per_sample = (3 + refits) * size_of::<Snapshot>() + GROUP * 13 * size_of::<[f64; 2]>();
        Cost {
            seconds: seconds.iter().chain(&seconds[..refits]).sum(),
            bytes: (per_sample * self.places.len()) as f64,
        }
    }

    /// Those of the result, if it lies this many levels above the second.
    pub fn settings(&self, extra_levels: u32) -> Vec<Setting> {
        let fine =
            (0..=extra_levels).fold(self.first_level, |level, _| level.finer(&self.solver.options));
        let (_, step) = Self::stable_steps(&self.evolution(fine));
        let warm_up = self.times()[0] - self.starts[0].time;
        [
            ("nodes_outer", "collocation nodes on the ray to infinity", fine.nodes[0] as f64),
            ("nodes_inner", "collocation nodes on the ray to the horizon", fine.nodes[1] as f64),
            (
                "crowding",
                "kappa of the outer ray's map x = sinh(kappa s)/sinh(kappa)",
                fine.maps.crowding,
            ),
            ("step", "longest time step where the grid is stiffest, in M", step),
            ("step_error", "error allowed in one time step, which may shorten it", fine.step_error),
            (
                "wall_depth",
                "ln(r_particle/r_boundary) at which the inner ray ends far out",
                -fine.maps.boundary.fraction.ln(),
            ),
            ("warm_up", "time evolved before the first sample, in M", warm_up),
        ]
        .map(|(name, description, value)| Setting { name, description, value })
        .to_vec()
    }
}
