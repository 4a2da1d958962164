//! The arithmetic on one ray of the light cone: the derivative, the integral and the equation.
//!
//! A step near the stable length amplifies any rounding error that differs from stage to stage,
//! and those of ∂sψ̃ are large. So ψ̃ is differentiated once a step, and then only its small change.

use std::array::from_fn;

use pulp::Simd;

use super::grid::RayGrid;
use super::matrix::{Folded, Product, fold};
use super::rays::Ray;
use crate::field::{Field, Potential};
use crate::math::lanes::{GROUP, Lanes, Vector};
use crate::mode::Mode;

/// How many stages' rates a step must keep at a time.
pub const KEPT_RATES: usize = 10;

/// What a step keeps of one node. Side by side, these need one register to point at them all.
#[derive(Clone, Copy, Default)]
pub struct Node {
    /// ψ̃ and ∂sψ̃ when the step began.
    pub first: Lanes,
    first_slope: Lanes,
    /// Until a stage has its rate, that place holds its ψ̃.
    pub rates: [Lanes; KEPT_RATES],
}

/// The [`Potential`] of each lane.
#[derive(Clone, Copy)]
pub struct Potentials {
    constant: Lanes,
    slope: Lanes,
    pole_and_shift: Option<[Lanes; 2]>,
}

impl Potentials {
    pub fn new(field: &dyn Field, modes: [Mode; GROUP]) -> Self {
        let lanes =
            |of: fn(Potential) -> f64| Lanes(from_fn(|lane| of(field.potential(modes[lane / 2]))));
        let (pole, shift) =
            (lanes(|v| v.pole), lanes(|v| if v.pole == 0.0 { 1.0 } else { v.shift }));
        let pole_and_shift = (pole != Lanes::default()).then_some([pole, shift]);
        Self { constant: lanes(|v| v.constant), slope: lanes(|v| v.slope), pole_and_shift }
    }

    #[inline(always)]
    fn reduced<S: Simd>(&self, simd: S, two_over_r: f64) -> Vector<S> {
        let x = Vector::splat(simd, two_over_r);
        let linear = self.slope.load(simd).mul_add(x, self.constant.load(simd));
        let Some([pole, shift]) = self.pole_and_shift else { return linear };
        let distance = x + shift.load(simd);
        linear + pole.load(simd) / (distance * distance)
    }
}

/// The equation ψ̇ = a D − b ∂sψ̃ + imφ̇ψ̃ in one stage.
#[derive(Clone, Copy)]
struct Equation<S> {
    simd: S,
    a: Vector<S>,
    /// a D at s = ½, from where the areas are counted.
    a_middle: Vector<S>,
    spin: Vector<S>,
    place: usize,
}

impl<S: Simd> Equation<S> {
    #[inline(always)]
    fn write(&self, node: &mut Node, b: f64, [slope, area]: [Vector<S>; 2]) {
        let sum = self.a.mul_add(area, self.a_middle);
        let sum = Vector::splat(self.simd, b).negate_mul_add(slope, sum);
        let rate = &mut node.rates[self.place];
        *rate = self.spin.mul_add(rate.load(self.simd).swap_pairs(), sum).lanes;
    }
}

pub struct RayKernel {
    grid: &'static RayGrid,
    /// From the far end to the particle.
    pub nodes: Vec<Node>,
    /// What is still to be differentiated: ψ̃, or its change since the step began.
    change: Vec<Folded>,
    /// w (r²V/f) ψ̃.
    integrand: Vec<Folded>,
    /// ∂sψ̃ and the area under that integrand, at the far end and at the particle.
    pub end_slopes: [Lanes; 2],
    end_areas: [Lanes; 2],
}

impl RayKernel {
    pub fn new(count: usize) -> Self {
        Self {
            grid: RayGrid::of(count),
            nodes: vec![Node::default(); count],
            change: vec![Folded::default(); count / 2],
            integrand: vec![Folded::default(); count / 2],
            end_slopes: Default::default(),
            end_areas: Default::default(),
        }
    }

    /// Takes the field at which a step begins.
    #[inline(always)]
    pub fn begin_step(&mut self, field: &[Lanes]) {
        for (node, value) in self.nodes.iter_mut().zip(field) {
            (node.first, node.first_slope) = (*value, Lanes::default());
        }
    }

    /// Takes a stage's field, and applies the matrices at the ends, which the other ray waits for.
    /// `at` gives a node's ψ̃, and what of it is to be differentiated.
    #[inline(always)]
    pub fn set<S: Simd>(
        &mut self,
        simd: S,
        (ray, potential): (&Ray, Potentials),
        place: usize,
        at: impl Fn(usize, &Node) -> [Vector<S>; 2],
    ) {
        let (count, half) = (self.nodes.len(), self.nodes.len() / 2);
        let (w, two_over_r) = (ray.w.first(count), ray.two_over_r.first(count));
        let (change, integrand) = (&mut self.change[..half], &mut self.integrand[..half]);
        let derivative = &self.grid.derivative.at_ends[..half];
        let (integral, nodes) = (&self.grid.integral.at_ends[..half], &mut self.nodes[..]);
        let (mut slopes, mut areas) = (Product::zero(simd), Product::zero(simd));
        for j in 0..half {
            let k = count - 1 - j;
            let ([near, near_change], [opposite, opposite_change]) =
                (at(j, &nodes[j]), at(k, &nodes[k]));
            (nodes[j].rates[place], nodes[k].rates[place]) = (near.lanes, opposite.lanes);
            let changes = fold([near_change, opposite_change]);
            let integrands = fold([
                potential.reduced(simd, two_over_r[j]) * w[j] * near,
                potential.reduced(simd, two_over_r[k]) * w[k] * opposite,
            ]);
            slopes.add(simd, derivative[j], changes);
            areas.add(simd, integral[j], integrands);
            (change[j], integrand[j]) = (changes, integrands);
        }
        let (slopes, areas) = (slopes.unfold(), areas.unfold());
        for (end, node) in [(0, 0), (1, count - 1)] {
            self.end_slopes[end] = slope_at(simd, &mut nodes[node], place, slopes[end]).lanes;
            self.end_areas[end] = areas[end].lanes;
        }
    }

    /// Turns the field in `place` into its rate, given D at the particle. Returns D at the far end.
    #[inline(always)]
    pub fn rate<S: Simd>(
        &mut self,
        simd: S,
        ray: &Ray,
        place: usize,
        [across, spin]: [Vector<S>; 2],
    ) -> Lanes {
        let (count, half) = (self.nodes.len(), self.nodes.len() / 2);
        let (a, b) = (Vector::splat(simd, ray.a), ray.b.first(count));
        let middle = across - self.end_areas[1].load(simd);
        let equation = Equation { simd, a, a_middle: middle * a, spin, place };
        for (end, node) in [(0, 0), (1, count - 1)] {
            let terms = [self.end_slopes[end].load(simd), self.end_areas[end].load(simd)];
            equation.write(&mut self.nodes[node], b[node], terms);
        }
        // A tile's sums fill the registers, and none is left with a lone row.
        let mut row = 1;
        // Each is a function of its own, or an unoptimized build would overflow its stack.
        macro_rules! tile {
            ($rows:literal) => {
                simd.vectorize(
                    #[inline(always)]
                    || self.tile::<S, $rows>(equation, b, row),
                )
            };
        }
        while row < half {
            row += match (half - row, S::F64_LANES) {
                (5 | 9 | 10, 8) => tile!(5),
                (4 | 7 | 8, 8) => tile!(4),
                (6.., 8) => tile!(6),
                (2 | 4, _) => tile!(2),
                _ => tile!(3),
            };
        }
        (middle + self.end_areas[0].load(simd)).lanes
    }

    /// Writes the rates in some rows from `row` on, and in their reflections.
    #[inline(always)]
    fn tile<S: Simd, const ROWS: usize>(
        &mut self,
        equation: Equation<S>,
        b: &[f64],
        row: usize,
    ) -> usize {
        let Equation { simd, place, .. } = equation;
        let slopes = self.grid.derivative.rows::<S, ROWS>(simd, row, &self.change);
        let areas = self.grid.integral.rows::<S, ROWS>(simd, row, &self.integrand);
        let opposite = b.len() - row - ROWS;
        let (near, far) = self.nodes.split_at_mut(opposite);
        let (nodes, b) =
            ([&mut near[row..][..ROWS], &mut far[..ROWS]], [&b[row..], &b[opposite..]]);
        let b = [&b[0][..ROWS], &b[1][..ROWS]];
        // Written out, so that the sums stay in their registers.
        macro_rules! write_each {
            ($($i:literal)*) => {$(
                if let (Some(slopes), Some(areas)) = (slopes.get($i), areas.get($i)) {
                    let (slopes, areas, k) = (slopes.unfold(), areas.unfold(), ROWS - 1 - $i);
                    let slope = slope_at(simd, &mut nodes[0][$i], place, slopes[0]);
                    equation.write(&mut nodes[0][$i], b[0][$i], [slope, areas[0]]);
                    let slope = slope_at(simd, &mut nodes[1][k], place, slopes[1]);
                    equation.write(&mut nodes[1][k], b[1][k], [slope, areas[1]]);
                }
            )*};
        }
        write_each!(0 1 2 3 4 5);
        ROWS
    }
}

/// ∂sψ̃, from its change since the step began. Only the first stage has the place 0.
#[inline(always)]
fn slope_at<S: Simd>(simd: S, node: &mut Node, place: usize, change: Vector<S>) -> Vector<S> {
    let slope = node.first_slope.load(simd) + change;
    if place == 0 {
        node.first_slope = slope.lanes;
    }
    slope
}
