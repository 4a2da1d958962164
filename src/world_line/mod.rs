//! The particle's path: the [`WorldLine`] that all else sees, and the paths that there are.

mod accelerated;
pub mod forced;
mod geodesic;
mod path;
mod point;
mod sampling;
mod seam;
mod spec;
mod stretch;
mod switch_on;
pub mod tabulated;

pub use geodesic::Trajectory;
pub use path::Path;
pub use point::{Point, Series};
pub use sampling::{MOST_SAMPLES, Sampling, time_at_u};
pub use seam::{BriefMotion, Fall, Kind, LONGEST_TIME, Outline, SERIES_TERMS, WorldLine};
pub use spec::OrbitSpec;
pub use stretch::Stretch;
pub use switch_on::SwitchOn;
