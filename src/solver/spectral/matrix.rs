//! A collocation matrix times a group of modes: most of the solver's arithmetic.

use std::hint::black_box;

use pulp::Simd;

use crate::math::lanes::{LANES, Lanes, Vector};

/// The sum and the difference of the values at a node and at its reflection in s = ½.
pub type Folded = [Lanes; 2];

#[inline(always)]
pub fn fold<S: Simd>([near, opposite]: [Vector<S>; 2]) -> Folded {
    [(near + opposite).lanes, (near - opposite).lanes]
}

/// What one row of a matrix has made of the sums, and of the differences.
#[derive(Clone, Copy)]
pub struct Product<S>([Vector<S>; 2]);

impl<S: Simd> Product<S> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self([Vector::splat(simd, 0.0); 2])
    }

    /// Adds one column.
    #[inline(always)]
    pub fn add(&mut self, simd: S, weights: [f64; 2], values: Folded) {
        for parity in 0..2 {
            self.0[parity] = Vector::splat(simd, weights[parity])
                .mul_add(values[parity].load(simd), self.0[parity]);
        }
    }

    /// The product at the row's node, and at its reflection.
    #[inline(always)]
    pub fn unfold(self) -> [Vector<S>; 2] {
        let [from_even, from_odd] = self.0;
        [from_odd + from_even, from_odd - from_even]
    }
}

/// A matrix with M[n−i][n−j] = −M[i][j]. It takes even functions to odd ones and the reverse,
/// so two blocks of half the size do its work in half the operations.
pub struct FoldedMatrix {
    /// Column by column: the weights of the sum and of the difference in each row.
    weights: Vec<[f64; 2]>,
    /// The first row, which is that of the ray's two ends.
    pub at_ends: Vec<[f64; 2]>,
}

impl FoldedMatrix {
    pub fn new(matrix: &[Vec<f64>]) -> Self {
        let (half, last) = (matrix.len() / 2, matrix.len() - 1);
        let pair = |i: usize, j: usize| {
            [matrix[i][j] + matrix[i][last - j], matrix[i][j] - matrix[i][last - j]]
                .map(|w| 0.5 * w)
        };
        Self {
            weights: (0..half).flat_map(|j| (0..half).map(move |i| pair(i, j))).collect(),
            at_ends: (0..half).map(|j| pair(0, j)).collect(),
        }
    }

    /// The products in some rows of the first half, from `row` on.
    #[inline(always)]
    pub fn rows<S: Simd, const ROWS: usize>(
        &self,
        simd: S,
        row: usize,
        input: &[Folded],
    ) -> [Product<S>; ROWS] {
        let (mut products, mut rest) = ([Product::zero(simd); ROWS], &self.weights[..]);
        for values in input {
            let column;
            (column, rest) = rest.split_at(input.len());
            for (product, weights) in products.iter_mut().zip(&column[row..row + ROWS]) {
                product.add(simd, *weights, *values);
            }
        }
        // With few registers, the compiler would keep one of the sums in memory throughout the loop.
        if S::F64_LANES < LANES { black_box(products) } else { products }
    }
}
