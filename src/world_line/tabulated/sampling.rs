//! Where the samples of a tabulated world line lie.

use serde::{Deserialize, Serialize};

use super::fit::{Rows, TabulatedPath};
use crate::math::roots::bisect;
use crate::refusal::Refusal;
use crate::world_line::{Fall, Sampling};

/// The ringdown ends this long in u after the particle has crossed the light ring. It has then
/// fallen by exp(−0.089 × 150) = 2e-6.
pub(super) const RINGDOWN_TIME: f64 = 150.0;

/// Where a table comes from.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Origin {
    Input {
        rows: usize,
        last_time: f64,
    },
    /// It starts at t = 0. The rows before that are its past.
    Inspiral {
        description: String,
        /// What the error of its force does to φ, by the last row.
        phase_error: f64,
    },
}

/// A table that holds its samples.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SampledTable {
    pub(super) path: TabulatedPath,
    pub(super) second_fit: TabulatedPath,
    pub(super) origin: Origin,
    pub(super) plunge: Option<Fall>,
    /// The first time sampled, and the last.
    pub(super) span: [f64; 2],
}

impl SampledTable {
    pub fn new(rows: Rows, origin: Origin, sampling: &Sampling) -> Result<Self, Refusal> {
        let [path, second_fit] = TabulatedPath::fits(rows)?;
        let plunge = path.plunges.then(|| {
            let turns = path.knots().filter(|point| point.dr_dt >= 0.0);
            let (from, outside) =
                (turns.last().map_or(path.past.t, |at| at.t), |t| path.at(t).r - 3.0);
            let mut later = (0..).map(|k| from + 2.0_f64.powi(k));
            let inside = later.find(|&t| outside(t) < 0.0).expect("a plunge reaches the horizon");
            let light_ring = if outside(from) > 0.0 { bisect(outside, from, inside) } else { from };
            Fall { from, light_ring }
        });
        let table = Self { path, second_fit, origin, plunge, span: [0.0; 2] };
        let times = table.times(sampling)?;
        let span = times.iter().fold([times[0]; 2], |[a, b], &t| [a.min(t), b.max(t)]);
        Ok(Self { span, ..table })
    }

    /// When the geodesic before the first row left the light ring, if it has risen from the horizon.
    /// That sets the hole ringing in every multipole, and the default samples wait for it to end.
    fn rise(&self) -> Option<f64> {
        let (first, outside) = (self.path.past.t, |t: f64| self.path.at(t).r - 3.0);
        let inside = (0..30).map(|k| first - 2.0_f64.powi(k)).find(|&t| outside(t) < 0.0)?;
        Some(if outside(first) > 0.0 { bisect(outside, inside, first) } else { first })
    }

    /// `samples.count` is even in u, over the whole table and its ringdown.
    pub(super) fn times(&self, sampling: &Sampling) -> Result<Vec<f64>, Refusal> {
        let (key, last_row) = (sampling.key(), self.path.future.t);
        let u = |t: f64| t - self.path.at(t).r_star;
        let end = self.plunge.map_or(u(last_row), |fall| u(fall.light_ring) + RINGDOWN_TIME);
        let span = match self.origin {
            Origin::Input { .. } => {
                let quiet = self.rise().map(|t| u(t) + RINGDOWN_TIME).filter(|&quiet| quiet < end);
                [u(self.path.past.t).max(quiet.unwrap_or(f64::MIN)), end]
            }
            Origin::Inspiral { .. } => [u(0.0), end],
        };
        let times = match *sampling {
            Sampling::Count(count) => {
                let step = (end - span[0]) / (count - 1).max(1) as f64;
                let even = (0..count).map(|n| span[0] + step * n as f64).collect();
                Sampling::RetardedTimes(even).times_on(|t| self.path.at(t), None)?
            }
            _ => sampling.times_on(|t| self.path.at(t), Some(span))?,
        };
        let times = times.ok_or_else(|| {
            Refusal::new(key, format!("{key} is of no use on a tabulated world line"))
                .help("give samples.u or samples.t, as in `samples: {u: {step: 1}}`")
        })?;
        times.iter().copied().try_for_each(Sampling::check_time)?;
        // The root that gives the time of a u is rounded.
        let is_late = |&&t: &&f64| t > last_row + 1e-12 * (1.0 + last_row.abs());
        match times.iter().find(is_late).filter(|_| !self.path.plunges) {
            None => Ok(times),
            Some(&t) => {
                let message = format!(
                    "{key} puts a sample at t = {t:.6}, after the table's last row, which has \
                     t = {last_row} and u = {end:.6}"
                );
                Err(Refusal::new(key, message).help(
                    "end the samples earlier, or give more rows; only a table that ends in a \
                     plunge, inside r = 5, goes on by itself",
                ))
            }
        }
    }
}
