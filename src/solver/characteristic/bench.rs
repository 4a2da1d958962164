//! The speed of the vacuum update, for the benchmark.

use std::sync::atomic::AtomicBool;

use super::grid::CharacteristicGrid;
use super::run::{GridDrive, GridRun};
use super::{plain, pulse};
use crate::clock::per_second;
use crate::job::{Pulse, Scheme};
use crate::math::simd::InstructionSet;
use crate::mode::Mode;
use crate::world_line::{OrbitSpec, Trajectory};

/// Nine products and eight sums for each real value.
const OPERATIONS_PER_CELL: f64 = 17.0;

/// Useful GFLOP/s of a whole vacuum run, by the CPU time of this thread. `None` is the plain twin.
///
/// The problem is the block ℓ = 15 on its default grid, for 250 M, which is about one leg of the
/// default run. The twin takes one of its eight modes.
pub fn kernel_rate(set: Option<InstructionSet>) -> f64 {
    let observer = OrbitSpec::Observer { r_star: pulse::corner() };
    let world_line =
        &*Trajectory::new(&observer).expect("an observer can be anywhere").into_world_line();
    let grid = CharacteristicGrid { h: 1.0 / 76.0, origin: pulse::corner() };
    let drive = GridDrive::Pulse(Pulse { center: 75.0, width: 10.0 });
    let run = GridRun { world_line, l: 15, scheme: Scheme::Fourth, grid, drive };
    let modes: Vec<_> = (1..=15).step_by(2).map(|m| Mode { l: 15, m }).collect();
    let times = [250.0];

    1e-9 * per_second(|| {
        let outcome = std::hint::black_box(match set {
            Some(set) => {
                run.evolve(&modes, &times, set, &AtomicBool::new(false)).expect("nothing stops it")
            }
            None => plain::evolve(run, modes[0], &times),
        });
        OPERATIONS_PER_CELL * 2.0 * outcome.fields.len() as f64 * outcome.cells as f64
    })
}
