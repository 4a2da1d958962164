//! A sum over ℓ, and the parts of its error bar.

use crate::math::uncertain::ValueWithError;
use crate::mode::{ModeErrors, Term};

#[derive(Clone, Copy, Debug, Default)]
pub struct Sum {
    pub value: f64,
    pub truncation: f64,
    pub discretization: f64,
    pub transient: f64,
    /// What the error of a self-consistent world line adds. The tolerance does not cover it.
    pub world_line: f64,
}

impl Sum {
    /// Of all the terms, with a bound on those that are left out.
    pub fn of(terms: impl IntoIterator<Item = Term>, truncation: f64) -> Self {
        let mut total = Term::default();
        terms.into_iter().for_each(|term| total += term);
        let ModeErrors { discretization, transient } = total.errors;
        Self { value: total.value, truncation, discretization, transient, world_line: 0.0 }
    }

    /// What comes from the modes.
    pub fn noise(&self) -> ModeErrors<f64> {
        ModeErrors { discretization: self.discretization, transient: self.transient }
    }

    pub fn error(&self) -> f64 {
        self.truncation + self.discretization + self.transient + self.world_line
    }

    pub fn with_error(&self) -> ValueWithError {
        ValueWithError { value: self.value, error: self.error() }
    }
}

impl std::ops::Add for Sum {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let terms = [self, other].map(|sum| Term { value: sum.value, errors: sum.noise() });
        Self::of(terms, self.truncation + other.truncation)
    }
}

/// How the tail of one quantity was summed. The fields are those of the input's `fit`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FitChoice {
    pub known_terms: u32,
    pub terms: u32,
    pub window: u32,
}
