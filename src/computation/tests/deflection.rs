//! The deflection to a tolerance, against a prototype and against a second route.

use super::gravitational::assert_within;
use super::*;
use crate::world_line::{OrbitSpec, Trajectory};

pub fn deflection(field: &str, v_inf: f64, b: f64, tolerance: f64) -> Reduction {
    run(&format!(
        "field: {field}, observables: deflection, orbit: {{v_inf: {v_inf}, b: {b}}}, tolerance: {tolerance:e}"
    ))
}

/// ∂χ₀/∂E and ∂χ₀/∂L, by differences of the geodesic's angle with this relative step.
pub fn slopes(v_inf: f64, b: f64, step: f64) -> [f64; 2] {
    let energy = (1.0 - v_inf * v_inf).powf(-0.5);
    let angle = |[energy, l]: [f64; 2]| {
        let momentum = (energy * energy - 1.0).sqrt();
        let orbit = OrbitSpec::FromInfinity {
            v_inf: momentum / energy,
            b: l / momentum,
            chi0: None,
            r0: None,
        };
        Trajectory::new(&orbit).unwrap().into_world_line().outline().deflection.unwrap()
    };
    let (at, scales) = ([energy, b * v_inf * energy], [energy - 1.0, b * v_inf]);
    [0, 1].map(|n| {
        let moved = |by: f64| {
            angle(std::array::from_fn(|k| at[k] + f64::from(k == n) * by * step * scales[n]))
        };
        (8.0 * (moved(1.0) - moved(-1.0)) - (moved(2.0) - moved(-2.0))) / (12.0 * step * scales[n])
    })
}

/// What is lost is what is radiated, and that gives the dissipative angle as ½ (ΔE ∂χ₀/∂E + ΔL ∂χ₀/∂L).
pub fn assert_two_routes_agree(found: &Reduction, v_inf: f64, b: f64) {
    let names = ["energy", "angular_momentum"];
    names.iter().for_each(|name| _ = assert_balanced(found, name));
    let terms = names
        .iter()
        .zip(slopes(v_inf, b, 1e-4))
        .map(|(name, slope)| number(found, &format!("{name}_radiated")) * (-0.5 * slope));
    let second = terms.reduce(|a, b| a + b).unwrap();
    assert_within(
        number(found, "deflection_dissipative"),
        second.value,
        second.error + 1e-8 * second.value.abs(),
    );
}

/// Runs a row of `deflections.csv`, whose first column counts the fields.
pub fn check_row(row: &std::collections::HashMap<String, f64>, tolerance: f64) -> Reduction {
    let field = crate::field::FieldKind::ALL[row["field"] as usize].name();
    let found = deflection(field, row["v_inf"], row["b"], tolerance);
    assert_eq!(found.shortfall, None, "{field}, b = {}", row["b"]);
    for part in ["conservative", "dissipative", "conservative_at_fixed_j"] {
        if let Some(angle) = found.number(&format!("deflection_{part}")) {
            assert_within(angle, row[part], row[&format!("{part}_error")]);
        }
    }
    assert_two_routes_agree(&found, row["v_inf"], row["b"]);
    found
}

#[test]
fn the_deflection_of_a_scalar_charge_is_that_of_the_prototype() {
    check_row(&reference::table("deflections")[0], 1e-3);
}

#[test]
fn the_deflection_of_a_mass_is_that_of_the_prototype_at_fixed_j_too() {
    let found = check_row(&reference::table("deflections")[2], 1e-3);
    assert_within(number(&found, "energy_lost"), 0.145481, 5e-6);
}

#[test]
fn the_samples_of_a_fast_passage_reach_far_enough_for_a_loose_tolerance() {
    let found = deflection("gravitational", 0.4577, 36.84, 7.2e-3);
    assert_eq!(found.shortfall, None);
    assert_two_routes_agree(&found, 0.4577, 36.84);
}
