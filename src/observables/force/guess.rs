//! From the tolerance of a force to a first l_max and first goals. The numbers are fitted to where
//! runs ended, on orbits of every kind. They decide only the cost.

use crate::field::{MOST_KNOWN_TERMS, USUAL_KNOWN_TERMS};
use crate::mode::{Mode, rounding_level};
use crate::observables::seam::Problem;
use crate::solver::Accuracy;
use crate::world_line::Kind;

/// From this l_max, a passage would fit so many terms that its modes had to be good to rounding.
const LONG_SUM: u32 = 25;

/// How many terms of the singular field to work out.
pub fn known_terms(problem: &Problem) -> u32 {
    let l_max = || problem.job.l_max.unwrap_or_else(|| ForceGuess::new(problem).l_max());
    let is_long = problem.world_line.outline().kind == Kind::Scattering && l_max() >= LONG_SUM;
    problem.job.fit.known_terms.unwrap_or(if is_long {
        MOST_KNOWN_TERMS
    } else {
        USUAL_KNOWN_TERMS
    })
}

pub struct ForceGuess<'a> {
    problem: &'a Problem,
    /// The greatest [`crate::world_line::Point::boost`] and |dr/dt| at the samples.
    boost: f64,
    radial_speed: f64,
    /// The expected ratio of the weakest result to the Coulomb field 1/r².
    pub weakness: f64,
}

impl<'a> ForceGuess<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        // An even choice of the samples will do.
        let points = || problem.samples.iter().step_by(problem.samples.len().div_ceil(512));
        let radial_speed = points().map(|point| point.dr_dt.abs()).fold(0.0, f64::max);
        let nearest = points().map(|point| point.r).fold(f64::INFINITY, f64::min);
        let ratio = problem.field.force_over_coulomb(nearest, radial_speed);
        // A charge at rest feels no force, so only the floor of the tolerance is left.
        let is_at_rest =
            problem.world_line.outline().is_steady && problem.samples[0].dphi_dt == 0.0;
        let weakness = if is_at_rest { ratio.min(2e-4) } else { ratio };
        Self {
            problem,
            boost: points().map(|point| point.boost()).fold(1.0, f64::max),
            radial_speed,
            weakness,
        }
    }

    /// Adding multipoles wastes no work, but on many ranks a second round doubles the wait.
    pub fn l_max(&self) -> u32 {
        let digits = -self.problem.job.tolerance.unwrap_or(1.0).max(1e-9).log10();
        // A sudden passage delays the convergence by some multipoles, whatever the tolerance. That
        // fades in a weak field, and a high boost already allows for it.
        let x = (self.boost - 1.0) / 0.35;
        let for_passage = 11.0 * (self.radial_speed - 0.07).max(0.0) * x * (1.0 - x).exp();
        ((3.4 + digits * self.multipoles_per_digit() + for_passage) as u32).clamp(6, 36)
    }

    pub fn goal(&self, mode: Mode) -> Accuracy {
        let (l, last, rounding) =
            (f64::from(mode.l), f64::from(self.l_max()), rounding_level(mode.l));
        // A longer sum than one to ℓ = 18 has more modes, and a fast particle's needs more fitted terms.
        let for_speed = (self.multipoles_per_digit() / 3.26).powi(6).max(1.0);
        let amplified =
            ((last / 18.0).powi(3).max(0.8) * for_speed).powf((1.5 * l / last).min(1.0));
        // The few low modes cost the most for each digit, so they get the largest parts.
        let scale = 0.075 * self.weakness * self.problem.job.tolerance.unwrap_or(1.0);
        let wanted = (scale / (l + 1.0).powf(0.6) / amplified).clamp(rounding, 1e-5);
        // Where no tail lingers, a further digit of the transient is nearly free.
        let transient = if mode.l > 2 { 0.1 * wanted } else { 2.0 * wanted };
        // The errors of multipoles beyond those that the tolerance needs soon add up.
        let surplus = match self.problem.world_line.outline().echoing_motion() {
            Some(_) => 1.0,
            None => (l / (last + 2.0)).max(1.0).powi(6),
        };
        Accuracy { discretization: (wanted / surplus).max(rounding), transient }
    }

    fn multipoles_per_digit(&self) -> f64 {
        // A particle that whirls is fast but steady, and its sum converges sooner.
        let is_confined = self.problem.world_line.outline().is_confined;
        let whirl = if is_confined { (self.boost - 1.6).max(0.0) } else { 0.0 };
        (1.1 + 2.25 * (self.boost - 1.0) - whirl).min(5.0)
    }
}
