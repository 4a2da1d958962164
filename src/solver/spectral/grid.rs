//! The nodes and matrices of one ray. Each size is made once, and shared by all evolutions.

use std::sync::OnceLock;

use super::matrix::FoldedMatrix;
use crate::math::lanes::{Lanes, combination};
use crate::math::lobatto::{Collocation, Ripple, barycentric_weights, lagrange_basis};

/// A step costs n² and its length falls as 1/n², so a mode on more nodes would take minutes.
pub const MOST_NODES: usize = 160;
/// The share of the degrees that smoothing does not touch.
const KEPT_DEGREES: f64 = 0.8;

/// On the outer ray and on the inner one. Each is even.
pub type Nodes = [usize; 2];

pub struct RayGrid {
    pub nodes: Vec<f64>,
    pub derivative: FoldedMatrix,
    pub integral: FoldedMatrix,
    /// The derivative's last row.
    pub slope_at_particle: Vec<f64>,
    rough_part: OnceLock<Vec<Vec<f64>>>,
    ripples: OnceLock<[Ripple; 2]>,
}

impl RayGrid {
    pub fn of(count: usize) -> &'static Self {
        static GRIDS: [OnceLock<RayGrid>; MOST_NODES / 2] = [const { OnceLock::new() }; _];
        GRIDS[count / 2 - 1].get_or_init(|| {
            let Collocation { nodes, derivative, integral } = Collocation::new(count);
            Self {
                nodes,
                derivative: FoldedMatrix::new(&derivative),
                integral: FoldedMatrix::new(&integral),
                slope_at_particle: derivative[count - 1].clone(),
                rough_part: OnceLock::new(),
                ripples: OnceLock::new(),
            }
        })
    }

    /// The polynomial through a field on this grid, at the nodes of another.
    pub fn interpolate(&self, field: &[Lanes], onto: &Self) -> Vec<Lanes> {
        let barycentric = barycentric_weights(&self.nodes);
        let (field, _) = field.as_chunks::<1>();
        let at = |&s: &f64| combination(&lagrange_basis(&self.nodes, &barycentric, s), field)[0];
        onto.nodes.iter().map(at).collect()
    }

    /// Takes a share of its two finest [`Ripple`]s out of the field. They leave the slope at the
    /// particle alone, so this costs far less accuracy there than [`Self::smooth`].
    pub fn damp(&self, field: &mut [Lanes], share: f64) {
        let ripples = self.ripples.get_or_init(|| {
            let grid = Collocation::new(field.len());
            [2, 3].map(|below| grid.ripple(field.len() - below))
        });
        for Ripple { weights, shape } in ripples {
            let [amount] = combination(weights, field.as_chunks::<1>().0);
            field
                .iter_mut()
                .zip(shape)
                .for_each(|(value, own)| value.add_scaled(-share * own, amount));
        }
    }

    /// Takes a share of the field's highest degrees out of it, and leaves its two ends alone.
    pub fn smooth(&self, field: &mut [Lanes], share: f64) {
        let matrix = self.rough_part.get_or_init(|| {
            let highest = (field.len() - 2) as f64;
            let share = |j: usize| {
                ((j as f64 / highest - KEPT_DEGREES) / (1.0 - KEPT_DEGREES)).max(0.0).powi(2)
            };
            Collocation::new(field.len()).rough_part(share)
        });
        let old = field.to_vec();
        for (value, row) in field.iter_mut().zip(matrix) {
            value.add_scaled(-share, combination(row, old.as_chunks::<1>().0)[0]);
        }
    }
}
