//! What an evolution keeps of the field, and its interpolation from the steps to the wanted times.

use std::array::from_fn;
use std::collections::VecDeque;

use bytemuck::{Pod, Zeroable};
use num_complex::Complex64;

use super::kernel::Reading;
use super::rates::Rates;
use super::stepper::Emitted;
use crate::field::derivatives::{AlongWorldLine, LocalEquation, Partials, with_rotation};
use crate::math::lanes::{self, Lanes};
use crate::math::lobatto::{barycentric_weights, lagrange_basis};
use crate::mode::FieldValue;
use crate::world_line::Point;

/// Samples are interpolated through this many steps, so that no step is shortened to meet one.
pub const STENCIL: usize = 14;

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
}

/// Takes a snapshot at each step, and makes those at the wanted times.
pub struct Recorder<'a> {
    wanted: &'a [f64],
    pub snapshots: Vec<Snapshot>,
    /// Those of the last steps.
    times: VecDeque<f64>,
    recent: VecDeque<Snapshot>,
}

impl<'a> Recorder<'a> {
    pub fn new(wanted: &'a [f64]) -> Self {
        let snapshots = Vec::with_capacity(wanted.len());
        Self { wanted, snapshots, times: VecDeque::new(), recent: VecDeque::new() }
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
            let at =
                |&t: &f64| Snapshot::combination(&lagrange_basis(nodes, &barycentric, t), recent);
            self.snapshots.extend(waiting[..due].iter().map(at));
        }
        self.times.pop_front();
        self.recent.pop_front();
    }
}
