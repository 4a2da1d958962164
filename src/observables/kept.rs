//! What a sum keeps of a mode until its neighbours are there.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::field::Field;
use crate::mode::{Mode, ModeErrors, Waveform};

/// ∂uψ at infinity. Its complex values are pairs, which ranks can send to one another.
#[derive(Serialize, Deserialize)]
pub struct KeptWave {
    pub mode: Mode,
    pub at_samples: Vec<[f64; 2]>,
    pub at_nodes: Vec<[f64; 2]>,
    pub errors: ModeErrors<f64>,
    /// The solver's ∫|∂uψ|² du.
    pub total: f64,
}

impl KeptWave {
    /// A wave from an older file has none of the `nodes`, and reads NaN there.
    pub fn new(field: &dyn Field, mode: Mode, wave: &Waveform, nodes: usize) -> Self {
        let pairs = |values: &[Complex64]| bytemuck::cast_slice(values).to_vec();
        let mut at_nodes = pairs(&wave.dpsi_at_nodes);
        at_nodes.resize(nodes, [f64::NAN; 2]);
        let total = wave.carried.energy.value / (mode.multiplicity() * field.flux_factor(mode));
        Self { mode, at_samples: pairs(&wave.dpsi), at_nodes, errors: wave.dpsi_errors, total }
    }
}
