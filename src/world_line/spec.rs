//! A world line as the input gives it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The input's `orbit`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(extend("auto" = false, "help" = "write `orbit: {p: 7.2, e: 0.5}`; or give orbit.v_inf \
    and orbit.b; or orbit.energy, orbit.angular_momentum and orbit.r0; or orbit.r and orbit.phi"))]
pub enum OrbitSpec {
    Elements {
        p: f64,
        e: f64,
        chi0: Option<f64>,
    },
    FromInfinity {
        v_inf: f64,
        b: f64,
        chi0: Option<f64>,
        r0: Option<f64>,
    },
    Constants {
        energy: f64,
        angular_momentum: f64,
        r0: f64,
    },
    /// Any world line, as formulas in t.
    Formulas {
        #[schemars(extend("help" = "give a number or a formula in t, such as `r: 8 + 2*cos(t/30)`; \
            a list needs orbit.t beside it"))]
        r: String,
        #[schemars(extend("help" = "for a charge at rest write `orbit: {r: 6, phi: 0}`, and for \
            a circular geodesic `orbit: {p: 6, e: 0}`; or give a formula in t, such as `phi: 0.04*t`"))]
        phi: String,
    },
    /// No geodesic: a point at rest, where a vacuum run is read.
    #[schemars(extend("key" = "vacuum"))]
    Observer {
        #[schemars(extend("key" = "vacuum.observer"))]
        #[schemars(extend("help" = "a vacuum run needs vacuum.center, width and observer"))]
        r_star: f64,
    },
    /// Any world line, as the columns of a table.
    Table {
        t: Vec<f64>,
        #[schemars(extend("help" = "with orbit.t, give r and phi as lists of finite numbers, of the same length"))]
        r: Vec<f64>,
        #[schemars(extend("help" = "with orbit.t, give r and phi as lists of finite numbers, of the same length"))]
        phi: Vec<f64>,
    },
}
