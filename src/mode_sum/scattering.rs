//! Totals over a scattering orbit: radiation, work, and the correction to the deflection.

use super::force::{ANGULAR_MOMENTUM_LOST, ENERGY_LOST, Force, Linear, Projections};
use super::radiation::{self, Radiation};
use super::reduction::{Number, Regularized};
use crate::math::dop853::Adaptive;
use crate::math::lobatto::{Collocation, barycentric_weights, lagrange_basis};
use crate::math::uncertain::ValueWithError;
use crate::mode::{Conserved, Ends};
use crate::world_line::{Outline, Point, WorldLine};

/// Integrals need this many samples, and both ends this many periastra away.
const LEAST_SAMPLES: usize = 24;
const LEAST_REACH: f64 = 8.0;

/// The totals that the samples allow.
pub fn numbers(
    world_line: &dyn WorldLine,
    points: &[Point],
    quantities: &[Regularized],
    radiation: Option<&Radiation>,
) -> Vec<Number> {
    let Some(rule) = Rule::new(world_line.outline(), points) else { return Vec::new() };
    let dt_dchi = |i: usize| points[i].dt_dchi((rule.p, rule.e));
    let over_tau = |force: &Force, linear: &dyn Fn(usize) -> Linear| {
        let integrand = |i: usize| force.evaluate(i, linear(i)) * (points[i].dtau_dt * dt_dchi(i));
        rule.inside(&integrand) + rule.beyond(&integrand)
    };
    let whole = Force::new(points, quantities, Force::whole);
    let mut numbers = Vec::new();
    if let Some(radiation) = radiation {
        // The solver has integrated the flux between the samples.
        let clocks = Ends::<fn(&Point) -> f64> { infinity: |at| at.du_dt, horizon: |at| at.dv_dt };
        let ends =
            radiation.carried(world_line.outline()).zip(radiation.fluxes.as_ref()).zip(clocks);
        let carried = ends.map(|((inside, fluxes), clock)| {
            inside.zip(fluxes.as_ref()).map(|(inside, flux)| {
                let value = |i: usize| flux[i] * clock(&points[i]) * dt_dchi(i);
                inside + rule.beyond(&|i| ValueWithError { value: value(i), error: 0.0 })
            })
        });
        let work = Conserved { energy: ENERGY_LOST, angular_momentum: ANGULAR_MOMENTUM_LOST };
        let lost = whole.as_ref().map(|force| work.map(|work| over_tau(force, &|_| work)));
        numbers = radiation::balance("", carried, lost);
    }
    let Some(response) = deflection_response(world_line, points, &rule.order) else {
        return numbers;
    };
    let even = Force::new(points, quantities, |one| Some(one.split.clone()?.conservative));
    let odd = Force::new(points, quantities, |one| Some(one.split.clone()?.dissipative));
    for (part, force) in [("total", whole), ("conservative", even), ("dissipative", odd)] {
        let deflection = force.map(|force| over_tau(&force, &|i| response[i]));
        numbers.extend(
            deflection.map(|it| Number::new("scattering", format!("deflection_{part}"), it)),
        );
    }
    numbers
}

/// The deflection gained per unit of τ and ε, as a function of the force at each sample.
///
/// A kick δṙ = f a_r dτ, δL = a_φ dτ perturbs the orbit u″ + u = 1/L² + 3u², where u = 1/r and
/// ′ = d/dφ. Let y″ + (1 − 6u) y = 0, with y = 0 and y′ = −1 where the orbit ends, and let Y be
/// the integral of y up to there. Then the end moves by (y δu′ − 2Y δL/L³) / |u′| in φ.
fn deflection_response(
    world_line: &dyn WorldLine,
    points: &[Point],
    order: &[usize],
) -> Option<Vec<Linear>> {
    let outline = world_line.outline();
    let momentum = outline.momentum_at_infinity.filter(|&momentum| momentum > 0.0)?;
    // Only a geodesic has a deflection, so L is constant.
    let Point { phi, angular_momentum: l, .. } = world_line.at(outline.turning_time?);
    let end = phi + 0.5 * (outline.deflection? + std::f64::consts::PI);
    let rate = |_, &[u, du, y, dy, _]: &[f64; 5]| {
        [du, 1.0 / (l * l) - u + 3.0 * u * u, dy, (6.0 * u - 1.0) * y, -y]
    };
    let y = [0.0, -momentum / l, 0.0, -1.0, 0.0];
    let mut walk = Adaptive { t: end, y, h: -0.01, tolerance: 1e-13, floor: [1e-3; 5] };
    let mut response = vec![Linear::default(); points.len()];
    for &i in order.iter().rev() {
        let point = &points[i];
        while walk.t - point.phi > 1e-14 * end.abs().max(1.0) {
            walk.h = walk.h.max(point.phi - walk.t);
            walk.advance(&rate).then_some(())?;
        }
        // A whirl is unstable, so the orbit itself is taken afresh from each sample.
        (walk.y[0], walk.y[1]) = (1.0 / point.r, -point.dr_dtau / l);
        let ([.., y, _, area], Projections { a_r, a_phi, .. }) = (walk.y, Projections::at(point));
        let per_a_phi = y * point.dr_dtau / l - 2.0 * area / (l * l);
        response[i] = (a_phi * per_a_phi - a_r * (y * point.f)) / momentum;
    }
    Some(response)
}

/// Quadrature in χ over the whole of a scattering orbit.
struct Rule<'a> {
    points: &'a [Point],
    /// The samples by rising χ, each once.
    order: Vec<usize>,
    p: f64,
    e: f64,
}

impl<'a> Rule<'a> {
    fn new(outline: &Outline, points: &'a [Point]) -> Option<Self> {
        let (p, e) = outline.deflection.and(outline.elements)?;
        let mut order: Vec<usize> = (0..points.len()).collect();
        order.sort_by(|&a, &b| points[a].chi.total_cmp(&points[b].chi));
        order.dedup_by_key(|i| points[*i].chi);
        let (first, last) = (&points[order[0]], &points[order[order.len() - 1]]);
        let allowed = order.len() >= LEAST_SAMPLES
            && order.len() == points.len()
            && first.chi * last.chi < 0.0
            && first.r.min(last.r) >= LEAST_REACH * p / (1.0 + e);
        allowed.then_some(Self { points, order, p, e })
    }

    /// The integral between the first sample and the last, of polynomials through eight samples.
    /// Its error has the bars, and the change when every other sample is left out.
    fn inside(&self, integrand: &dyn Fn(usize) -> ValueWithError) -> ValueWithError {
        let [full, half] = [1, 2].map(|stride| {
            let mut used: Vec<usize> = self.order.iter().copied().step_by(stride).collect();
            let last = used.len() - 1;
            used[last] = self.order[self.order.len() - 1];
            let chi: Vec<f64> = used.iter().map(|&i| self.points[i].chi).collect();
            let mut weights = vec![0.0; used.len()];
            for j in 0..last {
                let first = j.saturating_sub(3).min(used.len() - 8);
                let piece =
                    interpolant_weights(&chi[first..first + 8], chi[j], chi[j + 1], |chi| chi);
                weights[first..].iter_mut().zip(piece).for_each(|(weight, piece)| *weight += piece);
            }
            weighted_sum(&used, &weights, integrand)
        });
        full.checked_by(half, 1.0)
    }

    /// The integral over the two ends, of a parabola in 1/r through three of the last samples.
    /// Its error has the bars, and twice the change from a straight line.
    fn beyond(&self, integrand: &dyn Fn(usize) -> ValueWithError) -> ValueWithError {
        let limit = (-1.0 / self.e).acos();
        let inverse_r = |chi: f64| (1.0 + self.e * chi.cos()) / self.p;
        let mut total = ValueWithError::default();
        for inwards in [self.order.clone(), self.order.iter().rev().copied().collect()] {
            let mut used = vec![inwards[0]];
            for &i in &inwards {
                if used.len() < 3 && 1.4 * self.points[i].r < self.points[used[used.len() - 1]].r {
                    used.push(i);
                }
            }
            let nodes: Vec<f64> = used.iter().map(|&i| 1.0 / self.points[i].r).collect();
            let [parabola, line] = [used.len(), used.len() - 1].map(|count| {
                let from = self.points[used[0]].chi.abs();
                weighted_sum(
                    &used,
                    &interpolant_weights(&nodes[..count], from, limit, inverse_r),
                    integrand,
                )
            });
            total = total + parabola.checked_by(line, 2.0);
        }
        total
    }
}

/// The weights of the values at `nodes` in the integral over χ of their polynomial in `variable`.
fn interpolant_weights(
    nodes: &[f64],
    from: f64,
    to: f64,
    variable: impl Fn(f64) -> f64,
) -> Vec<f64> {
    static RULE: std::sync::LazyLock<Collocation> =
        std::sync::LazyLock::new(|| Collocation::new(8));
    let barycentric = barycentric_weights(nodes);
    let mut weights = vec![0.0; nodes.len()];
    for (k, s) in RULE.nodes.iter().enumerate() {
        let width = (to - from) * (RULE.integral[7][k] - RULE.integral[0][k]);
        let basis = lagrange_basis(nodes, &barycentric, variable(from + s * (to - from)));
        weights.iter_mut().zip(basis).for_each(|(weight, basis)| *weight += width * basis);
    }
    weights
}

fn weighted_sum(
    samples: &[usize],
    weights: &[f64],
    integrand: &dyn Fn(usize) -> ValueWithError,
) -> ValueWithError {
    samples.iter().zip(weights).map(|(&i, &weight)| integrand(i) * weight).sum()
}
