//! What the error of a table's fit does to the waves: the change that its second fit makes.

use std::sync::atomic::AtomicBool;

use num_complex::Complex64;

use super::evolution::Evolution;
use super::snapshot::Snapshot;
use crate::solver::Unfinished;

/// The error over that change, before the factor that every error of a wave gets. The second fit is
/// one draw of the noise, which may be a mild one.
pub(super) const SECOND_FIT_FACTOR: f64 = 2.0;

/// An error of the velocity changes the waves by about ten times itself. One that is this far below
/// the goal is lost in their bars.
const NEGLIGIBLE: f64 = 1e-4;

impl Evolution<'_> {
    /// The snapshots on the second fit, if the world line has one that matters. Their waves turn with the φ of
    /// the first.
    pub(super) fn on_second_fit(
        &self,
        goal: f64,
        stop: &AtomicBool,
    ) -> Result<Option<Vec<Snapshot>>, Unfinished> {
        let matters = self.world_line.outline().velocity_error > NEGLIGIBLE * goal;
        let Some(world_line) = self.world_line.second_fit().filter(|_| matters) else {
            return Ok(None);
        };
        let mut snapshots = Evolution { world_line, ..*self }.run(stop)?.snapshots;
        for (snapshot, &t) in snapshots.iter_mut().zip(self.times) {
            let lag = self.world_line.at(t).phi - world_line.at(t).phi;
            for (lane, mode) in self.modes.iter().enumerate() {
                let turn = Complex64::cis(f64::from(mode.m) * lag);
                for values in snapshot.reading.ends.as_flattened_mut() {
                    values.set_pair(lane, values.pair(lane) * turn);
                }
            }
        }
        Ok(Some(snapshots))
    }
}
