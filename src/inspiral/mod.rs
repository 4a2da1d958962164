//! From force to motion: a table of the force over bound orbits, a smooth model of it, and the
//! inspirals that it drives. `docs/survey.md` and `docs/inspiral.md` give the equations.
//! This is the scheme that Haas (2007) outlines in Sec. I C.
//!
//! ```text
//! grid ─survey─► table ─► model ─patches─► osculating or adiabatic equations ─evolution─► track
//! ```
//!
//! `merger` leads such a track on through the `plunge`.

mod adiabatic;
mod continued;
mod drive;
mod elements;
mod evolution;
mod grid;
mod merger;
mod model;
mod osculating;
mod patches;
mod plan;
mod plunge;
mod quasi_circular;
mod settings;
mod survey;
#[cfg(all(test, feature = "cluster"))]
mod tests;
mod world_line;

pub use evolution::{End, InspiralSample, InspiralTrack};
pub use grid::{Edge, Site, SurveyGrid, phases};
pub use model::Model;
pub use plan::InspiralPlan;
pub use settings::{Forcing, Inspiral, LEAST_EPSILON};
pub use survey::{Entry, OrbitForce, Survey, Table};
pub use world_line::InspiralStart;
