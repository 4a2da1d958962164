//! The quantities at the particle that a mode sum gives.

/// One real quantity, such as a component of the force.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quantity {
    /// Its name and its description in the output.
    pub name: &'static str,
    pub about: &'static str,
    /// Its sign under time reversal.
    pub parity: f64,
    /// The power of 1/r with which the particle's own Coulomb field makes it fall.
    pub falloff: i32,
}

pub const PHI: Quantity =
    Quantity { name: "Phi", about: "the regular field Phi^R [q/M]", parity: 1.0, falloff: 1 };
pub const F_T: Quantity =
    Quantity { name: "F_t", about: "the self-force F_t [q^2/M^2]", parity: -1.0, falloff: 2 };
pub const F_R: Quantity =
    Quantity { name: "F_r", about: "the self-force F_r [q^2/M^2]", parity: 1.0, falloff: 2 };
pub const F_PHI: Quantity =
    Quantity { name: "F_phi", about: "the self-force F_phi [q^2/M]", parity: -1.0, falloff: 1 };

/// One dataset of the output's multipoles.
#[derive(Clone, Copy, Debug)]
pub struct Component {
    pub name: &'static str,
    pub about: &'static str,
    pub is_complex: bool,
}
