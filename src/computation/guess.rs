//! From a tolerance to a first work list, and to a forecast of the later ones.

use super::setup::Computation;
use super::work_list::{Task, WorkList};
use crate::solver::Accuracy;
use crate::world_line::{BriefMotion, Kind};

impl Computation {
    /// The work of the first round: a guess from the orbit and the tolerance.
    pub fn first_work_list(&self) -> WorkList {
        self.extended(&WorkList { l_max: 0, round: 0, tasks: Vec::new() })
    }

    /// The list that goes on from a stored one, after the input has raised l_max or tightened the
    /// tolerance. It keeps every stored task: the errors will show which of them fall short.
    pub fn extended(&self, stored: &WorkList) -> WorkList {
        let fitted = self.job.fit.window.or(self.job.fit.terms).unwrap_or(0);
        let guess = || self.held().map(|one| one.first_l_max(self)).fold(fitted + 4, u32::max);
        self.work_list(
            self.job.l_max.unwrap_or_else(guess).max(stored.l_max),
            0,
            stored.tasks.clone(),
        )
    }

    /// Adds to `tasks` the modes that they lack.
    pub(super) fn work_list(&self, l_max: u32, round: u32, mut tasks: Vec<Task>) -> WorkList {
        let modes = self
            .job
            .modes
            .clone()
            .unwrap_or_else(|| self.field.modes().needed_for(l_max).collect());
        // Added multipoles will need what the last ones have been found to need.
        let top = tasks.last().map_or(0, |task| task.mode.l);
        let last_goals = tasks.iter().filter(|task| task.mode.l == top && top > 2);
        let learnt = last_goals.map(|task| task.goal.discretization).fold(f64::INFINITY, f64::min);
        for &mode in modes.iter().skip(tasks.len()) {
            let group = self.solver.group(mode);
            let fellow = tasks.last().filter(|task| self.solver.group(task.mode) == group);
            let tightest = || {
                let least = |a: Accuracy, b: Accuracy| a.zip(b).map(|(a, b)| a.min(b));
                self.held()
                    .map(|one| one.first_goal(self, mode))
                    .fold([learnt, f64::INFINITY].into(), least)
            };
            tasks.push(Task { mode, goal: fellow.map_or_else(tightest, |task| task.goal) });
        }
        WorkList { l_max, round, tasks }
    }

    /// The work of all rounds as a multiple of the first, as it usually turns out.
    pub fn work_over_first_round(&self) -> f64 {
        let momentum = self.world_line.outline().momentum_at_infinity.unwrap_or(0.0);
        match self.world_line.outline().kind {
            _ if !self.refines() => 1.0,
            // A fast particle beams its waves, and later rounds add many multipoles.
            Kind::Scattering => {
                1.1 + 170.0 * (momentum / momentum.hypot(1.0) - 0.5).max(0.0).powi(3)
            }
            Kind::Plunge => 1.5,
            Kind::Accelerated if !self.world_line.outline().is_steady => 3.0,
            _ => 1.15,
        }
    }

    /// Why the later rounds may cost far more than the first, if they may.
    pub fn unforeseeable(&self) -> Option<String> {
        let (job, r, outline) =
            (self.input(), self.world_line.at(0.0).r, self.world_line.outline());
        let holds_monopole_waves =
            self.request.holds_ends.is_some() && self.field.modes().lowest_l == 0;
        if !self.refines() {
            None
        } else if let Some(BriefMotion { t, .. }) = outline.echoing_motion() {
            Some(format!("the motion near t = {t:.0} is brief"))
        } else if self.relaxation.is_some() && job.switch_on < 5.0 * r {
            Some(format!("switch_on is short next to r = {r:.1}"))
        } else if outline.kind == Kind::Plunge
            && outline.momentum_at_infinity.is_some()
            && holds_monopole_waves
            && self.tolerance() < 1e-4
        {
            Some("the monopole's waves converge slowly on a fall from infinity".into())
        } else {
            let hovers = outline.kind == Kind::Accelerated && self.nearest_r() < 3.0;
            hovers.then(|| "the charge is held inside the light ring".into())
        }
    }
}
