//! The time derivative of a group of modes on the light cone. `plain.rs` is its plain twin.
//!
//! The unknown is ψ̃ = ψ e^{imφ_p}/N, whose source varies slowly.
//!
//! A step near the stable length amplifies any rounding error that differs from stage to stage,
//! and those of ∂sψ̃ are large. So ψ̃ is differentiated once a step, and then only its small change.

use std::array::from_fn;

use pulp::Simd;

use super::grid::{Grid, Nodes};
use super::matrix::{Folded, fold};
use super::rays::{Cone, INNER, OUTER, Ray};
use super::start::Ramp;
use super::track::Coefficients;
use crate::field::{Field, Potential};
use crate::math::lanes::{GROUP, Lanes, Vector, weighted_sum};
use crate::mode::Mode;

/// The field at the apex and at the two ends of the cone.
#[derive(Clone, Copy, Default)]
pub struct Reading {
    /// ψ̃, ∂uψ̃ and ∂vψ̃ just outside the particle.
    pub particle: [Lanes; 3],
    /// ψ̃ and D at infinity, and at the horizon.
    pub ends: [[Lanes; 2]; 2],
}

/// The values at a node in the first half of a ray, and at its mirror image in s = ½.
type Pair = [Lanes; 2];

/// The matrices of one ray, and what they make of the field.
struct RayKernel {
    grid: &'static Grid,
    field: Vec<Pair>,
    /// What is still to be differentiated: ψ̃, or its change since the step began.
    change: Vec<Folded>,
    /// w (r²V/f) ψ̃.
    integrand: Vec<Folded>,
    /// ∂sψ̃ when the step began, and now.
    first_slope: Vec<Pair>,
    slope: Vec<Pair>,
}

impl RayKernel {
    fn new(count: usize) -> Self {
        let zeros = || vec![Pair::default(); count / 2];
        Self {
            grid: Grid::of(count),
            field: zeros(),
            change: zeros(),
            integrand: zeros(),
            first_slope: zeros(),
            slope: zeros(),
        }
    }

    /// `at` gives a node's ψ̃, and what of it is to be differentiated.
    #[inline(always)]
    fn set<S: Simd>(
        &mut self,
        simd: S,
        (ray, potential): (&Ray, &Potentials),
        at: impl Fn(usize) -> [Vector<S>; 2],
    ) {
        let (count, half) = (ray.count, ray.count / 2);
        let (field, change) = (&mut self.field[..half], &mut self.change[..half]);
        let integrand = &mut self.integrand[..half];
        let (w, two_over_r) = (ray.w.first(count), ray.two_over_r.first(count));
        for j in 0..half {
            let k = count - 1 - j;
            let ([near, near_change], [mirror, mirror_change]) = (at(j), at(k));
            field[j] = [near.lanes, mirror.lanes];
            change[j] = fold([near_change, mirror_change]);
            integrand[j] = fold([
                potential.reduced(simd, two_over_r[j]) * w[j] * near,
                potential.reduced(simd, two_over_r[k]) * w[k] * mirror,
            ]);
        }
    }

    /// Fills `slope`, and returns the null derivative along the ray at the particle.
    #[inline(always)]
    fn differentiate<S: Simd>(&mut self, simd: S, ray: &Ray, begins_step: bool) -> Lanes {
        let half = self.change.len();
        let (first, slope) = (&mut self.first_slope[..half], &mut self.slope[..half]);
        if begins_step {
            first.fill(Pair::default());
        }
        self.grid.derivative.apply(
            simd,
            &self.change,
            #[inline(always)]
            |j, [near, mirror]| {
                let [first_near, first_mirror] = first[j];
                slope[j] = [
                    (first_near.load(simd) + near).lanes,
                    (first_mirror.load(simd) + mirror).lanes,
                ];
            },
        );
        if begins_step {
            first.copy_from_slice(slope);
        }
        (slope[0][1].load(simd) * ray.along).lanes
    }

    /// Writes a D − b ∂sψ̃ + imφ̇ψ̃ into `rate`, given D at the particle. Returns D at the far end.
    #[inline(always)]
    fn rate<S: Simd>(
        &self,
        simd: S,
        ray: &Ray,
        [across, spin]: [Vector<S>; 2],
        rate: &mut [Lanes],
    ) -> Lanes {
        let half = self.integrand.len();
        let (field, slope) = (&self.field[..half], &self.slope[..half]);
        let (b, rate) = (ray.b.first(2 * half), &mut rate[..2 * half]);
        let (a, mut a_middle, mut at_far_end) = (Vector::splat(simd, ray.a), across, across);
        // The areas are counted from s = ½. The first pair are those of the two ends.
        self.grid.integral.apply(
            simd,
            &self.integrand,
            #[inline(always)]
            |j, areas| {
                if j == 0 {
                    let middle = across - areas[1];
                    (a_middle, at_far_end) = (middle * a, middle + areas[0]);
                }
                for (side, node) in [j, 2 * half - 1 - j].into_iter().enumerate() {
                    let sum = a.mul_add(areas[side], a_middle);
                    let sum =
                        Vector::splat(simd, b[node]).negate_mul_add(slope[j][side].load(simd), sum);
                    rate[node] = spin.mul_add(field[j][side].load(simd).swap_pairs(), sum).lanes;
                }
            },
        );
        at_far_end.lanes
    }
}

/// The [`Potential`] of each lane.
struct Potentials {
    constant: Lanes,
    slope: Lanes,
    pole_and_shift: Option<[Lanes; 2]>,
}

impl Potentials {
    #[inline(always)]
    fn reduced<S: Simd>(&self, simd: S, two_over_r: f64) -> Vector<S> {
        let x = Vector::splat(simd, two_over_r);
        let linear = self.slope.load(simd).mul_add(x, self.constant.load(simd));
        let Some([pole, shift]) = self.pole_and_shift else { return linear };
        let distance = x + shift.load(simd);
        linear + pole.load(simd) / (distance * distance)
    }
}

pub struct Kernel {
    potential: Potentials,
    /// (−m, m): times the swapped parts of ψ̃, it gives imψ̃.
    pub rotation: Lanes,
    rays: [RayKernel; 2],
    begins_step: bool,
}

impl Kernel {
    pub fn new(field: &dyn Field, modes: [Mode; GROUP], nodes: Nodes) -> Self {
        let sign = |lane: usize| [-1.0, 1.0][lane % 2];
        let lanes =
            |of: fn(Potential) -> f64| Lanes(from_fn(|lane| of(field.potential(modes[lane / 2]))));
        let (pole, shift) =
            (lanes(|v| v.pole), lanes(|v| if v.pole == 0.0 { 1.0 } else { v.shift }));
        let pole_and_shift = (pole != Lanes::default()).then_some([pole, shift]);
        Self {
            potential: Potentials {
                constant: lanes(|v| v.constant),
                slope: lanes(|v| v.slope),
                pole_and_shift,
            },
            rotation: Lanes(from_fn(|lane| sign(lane) * f64::from(modes[lane / 2].m))),
            rays: nodes.map(RayKernel::new),
            begins_step: true,
        }
    }

    /// Takes the field of a step's first stage: the outer ray's nodes and then the inner ray's,
    /// each ending at the particle.
    #[inline(always)]
    pub fn begin_step<S: Simd>(&mut self, simd: S, cone: &Cone, field: &[Lanes]) {
        self.begins_step = true;
        let fields = <[_; 2]>::from(field.split_at(cone.rays[OUTER].count));
        for ((kernel, ray), field) in self.rays.iter_mut().zip(&cone.rays).zip(fields) {
            kernel.set(
                simd,
                (ray, &self.potential),
                #[inline(always)]
                |j| [field[j].load(simd); 2],
            );
        }
    }

    /// Takes the field of a later stage: that of the first, plus the terms with their weights.
    #[inline(always)]
    pub fn set_stage<S: Simd, const TERMS: usize>(
        &mut self,
        simd: S,
        cone: &Cone,
        first: &[Lanes],
        terms: [(f64, &[Lanes]); TERMS],
    ) {
        self.begins_step = false;
        // Were this loop unrolled for each stage, a step would not fit the cache of instructions.
        let (mut from, both) = (0, std::hint::black_box(2));
        for (kernel, ray) in self.rays.iter_mut().zip(&cone.rays).take(both) {
            let first = &first[from..][..ray.count];
            let mut own = terms;
            for (_, term) in &mut own {
                *term = &term[from..][..ray.count];
            }
            kernel.set(
                simd,
                (ray, &self.potential),
                #[inline(always)]
                |j| {
                    let change = weighted_sum(simd, &own, j);
                    [first[j].load(simd) + change, change]
                },
            );
            from += ray.count;
        }
    }

    /// Writes dψ̃/dt of the field that was last taken into `rate`.
    #[inline(always)]
    pub fn rate<S: Simd>(
        &mut self,
        simd: S,
        cone: &Cone,
        at: &Coefficients,
        Ramp { strength, rate: growth }: Ramp,
        rate: &mut [Lanes],
    ) -> Reading {
        let split = cone.rays[OUTER].count;
        let rates = <[_; 2]>::from(rate.split_at_mut(split));
        let mut along = [Lanes::default(); 2];
        for side in [OUTER, INNER] {
            along[side] = self.rays[side].differentiate(simd, &cone.rays[side], self.begins_step);
        }
        let ([at_infinity, at_particle], [at_wall, _]) =
            (self.rays[OUTER].field[0], self.rays[INNER].field[0]);
        // Each ray gave the derivative along itself, and the jump gives the one across it. The ramp
        // multiplies [ψ] before it is differentiated, or the two rays would drift apart.
        let rising = at.psi.load(simd) * growth;
        let du_jump = at.du_psi.load(simd) * strength + rising * (0.5 / cone.apex.du_dt);
        let dv_jump = at.dv_psi.load(simd) * strength + rising * (0.5 / cone.apex.dv_dt);
        let across = [along[INNER].load(simd) + du_jump, along[OUTER].load(simd) - dv_jump];
        let spin = self.rotation.load(simd) * cone.apex.dphi_dt;
        // A wave that enters at the wall must keep the slope of the static solution along the ray.
        // That absorbs short waves. If reflected, they would grow among the coarser nodes.
        let static_slope = at.wall_slope.load(simd) * at_wall.load(simd);
        if cone.rays[INNER].b.first(1)[0] > 0.0 {
            self.rays[INNER].slope[0][0] = (static_slope * cone.wall_dr_ds).lanes;
        }
        let mut ends = [[at_infinity; 2], [at_wall; 2]];
        for side in [OUTER, INNER] {
            let (ray, terms) = (&cone.rays[side], [across[side], spin]);
            ends[side][1] = self.rays[side].rate(simd, ray, terms, rates[side]);
        }
        // The rays share the particle, and must not drift apart there by rounding.
        let drift = at.psi_rate.load(simd) * strength + rising;
        rates[INNER][cone.rays[INNER].count - 1] =
            (rates[OUTER][split - 1].load(simd) - drift).lanes;
        // The static solution carries the reading on from the wall to the horizon.
        let ([psi, dv_psi], factor) = (ends[INNER], at.at_horizon.load(simd));
        let dt_psi =
            dv_psi.load(simd) - static_slope * (0.5 * cone.apex.wall / (2.0 + cone.apex.wall));
        ends[INNER] = [(psi.load(simd) * factor).lanes, (dt_psi * factor).lanes];
        Reading { particle: [at_particle, across[OUTER].lanes, along[OUTER]], ends }
    }
}
