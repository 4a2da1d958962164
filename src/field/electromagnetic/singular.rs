//! The multipoles of the singular field's Lorentz force.

use std::array::from_fn;

use num_complex::Complex64;

use super::force::lorentz;
use crate::field::parameters::{EpsilonSeries, TERMS, epsilon, shifted};
use crate::field::wkb::{self, Sums, WkbSource};
use crate::math::taylor::Taylor;
use crate::world_line::{Point, WorldLine};

/// The multipoles of F_α divided by L, as series in ε = 1/L: the formulas of `force.rs`, order by order.
pub fn multipole_series(
    world_line: &dyn WorldLine,
    point: &Point,
    known: u32,
) -> [EpsilonSeries; 3] {
    let line = world_line.series(point);
    // The even source is ε times the charge's, so its field is ψ/L.
    let even = WkbSource { psi: vec![Taylor::constant(1.0)], ..WkbSource::default() };
    let odd =
        WkbSource { is_odd: true, slope: vec![-line.phi.derivative().cut()], psi: Vec::new() };
    let [Sums { plain, turned, .. }, Sums { polar, .. }] =
        wkb::field_series::<2, 1>(&line, &[&[-0.25]], &[even, odd], known);
    // ℓ/L and (ℓ + 1)/L.
    let (lower, upper) = (epsilon() * -0.5 + 1.0, epsilon() * 0.5 + 1.0);
    let azimuthal = |even: EpsilonSeries, odd: EpsilonSeries| {
        even / lower - (shifted(odd * lower, -1.0) + shifted(odd * upper, 1.0)) * 0.5
    };
    let f_phi_t = azimuthal(turned.dpsi_drstar[0], polar.dpsi_dt[0]);
    let f_phi_r = azimuthal(turned.dpsi_dt[0], polar.dpsi_drstar[0]) * point.f.recip();
    let orders: [_; TERMS] = from_fn(|k| {
        lorentz(point, plain.psi.0[k] / point.r.powi(2), Complex64::new(f_phi_t.0[k], f_phi_r.0[k]))
    });
    from_fn(|q| Taylor(orders.map(|order| order[q])))
}
