//! What a mode radiates to infinity while the particle is beyond the last checkpoint of a leg.
//!
//! The angular momentum converges only as 1/r, because ψ tends to a constant: the memory. But ψ is
//! a smooth function of the [`closeness`] w, up to logarithms at the order M²/r². So it is
//! extrapolated to w = 0 by a polynomial, whose radiation is integrated.

use std::sync::LazyLock;

use num_complex::Complex64;

use crate::math::lobatto::{Collocation, barycentric_weights, lagrange_basis};
use crate::math::uncertain::ValueWithError;
use crate::mode::Conserved;
use crate::world_line::Point;

/// The most checkpoints that a polynomial passes through.
const MOST_NODES: usize = 6;

static RULE: LazyLock<Collocation> = LazyLock::new(|| Collocation::new(10));

/// On a Newtonian orbit this is (2/L) tan(Δφ/2), with Δφ still to be swept to infinity, and the
/// motion is rational in it. `momentum` is |dr/dτ| there.
pub fn closeness(point: &Point, momentum: f64) -> f64 {
    2.0 / (point.r * (point.dr_dtau.abs() + momentum))
}

/// One mode at one checkpoint, with N = 1.
pub struct Checkpoint {
    pub point: Point,
    pub psi: Complex64,
    /// ∫|∂uψ|² du and ∫ m Im(ψ ∂uψ̄) du, from the outermost checkpoint to this one, forwards in time.
    pub inside: Conserved<f64>,
}

pub struct FarLeg {
    pub m: u32,
    pub momentum: f64,
    /// The outermost first.
    pub checkpoints: Vec<Checkpoint>,
}

impl FarLeg {
    /// What lies beyond the outermost checkpoint, by the polynomial through `count` checkpoints from `first`.
    pub fn beyond(&self, first: usize, count: usize) -> Conserved<f64> {
        let (checkpoints, p) = (&self.checkpoints[first..first + count], self.momentum);
        let nodes: Vec<_> = checkpoints.iter().map(|one| closeness(&one.point, p)).collect();
        let barycentric = if count > 1 { barycentric_weights(&nodes) } else { vec![1.0] };
        let psi_at = |s: &f64| -> Complex64 {
            let basis = lagrange_basis(&nodes, &barycentric, s * nodes[0]);
            basis.iter().zip(checkpoints).map(|(basis, one)| one.psi * basis).sum()
        };
        let psi: Vec<_> = RULE.nodes.iter().map(psi_at).collect();

        let Point { energy, angular_momentum, du_dt, dtau_dt, dr_dtau, .. } = checkpoints[0].point;
        let (way, mut sums) = (-dr_dtau.signum(), Conserved::<f64>::default());
        for (j, (s, width)) in RULE.quadrature().enumerate() {
            let dpsi_ds: Complex64 =
                RULE.derivative[j].iter().zip(&psi).map(|(d, psi)| psi * d).sum();
            // |dw/dτ| = (1 + (Lw/2)²)/r² on the Newtonian orbit, and du/dτ changes little.
            let w = s * nodes[0];
            let dw_dtau =
                (w * (p + 0.5 * w)).powi(2) / (1.0 + (0.5 * angular_momentum * w).powi(2));
            let du_dtau = s * du_dt / dtau_dt + (1.0 - s) * (energy + way * p);
            sums.energy += width * dpsi_ds.norm_sqr() * dw_dtau / (du_dtau * nodes[0]);
            sums.angular_momentum += width * way * f64::from(self.m) * (psi[j] * dpsi_ds.conj()).im;
        }
        sums.zip(checkpoints[0].inside).map(|(beyond, inside)| beyond - inside)
    }

    /// For one kind of total: the best number of checkpoints, and its result. The error is the change
    /// when the outermost checkpoint is left out, and when one more is taken.
    pub fn best(&self, kind: usize) -> (usize, ValueWithError) {
        let attempt = |count: usize| {
            let [value, shifted, richer] = [(0, count), (1, count), (0, count + 1)]
                .map(|(first, n)| self.beyond(first, n)[kind]);
            let error = (value - shifted).abs() + (value - richer).abs();
            (count, ValueWithError { value, error })
        };
        let attempts = (2..self.checkpoints.len().min(MOST_NODES + 1)).map(attempt);
        attempts
            .min_by(|a, b| a.1.error.total_cmp(&b.1.error))
            .expect("a leg has three checkpoints")
    }
}
