//! One Dormand–Prince step of a group of modes.

use pulp::{Simd, WithSimd};

use super::coefficients::{CoefficientRow, CoefficientSeries, Coefficients};
use super::grid::RayGrid;
use super::interior::InteriorRow;
use super::kernel::{Kernel, Reading};
use super::ray_kernel::Node;
use super::rays::{Cone, OUTER};
use super::stage_correction::StageCorrection;
use super::start::{Start, clock_rate};
use crate::math::dop853::{self, A, B, C, E3, E5, STAGES};
use crate::math::lanes::{Lanes, Vector};

/// Σ|D|² du and Σ m Im(ψ̃ D̄) du so far, lane by lane, at infinity; and the same at the horizon.
pub type Emitted = [[Lanes; 2]; 2];

/// Where each stage's rate is kept. The rates of stages 1 and 2 are soon of no more use, and
/// reusing their places keeps more of the step in the first-level cache.
const PLACES: [usize; STAGES] = [0, 1, 2, 3, 4, 1, 2, 5, 6, 7, 8, 9];

/// What a step advances.
#[derive(Clone)]
pub struct ConeState {
    pub t: f64,
    /// The time by which the source is switched on: see [`clock_rate`].
    pub clock: f64,
    pub field: Vec<Lanes>,
    pub emitted: Emitted,
}

pub struct Stepper<'a> {
    pub series: CoefficientSeries<'a>,
    start: Start,
    pub cone: Cone,
    kernel: Kernel,
    pub correction: StageCorrection,
    coefficients: [CoefficientRow; STAGES],
    of_interior: [InteriorRow; STAGES],
    /// The result of the last attempt.
    pub next: ConeState,
}

/// An attempt at a step of length `h`. It gives the reading at its start, and its error.
pub struct Attempt<'s, 'a> {
    pub stepper: &'s mut Stepper<'a>,
    pub state: &'s ConeState,
    pub h: f64,
}

impl<'a> Stepper<'a> {
    pub fn new(
        series: CoefficientSeries<'a>,
        start: Start,
        cone: Cone,
        kernel: Kernel,
        state: &ConeState,
    ) -> Self {
        Self {
            series,
            start,
            cone,
            kernel,
            correction: StageCorrection::default(),
            coefficients: Default::default(),
            of_interior: Default::default(),
            next: state.clone(),
        }
    }
}

impl WithSimd for Attempt<'_, '_> {
    type Output = (Reading, StepError);

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self { stepper, state, h } = self;
        let Stepper { series, start, cone, kernel, correction, coefficients, of_interior, next } =
            stepper;
        series.at(simd, (state.t, h), &C, (coefficients, of_interior));
        let count = state.field.len() - kernel.amplitudes.len();
        let mut clock_rates = [0.0; STAGES];
        let clock = |weights: &[f64], rates: &[f64]| {
            state.clock + h * weights.iter().zip(rates).map(|(w, k)| w * k).sum::<f64>()
        };
        let (mut first, mut jump) = (Reading::default(), Lanes::default());
        next.emitted = state.emitted;
        for (stage, row) in coefficients.iter().enumerate() {
            let at = &Coefficients::from_row(*row);
            let apex = at.apex();
            cone.move_to(simd, apex);
            let mut now = state.clock;
            if start.is_rising(now) {
                clock_rates[stage] = clock_rate(apex.du_dt, apex.dv_dt, 2.0 + apex.height);
                now = clock(A[stage], &clock_rates);
            }
            let ramp = start.ramp(now, clock_rates[stage]);
            take_stage(simd, (kernel, cone), stage, (state, correction), h);
            let reading = kernel.rate(simd, cone, (at, &of_interior[stage]), ramp, PLACES[stage]);
            jump = (at.psi.load(simd) * ramp.strength).lanes;
            if stage == 0 {
                first = reading;
            }
            for side in (0..2).filter(|_| B[stage] != 0.0) {
                let ([psi, d], [energy, momentum]) = (reading.ends[side], &mut next.emitted[side]);
                let weighted = d.load(simd) * (h * B[stage] * cone.rays[side].a);
                let turned = psi.load(simd).swap_pairs() * kernel.rotation.load(simd);
                *energy = weighted.mul_add(d.load(simd), energy.load(simd)).lanes;
                *momentum = weighted.negate_mul_add(turned, momentum.load(simd)).lanes;
            }
        }
        let error = finish(simd, (kernel, cone), h, &mut next.field);
        // The last stage lies at the step's end. An error in the jump would never die away.
        let outside = next.field[cone.rays[OUTER].count - 1];
        next.field[count - 1] = (outside.load(simd) - jump.load(simd)).lanes;
        (next.t, next.clock) = (state.t + h, clock(&B, &clock_rates));
        (first, error)
    }
}

/// Σ weight × rate at a node, over these stages.
macro_rules! weighted_rates {
    ($simd:ident, $node:ident, $scale:expr, $weights:expr; $first:literal $($stage:literal)*) => {{
        let sum = $node.rates[PLACES[$first]].load($simd) * ($scale * $weights[$first]);
        $(let sum = Vector::splat($simd, $scale * $weights[$stage])
            .mul_add($node.rates[PLACES[$stage]].load($simd), sum);)*
        sum
    }};
}

/// Gives the kernel the field of a stage. Each is compiled with those rates that it needs.
#[inline(always)]
fn take_stage<S: Simd>(
    simd: S,
    (kernel, cone): (&mut Kernel, &Cone),
    stage: usize,
    (state, correction): (&ConeState, &StageCorrection),
    h: f64,
) {
    macro_rules! take {
        ($stage:literal from $($earlier:literal)*) => {
            kernel.set_stage(
                simd,
                cone,
                PLACES[$stage],
                #[inline(always)]
                |_, node: &Node| weighted_rates!(simd, node, h, A[$stage]; $($earlier)*),
            )
        };
    }
    match stage {
        0 => kernel.begin_step(simd, cone, &state.field),
        1 => {
            let correction = correction.ahead(state.t, C[1] * h, &state.field);
            kernel.set_stage(
                simd,
                cone,
                PLACES[1],
                #[inline(always)]
                |j, node| {
                    weighted_rates!(simd, node, h, A[1]; 0) + correction.at(simd, j, node.first)
                },
            );
        }
        2 => take!(2 from 0 1),
        3 => take!(3 from 0 2),
        4 => take!(4 from 0 2 3),
        5 => take!(5 from 0 3 4),
        6 => take!(6 from 0 3 4 5),
        7 => take!(7 from 0 3 4 5 6),
        8 => take!(8 from 0 3 4 5 6 7),
        9 => take!(9 from 0 3 4 5 6 7 8),
        10 => take!(10 from 0 3 4 5 6 7 8 9),
        _ => take!(11 from 0 3 4 5 6 7 8 9 10),
    }
}

/// The error of one step, as a root sum of squares over the group.
#[derive(Clone, Copy)]
pub struct StepError {
    /// Of ∂uψ̃ and ∂vψ̃ at the particle, where the stiffest part of the grid makes it the largest.
    pub at_particle: f64,
    /// Of ψ̃, in the mean over the nodes.
    pub on_cone: f64,
}

/// Writes the field at the step's end into `next`.
#[inline(always)]
fn finish<S: Simd>(
    simd: S,
    (kernel, cone): (&Kernel, &Cone),
    h: f64,
    next: &mut [Lanes],
) -> StepError {
    // Each pair holds the differences of the fifth order and of the third.
    let zeros = [Vector::splat(simd, 0.0); 2];
    let (mut at_particle, mut on_cone, mut first) = (zeros, zeros, 0);
    for (kernel, ray) in kernel.rays.iter().zip(&cone.rays) {
        let (mut slope, weights) = (zeros, &RayGrid::of(ray.count).slope_at_particle);
        for ((node, next), &weight) in kernel.nodes.iter().zip(&mut next[first..]).zip(weights) {
            let here = [
                weighted_rates!(simd, node, 1.0, E5; 0 5 6 7 8 9 10 11),
                weighted_rates!(simd, node, 1.0, E3; 0 5 6 7 8 9 10 11),
            ];
            let rate = weighted_rates!(simd, node, 1.0, B; 0 5 6 7 8 9 10 11);
            *next = Vector::splat(simd, h).mul_add(rate, node.first.load(simd)).lanes;
            for order in 0..2 {
                slope[order] =
                    here[order].mul_add(Vector::splat(simd, weight * ray.along), slope[order]);
                on_cone[order] = here[order].mul_add(here[order], on_cone[order]);
            }
        }
        for order in 0..2 {
            at_particle[order] = slope[order].mul_add(slope[order], at_particle[order]);
        }
        first += ray.count;
    }
    for (node, next) in kernel.amplitudes.iter().zip(&mut next[first..]) {
        let rate = weighted_rates!(simd, node, 1.0, B; 0 5 6 7 8 9 10 11);
        *next = Vector::splat(simd, h).mul_add(rate, node.first.load(simd)).lanes;
    }
    let on_cone = h * estimate(on_cone) / (first as f64).sqrt();
    StepError { at_particle: h * estimate(at_particle), on_cone }
}

/// The error of a step of unit length, from the squares of its two differences.
#[inline(always)]
fn estimate<S: Simd>([fifth, third]: [Vector<S>; 2]) -> f64 {
    let root = |squares: Lanes| squares.0.iter().sum::<f64>().sqrt();
    dop853::error_estimate(root(fifth.lanes), root(third.lanes))
}
