//! One evolution of a group of modes, from its start to its last sample.

use std::f64::consts::TAU;
use std::sync::atomic::AtomicBool;

use super::coefficients::CoefficientSeries;
use super::grid::{Nodes, RayGrid};
use super::interior::{self, InteriorTable};
use super::kernel::Kernel;
use super::rates::{NullDerivatives, STEPS_AFTER};
use super::rays::{Apex, Cone};
use super::resolution::Resolution;
use super::snapshot::{Recorder, Snapshot};
use super::start::Start;
use super::step_limit::StepLimit;
use super::stepper::{Attempt, ConeState, Emitted, StepError, Stepper};
use super::trace::Trace;
use crate::field::Field;
use crate::math::dop853::{self, STAGES};
use crate::math::lanes::{GROUP, LANES, Lanes};
use crate::math::simd::InstructionSet;
use crate::mode::Mode;
use crate::solver::{Request, Unfinished};
use crate::world_line::{Kind, WorldLine};

/// A step that has to be this much shorter than a stable one means that the field is lost.
const SHORTEST_STEP: f64 = 1e-4;
/// The field at the particle is this much more accurate than its worst nodes.
const CONE_LENIENCY: f64 = 1e4;
const WAVE_LENIENCY: f64 = 1e2;
/// The monopole's start sends a short burst from the hole, which the inner ray cannot resolve and
/// has too little potential to damp. So its highest degrees lose this many e-folds in a crossing.
const MONOPOLE_DAMPING: f64 = 30.0;
/// An interior reflects waves that the middle of the ray cannot resolve, and some would grow there.
/// By the eigenvalues in flat space, none does if the finest lose this many e-folds in the time F r_p.
const RIPPLE_DAMPING: f64 = 2.0;

#[derive(Clone, Copy)]
pub struct Evolution<'a> {
    pub world_line: &'a dyn WorldLine,
    pub field: &'a dyn Field,
    pub request: &'a Request,
    pub modes: [Mode; GROUP],
    pub resolution: Resolution,
    pub start: Start,
    /// When it is read. They do not fall.
    pub times: &'a [f64],
    /// Rounding errors from before this time are gone by the first sample.
    pub careful_from: f64,
    /// The ends of another evolution's steps, to take the same ones; or else none.
    pub steps: &'a [f64],
    /// The same of the level below, if there is one.
    pub coarser_steps: &'a [f64],
    /// The least radius among the samples.
    pub nearest: f64,
    pub instructions: InstructionSet,
}

/// The snapshots at the wanted times, and the work that they took.
pub struct History {
    pub snapshots: Vec<Snapshot>,
    /// The time at the end of each step.
    pub steps: Vec<f64>,
    pub operations: f64,
}

impl<'a> Evolution<'a> {
    /// This evolution with these nodes throughout.
    pub fn on(&self, nodes: Nodes) -> Self {
        Self { resolution: self.resolution.on(nodes), ..*self }
    }

    /// The cone at the time t.
    pub fn cone(&self, t: f64) -> Cone {
        let Resolution { nodes, maps, .. } = self.resolution;
        let mut cone = Cone::new(nodes.map(|count| &RayGrid::of(count).nodes[..]), &maps);
        cone.move_to(pulp::Scalar::new(), Apex::new(&self.world_line.at(t), &maps));
        cone
    }

    pub fn step_limit(&self) -> StepLimit {
        StepLimit::new(self.modes[GROUP - 1].l, self.resolution)
    }

    fn stepper(&self, series: CoefficientSeries<'a>, state: &ConeState) -> Stepper<'a> {
        let Resolution { nodes, maps, .. } = self.resolution;
        let kernel = Kernel::new(self.field, self.modes, nodes, maps.boundary.has_interior);
        Stepper::new(series, self.start, self.cone(state.t), kernel, state)
    }

    fn first_state(&self) -> ConeState {
        let (t, emitted) = (self.start.time, Emitted::default());
        let (cone, particle) = (self.cone(t), self.world_line.at(t));
        let mut field = self.start.field(self.field, &self.modes, &cone, &particle);
        if self.resolution.maps.boundary.has_interior {
            let (height, psi) = (cone.apex.boundary, field[self.resolution.nodes[0]]);
            let row = InteriorTable::new(self.field, self.modes).at(height);
            let nearness = (2.0 + height) * self.start.growth_at_hole(&particle);
            field.extend(interior::falling_monopole(&row, psi, nearness));
        }
        ConeState { t, clock: 0.0, field, emitted }
    }

    /// For each real value and stage, on a ray of n nodes: two matrices split into even and odd
    /// halves, 2n²; folding, unfolding and the equation, 13n; Runge–Kutta sums, 11n. The world line
    /// and the coefficients take time, but do not count.
    pub fn operations_per_step(&self) -> f64 {
        let of_rays: usize = self.resolution.nodes.iter().map(|n| 2 * n * n + 24 * n).sum();
        (STAGES * LANES * of_rays) as f64
    }

    /// A step's error over what is allowed, with the particle at r.
    fn excess(&self, error: StepError, t: f64, r: f64) -> f64 {
        // Far out the field is weak, and the same error in the force allows a larger one in ψ.
        // Not so for the waves, which are read at the far end of the cone.
        let (weakness, on_cone) = match self.request.leniency_at_ends(self.modes[0].l) {
            Some(leniency) => (1.0, (leniency * WAVE_LENIENCY).min(CONE_LENIENCY)),
            None => ((r / self.nearest).max(1.0).powf(1.3), CONE_LENIENCY),
        };
        let wanted = self.resolution.step_error * weakness * self.start.leniency(t, self.times[0]);
        let allowed = wanted + self.hidden_error();
        (r * error.at_particle).max(error.on_cone / on_cone) / (TAU * allowed)
    }

    /// The estimate of a step's error cannot see below the rounding of a derivative.
    fn hidden_error(&self) -> f64 {
        let [outer, inner] = self.resolution.nodes;
        1e-15 * (outer.pow(2) + inner.pow(2)) as f64 / f64::from(self.modes[0].l + 1)
    }

    /// The longest step from t that still gains on the level below.
    fn gaining_step(&self, t: f64) -> f64 {
        if t <= self.careful_from || self.resolution.step_error >= self.hidden_error() {
            return f64::INFINITY;
        }
        let (ends, latest) = (self.coarser_steps, self.coarser_steps.len().saturating_sub(2));
        match ends[ends.partition_point(|&end| end <= t).saturating_sub(1).min(latest)..] {
            [from, to, ..] => self.resolution.step_ratio() * (to - from),
            _ => f64::INFINITY,
        }
    }

    /// Damps the inner ray after a step that ends at t and took these light `crossings`. `owed`
    /// gathers the monopole's smoothing, which is too costly for every step.
    fn damp(&self, ray: &mut [Lanes], (t, crossings): (f64, f64), owed: &mut f64) {
        let (grid, boundary) = (RayGrid::of(ray.len()), self.resolution.maps.boundary);
        if boundary.has_interior {
            grid.damp(ray, (RIPPLE_DAMPING * crossings / boundary.fraction).min(1.0));
        }
        // That is enough for the monopole too, once the burst of its start is gone.
        let is_early = t < 0.8 * self.times[0] + 0.2 * self.start.time;
        if self.modes[0].l == 0 && (is_early || !boundary.has_interior) {
            *owed += MONOPOLE_DAMPING * crossings;
        }
        if *owed > 0.5 {
            grid.smooth(ray, std::mem::take(owed).min(1.0));
        }
    }

    pub fn run(&self, stop: &AtomicBool) -> Result<History, Unfinished> {
        match self.excision() {
            Some(excision) => self.run_through(&excision, stop),
            None => Ok(self.advance(None, f64::INFINITY, stop)?.0),
        }
    }

    /// Evolves from the `initial` state, or else from the start's own. Gives the first state after
    /// the time `keep_after` too.
    pub fn advance(
        &self,
        initial: Option<ConeState>,
        keep_after: f64,
        stop: &AtomicBool,
    ) -> Result<(History, Option<ConeState>), Unfinished> {
        let Self {
            world_line, field, request, modes, resolution, start, times, instructions, ..
        } = *self;
        let (mut trace, mut kept) = (request.mean_of.as_ref().map(|_| Trace::default()), None);
        let mut radius = world_line.at(start.time).r;
        let mut now = self.on(resolution.nodes_at(start.time, radius));
        let mut state = initial.unwrap_or_else(|| now.first_state());
        let series = CoefficientSeries::new(world_line, field, modes, resolution.maps, state.t);
        let (mut stepper, mut limit) = (now.stepper(series, &state), now.step_limit());

        let outline = world_line.outline();
        let (mut recorder, mut steps, mut operations) =
            (Recorder::new(times, outline), Vec::new(), 0.0);
        let mut given = self.steps;
        let (mut wanted_step, mut smoothing) = (f64::INFINITY, 0.0);
        // In steady motion ψ̃ is constant, and its rates would be mere noise.
        let mut derivatives =
            (request.order > 1 && !outline.is_steady).then(NullDerivatives::default);
        let mut steps_after =
            if derivatives.is_some() && outline.kind != Kind::Plunge { STEPS_AFTER } else { 0 };
        while !recorder.is_finished() || steps_after > 0 {
            Unfinished::check(stop)?;
            let [outer, inner] = resolution.nodes_at(state.t, radius);
            if inner != now.resolution.nodes[1] {
                let old = outer..outer + now.resolution.nodes[1];
                let new = RayGrid::of(old.len())
                    .interpolate(&state.field[old.clone()], RayGrid::of(inner));
                state.field.splice(old, new);
                now = self.on([outer, inner]);
                (stepper, limit) = (now.stepper(stepper.series, &state), now.step_limit());
            }
            let stable_step =
                limit.on(&stepper.cone, state.t > self.careful_from, stepper.series.smooth_time);
            if wanted_step < SHORTEST_STEP * stable_step {
                let advice = "the grid is too coarse for it; leave solver.nodes at auto";
                return Err(Unfinished::Diverged { mode: modes[0], advice });
            }
            let own = stable_step.min(wanted_step).min(now.gaining_step(state.t));
            given = &given[given.partition_point(|&end| end < state.t + 0.01 * own)..];
            let step = given.first().map(|end| end - state.t).filter(|&step| step < 1.5 * own);
            let h = (state.t + stepper.series.reach(state.t, step.unwrap_or(own))) - state.t;
            let (reading, error) =
                instructions.run(Attempt { stepper: &mut stepper, state: &state, h });
            operations += now.operations_per_step();
            let r = 2.0 + stepper.cone.apex.height;
            let excess = now.excess(error, state.t, r);
            // Steps of nearly equal length interpolate best, so they grow slowly.
            let is_given = step.is_some() && excess <= 30.0;
            wanted_step =
                if is_given { own.max(1.1 * h) } else { h * dop853::step_factor(excess).min(1.1) };
            if is_given || excess <= 2.0 {
                let snapshot = Snapshot { reading, emitted: state.emitted, ..Snapshot::default() };
                if let Some(trace) = &mut trace {
                    trace.push(state.t, times[0], |lane| snapshot.at_particle(lane));
                }
                if let Some(derivatives) = &mut derivatives {
                    derivatives.push(state.t, times[0], [reading.particle[1], reading.particle[2]]);
                }
                steps_after -= usize::from(recorder.is_finished());
                recorder.push(state.t, snapshot);
                std::mem::swap(&mut state, &mut stepper.next);
                stepper.correction.remember(stepper.next.t, &mut stepper.next.field);
                steps.push(state.t);
                radius = r;
                if state.t > keep_after {
                    kept.get_or_insert_with(|| state.clone());
                }
                let ray = &mut state.field[outer..][..inner];
                self.damp(ray, (state.t, h / r), &mut smoothing);
            }
        }
        let mut snapshots = recorder.snapshots;
        if let Some(derivatives) = derivatives {
            let half_odd = f64::from(modes[0].l) + 0.5;
            for (snapshot, &t) in snapshots.iter_mut().zip(times) {
                // Compare `FieldValue::relative_size_of_derivative`.
                let negligible =
                    resolution.step_error * half_odd * half_odd / world_line.at(t).r.powi(3);
                snapshot.rates = derivatives.rates(t, negligible);
            }
        }
        if let Some((trace, integrand)) = trace.zip(request.mean_of.as_ref()) {
            let integrals = trace.integrals((integrand, world_line), modes, times);
            snapshots.iter_mut().zip(integrals).for_each(|(snapshot, sum)| snapshot.integral = sum);
        }
        Ok((History { snapshots, steps, operations }, kept))
    }
}
