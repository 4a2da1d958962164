//! From a tolerance to a first work list.

use super::setup::Computation;
use super::work_list::{Task, WorkList};
use crate::mode::rounding_level;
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
        let l_max = self.job.l_max.unwrap_or_else(|| self.guess_l_max()).max(stored.l_max);
        self.work_list(l_max, 0, stored.tasks.clone())
    }

    /// Adds to `tasks` the modes that they lack.
    pub(super) fn work_list(&self, l_max: u32, round: u32, mut tasks: Vec<Task>) -> WorkList {
        let modes = self
            .job
            .modes
            .clone()
            .unwrap_or_else(|| self.field.modes().needed_for(l_max).collect());
        let scale = self.goal_scale();
        // Added multipoles will need what the last ones have been found to need.
        let top = tasks.last().map_or(0, |task| task.mode.l);
        let last_goals = tasks.iter().filter(|task| task.mode.l == top && top > 2);
        let learnt = last_goals.map(|task| task.goal.discretization).fold(f64::INFINITY, f64::min);
        let (last, amplification) = (f64::from(self.guess_l_max()), self.amplification());
        for &mode in modes.iter().skip(tasks.len()) {
            // The few low modes cost the most for each digit, so they get the largest parts.
            let l = f64::from(mode.l);
            let amplified = amplification.powf((1.5 * l / last).min(1.0));
            let wanted =
                (scale / (l + 1.0).powf(0.6) / amplified).clamp(rounding_level(mode.l), 1e-5);
            let group = self.solver.group(mode);
            let fellow = tasks.last().filter(|task| self.solver.group(task.mode) == group);
            // Where no tail lingers, a further digit of the transient is nearly free.
            let transient = if mode.l > 2 { 0.1 * wanted } else { 2.0 * wanted };
            // The errors of multipoles beyond those that the tolerance needs soon add up.
            let surplus = if self.brief_motion().is_some() {
                1.0
            } else {
                (l / (last + 2.0)).max(1.0).powi(6)
            };
            let discretization = (wanted / surplus).max(rounding_level(mode.l)).min(learnt);
            let fresh = match self.field.waves() {
                Some(_) => self.first_wave_goal(),
                None => Accuracy { discretization, transient },
            };
            tasks.push(Task { mode, goal: fellow.map_or(fresh, |task| task.goal) });
        }
        WorkList { l_max, round, tasks }
    }

    /// A share of the tolerance, times the expected ratio of the force to the Coulomb field 1/r².
    fn goal_scale(&self) -> f64 {
        let nearest = self.nearest_r();
        let ratio = 0.3 * nearest.powf(-2.3) + 0.1 * self.radial_speed() / nearest;
        // A charge at rest feels no force, so only the floor of the tolerance is left.
        let is_at_rest =
            self.samples.iter().all(|point| point.dr_dt == 0.0 && point.dphi_dt == 0.0);
        let ratio =
            if is_at_rest && self.world_line.outline().is_steady { ratio.min(2e-4) } else { ratio };
        0.075 * ratio * self.job.tolerance.unwrap_or(1.0)
    }

    /// How much tighter than in a sum to ℓ = 18 the last modes must be. A longer sum has more of
    /// them, and a fast particle's needs more fitted terms.
    fn amplification(&self) -> f64 {
        let for_speed = (self.multipoles_per_digit() / 3.4).powi(6).max(1.0);
        (f64::from(self.guess_l_max()) / 18.0).powi(3).max(0.8) * for_speed
    }

    fn multipoles_per_digit(&self) -> f64 {
        // A particle that whirls is fast but steady, and its sum converges sooner.
        let whirl =
            if self.world_line.outline().is_confined { (self.boost() - 1.6).max(0.0) } else { 0.0 };
        (1.1 + 2.4 * (self.boost() - 1.0) - whirl).min(5.0)
    }

    fn boost(&self) -> f64 {
        self.samples.iter().map(|point| point.boost()).fold(1.0, f64::max)
    }

    fn radial_speed(&self) -> f64 {
        self.samples.iter().map(|point| point.dr_dt.abs()).fold(0.0, f64::max)
    }

    /// A sudden passage delays the convergence by some multipoles, whatever the tolerance. That
    /// fades in a weak field, and a high boost already allows for it.
    fn multipoles_for_passage(&self) -> f64 {
        let x = (self.boost() - 1.0) / 0.35;
        15.0 * (self.radial_speed() - 0.07).max(0.0) * x * (1.0 - x).exp()
    }

    /// The l_max that the tolerance will need, by a fit to where earlier runs ended. Adding
    /// multipoles wastes no work, but on many ranks a second round doubles the wait.
    fn guess_l_max(&self) -> u32 {
        if self.field.waves().is_some() {
            return self.guess_l_max_of_waves();
        }
        let digits = -self.job.tolerance.unwrap_or(1.0).max(1e-9).log10();
        let needed = 3.4 + digits * self.multipoles_per_digit() + self.multipoles_for_passage();
        let fitted = self.job.fit.window.or(self.job.fit.terms).unwrap_or(0);
        (needed as u32).clamp(6, 36).max(fitted + 4)
    }

    /// The work of all rounds as a multiple of the first, as it usually turns out.
    pub fn work_over_first_round(&self) -> f64 {
        match self.world_line.outline().kind {
            _ if !self.refines() => 1.0,
            Kind::Scattering | Kind::Plunge => 1.5,
            Kind::Accelerated if !self.world_line.outline().is_steady => 3.0,
            _ => 1.15,
        }
    }

    /// The briefest motion of a formula, if its waves reach beyond the dipole. Their echoes from
    /// the light ring make the sum converge late, and at a rate that no guess foresees.
    pub(super) fn brief_motion(&self) -> Option<BriefMotion> {
        self.world_line.outline().briefest.filter(|motion| motion.multipoles() > 1.5)
    }

    /// Why the later rounds may cost far more than the first, if they may.
    pub fn unforeseeable(&self) -> Option<String> {
        let (job, r) = (self.input(), self.world_line.at(0.0).r);
        if !self.refines() {
            None
        } else if let Some(BriefMotion { t, .. }) = self.brief_motion() {
            Some(format!("the motion near t = {t:.0} is brief"))
        } else if job.epsilon > 0.0 && job.switch_on < 5.0 * r {
            Some(format!("switch_on is short next to r = {r:.1}"))
        } else {
            let hovers =
                self.world_line.outline().kind == Kind::Accelerated && self.nearest_r() < 3.0;
            hovers.then(|| "the charge is held inside the light ring".into())
        }
    }
}
