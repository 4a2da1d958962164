//! Gravitational waves as a function call.

use std::num::NonZeroUsize;
use std::sync::atomic::AtomicBool;

use super::{ComputeError, whole_computation};
use crate::computation::{Failure, Results};
use crate::executor::Threads;
use crate::field::FieldKind;
use crate::job::Job;

/// The waves of a point mass on a geodesic, in units of G = c = M = μ = 1.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GravitationalWaves {
    /// The retarded time u = t − r* of each sample, in the order of the input.
    pub times: Vec<f64>,
    /// Those with m ≥ 0, by rising ℓ and then rising m.
    pub modes: Vec<StrainMode>,
    /// A bound on the norm √Σ|h_ℓm|² of the modes that are left out, at any sample.
    pub left_out: f64,
    /// What reaches infinity.
    pub infinity: Radiated,
    /// What enters the hole. On a plunge it has no finite sum.
    pub horizon: Option<Radiated>,
    /// On a bound orbit, the change in ⟨dt/dτ⟩ at fixed frequencies.
    pub redshift: Option<Estimate>,
    /// What was reached and what limits it, if the error bars miss the tolerance.
    pub shortfall: Option<String>,
}

/// One term of r (h₊ − i h×) = Σ h_ℓm ₋₂Y_ℓm. That of −m is (−1)^ℓ times its conjugate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StrainMode {
    /// The degree.
    pub l: u32,
    /// The order.
    pub m: u32,
    /// The real and the imaginary part of h_ℓm at each sample.
    pub h: Vec<[f64; 2]>,
    /// Its error bar at any sample.
    pub error: f64,
}

/// The mean rates on a bound orbit, and otherwise the totals.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Radiated {
    /// Of energy.
    pub energy: Estimate,
    /// Of angular momentum.
    pub angular_momentum: Estimate,
}

/// A number with its absolute error bar.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Estimate {
    /// The number.
    pub value: f64,
    /// Its bar.
    pub error: f64,
}

/// Computes the waves of a job with `field: gravitational`, on this many threads.
///
/// ```
/// let input = "{field: gravitational, orbit: {p: 10, e: 0}, tolerance: 1e-3}";
/// let job = scalarforce::Job::from_yaml(input)?;
/// let waves = scalarforce::compute_gravitational(&job, std::num::NonZeroUsize::MIN)?;
/// let redshift = waves.redshift.expect("the orbit is bound");
/// assert!((redshift.value + 0.129122274392).abs() < redshift.error);
/// assert!((waves.infinity.energy.value - 6.15037255e-5).abs() < waves.infinity.energy.error);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn compute_gravitational(
    job: &Job,
    threads: NonZeroUsize,
) -> Result<GravitationalWaves, ComputeError> {
    solve(job, threads).map_err(ComputeError)
}

fn solve(job: &Job, threads: NonZeroUsize) -> Result<GravitationalWaves, Failure> {
    let (computation, never) =
        (whole_computation(job, (FieldKind::Gravitational, "waves"))?, AtomicBool::new(false));
    let mut executor = Threads::new(threads.get(), &never);
    let solution = executor.solve(&computation)?;
    let reduction = solution.reduction.expect("the job has all its modes");
    let mut modes = Vec::new();
    for (row, task) in solution.list.tasks.iter().enumerate() {
        let result = executor.get(row).map_err(Failure::Unreadable)?;
        let wave =
            &result.field.radiation.as_ref().expect("the solver is the spectral one").infinity;
        let strain = computation.field.gravity().expect("it is a mass").strain(task.mode);
        let h = wave.psi.iter().map(|psi| psi * strain).map(|h| [h.re, h.im]).collect();
        modes.push(StrainMode {
            l: task.mode.l,
            m: task.mode.m,
            h,
            error: strain.norm() * wave.psi_errors.total(),
        });
    }
    let number = |name: &str| {
        let found =
            reduction.numbers.iter().find(|number| number.name.replace("_flux", "") == name)?;
        Some(Estimate { value: found.result.value, error: found.result.error })
    };
    let radiated = |end: &str| {
        let [energy, angular_momentum] =
            ["energy", "angular_momentum"].map(|name| number(&format!("{name}_{end}")));
        Some(Radiated { energy: energy?, angular_momentum: angular_momentum? })
    };
    Ok(GravitationalWaves {
        times: computation.samples().iter().map(|point| point.t - point.r_star).collect(),
        modes,
        left_out: reduction.radiation.as_ref().expect("the waves are held").norm.truncation,
        infinity: radiated("infinity").expect("every orbit has it"),
        horizon: radiated("horizon"),
        redshift: number("redshift"),
        shortfall: reduction.shortfall.clone(),
    })
}
