//! The value and the derivatives of a tabulated function at one row, from a polynomial that is
//! fitted to the rows around it by least squares.
//!
//! The polynomials that are orthogonal on those rows come from their three-term recurrence, as in
//! Forsythe's method. So the cost is in proportion to the number of rows.

use std::array::from_fn;

use super::peak;
use super::taylor::Taylor;

/// The value and five derivatives.
pub const TERMS: usize = 6;
const DEGREE: usize = 12;
/// This leaves three degrees of freedom, from which the residual tells the error.
pub const FEWEST_ROWS: usize = DEGREE + 4;

#[derive(Clone, Copy, Debug)]
pub struct LocalFit {
    pub series: Taylor<TERMS>,
    /// What each term would change by, if the whole residual had the worst shape for it, and
    /// twice what two more degrees would add. That covers noisy rows, and coarse ones.
    pub errors: [f64; TERMS],
    pub rows: usize,
    /// From the first of those rows to the last.
    pub width: f64,
}

impl LocalFit {
    /// At `x[row]`, from the number of rows that gives the best second derivative. More rows
    /// average the noise away, until the polynomial can no longer follow the function.
    pub fn best(x: &[f64], y: &[f64], row: usize, most_rows: usize) -> Self {
        let most = most_rows.clamp(FEWEST_ROWS, x.len());
        let wider = |&rows: &usize| (rows < most).then(|| (rows * 4 / 3).min(most));
        let fits = std::iter::successors(Some(FEWEST_ROWS), wider).map(|n| Self::new(x, y, row, n));
        fits.min_by(|a, b| a.errors[2].abs().total_cmp(&b.errors[2].abs())).expect("there is one")
    }

    fn new(x: &[f64], y: &[f64], row: usize, rows: usize) -> Self {
        let first = row.saturating_sub(rows / 2).min(x.len() - rows);
        let (origin, offset) = (x[row], y[row]);
        let (x, y) = (&x[first..first + rows], &y[first..first + rows]);
        let width = x[rows - 1] - x[0];
        let nodes: Vec<_> = x.iter().map(|x| (x - origin) / width).collect();
        let mut residual: Vec<_> = y.iter().map(|y| y - offset).collect();

        // The present polynomial and the one before: on the rows, and as series about the origin.
        let first_value = (rows as f64).sqrt().recip();
        let (mut before, mut present) = (vec![0.0; rows], vec![first_value; rows]);
        let (mut series_before, mut series) =
            (Taylor::constant(0.0), Taylor::constant(first_value));
        let (mut sum, mut variances, mut norm) = (Taylor::constant(0.0), [0.0; TERMS], 0.0);
        let mut left_out = [0.0; TERMS];
        for degree in 0..=DEGREE + 2 {
            let weight = dot(&present, &residual);
            if degree <= DEGREE {
                residual.iter_mut().zip(&present).for_each(|(left, own)| *left -= weight * own);
                sum = sum + series * weight;
                variances = from_fn(|n| variances[n] + series.0[n].powi(2));
            } else {
                left_out = from_fn(|n| left_out[n] + (weight * series.0[n]).abs());
            }

            let mean: f64 = nodes.iter().zip(&present).map(|(x, own)| x * own * own).sum();
            for ((next, own), x) in before.iter_mut().zip(&present).zip(&nodes) {
                *next = (x - mean) * own - norm * *next;
            }
            let next = Taylor::<TERMS>::variable(-mean) * series - series_before * norm;
            norm = dot(&before, &before).sqrt();
            before.iter_mut().for_each(|next| *next /= norm);
            std::mem::swap(&mut before, &mut present);
            (series_before, series) = (series, next * norm.recip());
        }

        // A residual with few degrees of freedom may be small by chance.
        let freedom = (rows - DEGREE - 1) as f64;
        let rounding = f64::EPSILON * (1.0 + peak(y.iter().copied())) * freedom.sqrt();
        let misfit = (dot(&residual, &residual).sqrt() + rounding) * (1.0 + 20.0 / freedom.powi(2));
        let per_width = |n: usize| width.powi(-(n as i32));
        Self {
            series: Taylor(from_fn(|n| sum.0[n] * per_width(n))) + offset,
            errors: from_fn(|n| (misfit * variances[n].sqrt() + 2.0 * left_out[n]) * per_width(n)),
            rows,
            width,
        }
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
