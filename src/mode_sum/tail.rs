//! The tail of the sum beyond l_max: its known terms, and a fit of the next ones.

use nalgebra::{DMatrix, DVector};

use super::sum::FitChoice;
use crate::field::{Parameters, shape, shape_tail};
use crate::job::FitOptions;
use crate::math::peak;
use crate::refusal::Refusal;

/// The most terms that are fitted unasked.
const MOST_FITTED_TERMS: u32 = 8;

/// The sum up to one l_max and its tail, as weights of the multipoles and of the known cₙ.
pub struct Cutoff {
    pub weights: Vec<f64>,
    known: Vec<f64>,
}

impl Cutoff {
    pub fn new(choice: FitChoice, l_max: u32) -> Self {
        let FitChoice { known_terms, window, .. } = choice;
        let first = l_max + 1 - window.min(l_max + 1);
        let fit = fit_weights(choice, first, l_max);
        let mut weights = vec![1.0; l_max as usize + 1];
        weights[first as usize..].iter_mut().zip(&fit).for_each(|(weight, fit)| *weight += fit);
        // The fit sees the multipoles without their known terms.
        let fitted = |n: u32| (first..).zip(&fit).map(|(l, fit)| fit * shape(n, l)).sum::<f64>();
        let known = (1..=known_terms).map(|n| shape_tail(n, l_max) - fitted(n)).collect();
        Self { weights, known }
    }

    /// `finite` are the multipoles less A and B.
    pub fn sum(&self, finite: &[f64], parameters: &Parameters) -> f64 {
        let weighted = |weights: &[f64], terms: &[f64], sum: f64| {
            weights.iter().zip(terms).fold(sum, |sum, (weight, term)| sum + weight * term)
        };
        weighted(&self.known, &parameters.c, weighted(&self.weights, finite, 0.0))
    }
}

impl FitChoice {
    /// By what factor the sum amplifies the errors of the modes of each ℓ, which enter ℓ ± 1 too.
    pub fn amplification(self, l_max: u32) -> Vec<f64> {
        let weights = Cutoff::new(self, l_max).weights;
        let around = |l: usize| &weights[l.saturating_sub(1)..weights.len().min(l + 2)];
        (0..weights.len()).map(|l| peak(around(l).iter().copied()).max(1.0)).collect()
    }
}

/// The weights that take the multipoles `first..=l_max` to the tail of their least-squares fit.
fn fit_weights(choice: FitChoice, first: u32, l_max: u32) -> Vec<f64> {
    let (rows, columns) = ((l_max + 1 - first) as usize, choice.terms as usize);
    if columns == 0 {
        return Vec::new();
    }
    let order = |column: usize| choice.known_terms + 1 + column as u32;
    // A multipole counts in inverse proportion to the first term that the fit leaves out.
    let trust = |row: usize| shape(order(0), l_max) / shape(order(0), first + row as u32);
    let design = DMatrix::from_fn(rows, columns, |row, column| {
        trust(row) * shape(order(column), first + row as u32) / shape(order(column), l_max)
    });
    let tails = DVector::from_fn(columns, |column, _| {
        shape_tail(order(column), l_max) / shape(order(column), l_max)
    });
    let (q, r) = design.qr().unpack();
    let solved = r.tr_solve_upper_triangular(&tails).expect("the shapes are independent");
    (q * solved).iter().enumerate().map(|(row, weight)| weight * trust(row)).collect()
}

/// Refuses a fit that the multipoles up to `l_max` cannot bear.
pub fn check(options: &FitOptions, l_max: u32) -> Result<(), Refusal> {
    let (key, needed) = match (options.window, options.terms) {
        (Some(window), _) => ("fit.window", window),
        (None, terms) => ("fit.terms", terms.unwrap_or(0)),
    };
    if needed <= l_max + 1 {
        return Ok(());
    }
    let message = format!("{key} = {needed} needs more multipoles than l_max = {l_max} gives");
    Err(Refusal::new(key, message).help(format!("lower {key}, or raise l_max")))
}

/// The ways of summing that the options allow and that `l_max` can bear.
pub fn choices(options: &FitOptions, known: u32, l_max: u32) -> Vec<FitChoice> {
    // The series is asymptotic, and Pₙ has poles up to L = n.
    let bearable = (l_max.saturating_sub(2) / 2).max(1);
    let given_or =
        |given: Option<u32>, least: u32, most: u32| given.unwrap_or(least)..=given.unwrap_or(most);
    let mut choices = Vec::new();
    for known_terms in given_or(options.known_terms, 1, bearable.min(known)) {
        let room = bearable.saturating_sub(known_terms).min(options.window.unwrap_or(u32::MAX));
        for terms in given_or(options.terms, 0, room.min(MOST_FITTED_TERMS)) {
            // A longer window averages out the modes' noise.
            let windows = match options.window {
                _ if terms == 0 => vec![0],
                Some(window) => vec![window],
                None => vec![terms, (terms + 3).min(l_max + 1)],
            };
            choices.extend(windows.into_iter().map(|window| FitChoice {
                known_terms,
                terms,
                window,
            }));
        }
    }
    choices
}
