//! What the conservative force does to nearly circular orbits, in terms that no gauge changes.
//!
//! With the acceleration a^r = F₀ + S δr and a_φ = T dr/dτ per unit ε, to first order in ε
//!
//! ```text
//! L² = (1/r² − εF₀) r⁴/(r − 3)        Ω = (L/r²) √(f/(1 + L²/r²))
//! (Ω_r/Ω)² = (r⁴/L²) [−2/r³ + L² (3r − 12)/r⁵ − ε (S + 2LT (r − 3)/r⁴)] = 1 − 6x + ε ρ(x)
//! ```
//!
//! where x = Ω^{2/3} for a charge, and ((1 + ε) Ω)^{2/3} for a mass. That ρ is the one of Barack,
//! Damour and Sago, arXiv:1008.0935.

use std::f64::consts::{FRAC_PI_2, PI};

use nalgebra::{DMatrix, DVector};

use crate::computation::{Computation, Failure};
use crate::executor::Threads;
use crate::job::Job;
use crate::math::uncertain::ValueWithError;
use crate::observables::{Force, Projections};
use crate::refusal::Refusal;
use crate::world_line::{OrbitSpec, Sampling};

/// The least of three eccentricities, in the ratios 1 : 2 : 3. A smaller one would magnify the errors
/// of the force, and a larger one those of the limit e → 0.
const ECCENTRICITY: f64 = 0.015;
/// No orbit oscillates about r = 6. So inside the first of these radii, ρ is extrapolated from them.
const RADII: [f64; 6] = [6.12, 6.25, 6.55, 6.95, 7.4, 7.7];

/// The runs behind an invariant. Each has the field and the tolerance of `template`.
pub struct Invariants<'a, 'b> {
    pub template: &'a Job,
    pub threads: &'a dyn Fn() -> Threads<'b>,
}

impl Invariants<'_, '_> {
    /// ρ at x = 1/r.
    pub fn periastron_advance(&self, r: f64) -> Result<ValueWithError, Failure> {
        if r.is_nan() || r < 6.0 {
            let message = format!("r = {r}, but no circular orbit inside r = 6 is stable");
            return Err(Refusal::new("r", message).help("take r ≥ 6").into());
        } else if r >= RADII[0] {
            let eccentricities = [1.0, 2.0, 3.0].map(|n| n * ECCENTRICITY);
            let values = eccentricities
                .iter()
                .map(|&e| self.on_ellipse(r, e))
                .collect::<Result<Vec<_>, _>>()?;
            return Ok(extrapolated(&eccentricities.map(|e| e * e), &values, power, 0.0));
        }
        // ρ diverges at the light ring, and this factor tames that.
        let taming = |r: f64| (1.0 - 3.0 / r).powf(1.5) * r * r;
        let tamed = RADII.iter().map(|&r| Ok(self.periastron_advance(r)? * taming(r)));
        let values = tamed.collect::<Result<Vec<_>, Failure>>()?;
        // A monopole's tail, which falls as t⁻³, adds Ω_r² ln Ω_r. Those of higher multipoles add
        // logarithms with higher powers, which a polynomial follows well enough.
        let has_monopole = self.template.field.field().modes().lowest_l == 0;
        let basis = if has_monopole { with_logarithm } else { power };
        let stability = |r: f64| 1.0 - 6.0 / r;
        Ok(extrapolated(&RADII.map(stability), &values, basis, stability(r)) * taming(r).recip())
    }

    /// The fractional change of x^{3/2} on the innermost stable orbit, where Ω_r = 0.
    pub fn isco_shift(&self) -> Result<ValueWithError, Failure> {
        Ok(self.periastron_advance(6.0)? * 1.5)
    }

    /// ρ from differences over the orbit with p = r and this e. It errs by a series in e².
    fn on_ellipse(&self, r: f64, e: f64) -> Result<ValueWithError, Failure> {
        let computation = Computation::new(Job {
            orbit: OrbitSpec::Elements { p: r, e, chi0: None },
            samples: Sampling::Chi(vec![0.0, PI, FRAC_PI_2, -FRAC_PI_2]),
            observables: Some(vec!["force".into()]),
            ..self.template.clone()
        })?;
        let reduction =
            (self.threads)().solve(&computation)?.reduction.expect("the job has all its modes");
        let points = computation.samples();
        let force =
            Force::new(points, &reduction.quantities, Force::whole).expect("every field has one");
        // At a turning point a^r is all conservative, and the conservative a_φ is odd in time.
        let [inner, outer] =
            [0, 1].map(|i| force.evaluate(i, Projections::at(&points[i]).a_r * points[i].f));
        let [rising, falling] = [2, 3]
            .map(|i| force.evaluate(i, Projections::at(&points[i]).a_phi / points[i].dr_dtau));
        let (f_0, t) = ((inner + outer) * 0.5, (rising + falling) * 0.5);
        let s = (outer + inner * -1.0) * (points[1].r - points[0].r).recip();

        let l = r / (r - 3.0).sqrt();
        // The change of ln L² is −r²F₀. It acts on Ω_r directly, and through Ω on x.
        let per_f_0 = -r * r * (2.0 * r / (l * l) + 2.0 * (r - 3.0) / (r * (r - 2.0)));
        let of_mass = if computation.field().gravity().is_some() { 4.0 / r } else { 0.0 };
        Ok(f_0 * per_f_0
            + s * (-r.powi(4) / (l * l))
            + t * (-2.0 * (r - 3.0) / l)
            + ValueWithError { value: of_mass, error: 0.0 })
    }
}

fn power(n: usize, x: f64) -> f64 {
    x.powi(n as i32)
}

/// x ln x, and then the powers.
fn with_logarithm(n: usize, x: f64) -> f64 {
    n.checked_sub(1).map_or(x * x.max(f64::MIN_POSITIVE).ln(), |n| power(n, x))
}

/// The series in this `basis` through the values, at `point`. Its bar has theirs, and its change
/// without the last.
fn extrapolated(
    nodes: &[f64],
    values: &[ValueWithError],
    basis: fn(usize, f64) -> f64,
    point: f64,
) -> ValueWithError {
    let [all, fewer]: [ValueWithError; 2] = [nodes.len(), nodes.len() - 1].map(|count| {
        let at_nodes = DMatrix::from_fn(count, count, |n, j| basis(n, nodes[j]));
        let at_point = DVector::from_fn(count, |n, _| basis(n, point));
        let weights = at_nodes.lu().solve(&at_point).expect("the functions are independent");
        values.iter().zip(&weights).map(|(&value, &weight)| value * weight).sum()
    });
    all.checked_by(fewer, 1.0)
}
