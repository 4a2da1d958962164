//! The self-force on a charge around a Schwarzschild black hole, and the waves of a mass.
//!
//! Most users want the program, `scalarforce run input.yaml`. As a library, read the same input
//! with [`Job::from_yaml`] and give it to [`compute`], [`compute_electromagnetic`] or
//! [`compute_gravitational`].
//!
//! With `default-features = false` it needs neither MPI nor HDF5.

// Some of the physics has only the program for its user.
#![cfg_attr(not(feature = "cluster"), allow(dead_code, unused_imports, unused_macros))]

#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench;
mod claim;
mod clock;
#[cfg(feature = "cluster")]
mod cluster;
#[cfg(feature = "cluster")]
#[doc(hidden)]
pub mod commands;
mod computation;
mod executor;
mod field;
mod host;
mod input;
mod inspiral;
#[cfg(any(test, feature = "python"))]
mod invariants;
mod job;
mod layout;
mod library;
mod machine;
mod math;
mod mode;
mod mode_sum;
mod observables;
#[cfg(feature = "python")]
mod python;
#[cfg(test)]
mod reference;
mod refusal;
mod schwarzschild;
mod self_consistent;
mod solver;
mod start;
#[cfg(feature = "cluster")]
mod store;
mod tree;
mod world_line;

#[cfg(doctest)]
#[doc = include_str!("../docs/rust.md")]
pub struct ManualExample;

pub use input::InputError;
pub use job::Job;
pub use library::waves::{
    Estimate, GravitationalWaves, Radiated, StrainMode, compute_gravitational,
};
pub use library::{
    ComputeError, ElectromagneticForce, ElectromagneticSample, Sample, SelfForce, compute,
    compute_electromagnetic, compute_on_threads,
};
