//! What the solvers, the mode sum and the store know of a field.
//!
//! On either side of the particle each mode obeys the master equation of Haas (2007), Eq. (1.12),
//!
//! ```text
//! −∂t²ψ + ∂r*²ψ − Vψ = 0,
//! ```
//!
//! and the particle makes it jump. With [·] for outside less inside, and u̇ and v̇ for the rates in t
//! of the particle's null coordinates,
//!
//! ```text
//! [ψ] = J,      [∂uψ] = (J̇ − G)/(2u̇),      [∂vψ] = (J̇ + G)/(2v̇).
//! ```

use ndarray::{Array2, Array3, ArrayView2};
use num_complex::Complex64;

use super::derivatives::LocalEquation;
use super::parameters::Parameters;
use super::quantity::{Component, Quantity};
use crate::mode::{FieldValue, Mode, ModeSet};
use crate::world_line::{Point, WorldLine};

pub trait Field: Send + Sync {
    fn modes(&self) -> ModeSet;

    fn potential(&self, mode: Mode) -> Potential;

    /// The real factor N in ψ = N e^{−imφ_p} ψ̃. It should leave ψ̃ of the size 4π/(2ℓ+1).
    fn amplitude(&self, mode: Mode) -> f64;

    /// The jumps of ψ̃.
    fn jumps(&self, mode: Mode, particle: &Point) -> Jumps;

    /// The static solution that is regular at the horizon, at this radius.
    fn static_solution(&self, mode: Mode, r: f64) -> StaticSolution;

    /// ψ̃ of ℓ = 0, where 2/r is `two_over_r` on the future light cone of a particle at the radius
    /// `r`. The particle has always fallen at this `speed`, with this `dtau_dt`.
    fn monopole(&self, _r: f64, _speed: f64, _dtau_dt: f64, _two_over_r: f64) -> f64 {
        0.0
    }

    /// A mode's energy flux over |∂uψ|² at infinity, or over |∂vψ|² at the horizon.
    fn flux_factor(&self, mode: Mode) -> f64;

    /// The names of all that can be computed of this field, and how many of the first are its default.
    fn observables(&self) -> (&'static [&'static str], usize) {
        (&["force", "waves", "deflection"], 1)
    }

    /// Present if the source is a mass, and not a charge.
    fn gravity(&self) -> Option<&dyn Gravity> {
        None
    }

    /// Those of the force.
    fn quantities(&self) -> &'static [Quantity];

    /// The highest derivative of ψ in them.
    fn order(&self) -> usize {
        1
    }

    /// About the weakest of their peaks over the Coulomb field 1/r², at this least radius and this
    /// greatest radial speed. It is fitted to runs, and decides only a first guess.
    fn force_over_coulomb(&self, r: f64, radial_speed: f64) -> f64 {
        0.3 * r.powf(-2.3) + 0.1 * radial_speed / r
    }

    /// Roughly the power of the periastron with which a quantity falls. A table takes it out and puts
    /// it back exactly, so it decides only how smooth the rest is.
    fn falloff_on_ellipses(&self, quantity: usize) -> f64 {
        f64::from(self.quantities()[quantity].falloff)
    }

    /// Whether the quantities are F_t, F_r and F_φ of a force with u^α F_α = 0.
    fn conserves_mass(&self) -> bool {
        false
    }

    /// The three contributions of the modes m and −m to the multipoles, by contribution and sample.
    fn contributions(&self, mode: Mode, points: &[Point], values: Derivatives)
    -> Array2<Complex64>;

    /// What those add to the sum: by sample, by multipole ℓ − 1, ℓ and ℓ + 1, and by quantity.
    fn terms(
        &self,
        mode: Mode,
        points: &[Point],
        values: &[FieldValue],
        contributions: ArrayView2<Complex64>,
    ) -> Array3<f64>;

    /// The sizes of what a mode's errors add to those terms.
    fn error_terms(&self, mode: Mode, points: &[Point], errors: Derivatives) -> Array3<f64>;

    /// The terms of the multipoles that are too low to have modes, by ℓ and quantity.
    fn closed_form_terms(&self, _point: &Point) -> Vec<Vec<f64>> {
        Vec::new()
    }

    /// The regularization parameters of each quantity, with this many terms after B.
    fn singular(&self, world_line: &dyn WorldLine, point: &Point, known: u32) -> Vec<Parameters>;

    /// The datasets in which the output shows a multipole.
    fn components(&self) -> Vec<Component> {
        let plain = |&Quantity { name, about, .. }| Component { name, about, is_complex: false };
        self.quantities().iter().map(plain).collect()
    }

    /// One of those as a sum of quantities: the index of each, and its weight.
    fn component_weights(&self, index: usize, _point: &Point) -> Vec<(usize, Complex64)> {
        vec![(index, Complex64::ONE)]
    }
}

/// ψ, ∂tψ and so on up to the field's order, each at every sample with its first derivatives.
pub type Derivatives<'a> = &'a [&'a [FieldValue]];

/// What only the field of a mass has: a strain, a gauge, and on a bound orbit a redshift.
///
/// The redshift is ⟨dt/dτ⟩² times the mean in t of H dτ/dt. Terms of that which are derivatives
/// along the world line may be left out.
pub trait Gravity {
    /// That of the force.
    fn gauge(&self) -> &'static str;

    /// h_ℓm over ψ at infinity.
    fn strain(&self, mode: Mode) -> Complex64;

    /// A mode and the mode −m add to H dτ/dt the real parts of these, given ψ̃ at each point.
    fn redshift_terms(&self, mode: Mode, points: &[Point], values: &[FieldValue])
    -> Vec<Complex64>;

    /// What ℓ = 0 and 1 add to it.
    fn lowest_redshift_terms(&self, particle: &Point) -> [f64; 2];

    /// Its regularization parameters.
    fn singular_redshift(
        &self,
        world_line: &dyn WorldLine,
        particle: &Point,
        known: u32,
    ) -> Parameters;

    /// What a change of a mode does to its [`Field::terms`], with its sign.
    fn changes_of_force(&self, mode: Mode, points: &[Point], of_psi: Derivatives) -> Array3<f64>;
}

/// r²V/f = `constant` + `slope` x + `pole`/(x + `shift`)², with x = 2/r. Zerilli's has the pole.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Potential {
    pub constant: f64,
    pub slope: f64,
    pub pole: f64,
    pub shift: f64,
}

impl Potential {
    /// r²V/f.
    pub fn reduced(&self, r: f64) -> f64 {
        let x = 2.0 / r;
        let pole = if self.pole == 0.0 { 0.0 } else { self.pole / (x + self.shift).powi(2) };
        self.constant + self.slope * x + pole
    }

    /// V and ∂xV, at the particle.
    pub fn at(&self, &Point { r, f, .. }: &Point) -> LocalEquation<f64> {
        let (x, reduced) = (2.0 / r, self.reduced(r));
        let of_pole = if self.pole == 0.0 { 0.0 } else { self.pole / (x + self.shift).powi(3) };
        let dv_dr = ((3.0 * x - 2.0) * reduced - f * x * (self.slope - 2.0 * of_pole)) / r.powi(3);
        LocalEquation { epsilon: 1.0, potential: f * reduced / (r * r), potential_slope: f * dv_dr }
    }
}

/// J, its rate in t, and G, each divided by N e^{−imφ_p}.
#[derive(Clone, Copy, Debug, Default)]
pub struct Jumps {
    pub psi: f64,
    pub psi_rate: f64,
    pub source: Complex64,
}

/// ∂rψ/ψ, and ψ at the horizon over ψ.
#[derive(Clone, Copy, Debug, Default)]
pub struct StaticSolution {
    pub slope: f64,
    pub at_horizon: f64,
}
