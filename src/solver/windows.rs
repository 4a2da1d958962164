//! A long waveform as a chain of windows of time, each evolved from a warm-up of its own.
//!
//! The field forgets its start, so the windows agree where they meet, within their bars. Each gets
//! the grid that it needs: only the last has the many nodes of a ringdown. And neither the grid nor
//! the memory grows with the length of the whole.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::seam::{Accuracy, Cost, Request, Setting, Solver, Unfinished};
use crate::mode::{Mode, ModeErrors, ModeField, Waveform};
use crate::world_line::{Stretch, WorldLine};

/// A window is at most this many least radii long. A warm-up takes about 150.
const LONGEST_WINDOW: f64 = 3000.0;
/// The last window begins this long before the particle crosses the light ring, which is outside
/// r = 5. It is split off if that saves this much time on its grid.
const PLUNGE_LEAD: f64 = 100.0;
const LEAST_SAVING: f64 = 300.0;

struct Window {
    solver: Box<dyn Solver>,
    /// Which of its times are samples of the whole. The others are its two ends.
    samples: std::ops::Range<usize>,
}

pub struct Windows {
    windows: Vec<Window>,
    /// For the modes that forget too slowly.
    whole: Box<dyn Solver>,
    span: [f64; 2],
}

/// The times at which one window ends and the next begins.
fn boundaries(world_line: &Arc<dyn WorldLine>, request: &Request) -> Vec<f64> {
    let (outline, first) = (world_line.outline(), request.times[0]);
    let is_waveform = request.holds_ends.is_some() && !request.holds_particle;
    if !(is_waveform && outline.kind.is_forced() && outline.is_confined) || outline.is_steady {
        return Vec::new();
    }
    let plunge = outline.fall.map(|fall| fall.light_ring - PLUNGE_LEAD);
    let last = plunge.unwrap_or(request.totals_until);
    if last < first + LEAST_SAVING {
        return Vec::new();
    }
    let least_r = Stretch::new(world_line.clone(), [first, last]).outline().least_r;
    let count = ((last - first) / (LONGEST_WINDOW * least_r.max(3.0))).ceil();
    let even = (1..count as usize).map(|n| first + (last - first) * n as f64 / count);
    even.chain(plunge).collect()
}

/// The solver that `new` makes for this request, in windows if they pay.
pub fn in_windows(
    world_line: &Arc<dyn WorldLine>,
    request: &Request,
    new: impl Fn(Arc<dyn WorldLine>, &Request) -> Box<dyn Solver>,
) -> Box<dyn Solver> {
    let (whole, inner) = (new(world_line.clone(), request), boundaries(world_line, request));
    if inner.is_empty() {
        return whole;
    }
    let span = [request.times[0], request.totals_until];
    let ends = [&span[..1], &inner, &[f64::INFINITY]].concat();
    let window = |ends: &[f64]| {
        let (from, to) = (ends[0], ends[1].min(span[1]));
        let within = |all: &[f64]| {
            let [first, end] = [0, 1].map(|n| all.partition_point(|&t| t < ends[n]));
            all[first..end].to_vec()
        };
        let own = within(&request.times);
        let lead = usize::from(own.first() != Some(&from));
        let mut times = [&[from], &own[..], &[to]].concat();
        times.dedup();
        let request =
            Request { times, totals_until: to, nodes: within(&request.nodes), ..request.clone() };
        let seen: Arc<dyn WorldLine> = match ends[1].is_infinite() && world_line.outline().plunges()
        {
            true => world_line.clone(),
            false => Arc::new(Stretch::new(world_line.clone(), [from, to])),
        };
        Window { solver: new(seen, &request), samples: lead..lead + own.len() }
    };
    Box::new(Windows { windows: ends.windows(2).map(window).collect(), whole, span })
}

impl Windows {
    /// The windows, unless their further warm-ups would take longer than the whole.
    fn chosen(&self, mode: Mode, goal: Accuracy) -> Option<&[Window]> {
        let [first, last] = self.span;
        let warm_up = first - self.windows[0].solver.earliest(mode, goal);
        (warm_up * ((self.windows.len() - 1) as f64) < last - first).then_some(&self.windows)
    }

    fn solvers(&self, mode: Mode, goal: Accuracy) -> Vec<&dyn Solver> {
        match self.chosen(mode, goal) {
            Some(windows) => windows.iter().map(|window| &*window.solver).collect(),
            None => vec![&*self.whole],
        }
    }
}

impl Solver for Windows {
    fn group(&self, mode: Mode) -> usize {
        self.whole.group(mode)
    }

    /// Those of the last window.
    fn settings(&self, mode: Mode, goal: Accuracy, extra_levels: u32) -> Vec<Setting> {
        self.solvers(mode, goal).pop().expect("there is one").settings(mode, goal, extra_levels)
    }

    fn earliest(&self, mode: Mode, goal: Accuracy) -> f64 {
        let starts = self.solvers(mode, goal).into_iter().map(|one| one.earliest(mode, goal));
        starts.fold(f64::INFINITY, f64::min)
    }

    fn cost(&self, block: &[Mode], goal: Accuracy) -> Cost {
        let costs = self.solvers(block[0], goal).into_iter().map(|one| one.cost(block, goal));
        costs.fold(Cost::default(), Cost::then)
    }

    fn evolve(
        &self,
        block: &[Mode],
        goal: Accuracy,
        stop: &AtomicBool,
    ) -> Result<Vec<ModeField>, Unfinished> {
        let Some(windows) = self.chosen(block[0], goal) else {
            return self.whole.evolve(block, goal, stop);
        };
        let mut fields = vec![ModeField::default(); block.len()];
        for window in windows {
            for (field, own) in fields.iter_mut().zip(window.solver.evolve(block, goal, stop)?) {
                window.append(own, field);
            }
        }
        Ok(fields)
    }
}

impl Window {
    fn append(&self, own: ModeField, all: &mut ModeField) {
        let samples = || self.samples.clone();
        all.particle.resize(own.particle.len(), Default::default());
        for (all, own) in all.particle.iter_mut().zip(&own.particle) {
            all.value.extend(&own.value[samples()]);
            all.discretization.extend(&own.discretization[samples()]);
            all.transient.extend(&own.transient[samples()]);
        }
        let widest = |a: ModeErrors<f64>, b| a.zip(b).map(|(a, b): (f64, f64)| a.max(b));
        let ends = all.radiation.get_or_insert_default().as_mut();
        for (all, own) in ends.into_iter().zip(own.radiation.into_iter().flatten()) {
            let Waveform { psi, dpsi, dpsi_at_nodes, psi_errors, dpsi_errors, carried } = own;
            all.psi.extend(&psi[samples()]);
            all.dpsi.extend(&dpsi[samples()]);
            all.dpsi_at_nodes.extend(dpsi_at_nodes);
            all.psi_errors = widest(all.psi_errors, psi_errors);
            all.dpsi_errors = widest(all.dpsi_errors, dpsi_errors);
            all.carried.as_mut().zip(carried).into_iter().for_each(|(sum, own)| *sum += own);
        }
        all.extra_levels = own.extra_levels;
    }
}
