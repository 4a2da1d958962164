//! The force as a function call: no MPI, and no file.

pub mod waves;

use std::num::NonZeroUsize;
use std::sync::atomic::AtomicBool;

use crate::computation::{Computation, Failure};
use crate::executor::Threads;
use crate::field::{F_PHI, F_R, F_T, FieldKind, PHI, Quantity};
use crate::job::Job;
use crate::refusal::Refusal;
use crate::world_line::Point;

/// The self-force along an orbit, in units of G = c = M = q = 1.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SelfForce {
    /// In the order of the input. Those after a self-consistent charge is captured read NaN.
    pub samples: Vec<Sample>,
    /// What was reached and what limits it, if the error bars miss the tolerance.
    pub shortfall: Option<String>,
}

/// The force at one point of the orbit.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Sample {
    /// Schwarzschild time.
    pub t: f64,
    /// The radius.
    pub r: f64,
    /// The azimuth.
    pub phi: f64,
    /// Φ^R, F_t, F_r and F_φ, where F_α = ∇_α Φ^R.
    pub values: [f64; 4],
    /// Their absolute error bars.
    pub errors: [f64; 4],
}

/// The self-force on an electric charge along an orbit, in Gaussian units with G = c = M = q = 1.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ElectromagneticForce {
    /// In the order of the input. Those after a self-consistent charge is captured read NaN.
    pub samples: Vec<ElectromagneticSample>,
    /// What was reached and what limits it, if the error bars miss the tolerance.
    pub shortfall: Option<String>,
}

/// The electromagnetic force at one point of the orbit.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ElectromagneticSample {
    /// Schwarzschild time.
    pub t: f64,
    /// The radius.
    pub r: f64,
    /// The azimuth.
    pub phi: f64,
    /// F_t, F_r and F_φ, where F_α = F^R_αβ u^β.
    pub values: [f64; 3],
    /// Their absolute error bars.
    pub errors: [f64; 3],
}

/// Why [`compute`] has no result.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct ComputeError(Failure);

/// Computes the scalar force on the calling thread, with the bits that `scalarforce run` gives.
///
/// ```
/// let job = scalarforce::Job::from_yaml("{orbit: {p: 10, e: 0}, samples: {count: 1}}")?;
/// let [_, f_t, _, _] = scalarforce::compute(&job)?.samples[0].values;
/// assert!((f_t / 3.75022727e-5 - 1.0).abs() < 1e-6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn compute(job: &Job) -> Result<SelfForce, ComputeError> {
    compute_on_threads(job, NonZeroUsize::MIN)
}

/// The same on this many threads, of which the calling thread is one. The bits are the same too.
pub fn compute_on_threads(job: &Job, threads: NonZeroUsize) -> Result<SelfForce, ComputeError> {
    let quantities = [PHI, F_T, F_R, F_PHI];
    let (rows, shortfall) =
        solve(job, FieldKind::Scalar, quantities, threads).map_err(ComputeError)?;
    let samples = rows.into_iter().map(|(Point { t, r, phi, .. }, [values, errors])| Sample {
        t,
        r,
        phi,
        values,
        errors,
    });
    Ok(SelfForce { samples: samples.collect(), shortfall })
}

/// Computes the force of a job with `field: electromagnetic`, on this many threads.
///
/// ```
/// let input = "{field: electromagnetic, orbit: {p: 10, e: 0}, samples: {count: 1}}";
/// let job = scalarforce::Job::from_yaml(input)?;
/// let force = scalarforce::compute_electromagnetic(&job, std::num::NonZeroUsize::MIN)?;
/// let [_, f_r, _] = force.samples[0].values;
/// assert!((f_r / 1.209822e-3 - 1.0).abs() < 2e-6);
/// assert!(scalarforce::compute(&job).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn compute_electromagnetic(
    job: &Job,
    threads: NonZeroUsize,
) -> Result<ElectromagneticForce, ComputeError> {
    let (rows, shortfall) =
        solve(job, FieldKind::Electromagnetic, [F_T, F_R, F_PHI], threads).map_err(ComputeError)?;
    let samples = rows.into_iter().map(|(Point { t, r, phi, .. }, [values, errors])| {
        ElectromagneticSample { t, r, phi, values, errors }
    });
    Ok(ElectromagneticForce { samples: samples.collect(), shortfall })
}

/// A sample, with the values of some quantities and their errors.
type Row<const N: usize> = (Point, [[f64; N]; 2]);

/// The samples and the shortfall of a job, which must be for this `field`.
fn solve<const N: usize>(
    job: &Job,
    field: FieldKind,
    quantities: [Quantity; N],
    threads: NonZeroUsize,
) -> Result<(Vec<Row<N>>, Option<String>), Failure> {
    let computation = whole_computation(job, (field, "force"))?;
    let (computation, solution) =
        Threads::new(threads.get(), &AtomicBool::new(false)).solve_passes(computation)?;
    let (columns, reduction) =
        (computation.columns(), solution.reduction.expect("the job has all its modes"));
    let row = |(&t, &place): (&f64, &Option<usize>)| {
        let Some(i) = place else { return (Point::unreached(t), [[f64::NAN; N]; 2]) };
        let sums = quantities.map(|quantity| reduction[quantity].sums[i]);
        (computation.samples()[i], [sums.map(|sum| sum.value), sums.map(|sum| sum.error())])
    };
    Ok((columns.times.iter().zip(&columns.places).map(row).collect(), reduction.shortfall))
}

/// That of a job which has this field and asks for this observable.
fn whole_computation(
    job: &Job,
    (field, observable): (FieldKind, &str),
) -> Result<Computation, Failure> {
    if job.field != field {
        let (own, wanted) = (job.field.name(), field.name());
        let message = format!("this function is for the {wanted} field, and the job's is {own}");
        return Err(Refusal::new("field", message).into());
    }
    let computation = Computation::new(job.clone())?;
    if !computation.held().any(|one| one.name() == observable) {
        let message =
            format!("this function gives the {observable}, which the job does not ask for");
        return Err(Refusal::new("observables", message)
            .help(format!("add {observable} to the list"))
            .into());
    } else if job.modes.is_some() {
        return Err(Refusal::new(
            "modes",
            "a job that lists its modes has no force, and no other sum",
        )
        .into());
    }
    Ok(computation)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_force_on_a_circular_orbit_is_the_published_one() {
        let input = "{orbit: {p: 10, e: 0}, tolerance: 1e-2, samples: {count: 1}}";
        let found = super::compute(&super::Job::from_yaml(input).unwrap()).unwrap();
        let published =
            crate::reference::table("circular").into_iter().find(|row| row["r"] == 10.0);
        let (super::Sample { values, errors, .. }, row) = (found.samples[0], published.unwrap());
        for (q, name) in [(1, "F_t"), (2, "F_r")] {
            assert!((values[q] - row[name]).abs() < errors[q] && errors[q] < 1e-2 * values[q]);
        }
    }
}
