//! What a run costs, and the runs that are refused.

use std::ops::RangeInclusive;

use super::estimate::LAGS;
use super::grid::length;
use super::pulse;
use super::stages::{Characteristic, GROUP_SIZE, STABILITY_LIMIT};
use crate::job::CharacteristicOptions;
use crate::refusal::Refusal;
use crate::solver::Cost;
use crate::world_line::{BriefMotion, Kind, WorldLine};

/// With fewer points the coarse grid no longer sees the barrier, which is about 5 M wide.
const FEWEST_POINTS: f64 = 2.0;
/// With more, rounding outweighs what the finer grid gains.
const MOST_POINTS: f64 = 16384.0;
/// The most memory that a block may need.
const MOST_BYTES: f64 = 16e9;
/// The pulse must have fallen this many widths where the two initial rays meet.
const PULSE_CLEARANCE: f64 = 5.0;
/// The r* at which a pulse can be read. Further in f underflows, and further out no grid reaches.
const OBSERVERS: RangeInclusive<f64> = -1e3..=1e7;
/// The steps h in u that a sample must keep from a kink: the reach of a probe on the coarse grid.
const KINK_CLEARANCE: f64 = 10.0;

// Measured on the core that `Cost` names.
const SECONDS_PER_CELL: f64 = 1e-9;
const SECONDS_PER_FIELD_AND_CELL: f64 = 0.37e-9;
const SECONDS_PER_ROW: f64 = 1.2e-6;
const SECONDS_PER_COLUMN: f64 = 0.3e-6;
const SECONDS_PER_PROBE: f64 = 10e-6;

/// Checks what does not depend on ℓ.
pub fn check_options(
    options: &CharacteristicOptions,
    world_line: &dyn WorldLine,
    warm_up: Option<f64>,
) -> Result<(), Refusal> {
    let &CharacteristicOptions { points_per_m, rise_with_l, on_cell_tips, pulse, .. } = options;
    let kind = world_line.outline().kind;
    let refuse = |key: &str, value: &dyn std::fmt::Display, rule: &str, help: &str| {
        Err(Refusal::new(key, format!("{key} = {value} {rule}")).help(help))
    };
    if !(FEWEST_POINTS..=MOST_POINTS).contains(&points_per_m) {
        let rule = format!("is not between {FEWEST_POINTS} and {MOST_POINTS}");
        return refuse("solver.points_per_M", &points_per_m, &rule, "the paper uses 16");
    }
    if !(0.0..f64::INFINITY).contains(&rise_with_l) {
        return refuse(
            "solver.rise_with_l",
            &rise_with_l,
            "is not 0 or more",
            "the default is 0.25",
        );
    }
    if let Some(time) =
        warm_up.filter(|time| !(0.0..=crate::world_line::LONGEST_TIME).contains(time))
    {
        return refuse("solver.warm_up", &time, "is not a time that can be evolved", "write auto");
    }
    if on_cell_tips && !world_line.outline().is_steady {
        let help = "set orbit.e to 0, or leave this key out";
        return refuse("solver.on_cell_tips", &true, "needs a circular orbit", help);
    }
    // The coarse grid's rays are 4h apart.
    let is_missed = |motion: &BriefMotion| motion.duration * points_per_m < 8.0;
    if let Some(BriefMotion { t, duration, .. }) = world_line.outline().briefest.filter(is_missed) {
        let rule = format!(
            "is too coarse for the motion at t = {t:.0}, which lasts about {duration:.1e} M"
        );
        let help =
            format!("make it {} or more, or use the spectral solver", (8.0 / duration).ceil());
        return refuse("solver.points_per_M", &points_per_m, &rule, &help);
    }
    match (pulse, kind == Kind::Observer) {
        (None, false) => Ok(()),
        (Some(_), true) if !OBSERVERS.contains(&world_line.at(0.0).r_star) => {
            let message = format!(
                "vacuum.observer is not between {} and {}",
                OBSERVERS.start(),
                OBSERVERS.end()
            );
            Err(Refusal::new("vacuum.observer", message).help("the paper reads the field at 20"))
        }
        (Some(pulse), true) => {
            let least = pulse::corner() + PULSE_CLEARANCE * pulse.width;
            // The coarse grid's rays are 4h apart.
            let narrowest = 4.0 / points_per_m;
            if pulse.width < narrowest {
                let help = format!("make it {narrowest} or more, or raise solver.points_per_M");
                refuse("vacuum.width", &pulse.width, "is too narrow for the grid", &help)
            } else if pulse.center < least {
                let rule = "puts the pulse on the ingoing initial ray, where the field is zero";
                refuse(
                    "vacuum.center",
                    &pulse.center,
                    rule,
                    &format!("make it {} or more", least.ceil()),
                )
            } else {
                Ok(())
            }
        }
        _ => Err(Refusal::new(
            "vacuum.observer",
            "a pulse is read by an observer at rest, and has no orbit",
        )
        .help("give either an orbit or a vacuum section")),
    }
}

impl Characteristic {
    /// Refuses grids that are unstable or too large for some ℓ up to this one.
    pub fn check(&self, highest_l: u32) -> Result<(), Refusal> {
        let (l, points) = (highest_l, self.options.points_per_m);
        let key = "solver.points_per_M";
        let excess = 2.0 * self.step(l) * f64::from(l) * f64::from(l + 1) / STABILITY_LIMIT;
        if excess > 1.0 {
            let message = format!(
                "{key} = {points} is unstable for l = {l}: the scheme needs h l(l+1) ≤ {}, and here it is {:.1}",
                0.5 * STABILITY_LIMIT,
                0.5 * STABILITY_LIMIT * excess,
            );
            let least = (points * excess).ceil();
            let help =
                format!("raise it to {least} or more, raise solver.rise_with_l, or lower l_max");
            return Err(Refusal::new(key, message).help(help));
        }
        if self.step(l) * MOST_POINTS < 1.0 {
            let message = format!(
                "l = {l} would have over {MOST_POINTS} points per M, where rounding outweighs the gain"
            );
            return Err(Refusal::new(key, message).help("lower it, or solver.rise_with_l"));
        }
        if let Some(emergence) = self.emergence {
            let first = self.world_line.at(self.times[0]);
            let gap = (first.t - first.r_star) - (emergence.t - emergence.r_star);
            if gap * points < KINK_CLEARANCE {
                let message = format!(
                    "{key} = {points} cannot resolve the field at t = {}, so soon after the charge has left the past horizon",
                    first.t
                );
                let help = format!(
                    "start the samples later, or raise it to {}",
                    (KINK_CLEARANCE / gap).ceil()
                );
                return Err(Refusal::new(key, message).help(help));
            }
        }
        // The monopole has the longest run, and the highest ℓ the finest grid.
        for l in [0, l] {
            let bytes = self.cost_of(l, GROUP_SIZE.min(l / 2 + 1) as usize).bytes;
            if bytes > MOST_BYTES {
                let message = format!("the grid of l = {l} would take {:.1e} GB", bytes / 1e9);
                let help = "lower solver.points_per_M, shorten solver.warm_up, or use solver.method: spectral";
                let key = if self.warm_up.is_some() { "solver.warm_up" } else { key };
                return Err(Refusal::new(key, message).help(help));
            }
        }
        Ok(())
    }

    /// The cost of this many modes of one ℓ.
    pub(super) fn cost_of(&self, l: u32, modes: usize) -> Cost {
        let fields = (2 * modes).next_multiple_of(4) as f64;
        let mut cost = Cost::default();
        for stage in self.stages(l) {
            let times = &self.times[stage.samples.clone()];
            let probes = (times.len() * LAGS.len()) as f64;
            for run in stage.runs() {
                let domain = run.domain(times[0], times[times.len() - 1]);
                let columns = (domain.columns().end() - domain.columns().start()) as f64;
                cost.seconds += (SECONDS_PER_CELL + SECONDS_PER_FIELD_AND_CELL * fields)
                    * domain.cells()
                    + SECONDS_PER_ROW * length(&domain.rows)
                    + SECONDS_PER_COLUMN * columns
                    + SECONDS_PER_PROBE * probes;
                // Nine weights and two potentials a column; four rows; three runs' readings.
                let numbers = 11.0 * columns
                    + 4.0 * fields * length(&domain.v)
                    + probes * (20.0 + 12.0 * fields);
                cost.bytes = cost.bytes.max(8.0 * numbers);
            }
        }
        cost.bytes += 8.0 * 9.0 * fields * self.times.len() as f64;
        cost
    }
}
