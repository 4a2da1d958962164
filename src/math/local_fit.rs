//! The value and the derivatives of a tabulated function at one row, from a polynomial that is
//! fitted to the rows around it by least squares.
//!
//! The polynomials that are orthogonal on those rows come from their three-term recurrence, as in
//! Forsythe's method. So the cost is in proportion to the number of rows.

use std::array::from_fn;
use std::ops::Range;

use super::peak;
use super::taylor::Taylor;

/// The value and five derivatives.
pub const TERMS: usize = 6;
const DEGREE: usize = 12;
/// This leaves three degrees of freedom, from which the residual tells the error.
pub const FEWEST_ROWS: usize = DEGREE + 4;

pub struct LocalFit {
    pub series: Taylor<TERMS>,
    /// What each term would change by, if the whole residual had the worst shape for it, and
    /// twice what two more degrees would add. That covers noisy rows, and coarse ones.
    pub errors: [f64; TERMS],
    pub rows: Range<usize>,
    /// From the first of those rows to the last.
    pub width: f64,
    /// What the two more degrees would add.
    left_out: Taylor<TERMS>,
    residual: Vec<f64>,
}

impl LocalFit {
    /// At `x[row]`, from the number of rows that gives the best second derivative. More rows
    /// average the noise away, until the polynomial can no longer follow the function.
    pub fn best(x: &[f64], y: &[f64], row: usize, most_rows: usize) -> Self {
        let most = most_rows.clamp(FEWEST_ROWS, x.len());
        let wider = |&count: &usize| (count < most).then(|| (count * 4 / 3).min(most));
        let fits = std::iter::successors(Some(FEWEST_ROWS), wider).map(|count| {
            let first = row.saturating_sub(count / 2).min(x.len() - count);
            Self::new(x, &y[first..first + count], first, row)
        });
        fits.min_by(|a, b| a.errors[2].abs().total_cmp(&b.errors[2].abs())).expect("there is one")
    }

    /// A change of the series that is as likely as its error: what more degrees would add, and the
    /// fit to the residual with random signs, as in the wild bootstrap. A row has one sign in all fits.
    pub fn likely_error(&self, x: &[f64], row: usize) -> Taylor<TERMS> {
        let count = self.rows.len() as f64;
        // The fit has taken up some of the noise.
        let gain = (count / (count - (DEGREE + 1) as f64)).sqrt();
        let signed = |(row, left): (usize, &f64)| {
            let hash = (row as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let is_even =
                (hash ^ (hash >> 32)).wrapping_mul(hash | 1).count_ones().is_multiple_of(2);
            left * if is_even { gain } else { -gain }
        };
        let noise: Vec<_> = self.rows.clone().zip(&self.residual).map(signed).collect();
        self.left_out + Self::new(x, &noise, self.rows.start, row).series
    }

    /// To the values `y` of the rows from `first` on.
    fn new(x: &[f64], y: &[f64], first: usize, row: usize) -> Self {
        let (rows, count, offset) = (first..first + y.len(), y.len(), y[row - first]);
        let width = x[rows.end - 1] - x[first];
        let nodes: Vec<_> = x[rows.clone()].iter().map(|own| (own - x[row]) / width).collect();
        let mut residual: Vec<_> = y.iter().map(|y| y - offset).collect();

        // The present polynomial and the one before: on the rows, and as series about the row.
        let (zero, first_value) = (Taylor::constant(0.0), (count as f64).sqrt().recip());
        let (mut before, mut present) = (vec![0.0; count], vec![first_value; count]);
        let (mut series_before, mut series, mut norm) = (zero, zero + first_value, 0.0);
        let (mut sum, mut left_out, mut variances, mut sizes) = (zero, zero, zero.0, zero.0);
        for degree in 0..=DEGREE + 2 {
            let weight = dot(&present, &residual);
            if degree <= DEGREE {
                residual.iter_mut().zip(&present).for_each(|(left, own)| *left -= weight * own);
                sum = sum + series * weight;
                variances = from_fn(|n| variances[n] + series.0[n].powi(2));
            } else {
                left_out = left_out + series * weight;
                sizes = from_fn(|n| sizes[n] + (weight * series.0[n]).abs());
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
        let freedom = (count - DEGREE - 1) as f64;
        let rounding = f64::EPSILON * (1.0 + peak(y.iter().copied())) * freedom.sqrt();
        let misfit = (dot(&residual, &residual).sqrt() + rounding) * (1.0 + 20.0 / freedom.powi(2));
        let errors = from_fn(|n| misfit * variances[n].sqrt() + 2.0 * sizes[n]);
        let in_x = |terms: [f64; TERMS]| Taylor(from_fn(|n| terms[n] * width.powi(-(n as i32))));
        let (series, left_out) = (in_x(sum.0) + offset, in_x(left_out.0));
        Self { series, errors: in_x(errors).0, rows, width, left_out, residual }
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
