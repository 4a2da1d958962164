//! A world line from rows of t, r and φ: those of the input, or those of an inspiral and plunge.
//! See `docs/waveforms.md`.

mod final_fall;
mod fit;
mod junction;
mod sampling;
mod tangent_geodesic;
#[cfg(test)]
mod tests;
mod world_line;

pub use fit::Rows;
pub use sampling::{Origin, SampledTable};
