//! What an executor keeps of a mode.

use crate::mode::ModeResult;

/// One finished mode.
#[derive(Clone, Debug)]
pub struct Row {
    pub result: ModeResult,
    pub origin: Origin,
}

/// Where and when a mode was evolved.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub round: i32,
    /// The first row of those that were evolved together.
    pub block: i32,
    /// The MPI rank, or the thread.
    pub rank: i32,
    /// An equal part of the block's CPU time.
    pub seconds: f64,
}

impl Origin {
    /// That of the `rows` of one block, which together took these `seconds`.
    pub fn of_block(round: u32, rows: &[usize], rank: usize, seconds: f64) -> Self {
        let seconds = seconds / rows.len() as f64;
        Self { round: round as i32, block: rows[0] as i32, rank: rank as i32, seconds }
    }
}
