//! The reasons to stop early: a signal, or the approach of the wall time.

use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;
use std::{io, thread};

use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1, SIGXFSZ};
use signal_hook::flag;

const SIGNALS: [(i32, &str); 3] = [(SIGINT, "Ctrl-C"), (SIGTERM, "SIGTERM"), (SIGUSR1, "SIGUSR1")];

/// Whether this rank has been asked to stop, and why.
pub struct Stop {
    requested: Arc<AtomicBool>,
    /// The number of the signal, or zero.
    signal: Arc<AtomicUsize>,
    wall_time: WallTime,
}

impl Stop {
    /// Catches the signals and starts the clock.
    pub(super) fn watch(wall_time: WallTime) -> io::Result<Self> {
        let stop = Self { requested: Arc::default(), signal: Arc::default(), wall_time };
        // A second Ctrl-C ends the process at once.
        let interrupted = Arc::new(AtomicBool::new(false));
        flag::register_conditional_default(SIGINT, interrupted.clone())?;
        flag::register(SIGINT, interrupted)?;
        for (signal, _) in SIGNALS {
            flag::register_usize(signal, stop.signal.clone(), signal as usize)?;
            flag::register(signal, stop.requested.clone())?;
        }
        // With a handler, a write beyond `ulimit -f` fails with an error and does not dump core.
        flag::register(SIGXFSZ, Arc::default())?;

        if let Some(time) = wall_time.working_time() {
            let requested = stop.requested.clone();
            thread::spawn(move || {
                thread::sleep(time);
                requested.store(true, Ordering::SeqCst);
            });
        }
        Ok(stop)
    }

    /// The flag that the numerics poll.
    pub fn flag(&self) -> &AtomicBool {
        &self.requested
    }

    pub fn is_requested(&self) -> bool {
        self.requested.load(Ordering::SeqCst)
    }

    pub(super) fn signal(&self) -> usize {
        self.signal.load(Ordering::SeqCst)
    }

    /// Stops this rank because another has stopped, by this signal or by none.
    pub(super) fn request(&self, signal: usize) {
        let _ = self.signal.compare_exchange(0, signal, Ordering::SeqCst, Ordering::SeqCst);
        self.requested.store(true, Ordering::SeqCst);
    }

    pub(super) fn wall_time(&self) -> WallTime {
        self.wall_time
    }

    /// The cause, as it follows the word "stopped".
    pub fn cause(&self) -> String {
        let signal = SIGNALS.iter().find(|&&(signal, _)| signal as usize == self.signal());
        signal.map_or("at the wall time".into(), |(_, name)| format!("by {name}"))
    }
}

/// A limit on the elapsed time of a job. The default is none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct WallTime(Option<Duration>);

impl WallTime {
    /// The limit less the time kept for closing the file: a twentieth, and at most a minute, which
    /// is the notice that `sbatch --signal` gives by default.
    pub(super) fn working_time(self) -> Option<Duration> {
        self.0.map(|limit| limit - (limit / 20).min(Duration::from_secs(60)))
    }
}

impl FromStr for WallTime {
    type Err = &'static str;

    /// Reads the forms of `sbatch --time`, in which zero means no limit.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const FORMS: &str = "write it as SLURM does: minutes, minutes:seconds, \
            hours:minutes:seconds, days-hours, days-hours:minutes or days-hours:minutes:seconds";
        let text = text.trim();
        if ["unlimited", "infinite"].iter().any(|word| text.eq_ignore_ascii_case(word)) {
            return Ok(Self(None));
        }
        let (days, clock) = text.split_once('-').map_or((None, text), |(d, rest)| (Some(d), rest));
        let units: &[u64] = match (days, clock.split(':').count()) {
            (Some(_), ..=3) => &[86_400, 3600, 60, 1],
            (None, ..=2) => &[60, 1],
            (None, 3) => &[3600, 60, 1],
            _ => return Err(FORMS),
        };
        let mut seconds = 0;
        for (field, unit) in days.into_iter().chain(clock.split(':')).zip(units) {
            seconds += u64::from(field.parse::<u32>().map_err(|_| FORMS)?) * unit;
        }
        Ok(Self((seconds > 0).then(|| Duration::from_secs(seconds))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wall_time_is_read_as_sbatch_reads_it() {
        for (text, seconds) in [
            ("90", 5400),
            ("2:03", 123),
            ("1:02:03", 3723),
            ("2-12", 216_000),
            ("1-0:30", 88_200),
            ("1-00:00:05", 86_405),
        ] {
            assert_eq!(text.parse(), Ok(WallTime(Some(Duration::from_secs(seconds)))), "{text}");
        }
        for text in ["0", "UNLIMITED"] {
            assert_eq!(text.parse(), Ok(WallTime(None)));
        }
        for text in ["", "1h", "1.5", "-5", "1:2:3:4", "1-2:3:4:5", "1:", "99999999999999999999"] {
            assert!(text.parse::<WallTime>().is_err(), "{text}");
        }
    }
}
