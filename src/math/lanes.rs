//! Eight numbers with the arithmetic of one, on any width of vector register.

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Sub};

use bytemuck::{Pod, Zeroable};
use num_complex::Complex64;
use pulp::{Simd, WithSimd};

use super::simd::InstructionSet;

pub const LANES: usize = 8;
/// The complex numbers that fill the lanes, each with its real part first.
pub const GROUP: usize = LANES / 2;

/// Eight numbers in memory: one cache line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Lanes(pub [f64; LANES]);

impl Lanes {
    pub fn pair(&self, n: usize) -> Complex64 {
        Complex64::new(self.0[2 * n], self.0[2 * n + 1])
    }

    pub fn set_pair(&mut self, n: usize, value: Complex64) {
        (self.0[2 * n], self.0[2 * n + 1]) = (value.re, value.im);
    }

    pub fn add_scaled(&mut self, weight: f64, other: Self) {
        self.0.iter_mut().zip(other.0).for_each(|(sum, term)| *sum += weight * term);
    }

    #[inline(always)]
    pub fn load<S: Simd>(self, simd: S) -> Vector<S> {
        Vector { simd, lanes: self }
    }
}

/// Eight numbers in registers: one of AVX-512, two of AVX2, four of NEON.
#[derive(Clone, Copy)]
pub struct Vector<S> {
    simd: S,
    pub lanes: Lanes,
}

/// Applies an instruction of `S` to each register of its operands.
macro_rules! each_register {
    ($first:ident, $instruction:ident $(, $other:ident)*) => {{
        let mut result = $first;
        let registers = S::as_mut_simd_f64s(&mut result.lanes.0).0;
        for (i, register) in registers.iter_mut().enumerate() {
            *register =
                $first.simd.$instruction(*register $(, S::as_simd_f64s(&$other.lanes.0).0[i])*);
        }
        result
    }};
}

impl<S: Simd> Vector<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        let mut lanes = Lanes::default();
        for register in S::as_mut_simd_f64s(&mut lanes.0).0 {
            *register = simd.splat_f64s(value);
        }
        Self { simd, lanes }
    }

    /// self × factor + term, fused where the processor can.
    #[inline(always)]
    pub fn mul_add(self, factor: Self, term: Self) -> Self {
        each_register!(self, mul_add_e_f64s, factor, term)
    }

    /// term − self × factor.
    #[inline(always)]
    pub fn negate_mul_add(self, factor: Self, term: Self) -> Self {
        each_register!(self, negate_mul_add_e_f64s, factor, term)
    }

    /// Exchanges lanes 0 and 1, 2 and 3, and so on: the two parts of each complex number.
    #[inline(always)]
    pub fn swap_pairs(self) -> Self {
        if S::F64_LANES == 1 {
            return Lanes(from_fn(|lane| self.lanes.0[lane ^ 1])).load(self.simd);
        }
        let mut result = self;
        for register in S::as_mut_simd_f64s(&mut result.lanes.0).0 {
            *register = bytemuck::cast(self.simd.swap_re_im_c64s(bytemuck::cast(*register)));
        }
        result
    }
}

macro_rules! register_by_register {
    ($($operator:ident $method:ident $instruction:ident),*) => {$(
        impl<S: Simd> $operator for Vector<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                each_register!(self, $instruction, other)
            }
        }
    )*};
}

register_by_register!(Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);

impl<S: Simd> Mul<f64> for Vector<S> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        self * Self::splat(self.simd, factor)
    }
}

/// Σ weight × term.
pub fn combination<const N: usize>(weights: &[f64], terms: &[[Lanes; N]]) -> [Lanes; N] {
    InstructionSet::best().run(Combination { weights, terms })
}

struct Combination<'a, const N: usize> {
    weights: &'a [f64],
    terms: &'a [[Lanes; N]],
}

impl<const N: usize> WithSimd for Combination<'_, N> {
    type Output = [Lanes; N];

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> [Lanes; N] {
        let mut sums = [Lanes::default(); N];
        for (&weight, term) in self.weights.iter().zip(self.terms) {
            for (sum, part) in sums.iter_mut().zip(term) {
                *sum = Vector::splat(simd, weight).mul_add(part.load(simd), sum.load(simd)).lanes;
            }
        }
        sums
    }
}

/// Eight complex numbers, for arithmetic outside the innermost loops.
#[derive(Clone, Copy, Debug, Default)]
pub struct ComplexLanes {
    pub re: Lanes,
    pub im: Lanes,
}

impl ComplexLanes {
    #[inline(always)]
    pub fn real(value: f64) -> Self {
        Self { re: Lanes([value; LANES]), im: Lanes::default() }
    }

    #[inline(always)]
    pub fn recip(self) -> Self {
        self.zip(self, |z, _| z.inv())
    }

    #[inline(always)]
    fn zip(mut self, other: Self, operation: impl Fn(Complex64, Complex64) -> Complex64) -> Self {
        for lane in 0..LANES {
            let own = Complex64::new(self.re.0[lane], self.im.0[lane]);
            let result = operation(own, Complex64::new(other.re.0[lane], other.im.0[lane]));
            (self.re.0[lane], self.im.0[lane]) = (result.re, result.im);
        }
        self
    }
}

macro_rules! lane_by_lane {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for ComplexLanes {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, $operator::$method)
            }
        }
    )*};
}

lane_by_lane!(Add add, Sub sub, Mul mul);

impl Mul<f64> for ComplexLanes {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        self.zip(self, |z, _| z * factor)
    }
}
