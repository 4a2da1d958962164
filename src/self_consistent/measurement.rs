//! From the regular field of a unit charge to its rest mass and its acceleration.

use crate::field::PHI;
use crate::math::uncertain::ValueWithError;
use crate::observables::{Force, Projections, Reduction};
use crate::world_line::Point;
use crate::world_line::forced::{Acceleration, Drive, FALL_OFF};

/// μ/μ₀ = 1 − εwΦ at each point. A field that has no Φ keeps the rest mass.
pub fn rest_masses(drive: &Drive, points: &[Point], reduction: &Reduction) -> Vec<f64> {
    let field = reduction.quantities.iter().find(|one| one.quantity == PHI);
    let mass = |(i, point): (usize, &Point)| {
        let field = field.map_or(0.0, |field| field.sums[i].value);
        1.0 - drive.epsilon * drive.switch_on.at(point.t) * field
    };
    points.iter().enumerate().map(mass).collect()
}

/// What the profile should be at each point: r³ (μ₀/μ) (F_α + u_α u^β F_β), with r raised.
pub fn profile_values(
    drive: &Drive,
    points: &[Point],
    reduction: &Reduction,
) -> Vec<Acceleration<ValueWithError>> {
    let force = Force::new(points, &reduction.quantities, Force::whole).expect("it has a force");
    let value = |(i, (point, mass)): (usize, (&Point, f64))| {
        let Projections { a_r, a_phi, .. } = Projections::at(point);
        [a_r * point.f, a_phi].map(|of| force.evaluate(i, of) * (point.r.powi(FALL_OFF) / mass))
    };
    points.iter().zip(rest_masses(drive, points, reduction)).enumerate().map(value).collect()
}
