//! Spherical-harmonic modes and the values that a solver gives for them.

use std::ops::{Add, AddAssign, Mul, Sub};

use ndarray::Array2;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::math::uncertain::ValueWithError;

/// One (ℓ, m) with m ≥ 0. The mode −m follows from it by complex conjugation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Mode {
    pub l: u32,
    pub m: u32,
}

impl Mode {
    /// How many modes this one stands for.
    pub fn multiplicity(self) -> f64 {
        if self.m == 0 { 1.0 } else { 2.0 }
    }

    /// λ = ℓ(ℓ+1).
    pub fn lambda(self) -> f64 {
        f64::from(self.l * (self.l + 1))
    }

    /// Whether ℓ + m is even. A source in the equator gives such a mode even parity, and any other odd.
    pub fn is_even(self) -> bool {
        (self.l + self.m).is_multiple_of(2)
    }
}

/// The modes of a field that an equatorial source excites.
#[derive(Clone, Copy, Debug)]
pub struct ModeSet {
    pub lowest_l: u32,
    /// Whether ℓ + m may be odd.
    pub has_odd_parity: bool,
    /// How far the modes must go beyond the multipoles of the sum: by 1 for a force.
    pub beyond_l_max: u32,
}

impl ModeSet {
    /// The modes from this ℓ on, by rising ℓ and then rising m.
    pub fn starting_at(self, l: u32) -> impl Iterator<Item = Mode> {
        let all = (l.max(self.lowest_l)..).flat_map(|l| (0..=l).map(move |m| Mode { l, m }));
        all.filter(move |mode| self.has_odd_parity || mode.is_even())
    }

    /// The modes that the multipoles up to `l_max` need.
    pub fn needed_for(self, l_max: u32) -> impl Iterator<Item = Mode> {
        self.starting_at(0).take_while(move |mode| mode.l <= l_max + self.beyond_l_max)
    }

    /// How many modes come before this one.
    pub fn position(self, mode: Mode) -> usize {
        let count = |l: u32, m: u32| match self.has_odd_parity {
            true => l * (l + 1) / 2 + m,
            false => (l + 1).pow(2) / 4 + m / 2,
        };
        (count(mode.l, mode.m) - count(self.lowest_l, 0)) as usize
    }
}

/// ψ_ℓm and its derivatives at the particle, in the limit from outside.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct FieldValue {
    pub psi: Complex64,
    pub dpsi_dt: Complex64,
    pub dpsi_drstar: Complex64,
}

/// The least error that rounding leaves in a mode, as a [`FieldValue::relative_size`]. It is larger in
/// the lowest ones, which are evolved for so long.
pub fn rounding_level(l: u32) -> f64 {
    1e-14 + 5e-13 / f64::from(l + 1).powi(2)
}

/// An error of this size in both parts. The imaginary one vanishes with the `turning`, such as
/// the angular momentum.
pub fn in_any_phase(error: Complex64, turning: f64) -> Complex64 {
    let size = error.norm_sqr().sqrt();
    Complex64::new(size, error.im.abs().max(turning.abs().min(1.0) * size))
}

impl FieldValue {
    /// For a change in ψ̃ at the radius r: what it does to the force there, relative to the
    /// retarded multipole at the radius `nearest`, where ψ̃ ≈ 2π/(ℓ + ½).
    pub fn relative_size(&self, l: u32, r: f64, nearest: f64) -> f64 {
        let size = |z: Complex64| z.norm_sqr().sqrt();
        let derivatives = r * size(self.dpsi_dt).max(size(self.dpsi_drstar));
        let near = nearest / r;
        ((f64::from(l) + 0.5) * size(self.psi)).max(near * derivatives) * near
            / std::f64::consts::TAU
    }

    /// The same of the nth derivative in t, which enters a force with the factor (r/ℓ)ⁿ.
    pub fn relative_size_of_derivative(&self, n: usize, l: u32, r: f64, nearest: f64) -> f64 {
        self.relative_size(l, r, nearest) * (r / (f64::from(l) + 0.5)).powi(n as i32)
    }

    pub fn is_finite(&self) -> bool {
        self.psi.is_finite() && self.dpsi_dt.is_finite() && self.dpsi_drstar.is_finite()
    }
}

impl Add for FieldValue {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            psi: self.psi + other.psi,
            dpsi_dt: self.dpsi_dt + other.dpsi_dt,
            dpsi_drstar: self.dpsi_drstar + other.dpsi_drstar,
        }
    }
}

impl Sub for FieldValue {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl<T: Copy> Mul<T> for FieldValue
where
    Complex64: Mul<T, Output = Complex64>,
{
    type Output = Self;
    fn mul(self, factor: T) -> Self {
        Self {
            psi: self.psi * factor,
            dpsi_dt: self.dpsi_dt * factor,
            dpsi_drstar: self.dpsi_drstar * factor,
        }
    }
}

/// ψ_ℓm, or one of its derivatives in t, at every sample, with its estimated errors.
///
/// The estimates come from differences between two runs, scaled to the size of the error of
/// `value`. They go through the mode sum just as the field does, and then add without signs.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct AtParticle {
    pub value: Vec<FieldValue>,
    pub discretization: Vec<FieldValue>,
    pub transient: Vec<FieldValue>,
}

impl AtParticle {
    pub fn errors(&self) -> ModeErrors<&[FieldValue]> {
        ModeErrors { discretization: &self.discretization, transient: &self.transient }
    }

    pub fn parts(&self) -> [&Vec<FieldValue>; 3] {
        [&self.value, &self.discretization, &self.transient]
    }
}

/// What a solver gives for one mode.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ModeField {
    /// Of ψ, ∂tψ and so on: as many as the order that was asked for.
    pub particle: Vec<AtParticle>,
    /// Present exactly when the solver is the spectral one.
    pub radiation: Option<Ends<Waveform>>,
    /// The mean along the world line that was asked for, or else zero.
    pub mean: Term,
    /// How often the solver had to refine its first choice of settings.
    pub extra_levels: u32,
}

/// A finished mode.
#[derive(Clone, Debug, Default)]
pub struct ModeResult {
    pub field: ModeField,
    /// What it contributes to the multipoles of a force, by contribution and sample.
    pub contributions: Array2<Complex64>,
}

/// A term of a sum, and the sizes of the errors of the modes in it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Term {
    pub value: f64,
    pub errors: ModeErrors<f64>,
}

impl Term {
    pub fn exact(value: f64) -> Self {
        Self { value, ..Self::default() }
    }

    pub fn with_error(&self) -> ValueWithError {
        ValueWithError { value: self.value, error: self.errors.total() }
    }
}

impl AddAssign for Term {
    fn add_assign(&mut self, other: Self) {
        self.value += other.value;
        self.errors = self.errors.zip(other.errors).map(|(sum, error)| sum + error);
    }
}

impl Mul<f64> for Term {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self { value: self.value * factor, errors: self.errors.map(|error| error * factor.abs()) }
    }
}

/// One mode at null infinity, against u, or at the horizon, against v.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Waveform {
    pub psi: Vec<Complex64>,
    /// ∂ψ/∂u or ∂ψ/∂v.
    pub dpsi: Vec<Complex64>,
    /// At infinity, ∂ψ/∂u at the request's nodes. It is zero where the mode is too weak to be read.
    pub dpsi_at_nodes: Vec<Complex64>,
    /// Bounds on the errors of ψ and its rate at any sample, if the ends are held to the goal.
    pub psi_errors: ModeErrors<f64>,
    pub dpsi_errors: ModeErrors<f64>,
    /// The energy and the angular momentum that the modes m and −m carry off: the mean rates if the
    /// motion repeats, or else the totals of [`crate::solver::Request`].
    pub carried: Conserved<Term>,
}

/// For the tolerance, what enters the hole counts as at least this fraction of what reaches infinity.
/// On a wide orbit it is a minute part of the field that the solver holds.
pub const LEAST_HORIZON_FRACTION: f64 = 1e-6;

/// A struct of two like things that can be mapped, zipped and iterated.
macro_rules! pair {
    ($(#[$doc:meta])* $name:ident { $a:ident, $b:ident }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
        pub struct $name<T> {
            pub $a: T,
            pub $b: T,
        }

        #[allow(dead_code, reason = "not every pair needs every method")]
        impl $name<&'static str> {
            pub const NAMES: Self = Self { $a: stringify!($a), $b: stringify!($b) };
        }

        #[allow(dead_code, reason = "not every pair needs every method")]
        impl<T> $name<T> {
            pub fn map<U>(self, mut function: impl FnMut(T) -> U) -> $name<U> {
                $name { $a: function(self.$a), $b: function(self.$b) }
            }

            pub fn zip<U>(self, other: $name<U>) -> $name<(T, U)> {
                $name { $a: (self.$a, other.$a), $b: (self.$b, other.$b) }
            }

            pub fn as_ref(&self) -> $name<&T> {
                $name { $a: &self.$a, $b: &self.$b }
            }

            pub fn as_mut(&mut self) -> $name<&mut T> {
                $name { $a: &mut self.$a, $b: &mut self.$b }
            }
        }

        impl<T> std::ops::Index<usize> for $name<T> {
            type Output = T;
            fn index(&self, index: usize) -> &T {
                [&self.$a, &self.$b][index]
            }
        }

        impl<T> std::ops::IndexMut<usize> for $name<T> {
            fn index_mut(&mut self, index: usize) -> &mut T {
                if index == 0 { &mut self.$a } else { &mut self.$b }
            }
        }

        impl<T> From<[T; 2]> for $name<T> {
            fn from([$a, $b]: [T; 2]) -> Self {
                Self { $a, $b }
            }
        }

        impl<T> IntoIterator for $name<T> {
            type Item = T;
            type IntoIter = std::array::IntoIter<T, 2>;
            fn into_iter(self) -> Self::IntoIter {
                [self.$a, self.$b].into_iter()
            }
        }
    };
}

pair! {
    /// Where the particle's light cone ends.
    Ends { infinity, horizon }
}
pair! {
    /// What radiation carries.
    Conserved { energy, angular_momentum }
}
pair! {
    /// The two errors of a mode.
    ModeErrors { discretization, transient }
}

impl ModeErrors<f64> {
    pub fn total(self) -> f64 {
        self.discretization + self.transient
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn position_is_that_in_the_list_of_all_modes() {
        for (lowest_l, has_odd_parity) in [(0, false), (1, false), (1, true), (2, true)] {
            let set = ModeSet { lowest_l, has_odd_parity, beyond_l_max: 1 };
            assert!(set.starting_at(0).take(500).map(|mode| set.position(mode)).eq(0..500));
        }
    }
}
