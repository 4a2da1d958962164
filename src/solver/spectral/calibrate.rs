//! `make calibrate`: fits `calibration.rs`, and reports how well the cost is predicted.
//!
//! It lowers the count of operations that a sample of groups takes to meet its goals, further levels
//! included. That count is the same on any machine.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use super::calibration::Calibration;
use super::plan::GroupPlan;
use super::problem::Spectral;
use crate::clock::thread_seconds;
use crate::mode::Mode;
use crate::solver::Accuracy;

/// All of the lowest groups are tried, and of the others one in `STRIDE`.
const LOWEST_GROUPS: usize = 4;
const STRIDE: usize = 3;
/// The lowest count more, since they decide the time on many ranks.
const LOWEST_WEIGHT: f64 = 3.0;

/// What one group took.
#[derive(Clone, Copy)]
struct Outcome {
    operations: f64,
    extra_levels: u32,
    seconds_over_predicted: f64,
}

pub struct Case {
    solver: Spectral,
    /// Some tasks of the first round, each with the number of groups that it stands for.
    groups: Vec<((Mode, Accuracy), f64)>,
    seen: HashMap<String, Outcome>,
}

impl Case {
    /// From the first mode and the goal of each block of a first round.
    pub fn new(solver: Spectral, blocks: &[(Mode, Accuracy)]) -> Self {
        let (lowest, others) = blocks.split_at(LOWEST_GROUPS.min(blocks.len()));
        let lowest = lowest.iter().map(|&block| (block, LOWEST_WEIGHT));
        let others =
            (others.chunks(STRIDE)).map(|blocks| (blocks[blocks.len() / 2], blocks.len() as f64));
        let groups = lowest.chain(others).collect();
        Self { solver, groups, seen: HashMap::new() }
    }

    fn outcomes(&mut self, calibration: Calibration) -> Vec<Outcome> {
        self.solver.calibration = calibration;
        let outcome = |&((mode, goal), _): &((Mode, Accuracy), f64)| {
            let plan = GroupPlan::new(&self.solver, mode, goal);
            let key = format!("{mode:?} {:?}", plan.first_level);
            let measure = || measure(&self.solver, &plan, goal.discretization);
            *self.seen.entry(key).or_insert_with(measure)
        };
        self.groups.iter().map(outcome).collect()
    }

    fn work(&mut self, calibration: Calibration) -> f64 {
        let outcomes = self.outcomes(calibration);
        outcomes
            .iter()
            .zip(&self.groups)
            .map(|(outcome, (_, count))| count * outcome.operations)
            .sum()
    }
}

fn mean_log_work(cases: &mut [Case], calibration: Calibration) -> f64 {
    cases.iter_mut().map(|case| case.work(calibration).ln()).sum::<f64>() / cases.len() as f64
}

/// A guess so bad that it takes half a minute counts as infinite.
fn measure(solver: &Spectral, plan: &GroupPlan, goal: f64) -> Outcome {
    let (stop, (finished, watch)) = (&AtomicBool::new(false), mpsc::channel::<()>());
    thread::scope(|scope| {
        scope.spawn(move || {
            let _ = watch.recv_timeout(Duration::from_secs(30));
            stop.store(true, Ordering::Relaxed);
        });
        let start = thread_seconds();
        let evolutions = solver.converge(plan, goal, stop).ok();
        drop(finished);
        let seconds_over_predicted = (thread_seconds() - start) / plan.cost().seconds;
        let (operations, extra_levels) = evolutions
            .map_or((f64::INFINITY, u32::MAX), |evolutions| {
                (evolutions.operations, evolutions.extra_levels)
            });
        Outcome { operations, extra_levels, seconds_over_predicted }
    })
}

fn report(name: &str, cases: &mut [Case], calibration: Calibration) {
    let outcomes: Vec<_> = cases.iter_mut().flat_map(|case| case.outcomes(calibration)).collect();
    let with = |levels: u32| {
        outcomes.iter().filter(|outcome| outcome.extra_levels.min(2) == levels).count()
    };
    let mut ratios: Vec<f64> =
        outcomes.iter().map(|outcome| outcome.seconds_over_predicted).collect();
    ratios.sort_by(f64::total_cmp);
    let [low, median, high] = [1, 5, 9].map(|tenths| ratios[tenths * ratios.len() / 10]);
    println!(
        "{name}: {} groups met their goal at once, {} after one more level, {} later; CPU time over \
         the predicted: median {median:.2}, and {low:.2} to {high:.2} for eight in ten",
        with(0),
        with(1),
        with(2)
    );
}

/// Fits so many of the constants to the `cases`, and checks the fit on the `unseen` ones.
pub fn fit(mut cases: Vec<Case>, mut unseen: Vec<Case>, constants: usize) {
    let mut best = Calibration::FITTED;
    report("before", &mut cases, best);
    let first = mean_log_work(&mut cases, best);
    let mut least = first;
    for index in 0..best.each_mut().len().min(constants) {
        for factor in [1.15, 1.0 / 1.15] {
            let before = least;
            loop {
                let mut trial = best;
                *trial.each_mut()[index] *= factor;
                trial.step_fraction = trial.step_fraction.min(0.95);
                // A gain under two percent hardly carries over to other orbits.
                match mean_log_work(&mut cases, trial) {
                    work if work < least - 0.02 => (best, least) = (trial, work),
                    _ => break,
                }
            }
            if least < before {
                break;
            }
        }
        println!(
            "{:.3} of the work after constant {index}: {:.3}",
            (least - first).exp(),
            best.each_mut()[index]
        );
    }
    println!("{best:#.3?}");
    report("after", &mut cases, best);
    report("on other orbits", &mut unseen, best);
    let change = mean_log_work(&mut unseen, best) - mean_log_work(&mut unseen, Calibration::FITTED);
    println!("they take {:.3} of the work before the fit", change.exp());
}
