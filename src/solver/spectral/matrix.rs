//! A collocation matrix times a group of modes: most of the solver's arithmetic.

use std::array::from_fn;

use pulp::Simd;

use crate::math::lanes::{Lanes, Vector};

/// The sum and the difference of the values at a node and at its mirror image in s = ½.
pub type Folded = [Lanes; 2];

#[inline(always)]
pub fn fold<S: Simd>([near, mirror]: [Vector<S>; 2]) -> Folded {
    [(near + mirror).lanes, (near - mirror).lanes]
}

/// A matrix with M[n−i][n−j] = −M[i][j]. It takes even functions to odd ones and the reverse,
/// so two blocks of half the size do its work in half the operations.
pub struct FoldedMatrix {
    /// Row by row: the weights of the sum and of the difference in each column.
    weights: Vec<[f64; 2]>,
}

impl FoldedMatrix {
    pub fn new(matrix: &[Vec<f64>]) -> Self {
        let (half, last) = (matrix.len() / 2, matrix.len() - 1);
        let pair = |row: &[f64], j: usize| [row[j] + row[last - j], row[j] - row[last - j]];
        let pairs = matrix[..half].iter().flat_map(|row| (0..half).map(|j| pair(row, j)));
        Self { weights: pairs.map(|pair| pair.map(|weight| 0.5 * weight)).collect() }
    }

    /// Gives `take` each row of the first half in turn, and the product there and at its mirror image.
    /// Works in tiles whose sums fill twelve registers, and leaves no lone row.
    #[inline(always)]
    pub fn apply<S: Simd>(
        &self,
        simd: S,
        input: &[Folded],
        mut take: impl FnMut(usize, [Vector<S>; 2]),
    ) {
        let (mut row, take) = (0, &mut take);
        while row < input.len() {
            row += match (input.len() - row, S::F64_LANES) {
                (5, 8) => self.tile::<S, 5>(simd, row, input, take),
                (4 | 7 | 8, 8) => self.tile::<S, 4>(simd, row, input, take),
                (6.., 8) => self.tile::<S, 6>(simd, row, input, take),
                (2 | 4, _) => self.tile::<S, 2>(simd, row, input, take),
                _ => self.tile::<S, 3>(simd, row, input, take),
            };
        }
    }

    #[inline(always)]
    fn tile<S: Simd, const ROWS: usize>(
        &self,
        simd: S,
        row: usize,
        input: &[Folded],
        take: &mut impl FnMut(usize, [Vector<S>; 2]),
    ) -> usize {
        let half = input.len();
        let rows: [_; ROWS] = from_fn(|i| &self.weights[(row + i) * half..][..half]);
        let mut sums = [[Vector::splat(simd, 0.0); 2]; ROWS];
        for (j, values) in input.iter().enumerate() {
            for parity in 0..2 {
                let value = values[parity].load(simd);
                for (sum, weights) in sums.iter_mut().zip(rows) {
                    sum[parity] =
                        Vector::splat(simd, weights[j][parity]).mul_add(value, sum[parity]);
                }
            }
        }
        // Written out, so that the sums stay in their registers.
        macro_rules! take_each {
            ($($i:literal)*) => {$(
                if let Some(&[from_even, from_odd]) = sums.get($i) {
                    take(row + $i, [from_odd + from_even, from_odd - from_even]);
                }
            )*};
        }
        take_each!(0 1 2 3 4 5);
        ROWS
    }
}
