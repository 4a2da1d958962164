//! The force along the world line, and what it does to the motion. Haas (2007), Eqs. (4.16) and (6.2).

use nalgebra::Vector3;

use crate::field::{F_PHI, F_R, F_T};
use crate::math::uncertain::ValueWithError;
use crate::mode_sum::Sum;
use crate::observables::reduction::{Rates, Regularized};
use crate::world_line::Point;

/// A linear function of the force, by its coefficients of F_t, F_r and F_φ.
pub type Linear = Vector3<f64>;

/// The energy and the angular momentum that the force takes from the particle in unit proper time.
pub const ENERGY_LOST: Linear = Linear::new(1.0, 0.0, 0.0);
pub const ANGULAR_MOMENTUM_LOST: Linear = Linear::new(0.0, 0.0, -1.0);

/// u^β F_β, and the components of a_α = F_α + u_α u^β F_β, the part that accelerates.
pub struct Projections {
    pub along: Linear,
    pub a_t: Linear,
    pub a_r: Linear,
    pub a_phi: Linear,
}

impl Projections {
    pub fn at(point @ &Point { energy, angular_momentum, f, dr_dtau, .. }: &Point) -> Self {
        let along = Linear::from(point.velocity());
        Self {
            along,
            a_t: Linear::x() - along * energy,
            a_r: Linear::y() + along * (dr_dtau / f),
            a_phi: Linear::z() + along * angular_momentum,
        }
    }
}

/// F_t, F_r and F_φ at each sample.
pub struct Force<'a> {
    points: &'a [Point],
    components: [Vec<ValueWithError>; 3],
}

impl<'a> Force<'a> {
    /// One `part` of the force, if the quantities have it.
    pub fn new(
        points: &'a [Point],
        quantities: &[Regularized],
        part: impl Fn(&Regularized) -> Option<Vec<ValueWithError>>,
    ) -> Option<Self> {
        let find = |wanted| part(quantities.iter().find(|one| one.quantity == wanted)?);
        Some(Self { points, components: [find(F_T)?, find(F_R)?, find(F_PHI)?] })
    }

    pub fn whole(quantity: &Regularized) -> Option<Vec<ValueWithError>> {
        Some(quantity.sums.iter().map(Sum::with_error).collect())
    }

    /// A linear function's value at sample i.
    pub fn evaluate(&self, i: usize, linear: Linear) -> ValueWithError {
        self.components.iter().zip(&linear).map(|(values, &factor)| values[i] * factor).sum()
    }

    pub fn rates_at(&self, i: usize) -> Rates<ValueWithError> {
        let Projections { along, a_t, a_phi, .. } = Projections::at(&self.points[i]);
        let [energy, angular_momentum, mass] = [-a_t, a_phi, -along].map(|of| self.evaluate(i, of));
        Rates { energy, angular_momentum, mass }
    }

    pub fn rates(&self, conserves_mass: bool) -> Vec<Rates<f64>> {
        let values = |Rates::<ValueWithError> { energy, angular_momentum, mass }| Rates {
            energy: energy.value,
            angular_momentum: angular_momentum.value,
            mass: if conserves_mass { 0.0 } else { mass.value },
        };
        (0..self.points.len()).map(|i| values(self.rates_at(i))).collect()
    }
}
