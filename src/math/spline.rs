//! A smooth function from a table whose rows may be uneven, coarse or noisy, with its error.
//!
//! Some rows are knots, at which a [`LocalFit`] gives five derivatives. Between two knots the
//! function is Hermite's polynomial of degree 11, so those derivatives are continuous.

use std::array::from_fn;

use serde::{Deserialize, Serialize};

use super::local_fit::{LocalFit, TERMS};
use super::peak;
use super::taylor::Taylor;

/// With this many knots in the width of a fit, Hermite's polynomial errs far less than the fit.
const KNOTS_PER_FIT: usize = 8;
/// A fit to exact rows spans about a third of the distance to the function's nearest singularity.
const SMOOTH_WIDTHS: f64 = 3.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Knot {
    pub x: f64,
    /// Those of the [`LocalFit`].
    pub errors: [f64; TERMS],
    pub width: f64,
    /// Within this distance the function has no feature that is much narrower, and departs from
    /// its tangent by under about 1.
    pub smooth_length: f64,
    /// Up to the next knot, at the distance h, the function is `own`(s) + s⁶ `next`(s − h).
    own: [f64; TERMS],
    next: [f64; TERMS],
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Spline(Vec<Knot>);

impl Spline {
    /// The fit, and a second one that differs from it about as much as the true function does.
    /// `x` rises strictly, and has at least [`FEWEST_ROWS`](super::local_fit::FEWEST_ROWS).
    pub fn fits(x: &[f64], y: &[f64]) -> [Self; 2] {
        let (mut knots, mut others, mut row, mut most_rows) = (Vec::new(), Vec::new(), 0, x.len());
        loop {
            let fit = LocalFit::best(x, y, row, most_rows);
            let (&LocalFit { series, errors, width, .. }, rows) = (&fit, fit.rows.len());
            let mut curved = series;
            curved.0[1] = 0.0;
            let smooth_length = curved.reach(1.0).min(SMOOTH_WIDTHS * width);
            let (own, next) = (series.0, [0.0; TERMS]);
            let knot = Knot { x: x[row], errors, width, smooth_length, own, next };
            others.push(Knot { own: (series + fit.likely_error(x, row)).0, ..knot });
            knots.push(knot);
            if row + 1 == x.len() {
                break;
            }
            // A last interval that is far shorter than the others would magnify the fits' errors.
            let (stride, left) = (rows / KNOTS_PER_FIT, x.len() - 1 - row);
            (row, most_rows) = (row + if 2 * left < 3 * stride { left } else { stride }, 2 * rows);
        }
        [knots, others].map(Self::through)
    }

    fn through(mut knots: Vec<Knot>) -> Self {
        for n in 1..knots.len() {
            let h = knots[n].x - knots[n - 1].x;
            let s = Taylor::<TERMS>::variable(h);
            let missing = Taylor(knots[n].own) - polynomial(&knots[n - 1].own, s);
            knots[n - 1].next = (missing / s.powi(TERMS as u32)).0;
            knots[n].smooth_length = knots[n].smooth_length.min(knots[n - 1].smooth_length + h);
        }
        for n in (1..knots.len()).rev() {
            let reach = knots[n].smooth_length + knots[n].x - knots[n - 1].x;
            knots[n - 1].smooth_length = knots[n - 1].smooth_length.min(reach);
        }
        Self(knots)
    }

    pub fn knots(&self) -> &[Knot] {
        &self.0
    }

    /// The knots on either side of x, or the nearest two.
    pub fn around(&self, x: f64) -> [&Knot; 2] {
        let after = self.0.partition_point(|knot| knot.x <= x).clamp(1, self.0.len() - 1);
        [&self.0[after - 1], &self.0[after]]
    }

    /// The Taylor series about an x within the table.
    pub fn series<const N: usize>(&self, x: f64) -> Taylor<N> {
        let [before, after] = self.around(x);
        let [s, beyond] = [before, after].map(|knot| Taylor::variable(x - knot.x));
        polynomial(&before.own, s) + s.powi(TERMS as u32) * polynomial(&before.next, beyond)
    }

    /// The errors of the first terms of that series.
    pub fn errors(&self, x: f64) -> [f64; TERMS] {
        let [before, after] = self.around(x);
        let at_knots = Taylor::<TERMS>(from_fn(|n| peak([before.errors[n], after.errors[n]])));
        // Between the knots an error of the slope adds to that of the value.
        (at_knots + at_knots.derivative() * (0.25 * (after.x - before.x))).0
    }

    pub fn smooth_length(&self, x: f64) -> f64 {
        let [before, after] = self.around(x).map(|knot| knot.smooth_length + (x - knot.x).abs());
        before.min(after)
    }
}

pub fn polynomial<const N: usize>(coefficients: &[f64], x: Taylor<N>) -> Taylor<N> {
    coefficients.iter().rev().fold(Taylor::constant(0.0), |sum, &term| sum * x + term)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The worst error of the value, the slope and half the second derivative, over its bar, and
    /// the worst error of the slope, for a function with poles at ±10i.
    fn misses(x: &[f64], noise: f64) -> (f64, f64) {
        let function = |x: Taylor<3>| (x * x * 0.01 + 1.0).recip() + (x * 0.05).sin_cos().0;
        let mut random = fastrand::Rng::with_seed(1);
        let row = |&x: &f64| function(Taylor::constant(x)).value() + noise * (random.f64() - 0.5);
        let [spline, _] = Spline::fits(x, &x.iter().map(row).collect::<Vec<_>>());
        let points = || x.windows(2).map(|pair| 0.5 * (pair[0] + pair[1]));
        let miss = |x: f64| spline.series::<3>(x) - function(Taylor::variable(x));
        let worst = |n: usize| peak(points().map(|x| miss(x).0[n]));
        let bar = |n: usize| peak(points().map(|x| spline.errors(x)[n]));
        (peak((0..3).map(|n| worst(n) / bar(n))), worst(1))
    }

    #[test]
    fn the_errors_cover_coarse_uneven_and_noisy_rows() {
        let even =
            |step: f64| (0..=(200.0 / step) as u32).map(move |n| f64::from(n) * step - 100.0);
        let uneven: Vec<_> = even(1.0).map(|x| 5.0 * (0.04 * x).sinh()).collect();
        for (x, noise, allowed) in [
            (even(0.1).collect(), 0.0, 2e-14),
            (even(2.0).collect(), 0.0, 2e-4),
            (uneven, 0.0, 2e-10),
            (even(0.02).collect::<Vec<_>>(), 1e-6, 1e-6),
        ] {
            let (over_bar, slope) = misses(&x, noise);
            assert!(over_bar < 0.4 && slope < allowed, "{over_bar}, {slope:e}");
        }
    }
}
