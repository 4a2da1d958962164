use super::singular::multipole_series;
use super::*;
use crate::field::MOST_KNOWN_TERMS;
use crate::field::tests::{assert_odd_powers_cancel, points};

#[test]
fn odd_powers_of_l_cancel_to_every_order() {
    for (world_line, point) in points() {
        assert_odd_powers_cancel(&multipole_series(&*world_line, &point, MOST_KNOWN_TERMS), &point);
    }
}

#[test]
fn leading_term_is_the_scalars_with_the_opposite_sign() {
    // It is the Coulomb force. Like charges repel, where scalar ones attract.
    for (world_line, point) in points() {
        let scalar = crate::field::Scalar.singular(&*world_line, &point, 1);
        for (own, scalar) in
            Electromagnetic.singular(&*world_line, &point, 1).iter().zip(&scalar[1..])
        {
            assert!((own.a + scalar.a).abs() < 1e-12 / (point.r * point.f), "{point:?}");
        }
    }
}

#[test]
fn static_solutions_are_the_polynomials_that_solve_the_master_equation() {
    // r² and r² (2r − 3) solve (f ψ′)′ = λψ/r² for ℓ = 1 and 2.
    let r = 5.0;
    for (l, psi, slope, at_horizon) in [(1, 25.0, 10.0, 4.0), (2, 175.0, 120.0, 4.0)] {
        let found = Electromagnetic.static_solution(Mode { l, m: 0 }, r);
        assert!((found.slope - slope / psi).abs() < 1e-15);
        assert!((found.at_horizon - at_horizon / psi).abs() < 1e-15);
    }
}
