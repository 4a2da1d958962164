//! The speed of a whole evolution, for the benchmark.

use std::hint::black_box;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use num_complex::Complex64;

use super::evolution::Evolution;
use super::plan::GroupPlan;
use super::{Spectral, plain};
use crate::clock::per_second;
use crate::field::Scalar;
use crate::job::SpectralOptions;
use crate::math::dop853::STAGES;
use crate::math::lanes::GROUP;
use crate::math::lobatto::Collocation;
use crate::math::simd::InstructionSet;
use crate::mode::Mode;
use crate::solver::Accuracy;
use crate::world_line::{OrbitSpec, Trajectory};

/// Useful GFLOP/s, by the CPU time of this thread. `None` is the plain twin.
///
/// The problem is the group of ℓ = m = 20 on the orbit (7.2, 0.5), as a run at a tolerance of 1e-8
/// evolves it. The twin is credited with the same operations for a stage of one mode.
pub fn kernel_rate(set: Option<InstructionSet>) -> f64 {
    let orbit = OrbitSpec::Elements { p: 7.2, e: 0.5, chi0: None };
    let world_line = Trajectory::new(&orbit).expect("the paper's orbit exists").into_world_line();
    let solver = Spectral::new(
        world_line.clone(),
        Arc::new(Scalar),
        &crate::solver::Request::at(vec![0.0]),
        SpectralOptions::default(),
        None,
    );
    let mode = Mode { l: 20, m: 20 };
    let plan = GroupPlan::new(&solver, mode, Accuracy { discretization: 1e-12, transient: 1e-12 });
    let evolution = plan.evolution(plan.first_level.finer(&SpectralOptions::default()));
    let nodes = evolution.resolution.nodes;
    let Some(instructions) = set else {
        let (grids, psi) = (nodes.map(Collocation::new), nodes.map(|n| vec![Complex64::ONE; n]));
        return 1e-9
            * per_second(|| {
                for step in 0..1000 {
                    black_box(plain::rate(
                        &Scalar,
                        mode,
                        &world_line.at(f64::from(step)),
                        &grids,
                        plain::PlainMaps { kappa: 0.1, p: 1.0, k: 1.0, g: [0.0; 2] },
                        black_box(&psi),
                    ));
                }
                1000.0 * evolution.operations_per_step() / (STAGES * GROUP) as f64
            });
    };
    let evolution = Evolution { instructions, ..evolution };
    1e-9 * per_second(|| {
        evolution.run(&AtomicBool::new(false)).expect("nothing stops it").operations
    })
}
