//! The multipoles of the singular field, in the tetrad. Haas (2007), Appendix B, has the first three terms.

use std::array::from_fn;

use num_complex::Complex64;

use super::equation;
use super::tetrad::quantities;
use crate::field::Potential;
use crate::field::parameters::{EpsilonSeries, TERMS, epsilon, shifted};
use crate::field::wkb::{self, FieldSeries, Sums, WkbSource};
use crate::math::taylor::Taylor;
use crate::world_line::{Point, WorldLine};

/// The multipoles of Φ and F_α divided by L, as series in ε = 1/L: the formulas of `tetrad.rs`, order by order.
pub fn multipole_series(
    world_line: &dyn WorldLine,
    point: &Point,
    known: u32,
) -> [EpsilonSeries; 4] {
    let line = world_line.series(point);
    // The potential less its part (ℓ + ½)² is the same for all ℓ.
    let Potential { constant, slope, .. } = equation::potential(0);
    let source =
        WkbSource { slope: vec![Taylor::constant(-1.0) / line.r.cut()], ..WkbSource::default() };
    let [Sums { plain: field, turned, .. }] =
        wkb::field_series(&line, &[&[constant - 0.25, 2.0 * slope]], &[source], known);
    let (r, root_f, epsilon) = (point.r, point.f.sqrt(), epsilon());
    // ℓ/L and (ℓ + 1)/L.
    let (lower, upper) = (epsilon * -0.5 + 1.0, epsilon * 0.5 + 1.0);
    let operators = |FieldSeries { psi, dpsi_drstar, .. }: FieldSeries| {
        let radial = dpsi_drstar[0] * root_f.recip() - psi * epsilon * (root_f / r);
        [radial - psi * lower * r.recip(), radial + psi * upper * r.recip()]
    };
    let ([up, down], [up_turned, down_turned]) = (operators(field), operators(turned));
    let real = shifted(up * upper, -1.0) + shifted(down * lower, 1.0);
    let imaginary = shifted(down_turned * upper, 1.0) - shifted(up_turned * upper, -1.0);
    let (phi, phi_0) = (field.psi * epsilon, field.dpsi_dt[0] * root_f.recip());
    let orders: [_; TERMS] = from_fn(|k| {
        quantities(point, phi.0[k], phi_0.0[k], 0.5 * Complex64::new(real.0[k], imaginary.0[k]))
    });
    from_fn(|q| Taylor(orders.map(|order| order[q] / r)))
}
