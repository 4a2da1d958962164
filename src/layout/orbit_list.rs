//! What a survey of a list says of each orbit, before any is solved.

use serde_json::json;

use crate::inspiral::Table;
use crate::schwarzschild::critical_impact_parameter;
use crate::world_line::{Path, Sampling};

/// The keys of an orbit that are numbers, and the facts that a geodesic knows of itself.
const FACTS: [(&str, &str); 12] = [
    ("v_inf", "speed at infinity [1]"),
    ("b", "impact parameter [M]"),
    ("p", "semi-latus rectum [M]"),
    ("e", "eccentricity [1]"),
    ("energy", "E, per unit rest mass [1]"),
    ("angular_momentum", "L, per unit rest mass [M]"),
    ("chi0", "Darwin's anomaly at t = 0, if it is given [rad]"),
    ("r0", "radius at t = 0, if it is given [M]"),
    ("periastron", "least radius [M]"),
    ("b_critical", "impact parameter below which this speed is captured [M]"),
    ("deflection", "angle of the geodesic [rad]"),
    ("captured", "1 if the particle falls into the hole, and else 0"),
];

/// The name, the description and the values of each that any orbit has. The others have NaN.
pub fn facts(table: &Table) -> Vec<(&'static str, &'static str, Vec<f64>)> {
    let rows = table.orbits.iter().map(|orbit| {
        let outline = Path::new(orbit, &Sampling::Count(1))
            .map(|path| path.into_world_line().outline().clone())
            .unwrap_or_default();
        let given = json!(orbit)
            .as_object()
            .and_then(|form| form.values().next().cloned())
            .unwrap_or_default();
        let fact = |name: &str| {
            given[name].as_f64().or(outline
                .facts
                .iter()
                .find(|fact| fact.0 == name)
                .map(|fact| fact.1))
        };
        FACTS.map(|(name, _)| match name {
            "b_critical" => fact("v_inf").filter(|&v| v > 0.0).map(critical_impact_parameter),
            "captured" => Some(outline.plunges().into()),
            _ => fact(name),
        })
    });
    let rows: Vec<_> = rows.collect();
    let columns =
        FACTS.into_iter().enumerate().filter(|(n, _)| rows.iter().any(|row| row[*n].is_some()));
    columns
        .map(|(n, (name, about))| {
            (name, about, rows.iter().map(|row| row[n].unwrap_or(f64::NAN)).collect())
        })
        .collect()
}
