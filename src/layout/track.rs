//! The output of `inspiral`.

use super::table::TableRecord;
use crate::inspiral::{Inspiral, InspiralSample, InspiralTrack};
use crate::tree::{NEWEST_FORMAT, Tree};

pub const COMMAND: &str = "inspiral";

type Pick = fn(&InspiralSample) -> f64;

/// The datasets of `/trajectory`.
pub const COLUMNS: [(&str, &str, Pick); 9] = [
    ("t", "Schwarzschild time [M]", |at| at.t),
    ("p", "semi-latus rectum of the tangent geodesic; NaN if that plunges [M]", |at| at.p),
    ("e", "eccentricity of the tangent geodesic [1]", |at| at.e),
    ("chi", "Darwin's anomaly, r = p / (1 + e cos chi), with its whole turns [rad]", |at| at.chi),
    ("phi", "azimuth, with its whole turns [rad]", |at| at.phi),
    ("r", "Schwarzschild radius [M]", |at| at.r),
    ("energy", "E = -u_t, per unit rest mass [1]", |at| at.energy),
    ("angular_momentum", "L = u_phi, per unit rest mass [M]", |at| at.angular_momentum),
    ("mu", "rest mass [mu_0]", |at| at.mu),
];

/// `input` is the inspiral as YAML.
pub fn tree(inspiral: &Inspiral, input: &str, table: &TableRecord, track: &InspiralTrack) -> Tree {
    let mut tree = Tree::new(COMMAND, inspiral.field);
    tree.set_text("", "status", "complete");
    tree.set_text("", "input", input);
    tree.set("", "epsilon", inspiral.epsilon);
    tree.set("", "switch_on", inspiral.switch_on);
    tree.set_text("", "force", inspiral.forcing.name());
    tree.set("", "plunge", inspiral.plunge);
    if inspiral.plunge {
        tree.set("", "format_version", NEWEST_FORMAT);
    }
    tree.set_text("", "stop_reason", track.end.name());
    tree.set_text("table", "name", &table.name);
    tree.set_text("table", "input", &table.input);
    tree.set("table", "checksum", table.checksum);
    tree.set("table", "error", table.error);
    for (name, about, pick) in COLUMNS {
        tree.put(&format!("trajectory/{name}"), about, track.samples.iter().map(pick));
    }
    tree
}
