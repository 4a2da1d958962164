//! The parts of the solver that only a field of [`crate::field::Waves`] needs.

mod continuation;
mod excision;
mod far;
mod redshift;
mod span;

pub use self::continuation::Continuation;
pub use self::excision::Excision;
pub use self::far::{Checkpoint, FarLeg};
pub use self::redshift::Trace;
pub use self::span::{Leg, RINGING_RATE, Span, time_at_height};
