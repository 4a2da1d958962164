//! The particle's light cone at one time: the coefficients of the equations on its two rays.
//!
//! On each ray s runs from 0, the far end, to 1, the particle, and
//!
//! ```text
//! D(s) = D(1) − ∫ₛ¹ w (r²V/f) ψ ds′        ψ̇ = a D − b ∂sψ
//! ```
//!
//! with D = ∂uψ on the outer ray and ∂vψ on the inner one. `docs/spectral.md` derives them.

use std::array::from_fn;

use pulp::Simd;

use super::inner_boundary::InnerBoundary;
use crate::math::lanes::{LANES, Lanes, Vector};
use crate::world_line::Point;

pub const OUTER: usize = 0;
pub const INNER: usize = 1;

/// How the nodes lie on the rays.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Maps {
    /// κ and p of the outer ray's x = (sinh κs / sinh κ)^p.
    pub crowding: f64,
    pub power: u32,
    /// The inner ray is linear in z = (r/2)^(1/k) − 1, with k = 2^`roots`. A high multipole is
    /// nearly a polynomial in r, and a low one is smoother in ln r.
    pub roots: u32,
    pub boundary: InnerBoundary,
    pub pursuit: Pursuit,
    /// 2 − r₀ of the outer ray, if that is not to follow the apex.
    pub fixed_gap: Option<f64>,
}

/// How the inner ray's nodes gather behind a fast particle on its way out, where the hole's ringing
/// only slowly overtakes it. z is linear in σ = s (1 + g)/(1 + gs).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pursuit {
    /// g tends to `most`, and has half of that with the particle at this `radius`.
    pub most: f64,
    pub radius: f64,
}

impl Pursuit {
    /// g and its rate. The factor v̇⁴/(u̇⁴ + v̇⁴) keeps it small on the way in.
    fn at(&self, &Point { r, dr_dt, du_dt, dv_dt, d2rstar_dt2, .. }: &Point) -> [f64; 2] {
        if self.most == 0.0 {
            return [0.0; 2];
        }
        let (inward, near) = ((du_dt / dv_dt).powi(4), (self.radius / r).powi(2));
        let g = self.most / ((1.0 + inward) * (1.0 + near));
        let turning = 8.0 * inward / (1.0 + inward) * d2rstar_dt2 / (du_dt * dv_dt);
        [g, g * (turning + 2.0 * near / (1.0 + near) * dr_dt / r)]
    }
}

/// What the cone needs of the particle and the boundary.
#[derive(Clone, Copy, Debug, Default)]
pub struct Apex {
    /// r − 2.
    pub height: f64,
    pub dr_dt: f64,
    pub dphi_dt: f64,
    pub du_dt: f64,
    pub dv_dt: f64,
    /// 2 − r₀ of the outer ray, and its rate.
    gap: f64,
    gap_rate: f64,
    /// r − 2 at the boundary, and its rate.
    pub boundary: f64,
    pub boundary_rate: f64,
    /// z and its rate, at the boundary and at the particle.
    z: [f64; 2],
    dz_dt: [f64; 2],
    /// g of the [`Pursuit`], and its rate.
    pursuit: [f64; 2],
}

impl Apex {
    pub fn new(particle: &Point, maps: &Maps) -> Self {
        let &Point { r, f, dr_dt, dphi_dt, du_dt, dv_dt, d2rstar_dt2, .. } = particle;
        let (height, (boundary, boundary_rate)) = (f * r, maps.boundary.motion(particle));
        let (heights, rates) = ([boundary, height], [boundary_rate, dr_dt]);
        let root = |z: f64, _| z / (1.0 + (1.0 + z).sqrt());
        let z = heights.map(|height| (0..maps.roots).fold(0.5 * height, root));
        let k = f64::from(1 << maps.roots);
        let dz_dt = from_fn(|end| rates[end] * (1.0 + z[end]) / (k * (2.0 + heights[end])));
        let (gap, gap_rate) = maps.fixed_gap.map_or((dv_dt, d2rstar_dt2), |gap| (gap, 0.0));
        Self {
            height,
            dr_dt,
            dphi_dt,
            du_dt,
            dv_dt,
            gap,
            gap_rate,
            boundary,
            boundary_rate,
            z,
            dz_dt,
            pursuit: maps.pursuit.at(particle),
        }
    }
}

impl From<Apex> for [Lanes; 2] {
    fn from(at: Apex) -> Self {
        let Apex { z, dz_dt, pursuit, .. } = at;
        [
            Lanes([
                at.height,
                at.dr_dt,
                at.dphi_dt,
                at.du_dt,
                at.dv_dt,
                at.gap,
                at.gap_rate,
                at.boundary,
            ]),
            Lanes([z[0], z[1], dz_dt[0], dz_dt[1], at.boundary_rate, pursuit[0], pursuit[1], 0.0]),
        ]
    }
}

impl From<[Lanes; 2]> for Apex {
    #[inline(always)]
    fn from([Lanes(particle), Lanes(inner)]: [Lanes; 2]) -> Self {
        let [height, dr_dt, dphi_dt, du_dt, dv_dt, gap, gap_rate, boundary] = particle;
        let (z, dz_dt, boundary_rate) = ([inner[0], inner[1]], [inner[2], inner[3]], inner[4]);
        Self {
            height,
            dr_dt,
            dphi_dt,
            du_dt,
            dv_dt,
            gap,
            gap_rate,
            boundary,
            boundary_rate,
            z,
            dz_dt,
            pursuit: [inner[5], inner[6]],
        }
    }
}

/// A number for each node, in whole vectors.
#[derive(Clone)]
pub struct Nodal(Vec<Lanes>);

impl Nodal {
    fn new(nodes: &[f64], of: impl Fn(f64) -> f64) -> Self {
        let vector = |part: &[f64]| Lanes(from_fn(|j| of(part[j.min(part.len() - 1)])));
        Self(nodes.chunks(LANES).map(vector).collect())
    }

    #[inline(always)]
    pub fn first(&self, count: usize) -> &[f64] {
        &bytemuck::cast_slice(&self.0)[..count]
    }
}

/// The coefficients on one ray.
pub struct Ray {
    pub count: usize,
    pub a: f64,
    pub b: Nodal,
    pub w: Nodal,
    pub two_over_r: Nodal,
    /// Turns ∂sψ at the particle into the null derivative along the ray.
    pub along: f64,
    /// The map x(s) from 0 to 1, dx/ds, and its inverse.
    x: Nodal,
    dx_ds: Nodal,
    ds_dx: Nodal,
}

impl Ray {
    fn new(nodes: &[f64], map: impl Fn(f64) -> f64, slope: impl Fn(f64) -> f64) -> Self {
        let zeros = || Nodal::new(nodes, |_| 0.0);
        Self {
            count: nodes.len(),
            a: 0.0,
            b: zeros(),
            w: zeros(),
            two_over_r: zeros(),
            along: 0.0,
            x: Nodal::new(nodes, map),
            ds_dx: Nodal::new(nodes, |s| slope(s).recip()),
            dx_ds: Nodal::new(nodes, slope),
        }
    }

    /// A vector at a time: x, dx/ds and ds/dx; and 2/r, w and b.
    #[inline(always)]
    fn vectors(&mut self) -> impl Iterator<Item = ([&Lanes; 3], [&mut Lanes; 3])> {
        let map = self.x.0.iter().zip(&self.dx_ds.0).zip(&self.ds_dx.0);
        let moving = self.two_over_r.0.iter_mut().zip(&mut self.w.0).zip(&mut self.b.0);
        map.zip(moving).map(|(((x, dx_ds), ds_dx), ((two_over_r, w), b))| {
            ([x, dx_ds, ds_dx], [two_over_r, w, b])
        })
    }
}

pub struct Cone {
    pub rays: [Ray; 2],
    roots: u32,
    pub apex: Apex,
    /// dr/ds at the boundary.
    pub boundary_dr_ds: f64,
}

impl Cone {
    pub fn new([outer, inner]: [&[f64]; 2], maps: &Maps) -> Self {
        let kappa = maps.crowding.max(1e-9);
        // At infinity b needs x/(dx/ds), which is zero there even if the slope is.
        let (root, power) = (|s: f64| (kappa * s).sinh() / kappa.sinh(), maps.power as i32);
        let slope = |s: f64| {
            let chain = f64::from(power) * root(s).max(1e-20).powi(power - 1);
            chain * kappa * (kappa * s).cosh() / kappa.sinh()
        };
        let rays =
            [Ray::new(outer, |s| root(s).powi(power), slope), Ray::new(inner, |s| s, |_| 1.0)];
        Self { rays, roots: maps.roots, apex: Apex::default(), boundary_dr_ds: 0.0 }
    }

    #[inline(always)]
    pub fn move_to<S: Simd>(&mut self, simd: S, apex: Apex) {
        self.apex = apex;
        let f = apex.height / (2.0 + apex.height);
        self.move_outer_ray(simd, f);
        self.move_inner_ray(simd, f);
    }

    /// The outer ray has r = r₀ + d/x, with r₀ = du/dt and d = r_p − r₀. At the end of a plunge r₀
    /// tends to 2 and the nodes follow ln(r − 2), as the waves do; on the way up from the horizon
    /// it tends to 0, and they do not.
    #[inline(always)]
    fn move_outer_ray<S: Simd>(&mut self, simd: S, f: f64) {
        let (ray, at) = (&mut self.rays[OUTER], self.apex);
        let (d, one) = (at.height + at.gap, Vector::splat(simd, 1.0));
        let per_d = d.recip();
        for ([x, dx_ds, ds_dx], [two_over_r, w, b]) in ray.vectors() {
            let x = x.load(simd);
            let per_rx = one / x.mul_add(one * (2.0 - at.gap), one * d);
            let f = (one - x).mul_add(one * at.gap, one * at.height) * per_rx;
            let x_dr_dt = (one - x).mul_add(one * at.gap_rate, one * at.dr_dt);
            let stretch = x * ds_dx.load(simd) * per_d;
            *two_over_r = (x * 2.0 * per_rx).lanes;
            *w = (per_rx * per_rx * (dx_ds.load(simd) * (0.5 * d))).lanes;
            *b = (f.mul_add(x * (0.5 * at.du_dt), x_dr_dt) * stretch).lanes;
        }
        ray.a = at.du_dt;
        ray.along = -0.5 * f * per_d * ray.ds_dx.first(ray.count)[ray.count - 1];
    }

    /// The inner ray runs from the boundary to the particle, with dr/dz = kr/(1 + z).
    #[inline(always)]
    fn move_inner_ray<S: Simd>(&mut self, simd: S, f: f64) {
        let (ray, at @ Apex { z: ends, dz_dt, .. }) = (&mut self.rays[INNER], self.apex);
        let (span, one) = (ends[1] - ends[0], Vector::splat(simd, 1.0));
        let (k_span, per_span) = (f64::from(1 << self.roots) * span, span.recip());
        let per_k_span = per_span / f64::from(1 << self.roots);
        let [g, g_rate] = at.pursuit;
        let per_slope = (1.0 + g).recip();
        for ([s, ..], [two_over_r, w, b]) in ray.vectors() {
            // σ, its rate, dσ/ds and ds/dσ.
            let (mut s, mut s_rate, mut slope, mut inverse) = (s.load(simd), one * 0.0, one, one);
            if g != 0.0 {
                let below = s.mul_add(one * g, one);
                let per_below = one / below;
                slope = per_below * per_below;
                (s, s_rate) = (s * per_below * (1.0 + g), s * (one - s) * slope * g_rate);
                (slope, inverse) = (slope * (1.0 + g), below * below * per_slope);
            }
            let z = s.mul_add(one * span, one * ends[0]);
            let mut half_height = z;
            for _ in 0..self.roots {
                half_height = half_height * (half_height + one * 2.0);
            }
            let per_both = one / ((one + half_height) * (one + z));
            let x = per_both * (one + z);
            let drift = s.mul_add(one * (dz_dt[1] - dz_dt[0]), one * dz_dt[0]);
            let drift = drift.mul_add(one * per_span, s_rate);
            let rest = half_height * (one + z) * (0.25 * per_k_span * at.dv_dt);
            *two_over_r = x.lanes;
            *w = (per_both * slope * (0.25 * k_span)).lanes;
            *b = ((x * x * rest - drift) * inverse).lanes;
        }
        ray.a = at.dv_dt;
        ray.along = -0.5 * f * per_k_span * (1.0 + g) * (1.0 + ends[1]) / (2.0 + at.height);
        self.boundary_dr_ds = k_span * (1.0 + g) * (2.0 + at.boundary) / (1.0 + ends[0]);
    }
}
