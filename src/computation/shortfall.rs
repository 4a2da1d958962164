//! What a run says if it misses its tolerance: what was reached, what limits it, and the cure.

use std::f64::consts::LN_10;

use super::refinement::Excess;
use super::setup::Computation;
use super::work_list::{Task, WorkList};
use crate::job::Method;
use crate::mode::rounding_level;
use crate::world_line::Kind;

/// The relative error of a result is up to this many times that of a table's velocity.
const TABLE_LEVERAGE: f64 = 1e3;

impl Computation {
    pub(super) fn shortfall(
        &self,
        list: &WorkList,
        l_max: u32,
        failing: &[Excess],
    ) -> Option<String> {
        let by_size = |part: fn(&Excess) -> f64| {
            failing.iter().max_by(move |a, b| part(a).total_cmp(&part(b)))
        };
        let (worst, noisiest) = (by_size(|one| one.total)?, by_size(|one| one.noise())?);
        let is_truncated = worst.truncation > 2.0 * worst.noise();
        // A setting of the user's that misses the tolerance by itself comes before any other cause.
        let chosen = self
            .chosen_limit(failing, noisiest)
            .filter(|_| !is_truncated || noisiest.noise() > 1.0);
        let limit = match (chosen, is_truncated) {
            (Some(chosen), true) if self.job.l_max.is_some() => {
                format!("{chosen}; and {}", self.truncation_limit(worst, l_max))
            }
            (Some(chosen), _) => chosen,
            (None, true) => self.truncation_limit(worst, l_max),
            (None, false) => self.automatic_limit(list, worst),
        };
        let (name, bar, tolerance) =
            (&worst.budget.name, worst.total * worst.allowed, self.tolerance());
        let (has, size) = if worst.budget.sums.len() > 1
            || self.field.quantities().iter().any(|one| one.name == name)
        {
            ("errors up to", "peak")
        } else {
            ("an error of", "size")
        };
        let reached = worst.total * tolerance;
        Some(format!(
            "{name} has {has} {bar:.1e}, or {reached:.1e} of its {size}, not {tolerance:e}; {limit}"
        ))
    }

    fn truncation_limit(&self, worst: &Excess, l_max: u32) -> String {
        let outline = self.world_line.outline();
        let echo = outline.echoing_motion().map(|motion| {
            format!(", for the brief motion near t = {:.0} echoes in high multipoles", motion.t)
        });
        // Bremsstrahlung's multipoles fall about as exp(−ℓ/γ²).
        let is_fast = |momentum: &f64| outline.kind == Kind::Scattering && *momentum > 1.0;
        let beaming = outline.momentum_at_infinity.filter(is_fast).map(|momentum| {
            let per_digit = LN_10 * (1.0 + momentum * momentum);
            format!(", for at this speed a digit takes about {per_digit:.0} more multipoles")
        });
        worst.budget.obstacle.clone().unwrap_or_else(|| {
            let cause = echo.or(beaming).unwrap_or_default();
            format!("the truncation of the sum at l_max = {l_max} limits it{cause}: raise l_max")
        })
    }

    /// The limit that the input's keys of `solver` set, if it has any.
    fn chosen_limit(&self, failing: &[Excess], noisiest: &Excess) -> Option<String> {
        let grid = match &self.job.method {
            Method::Characteristic(_) => Some("raise solver.points_per_M"),
            Method::Spectral(options) => {
                (*options != Default::default()).then_some("leave the solver's settings at auto")
            }
        };
        let is_transient = noisiest.errors.transient > noisiest.errors.discretization;
        if self.is_held_by_warm_up(failing) || (is_transient && grid.is_some()) {
            return Some("the start-up transient limits it: raise solver.warm_up".into());
        }
        grid.map(|advice| format!("the resolution limits it: {advice}"))
    }

    fn automatic_limit(&self, list: &WorkList, worst: &Excess) -> String {
        let outline = self.world_line.outline();
        let is_transient = worst.errors.transient > worst.errors.discretization;
        let is_finest = |&Task { mode, goal }: &Task| match is_transient {
            true => goal.transient <= 0.1 * rounding_level(mode.l),
            false => goal.discretization <= rounding_level(mode.l),
        };
        let velocity = outline.velocity_error;
        if outline.kind == Kind::Tabulated && TABLE_LEVERAGE * velocity > self.tolerance() {
            return format!(
                "the table limits it, for its rows leave the velocity uncertain by {velocity:.1e}: \
                 give more rows, or more digits"
            );
        } else if list.tasks.iter().any(is_finest) {
            return "rounding in double precision limits it".into();
        } else if is_transient {
            return "the start-up transient limits it: set a longer solver.warm_up".into();
        }
        let cause = match (outline.kind, outline.turning_time) {
            _ if worst.budget.sums.len() < self.samples.len() => {
                return "the finest automatic grid limits it".into();
            }
            (Kind::Plunge, Some(_)) => "the hole still rings from the particle's rise",
            (Kind::Plunge, None) => "leave out the samples next to the horizon",
            _ => "leave out the samples far from the hole",
        };
        format!("the finest automatic grid limits it: {cause}")
    }
}
