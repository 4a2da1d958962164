use super::singular::multipole_series;
use super::*;
use crate::field::MOST_KNOWN_TERMS;
use crate::field::tests::{assert_odd_powers_cancel, points};
use crate::math::harmonics::equatorial;

#[test]
fn series_starts_with_the_a_b_and_d_of_the_paper() {
    for (world_line, point) in points() {
        let [a, b, d] = paper::parameters(&point);
        for (q, found) in Scalar.singular(&*world_line, &point, 1).iter().enumerate() {
            let close = |found: f64, printed: f64| (found - printed).abs() < 4e-14 / point.r;
            assert!(close(found.a, a[q]) && close(found.b, b[q]), "{q} at {point:?}");
            assert!(q == 0 || close(found.c[0], d[q]), "{q} at {point:?}");
        }
    }
}

#[test]
fn odd_powers_of_l_cancel_to_every_order() {
    for (world_line, point) in points() {
        assert_odd_powers_cancel(&multipole_series(&*world_line, &point, MOST_KNOWN_TERMS), &point);
    }
}

#[test]
fn contributions_are_those_of_the_translation_table() {
    let (_, point) = points()[2];
    let (r, root_f) = (point.r, point.f.sqrt());
    let (psi, dpsi_drstar) = (Complex64::new(0.3, -1.1), Complex64::new(0.2, 0.9));
    let value = FieldValue { psi, dpsi_dt: Complex64::ONE, dpsi_drstar };
    let harmonic = |l: i32, m: i32| {
        let sign = if m < 0 && m % 2 != 0 { -1.0 } else { 1.0 };
        Complex64::from_polar(
            sign * equatorial(l as u32, m.unsigned_abs()),
            f64::from(m) * point.phi,
        )
    };
    for (l, m) in [(3, 1), (6, 4), (5, 5)] {
        let (mut up, mut down) = (Complex64::ZERO, Complex64::ZERO);
        let mirror = |z: Complex64| z.conj() * if m % 2 == 0 { 1.0 } else { -1.0 };
        for (m, psi, slope) in [(m, psi, dpsi_drstar), (-m, mirror(psi), mirror(dpsi_drstar))] {
            let (field, radial) = (psi / r, root_f * (slope / point.f - psi / r) / r);
            let (a, b) = (f64::from(l), f64::from(m));
            let raised =
                -((a + b + 1.0) * (a + b + 2.0) / ((2.0 * a + 1.0) * (2.0 * a + 3.0))).sqrt();
            up += raised * (radial - a / r * field) * harmonic(l + 1, m + 1);
            if m + 1 < l {
                let lowered =
                    ((a - b - 1.0) * (a - b) / ((2.0 * a - 1.0) * (2.0 * a + 1.0))).sqrt();
                down += lowered * (radial + (a + 1.0) / r * field) * harmonic(l - 1, m + 1);
            }
        }
        let found = Scalar.contributions(Mode { l: l as u32, m: m as u32 }, &[point], &[&[value]]);
        assert!((found[[2, 0]] - up).norm() + (found[[1, 0]] - down).norm() < 1e-15, "l = {l}");
    }
}

/// A wrong start is forgotten during the warm-up, so whole runs would only be slower for it.
#[test]
fn the_static_field_and_the_potential_have_their_closed_forms() {
    let (mode, r, z) = (Mode { l: 4, m: 2 }, 7.0_f64, 6.0_f64);
    let (p_4, slope) = ((35.0 * z.powi(4) - 30.0 * z * z + 3.0) / 8.0, 17.5 * z.powi(3) - 7.5 * z);
    let found = Scalar.static_solution(mode, r);
    let monopole = |at: f64| Scalar.monopole(r, 0.0, 0.9, 2.0 / at);
    let zerilli = Potential { constant: 0.0, slope: 0.0, pole: 3.0, shift: 4.0 };
    for (found, exact) in [
        (found.slope, 1.0 / r + slope / p_4),
        (found.at_horizon, 2.0 / (r * p_4)),
        (monopole(3.0), -2.0 * PI * 0.9 * 3.0 * (1.0 - 2.0 / r).ln()),
        (monopole(30.0), -2.0 * PI * 0.9 * 30.0 * (1.0 - 2.0 / 30.0_f64).ln()),
        (Scalar.potential(mode).reduced(r), 20.0 + 2.0 / r),
        (zerilli.reduced(r), 3.0 * (r / (2.0 + 4.0 * r)).powi(2)),
    ] {
        assert!((found / exact - 1.0).abs() < 4e-15, "{found} is not {exact}");
    }
}
