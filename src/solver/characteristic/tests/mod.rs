//! Tests of the characteristic solver on single modes.

mod convergence;
mod estimates;
mod interface;
mod jumps;
mod twin;

use std::sync::atomic::AtomicBool;

use super::Characteristic;
use crate::job::{CharacteristicOptions, Pulse};
use crate::mode::{AtParticle, FieldValue, Mode};
use crate::solver::{Accuracy, Solver};
use crate::world_line::{OrbitSpec, Trajectory};

/// This solver ignores its goal.
const GOAL: Accuracy = Accuracy { discretization: 0.0, transient: 0.0 };
/// The paper's vacuum test.
const PULSE: Pulse = Pulse { center: 75.0, width: 10.0 };
const OBSERVER: OrbitSpec = OrbitSpec::Observer { r_star: 20.0 };
const SCATTERING: OrbitSpec = OrbitSpec::FromInfinity { v_inf: 0.2, b: 21.0, chi0: None, r0: None };
const PLUNGE: OrbitSpec = OrbitSpec::FromInfinity { v_inf: 0.5, b: 6.0, chi0: None, r0: None };
/// Rises from the horizon to r = 10.1 and falls back.
const RISE_AND_FALL: OrbitSpec =
    OrbitSpec::Constants { energy: 0.9, angular_momentum: 1.0, r0: 10.0 };

fn elements(p: f64, e: f64) -> OrbitSpec {
    OrbitSpec::Elements { p, e, chi0: None }
}

/// The raw result on one grid for every ℓ, as in the paper's convergence tests.
fn raw(points_per_m: f64) -> CharacteristicOptions {
    CharacteristicOptions {
        points_per_m,
        rise_with_l: 0.0,
        extrapolate: false,
        ..Default::default()
    }
}

fn times(from: f64, to: f64, count: usize) -> Vec<f64> {
    (0..count).map(|n| from + (to - from) * n as f64 / (count - 1) as f64).collect()
}

fn solver(
    orbit: &OrbitSpec,
    times: &[f64],
    options: CharacteristicOptions,
    warm_up: Option<f64>,
) -> Characteristic {
    Characteristic::new(
        Trajectory::new(orbit).unwrap().into_world_line(),
        times.to_vec(),
        options,
        warm_up,
    )
}

fn evolve(solver: &Characteristic, l: u32, m: u32) -> AtParticle {
    solver
        .evolve(&[Mode { l, m }], GOAL, &AtomicBool::new(false))
        .unwrap()
        .remove(0)
        .particle
        .remove(0)
}

/// |ψ|, |∂tψ| and |∂r*ψ|.
fn sizes(value: FieldValue) -> [f64; 3] {
    super::extraction::quantities(value).map(|z| z.norm())
}
