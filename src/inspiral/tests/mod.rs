//! The built-in table, and the motion that it drives, against values from outside them.

mod electromagnetic;
mod forced_motion;
mod gravitational;
mod isco;
mod lookup;
mod motion;
mod plunge;

use std::sync::LazyLock;

use super::settings::Forcing;
use super::{Inspiral, InspiralPlan, InspiralTrack, Model};
use crate::field::FieldKind;
use crate::layout::table::StoredTable;

static MODEL: LazyLock<Model> = LazyLock::new(|| built_in(FieldKind::Scalar));

fn built_in(field: FieldKind) -> Model {
    Model::new(&StoredTable::built_in(field).table).unwrap()
}

/// From periastron, until `t_max` or the edge, with no samples in between.
fn inspiral(forcing: Forcing, (p, e): (f64, f64), epsilon: f64, t_max: f64) -> Inspiral {
    let (t_max, step) = (Some(t_max), Some(t_max));
    Inspiral {
        switch_on: 0.0,
        field: FieldKind::Scalar,
        p,
        e,
        chi0: 0.0,
        epsilon,
        forcing,
        plunge: false,
        t_max,
        step,
        tolerance: 1e-11,
    }
}

fn track(inspiral: &Inspiral) -> InspiralTrack {
    InspiralPlan::new(inspiral, &MODEL).unwrap().evolve().unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, allowed: f64) {
    assert!((found - expected).abs() <= allowed, "{found} is not {expected} +- {allowed:e}");
}
