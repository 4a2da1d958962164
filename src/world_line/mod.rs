//! The particle's path: the [`WorldLine`] that all else sees, and the paths that there are.

mod accelerated;
pub mod forced;
mod geodesic;
mod path;
mod path_error;
mod point;
mod sampling;
mod seam;
mod spec;
mod switch_on;
pub mod tabulated;

pub use geodesic::Trajectory;
pub use path::Path;
pub use path_error::PathError;
pub use point::{Point, Series};
pub use sampling::{MOST_SAMPLES, Sampling};
pub use seam::{BriefMotion, Kind, LONGEST_TIME, Outline, SERIES_TERMS, WorldLine};
pub use spec::OrbitSpec;
pub use switch_on::SwitchOn;
