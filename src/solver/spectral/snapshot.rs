//! What an evolution keeps of the field, and its interpolation from the steps to the wanted times.

use std::array::from_fn;
use std::collections::VecDeque;

use bytemuck::{Pod, Zeroable};
use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use super::kernel::Reading;
use super::rates::Rates;
use super::stepper::Emitted;
use crate::field::derivatives::{AlongWorldLine, LocalEquation, Partials, with_rotation};
use crate::math::lanes::{self, Lanes};
use crate::math::lobatto::{barycentric_weights, lagrange_basis};
use crate::mode::FieldValue;
use crate::world_line::{Kind, Outline, Point};

/// Samples are interpolated through this many steps, so that no step is shortened to meet one.
pub const STENCIL: usize = 14;
/// A bound geodesic that stays outside this radius sets nothing ringing.
const CALM_RADIUS: f64 = 50.0;
/// A fit of a higher degree would average away little noise.
const HIGHEST_FIT: usize = 9;

/// What is kept of the field at one time.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Snapshot {
    pub reading: Reading,
    pub emitted: Emitted,
    /// That of the request's integrand since the first snapshot, if there is one.
    pub integral: Lanes,
    /// The first and the second rate in t of ∂uψ̃ and ∂vψ̃ at the particle, if they are asked for.
    pub rates: Rates,
}

impl Snapshot {
    /// The energy or the angular momentum that the mode in this lane has carried through one end.
    pub fn carried(&self, lane: usize, side: usize, kind: usize) -> f64 {
        let parts = self.emitted[side][kind].pair(lane);
        parts.re + parts.im
    }

    /// ψ̃ of the mode in this lane.
    pub fn at_particle(&self, lane: usize) -> FieldValue {
        let [psi, du_psi, dv_psi] = &self.reading.particle;
        let (psi, du_psi, dv_psi) = (psi.pair(lane), du_psi.pair(lane), dv_psi.pair(lane));
        FieldValue { psi, dpsi_dt: du_psi + dv_psi, dpsi_drstar: dv_psi - du_psi }
    }

    /// The derivatives of ψ up to the third, over N e^{−imφ_p}.
    pub fn partials(
        &self,
        (lane, m): (usize, u32),
        particle: &Point,
        equation: &LocalEquation<f64>,
    ) -> Partials<Complex64> {
        let [psi, du_psi, dv_psi] = self.reading.particle;
        let [du, dv] = [(0, du_psi), (1, dv_psi)].map(|(side, value)| {
            let rates = [value, self.rates[0][side], self.rates[1][side]];
            with_rotation(m, particle, rates.map(|rate| rate.pair(lane)))
        });
        let (dpsi_dt, dpsi_drstar) = (from_fn(|n| du[n] + dv[n]), from_fn(|n| dv[n] - du[n]));
        AlongWorldLine { psi: psi.pair(lane), dpsi_dt, dpsi_drstar }.partials(particle, equation)
    }

    /// Σ weight × snapshot.
    pub fn combination(weights: &[f64], snapshots: &[Self]) -> Self {
        type Parts = [Lanes; size_of::<Snapshot>() / size_of::<Lanes>()];
        bytemuck::cast(lanes::combination(weights, bytemuck::cast_slice::<_, Parts>(snapshots)))
    }

    /// The same for weights that add up to 1. Only the changes go through the sum, and so through
    /// the rounding of the weights.
    fn fitted(weights: &[f64], snapshots: &[Self]) -> Self {
        let middle = snapshots[snapshots.len() / 2];
        let change = |&own: &Self| Self::combination(&[1.0, -1.0], &[own, middle]);
        let changes: Vec<_> = snapshots.iter().map(change).collect();
        Self::combination(&[1.0; 2], &[middle, Self::combination(weights, &changes)])
    }
}

/// Takes a snapshot at each step, and makes those at the wanted times.
pub struct Recorder<'a> {
    wanted: &'a [f64],
    /// A time within which the field is analytic, or zero if none is known.
    slow_time: f64,
    pub snapshots: Vec<Snapshot>,
    /// Those of the last steps.
    times: VecDeque<f64>,
    recent: VecDeque<Snapshot>,
}

impl<'a> Recorder<'a> {
    pub fn new(wanted: &'a [f64], outline: &Outline) -> Self {
        let is_calm = outline.kind == Kind::Bound && outline.least_r > CALM_RADIUS;
        let slow_time = if is_calm { 0.5 * outline.least_r.powf(1.5) } else { 0.0 };
        let snapshots = Vec::with_capacity(wanted.len());
        Self { wanted, slow_time, snapshots, times: VecDeque::new(), recent: VecDeque::new() }
    }

    pub fn is_finished(&self) -> bool {
        self.snapshots.len() == self.wanted.len()
    }

    /// Interpolates to the wanted times that this step puts before the stencil's middle.
    pub fn push(&mut self, t: f64, snapshot: Snapshot) {
        self.times.push_back(t);
        self.recent.push_back(snapshot);
        if self.times.len() < STENCIL {
            return;
        }
        let waiting = &self.wanted[self.snapshots.len()..];
        let due = waiting.iter().take_while(|&&t| t <= self.times[STENCIL / 2]).count();
        if due > 0 {
            let (nodes, recent) = (&*self.times.make_contiguous(), self.recent.make_contiguous());
            let barycentric = barycentric_weights(nodes);
            // On a wide orbit the steps are far shorter than the field's changes. A fit through
            // them then averages the rounding of the derivatives, which limits the force.
            let ratio = 0.25 * (nodes[STENCIL - 1] - nodes[0]) / self.slow_time;
            let degree = (5..=HIGHEST_FIT).find(|&n| ratio.powi(n as i32 + 1) < f64::EPSILON);
            let at = |&t: &f64| match degree {
                Some(degree) => Snapshot::fitted(&fit_weights(nodes, degree, t), recent),
                None => Snapshot::combination(&lagrange_basis(nodes, &barycentric, t), recent),
            };
            self.snapshots.extend(waiting[..due].iter().map(at));
        }
        self.times.pop_front();
        self.recent.pop_front();
    }
}

/// The weights that take values at these nodes to their least-squares polynomial at t.
fn fit_weights(nodes: &[f64], degree: usize, t: f64) -> Vec<f64> {
    let (first, last) = (nodes[0], nodes[nodes.len() - 1]);
    let power = |t: f64, n: usize| ((2.0 * t - first - last) / (last - first)).powi(n as i32);
    let (q, r) = DMatrix::from_fn(nodes.len(), degree + 1, |j, n| power(nodes[j], n)).qr().unpack();
    let at_t = DVector::from_fn(degree + 1, |n, _| power(t, n));
    (q * r.tr_solve_upper_triangular(&at_t).expect("the powers are independent")).data.into()
}
