//! The time derivative of a group of modes on the light cone. `plain.rs` is its plain twin.
//!
//! The unknown is ψ̃ = ψ e^{imφ_p}/N, whose source varies slowly.

use std::array::from_fn;
use std::hint::black_box;

use bytemuck::{Pod, Zeroable};
use pulp::Simd;

use super::coefficients::Coefficients;
use super::grid::Nodes;
use super::interior::{AMPLITUDES, InteriorRow, Series};
use super::ray_kernel::{Node, Potentials, RayKernel};
use super::rays::{Cone, INNER, OUTER};
use super::start::Ramp;
use crate::field::Field;
use crate::math::lanes::{GROUP, Lanes, Vector};
use crate::mode::Mode;

/// The field at the apex and at the two ends of the cone.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Reading {
    /// ψ̃, ∂uψ̃ and ∂vψ̃ just outside the particle.
    pub particle: [Lanes; 3],
    /// ψ̃ and D at infinity, and at the horizon.
    pub ends: [[Lanes; 2]; 2],
}

pub struct Kernel {
    potential: Potentials,
    /// (−m, m): times the swapped parts of ψ̃, it gives imψ̃.
    pub rotation: Lanes,
    pub rays: [RayKernel; 2],
    /// The amplitudes of the boundary's interior, if it has one.
    pub amplitudes: Vec<Node>,
    /// 2, where the compiler cannot see it. Unrolled, a step would not fit the cache of instructions.
    sides: usize,
}

impl Kernel {
    pub fn new(field: &dyn Field, modes: [Mode; GROUP], nodes: Nodes, has_interior: bool) -> Self {
        let sign = |lane: usize| [-1.0, 1.0][lane % 2];
        Self {
            potential: Potentials::new(field, modes),
            rotation: Lanes(from_fn(|lane| sign(lane) * f64::from(modes[lane / 2].m))),
            rays: nodes.map(RayKernel::new),
            amplitudes: vec![Node::default(); if has_interior { AMPLITUDES } else { 0 }],
            sides: black_box(2),
        }
    }

    /// Takes the field of a step's first stage, whose rate has the place 0: the outer ray's nodes
    /// and then the inner ray's, each ending at the particle; and last the interior's amplitudes.
    #[inline(always)]
    pub fn begin_step<S: Simd>(&mut self, simd: S, cone: &Cone, mut field: &[Lanes]) {
        for side in 0..self.sides {
            let (kernel, ray) = (&mut self.rays[side], &cone.rays[side]);
            kernel.begin_step(field);
            kernel.set(
                simd,
                (ray, self.potential),
                0,
                #[inline(always)]
                |_, node| [node.first.load(simd); 2],
            );
            field = &field[ray.count..];
        }
        for (node, &value) in self.amplitudes.iter_mut().zip(field) {
            (node.first, node.rates[0]) = (value, value);
        }
    }

    /// Takes the field of a later stage, whose rate will have this `place`. `change` gives its
    /// difference from the first stage's, at a node and its position in the field.
    #[inline(always)]
    pub fn set_stage<S: Simd>(
        &mut self,
        simd: S,
        cone: &Cone,
        place: usize,
        change: impl Fn(usize, &Node) -> Vector<S>,
    ) {
        // A function of its own, or an unoptimized build would overflow its stack.
        simd.vectorize(
            #[inline(always)]
            || {
                for side in 0..self.sides {
                    let from = side * cone.rays[OUTER].count;
                    self.rays[side].set(
                        simd,
                        (&cone.rays[side], self.potential),
                        place,
                        #[inline(always)]
                        |j, node| {
                            let change = change(from + j, node);
                            [node.first.load(simd) + change, change]
                        },
                    );
                }
                let from = cone.rays[OUTER].count + cone.rays[INNER].count;
                for (j, node) in self.amplitudes.iter_mut().enumerate() {
                    node.rates[place] = (node.first.load(simd) + change(from + j, node)).lanes;
                }
            },
        );
    }

    /// Writes dψ̃/dt of the field that was last taken into its `place`.
    #[inline(always)]
    pub fn rate<S: Simd>(
        &mut self,
        simd: S,
        cone: &Cone,
        (at, of_interior): (&Coefficients, &InteriorRow),
        Ramp { strength, rate: growth }: Ramp,
        place: usize,
    ) -> Reading {
        let [outer, inner] = &mut self.rays;
        let last = [outer.nodes.len() - 1, inner.nodes.len() - 1];
        let (at_infinity, at_boundary) = (outer.nodes[0].rates[place], inner.nodes[0].rates[place]);
        let at_particle = outer.nodes[last[OUTER]].rates[place];
        let along = [
            outer.end_slopes[1].load(simd) * cone.rays[OUTER].along,
            inner.end_slopes[1].load(simd) * cone.rays[INNER].along,
        ];
        // Each ray gave the derivative along itself, and the jump gives the one across it. The ramp
        // multiplies [ψ] before it is differentiated, or the two rays would drift apart.
        let rising = at.psi.load(simd) * growth;
        let du_jump = at.du_psi.load(simd) * strength + rising * (0.5 / cone.apex.du_dt);
        let dv_jump = at.dv_psi.load(simd) * strength + rising * (0.5 / cone.apex.dv_dt);
        let across = [along[INNER] + du_jump, along[OUTER] - dv_jump];
        let spin = self.rotation.load(simd) * cone.apex.dphi_dt;
        // A wave that enters at the boundary must keep the slope of the solution below it along the ray.
        // That absorbs short waves. If reflected, they would grow among the coarser nodes.
        let below = [at_boundary.load(simd), at.boundary_slope.load(simd)];
        let (mut slope, mut series) = (below[1] * below[0], None);
        if !self.amplitudes.is_empty() {
            slope = series
                .insert(Series::new(simd, of_interior, below, (&self.amplitudes, place)))
                .slope;
        }
        if cone.rays[INNER].b.first(1)[0] > 0.0 {
            inner.end_slopes[0] = (slope * cone.boundary_dr_ds).lanes;
        }
        let mut ends = [[at_infinity; 2], [at_boundary; 2]];
        // The inner ray is still in the cache, and the outer one is wanted next.
        for side in (0..self.sides).rev() {
            ends[side][1] =
                self.rays[side].rate(simd, &cone.rays[side], place, [across[side], spin]);
        }
        // The rays share the particle, and must not drift apart there by rounding.
        let drift = at.psi_rate.load(simd) * strength + rising;
        self.rays[INNER].nodes[last[INNER]].rates[place] =
            (self.rays[OUTER].nodes[last[OUTER]].rates[place].load(simd) - drift).lanes;
        // That solution carries the reading on from the boundary to the horizon.
        let ([psi, dv_psi], factor) = (ends[INNER], at.at_horizon.load(simd));
        let dt_psi =
            dv_psi.load(simd) - slope * (0.5 * cone.apex.boundary / (2.0 + cone.apex.boundary));
        let [psi, dt_psi] = match series {
            Some(series) => {
                series.write_rates(&cone.apex, [dt_psi, spin], (&mut self.amplitudes, place))
            }
            None => [psi.load(simd), dt_psi],
        };
        ends[INNER] = [(psi * factor).lanes, (dt_psi * factor).lanes];
        Reading { particle: [at_particle, across[OUTER].lanes, along[OUTER].lanes], ends }
    }
}
