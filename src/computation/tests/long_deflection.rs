//! Long validations of the deflection, which `make validate` runs.

use super::deflection::{assert_two_routes_agree, check_row, deflection, slopes};
use super::long::compare_all;
use super::*;
use crate::math::uncertain::ValueWithError;
use crate::schwarzschild::critical_impact_parameter;

#[test]
#[ignore = "takes minutes"]
fn every_tabulated_deflection_lies_within_its_bar() {
    for row in reference::table("deflections").iter().take(how_many(6)) {
        let found = check_row(
            row,
            if is_quick() {
                1e-2
            } else if row["b"] <= 30.0 {
                1e-6
            } else {
                1e-4
            },
        );
        println!(
            "b = {}: {:?}",
            row["b"],
            Vec::from_iter(found.numbers.iter().filter(|one| one.group == "scattering"))
        );
    }
}

#[test]
#[ignore = "takes minutes"]
fn thirty_random_deflections_lie_within_their_bars() {
    let mut random = fastrand::Rng::with_seed(2305);
    let case = |n: usize| {
        let v = 0.1 + 0.4 * random.f64();
        let b = critical_impact_parameter(v) * (1.0 + 1e-3 * 5e3_f64.powf(random.f64().sqrt()));
        (
            ["scalar", "electromagnetic", "gravitational"][n % 3],
            v,
            b,
            10.0_f64.powf(-1.5 - 2.0 * random.f64()),
        )
    };
    compare_all(&Vec::from_iter((0..how_many(30)).map(case)), |&(field, v, b, tolerance)| {
        let [found, tight] = [1.0, 0.03].map(|by| deflection(field, v, b, by * tolerance));
        assert_two_routes_agree(&tight, v, b);
        Comparison::of_numbers(&found, &tight)
    });
}

#[test]
#[ignore = "takes a minute"]
fn the_deflection_of_a_fast_mass_meets_its_tolerance_by_both_routes() {
    for (v, tolerance) in
        [(0.5, 1e-6), (0.7, 1e-4)].into_iter().take(if is_quick() { 1 } else { 2 })
    {
        let found = deflection("gravitational", v, 30.0, if is_quick() { 1e-2 } else { tolerance });
        assert_eq!(found.shortfall, None);
        assert_two_routes_agree(&found, v, 30.0);
    }
}

/// The derivatives by ν of the coefficients in Damour and Rettegno, arXiv:2211.01399: v_inf; c₂, c₃
/// and c₄; and the dissipative c₃ and c₄. The angle is 2 Σ cₙ/jⁿ.
const POST_MINKOWSKIAN: [(f64, [f64; 3], [f64; 2]); 3] = [
    (0.3, [-0.2556664983, -3.691268138, -29.88440202], [0.2179396405, 5.523183637]),
    (0.5, [-1.032762909, -12.69225595, -97.29323456], [1.304005804, 19.72070909]),
    (0.7, [-4.151655295, -57.30465123, -486.4090110], [9.603856491, 111.5238811]),
];

#[test]
#[ignore = "takes many minutes"]
fn what_the_fourth_post_minkowskian_order_leaves_of_a_masss_deflection_falls_as_the_fifth_power() {
    let tolerance = if is_quick() { 1e-2 } else { 1e-4 };
    for (v, conservative, [third, fourth]) in
        POST_MINKOWSKIAN.into_iter().take(if is_quick() { 1 } else { 3 })
    {
        let j = [15.0, 21.0, 30.0, 42.0].map(|j: f64| j / v.sqrt());
        let found =
            j.map(|j| deflection("gravitational", v, j * (1.0 - v * v).sqrt() / v, tolerance));
        for (part, series) in
            [("conservative_at_fixed_j", conservative), ("dissipative", [0.0, third, fourth])]
        {
            // What remains, as a coefficient of 2/j⁵.
            let fifth = |n: usize| {
                let known: f64 = (2..).zip(series).map(|(power, c)| c / j[n].powi(power)).sum();
                let angle = number(&found[n], &format!("deflection_{part}"));
                ValueWithError { value: 0.5 * angle.value - known, error: 0.5 * angle.error }
                    * j[n].powi(5)
            };
            // The next order is taken out by a line in 1/j, through the last two orbits and the two before.
            let limit =
                |a: usize, b: usize| (fifth(b) * j[b] + fifth(a) * -j[a]) * (j[b] - j[a]).recip();
            let c_5 = limit(2, 3).checked_by(limit(1, 2), 2.0);
            println!(
                "v = {v}, {part}: c5 = {c_5:?}, from {:?} at j = {j:?}",
                [0, 1, 2, 3].map(fifth)
            );
            // A remainder of the fourth order would grow 2.8-fold.
            assert!(
                (fifth(3).value / fifth(0).value - 0.85).abs()
                    < 0.35 + fifth(3).error / fifth(0).value.abs()
            );
        }
    }
}

/// The shift of the critical j follows from the redshift by the first law of binary mechanics.
#[test]
#[ignore = "takes a minute"]
fn next_to_capture_the_deflection_of_a_mass_shows_the_shift_of_the_critical_orbit() {
    for (gap, allowed) in
        [(1e-3, 3e-3), (1e-4, 5e-4)].into_iter().take(if is_quick() { 1 } else { 2 })
    {
        let b = critical_impact_parameter(0.2) + gap;
        let angle = number(
            &deflection("gravitational", 0.2, b, if is_quick() { 1e-3 } else { 1e-5 }),
            "deflection_conservative_at_fixed_j",
        );
        let shift = angle * -slopes(0.2, b, 1e-3 * gap)[1].recip();
        println!("b − b_critical = {gap}: {shift:?}");
        assert!((shift.value + 1.47178).abs() < allowed);
    }
}
