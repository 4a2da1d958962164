//! The parts of the solver that follow the waves beyond the samples, to the two ends of a world line.

mod continuation;
mod excision;
mod far;
mod span;

pub use self::continuation::Continuation;
pub use self::excision::Excision;
pub use self::far::{Checkpoint, FarLeg};
pub use self::span::{Leg, RINGING_RATE, Span, time_at_height};
