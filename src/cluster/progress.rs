//! Progress and the time left: a bar on a terminal, and occasional plain lines in a log.

use std::io::{IsTerminal, stderr};
use std::time::Instant;

use indicatif::{ProgressBar, ProgressStyle};

use crate::executor::schedule;

/// More than the bar has characters.
const BAR_STEPS: u64 = 1000;

/// The seconds between two drawings of the bar, which is as often as its text can be read.
const BAR_INTERVAL: f64 = 0.25;

/// The least and the most seconds between two lines of a log. Between those the interval grows
/// with the elapsed time, so that a brief job says nothing and a day takes about sixty lines.
const LEAST_LOG_INTERVAL: f64 = 10.0;
const MOST_LOG_INTERVAL: f64 = 1800.0;

/// The progress of one list of items, each weighted by its predicted cost.
pub(super) struct ProgressMeter<'a> {
    costs: &'a [f64],
    /// An item that takes time, but is not among those that the user was told of.
    uncounted: Option<usize>,
    ranks: usize,
    finished: Vec<bool>,
    /// The predicted and the elapsed seconds of the finished items.
    predicted: f64,
    measured: f64,
    start: Instant,
    next_report: f64,
    bar: Option<ProgressBar>,
}

impl<'a> ProgressMeter<'a> {
    pub fn new(costs: &'a [f64], uncounted: Option<usize>, ranks: usize) -> Self {
        let on_terminal = stderr().is_terminal() && log::log_enabled!(log::Level::Info);
        let style = ProgressStyle::with_template("{bar:30} {msg}").expect("the template is valid");
        Self {
            costs,
            uncounted,
            ranks,
            finished: vec![false; costs.len()],
            predicted: 0.0,
            measured: 0.0,
            start: Instant::now(),
            next_report: if on_terminal { 2.0 * BAR_INTERVAL } else { LEAST_LOG_INTERVAL },
            bar: on_terminal.then(|| ProgressBar::new(BAR_STEPS).with_style(style)),
        }
    }

    pub fn finish(&mut self, item: usize, seconds: f64) {
        self.finished[item] = true;
        self.predicted += self.costs[item];
        self.measured += seconds;
    }

    /// Reports if a report is due. `running` gives the items under way and their seconds so far.
    pub fn tick(&mut self, running: impl Iterator<Item = (usize, f64)>) {
        let elapsed = self.start.elapsed().as_secs_f64();
        if elapsed < self.next_report {
            return;
        }
        let left = self.time_left(running);
        let counted = || (0..self.costs.len()).filter(|&item| Some(item) != self.uncounted);
        let text = format!(
            "{} of {} finished in {}, about {} left",
            counted().filter(|&item| self.finished[item]).count(),
            counted().count(),
            duration_text(elapsed),
            duration_text(left)
        );
        if let Some(bar) = &self.bar {
            bar.set_position((elapsed / (elapsed + left) * BAR_STEPS as f64) as u64);
            bar.set_message(text);
            self.next_report = elapsed + BAR_INTERVAL;
        } else {
            log::info!("{text}");
            self.next_report =
                elapsed + (elapsed / 2.0).clamp(LEAST_LOG_INTERVAL, MOST_LOG_INTERVAL);
        }
    }

    /// The rest of the schedule, at the pace of the finished items.
    fn time_left(&self, running: impl Iterator<Item = (usize, f64)>) -> f64 {
        let pace = if self.predicted > 0.0 { self.measured / self.predicted } else { 1.0 };
        let mut left: Vec<f64> = (self.costs.iter().zip(&self.finished))
            .map(|(cost, &finished)| if finished { 0.0 } else { pace * cost })
            .collect();
        for (item, spent) in running {
            // An item that is overdue is not about to finish. The factor is a guess, for display only.
            left[item] = (left[item] - spent).max(0.25 * spent);
        }
        schedule::elapsed(&left, self.ranks)
    }
}

impl Drop for ProgressMeter<'_> {
    fn drop(&mut self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}

/// A time to two or three digits, in the unit that suits it.
pub fn duration_text(seconds: f64) -> String {
    let units = [(365.25 * 86_400.0, "years"), (86_400.0, "days"), (3600.0, "h"), (60.0, "min")];
    let (size, unit) =
        units.into_iter().find(|(size, _)| seconds >= 1.5 * size).unwrap_or((1.0, "s"));
    let value = seconds / size;
    let decimals = usize::from(value < 10.0) + usize::from(value < 1.0);
    format!("{value:.decimals$} {unit}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_left_follows_the_measured_pace() {
        let mut progress = ProgressMeter::new(&[4.0, 3.0, 2.0, 1.0], None, 1);
        progress.finish(0, 8.0);
        assert_eq!(progress.time_left([(1, 1.0)].into_iter()), 5.0 + 4.0 + 2.0);
    }

    #[test]
    fn times_are_written_in_the_unit_that_suits_them() {
        let texts = [0.25, 75.0, 600.0, 7200.0, 3e5].map(duration_text);
        assert_eq!(texts, ["0.25 s", "75 s", "10 min", "2.0 h", "3.5 days"]);
    }
}
