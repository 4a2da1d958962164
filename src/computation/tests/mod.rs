//! The whole computation against values from outside it.

mod accelerated;
mod bound;
mod calibration;
mod characteristic;
mod comparison;
mod deflection;
mod electromagnetic;
mod gravitational;
mod gravitational_force;
mod long;
mod long_deflection;
mod long_gravitational;
mod long_gravitational_force;
mod long_waveforms;
mod observables;
mod random;
mod self_consistent;
pub mod toy;
mod unbound;
mod waveforms;

use std::sync::atomic::AtomicBool;

use self::comparison::*;
use self::random::*;
use super::{Computation, Results};
use crate::executor::{Solution, Threads};
use crate::job::Job;
use crate::mode::ModeField;
use crate::observables::{Reduction, Regularized};
use crate::reference;

/// The job of an input's keys, written on one line.
fn job(input: &str) -> Job {
    Job::from_yaml(&format!("{{{input}}}")).unwrap()
}

fn run(input: &str) -> Reduction {
    reduction(&job(input))
}

fn solved(computation: &Computation) -> (Solution, Vec<ModeField>) {
    let never = AtomicBool::new(false);
    let mut threads = Threads::new(1, &never);
    let solution = threads.solve(computation).unwrap();
    let rows = 0..solution.list.tasks.len();
    (solution, rows.map(|row| threads.get(row).unwrap().field.clone()).collect())
}

fn solution(job: &Job) -> (Solution, Vec<ModeField>) {
    solved(&Computation::new(job.clone()).unwrap())
}

fn reduction(job: &Job) -> Reduction {
    solution(job).0.reduction.unwrap()
}

/// NaN if a value is.
fn peak(values: &[f64]) -> f64 {
    crate::math::peak(values.iter().copied())
}

const NAMES: [&str; 4] = ["Phi", "F_t", "F_r", "F_phi"];

impl Regularized {
    pub fn values(&self) -> Vec<f64> {
        self.sums.iter().map(|sum| sum.value).collect()
    }

    pub fn bars(&self) -> Vec<f64> {
        self.sums.iter().map(|sum| sum.error()).collect()
    }
}

impl Reduction {
    /// By quantity and sample.
    fn force(&self) -> Vec<Vec<f64>> {
        self.quantities.iter().map(Regularized::values).collect()
    }

    fn bars(&self) -> Vec<Vec<f64>> {
        self.quantities.iter().map(Regularized::bars).collect()
    }
}

#[test]
fn threads_give_the_bits_of_one_thread() {
    let job = job("orbit: {p: 9, e: 0.2}, tolerance: 1e-4, samples: {count: 8}");
    let on = |threads: usize| crate::compute_on_threads(&job, threads.try_into().unwrap()).unwrap();
    assert_eq!(format!("{:?}", on(1)), format!("{:?}", on(3)));
}
