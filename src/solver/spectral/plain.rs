//! The light-cone equations for one mode, as `docs/spectral.md` prints them: the twin that the
//! tests hold the tuned kernel to, and the benchmark's baseline. It has no boundary.

use num_complex::Complex64;

use crate::field::Field;
use crate::math::lobatto::Collocation;
use crate::mode::Mode;
use crate::world_line::Point;

/// The numbers in the maps of the two rays. `g` comes with its rate.
#[derive(Clone, Copy)]
pub struct PlainMaps {
    pub kappa: f64,
    pub p: f64,
    pub k: f64,
    pub g: [f64; 2],
}

/// One ray at one time.
struct PlainRay {
    /// r, dr/ds and dr/dt at each node.
    geometry: Vec<[f64; 3]>,
    /// +1 if the ray runs outwards, and −1 if inwards.
    sign: f64,
}

impl PlainRay {
    /// r = r₀ + (r_p − r₀)/x, with x = (sinh κs / sinh κ)^p and r₀ = du/dt.
    fn outer(particle: &Point, nodes: &[f64], kappa: f64, p: f64) -> Self {
        let (r0, r0_rate) = (particle.du_dt, -particle.d2rstar_dt2);
        let node = |&s: &f64| {
            // Infinity itself is the limit of a node next to it.
            let root = (kappa * s.max(1e-30)).sinh() / kappa.sinh();
            let x = root.powf(p);
            let dx_ds = p * x / root * kappa * (kappa * s).cosh() / kappa.sinh();
            let d = particle.r - r0;
            [r0 + d / x, -d * dx_ds / (x * x), r0_rate + (particle.dr_dt - r0_rate) / x]
        };
        Self { geometry: nodes.iter().map(node).collect(), sign: 1.0 }
    }

    /// r = 2 (1 + σz)^k, where σ = s (1 + g)/(1 + gs) and z puts s = 1 at the particle.
    fn inner(particle: &Point, nodes: &[f64], k: f64, [g, g_rate]: [f64; 2]) -> Self {
        let z = (particle.r / 2.0).powf(1.0 / k) - 1.0;
        let z_rate = (1.0 + z) * particle.dr_dt / (k * particle.r);
        let node = |s: &f64| {
            let sigma = s * (1.0 + g) / (1.0 + g * s);
            let [dsigma_ds, dsigma_dg] =
                [1.0 + g, s * (1.0 - s)].map(|n| n / (1.0 + g * s).powi(2));
            let r = 2.0 * (1.0 + sigma * z).powf(k);
            let dr = k * r / (1.0 + sigma * z);
            [r, dr * z * dsigma_ds, dr * (sigma * z_rate + z * dsigma_dg * g_rate)]
        };
        Self { geometry: nodes.iter().map(node).collect(), sign: -1.0 }
    }
}

fn times(matrix: &[Vec<f64>], vector: &[Complex64]) -> Vec<Complex64> {
    matrix.iter().map(|row| row.iter().zip(vector).map(|(m, v)| m * v).sum()).collect()
}

/// dψ̃/dt on the outer ray and on the inner one.
pub fn rate(
    field: &dyn Field,
    mode: Mode,
    particle: &Point,
    grids: &[Collocation; 2],
    PlainMaps { kappa, p, k, g }: PlainMaps,
    psi: &[Vec<Complex64>; 2],
) -> [Vec<Complex64>; 2] {
    let rays = [
        PlainRay::outer(particle, &grids[0].nodes, kappa, p),
        PlainRay::inner(particle, &grids[1].nodes, k, g),
    ];
    let dpsi_dr = [0, 1].map(|side| -> Vec<Complex64> {
        let slope = times(&grids[side].derivative, &psi[side]);
        slope.iter().zip(&rays[side].geometry).map(|(slope, [_, dr_ds, _])| slope / dr_ds).collect()
    });
    // Along the outer ray ∂vψ = (f/2) ∂rψ, and along the inner one ∂uψ = −(f/2) ∂rψ.
    let along = |side: usize, j: usize| {
        dpsi_dr[side][j] * (rays[side].sign * 0.5 * (1.0 - 2.0 / rays[side].geometry[j][0]))
    };
    let (potential, jumps) = (field.potential(mode), field.jumps(mode, particle));
    let spin = Complex64::new(0.0, f64::from(mode.m) * particle.dphi_dt);
    [0, 1].map(|side| {
        let (ray, last) = (&rays[side], psi[side].len() - 1);
        let speed = [particle.du_dt, particle.dv_dt][side];
        let jump = (ray.sign * (jumps.psi_rate - spin * jumps.psi) - jumps.source) / (2.0 * speed);
        let at_particle = along(1 - side, psi[1 - side].len() - 1) + jump;
        // −4 ∂u∂vψ = Vψ says that the derivative across the ray changes by ∓ Vψ dr/(2f).
        let change = |(psi, &[r, dr_ds, _]): (&Complex64, &[f64; 3])| {
            psi * (-ray.sign * potential.reduced(r) / (2.0 * r * r) * dr_ds)
        };
        let changes: Vec<Complex64> = psi[side].iter().zip(&ray.geometry).map(change).collect();
        let area = times(&grids[side].integral, &changes);
        let node_rate = |j: usize| {
            let across = at_particle + area[j] - area[last];
            (across + along(side, j)) * speed
                + dpsi_dr[side][j] * ray.geometry[j][2]
                + spin * psi[side][j]
        };
        (0..=last).map(node_rate).collect()
    })
}
