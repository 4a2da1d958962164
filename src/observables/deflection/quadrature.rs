//! Integrals in t over the whole of a scattering orbit, as weights of its samples.

use std::sync::LazyLock;

use nalgebra::{DMatrix, DVector};

use crate::math::lobatto::{Collocation, barycentric_weights, lagrange_basis};
use crate::world_line::{Outline, Point};

/// Integrals need this many samples, and both ends this many periastra away.
const LEAST_SAMPLES: usize = 24;
const LEAST_REACH: f64 = 8.0;
/// Between the samples, the integrand is a polynomial through this many of them.
const STENCIL: usize = 8;

/// The distant integrand in χ is a series in these functions of w = 1/r. The logarithms come from the
/// hole's long-range pull, and show only in samples that reach very far.
const POWERS: [fn(f64) -> f64; 3] = [|_| 1.0, |w| w, |w| w * w];
const WITH_LOGARITHMS: [fn(f64) -> f64; 6] =
    [|_| 1.0, |w| w, |w| w * w.ln(), |w| w * w, |w| w * w * w.ln(), |w| (w * w.ln()).powi(2)];
/// Each sample of that longer fit is this much further out than the last, and so the last than the first.
const FITTED_SPACING: f64 = 2.0;
pub const FITTED_RANGE: f64 = 32.0;

static RULE: LazyLock<Collocation> = LazyLock::new(|| Collocation::new(STENCIL));
static FAR_RULE: LazyLock<Collocation> = LazyLock::new(|| Collocation::new(24));

/// Each list has a weight for each sample.
pub struct Quadrature {
    /// The samples by rising time.
    pub order: Vec<usize>,
    /// Between the first sample and the last, and beyond them.
    pub inside: Vec<f64>,
    pub beyond: Vec<f64>,
    /// Of differences from cruder rules, whose sizes add up to the error: one inside, and then one
    /// for each leg.
    pub checks: [Vec<f64>; 3],
}

impl Quadrature {
    /// `None` if the samples do not allow it. `dt_dn` is given if they are evenly spaced in some n.
    pub fn new(outline: &Outline, points: &[Point], dt_dn: Option<Vec<f64>>) -> Option<Self> {
        let (p, e) = outline.deflection.and(outline.elements)?;
        let mut order: Vec<usize> = (0..points.len()).collect();
        order.sort_by(|&a, &b| points[a].chi.total_cmp(&points[b].chi));
        order.dedup_by_key(|i| points[*i].chi);
        let (first, last) = (&points[order[0]], &points[order[order.len() - 1]]);
        let is_allowed = order.len() >= LEAST_SAMPLES
            && order.len() == points.len()
            && first.chi * last.chi < 0.0
            && first.r.min(last.r) >= LEAST_REACH * p / (1.0 + e);
        if !is_allowed {
            return None;
        }
        let (functions, spacing) = if dt_dn.is_some() {
            (&WITH_LOGARITHMS[..], FITTED_SPACING)
        } else {
            (&POWERS[..], 1.4)
        };
        let (variable, dt): (Vec<f64>, Vec<f64>) = match dt_dn {
            Some(dt_dn) => (0..).map(f64::from).zip(dt_dn).unzip(),
            None => points.iter().map(|point| (point.chi, point.dt_dchi((p, e)))).unzip(),
        };
        let [inside, halved] = [1, 2].map(|stride| between(&order, stride, &variable, &dt));
        let [[past, past_cruder], [future, future_cruder]] =
            [order.clone(), order.iter().rev().copied().collect()].map(|inwards| {
                let mut used = vec![inwards[0]];
                for i in inwards {
                    if used.len() < functions.len()
                        && spacing * points[i].r < points[used[used.len() - 1]].r
                    {
                        used.push(i);
                    }
                }
                [used.len(), used.len() - 1]
                    .map(|count| distant(points, &used[..count], functions, (p, e)))
            });
        let mix = |a: &[f64], b: &[f64], [x, y]: [f64; 2]| {
            a.iter().zip(b).map(|(a, b)| x * a + y * b).collect()
        };
        let checks = [
            mix(&inside, &halved, [1.0, -1.0]),
            mix(&past, &past_cruder, [2.0, -2.0]),
            mix(&future, &future_cruder, [2.0, -2.0]),
        ];
        Some(Self { beyond: mix(&past, &future, [1.0, 1.0]), order, inside, checks })
    }

    pub fn weight(&self, i: usize) -> f64 {
        self.inside[i] + self.beyond[i]
    }

    /// The error of the rule for this integrand. The first `skipped` checks do not count.
    pub fn error(&self, skipped: usize, integrand: impl Fn(usize) -> f64) -> f64 {
        let change = |weights: &Vec<f64>| {
            weights.iter().enumerate().map(|(i, weight)| weight * integrand(i)).sum::<f64>()
        };
        self.checks[skipped..].iter().map(|weights| change(weights).abs()).sum()
    }
}

/// The weights of piecewise polynomials in `variable`, through every `stride`th sample.
fn between(order: &[usize], stride: usize, variable: &[f64], dt: &[f64]) -> Vec<f64> {
    let mut used: Vec<usize> = order.iter().copied().step_by(stride).collect();
    let last = used.len() - 1;
    used[last] = order[order.len() - 1];
    let (nodes, mut weights): (Vec<f64>, _) =
        (used.iter().map(|&i| variable[i]).collect(), vec![0.0; order.len()]);
    for j in 0..last {
        let first = j.saturating_sub(STENCIL / 2 - 1).min(used.len() - STENCIL);
        let (stencil, length) = (&nodes[first..first + STENCIL], nodes[j + 1] - nodes[j]);
        let barycentric = barycentric_weights(stencil);
        for (s, width) in RULE.quadrature() {
            for (&i, basis) in used[first..].iter().zip(lagrange_basis(
                stencil,
                &barycentric,
                nodes[j] + s * length,
            )) {
                weights[i] += width * length * basis * dt[i];
            }
        }
    }
    weights
}

/// The weights of the series through the `used` samples, in the integral from the first to infinity.
fn distant(
    points: &[Point],
    used: &[usize],
    functions: &[fn(f64) -> f64],
    (p, e): (f64, f64),
) -> Vec<f64> {
    let (limit, outermost) = ((-1.0 / e).acos(), &points[used[0]]);
    let (count, span) = (used.len(), limit - outermost.chi.abs());
    // In units of the outermost sample's w. With χ = χ∞ − span s⁴ the logarithms are tame.
    let w_at =
        |short: f64| 2.0 * e * (0.5 * short).sin() * (limit - 0.5 * short).sin() * outermost.r / p;
    let integral = |k: usize| -> f64 {
        let term = |(s, width): (f64, f64)| {
            4.0 * span * s.powi(3) * width * functions[k](w_at(span * s.powi(4)))
        };
        FAR_RULE.quadrature().filter(|(s, _)| *s > 0.0).map(term).sum()
    };
    let values =
        DMatrix::from_fn(count, count, |k, j| functions[k](outermost.r / points[used[j]].r));
    let solved = values
        .lu()
        .solve(&DVector::from_fn(count, |k, _| integral(k)))
        .expect("the functions are independent");
    let mut weights = vec![0.0; points.len()];
    used.iter()
        .zip(&solved)
        .for_each(|(&i, weight)| weights[i] = weight * points[i].dt_dchi((p, e)));
    weights
}
