//! The world line before an evolution's start, and the tail that the monopole misses from it.
//!
//! The monopole starts from the field of a charge Q₀ in uniform motion. The true charge had
//! Q = dτ/dt at the radius r′, and to first order in M each moment of that past leaves the tail
//!
//! ```text
//! dΦ = −Q K(T, r′) dt′,      K = 8T/(T² − r′²)²,
//! ```
//!
//! near the hole a time T later. Q₀ is chosen so that both pasts leave the same tail at the first
//! sample. The difference between the two pasts then gives the size of what remains.

use std::f64::consts::PI;
use std::sync::LazyLock;

use crate::math::lobatto::Collocation;
use crate::mode::FieldValue;
use crate::world_line::{LONGEST_TIME, Point, WorldLine};

/// The past is followed to this many times the warm-up, beyond which it weighs 1e-6.
const OLDEST: f64 = 1e3;
/// It takes at most this many strides. A motion too fast for them is sampled, which widens the bar.
const MOST_STRIDES: f64 = 300.0;
/// K has corrections of the relative size 12 ln T/T, so this is ample from T = 100 on.
const SAFETY: f64 = 1.5;

static RULE: LazyLock<Collocation> = LazyLock::new(|| Collocation::new(6));

/// The times from `start` backwards, a smooth stretch of the world line apart.
pub fn strides_back(
    world_line: &dyn WorldLine,
    start: f64,
    first: f64,
) -> impl Iterator<Item = Point> {
    let warm_up = (first - start).max(1.0);
    std::iter::successors(Some(world_line.at(start)), move |&Point { t, r, dr_dt, .. }| {
        let age = warm_up + (start - t);
        let resolved =
            (2.0 * r / (dr_dt.abs() + r.powf(-0.5))).min(0.9 * world_line.smooth_time(t));
        let stride = resolved.max(age * age / (MOST_STRIDES * warm_up)).min(0.3 * age);
        (age < OLDEST * warm_up && t > -0.5 * LONGEST_TIME).then(|| world_line.at(t - stride))
    })
}

/// One node of the quadrature.
struct Moment {
    t: f64,
    weight: f64,
    charge: f64,
    r: f64,
    /// Where the charge of the initial field was.
    assumed_r: f64,
}

pub struct MissedPast<'a> {
    world_line: &'a dyn WorldLine,
    start: f64,
    first: f64,
    /// The latest first.
    moments: Vec<Moment>,
}

/// How fast the charge of the initial field falls. A confined one has no steady speed but zero.
pub fn assumed_speed(world_line: &dyn WorldLine, start: f64) -> f64 {
    let outline = world_line.outline();
    let wanders = outline.is_confined && outline.repeats_after().is_none();
    if wanders { 0.0 } else { -world_line.at(start).drstar_dt() }
}

fn kernel(age: f64, r: f64) -> f64 {
    8.0 * age / (age * age - r * r).max(0.01 * age * age).powi(2)
}

impl<'a> MissedPast<'a> {
    pub fn new(world_line: &'a dyn WorldLine, start: f64, first: f64) -> Self {
        let ends: Vec<_> = strides_back(world_line, start, first).collect();
        let (speed, mut moments) = (assumed_speed(world_line, start), Vec::new());
        for (late, early) in ends.iter().zip(&ends[1..]) {
            moments.extend(RULE.quadrature().map(|(s, width)| {
                let Point { t, r, dtau_dt, .. } = world_line.at(late.t + s * (early.t - late.t));
                let (weight, assumed_r) =
                    (width * (late.t - early.t), ends[0].r + speed * (start - t));
                Moment { t, weight, charge: dtau_dt, r, assumed_r }
            }));
        }
        Self { world_line, start, first: first.max(start + 1.0), moments }
    }

    /// Q₀.
    pub fn charge(&self) -> f64 {
        let tail = |of: fn(&Moment) -> (f64, f64)| -> f64 {
            let term = |at: &Moment| at.weight * of(at).0 * kernel(self.first - at.t, of(at).1);
            self.moments.iter().map(term).sum()
        };
        tail(|at| (at.charge, at.r)) / tail(|at| (1.0, at.assumed_r))
    }

    /// A bound on the error of Φ at the time t: the most that the past up to any moment adds up to.
    pub fn error(&self, charge: f64, t: f64) -> f64 {
        let (mut sum, mut most, t) = (0.0, 0.0_f64, t.max(self.first));
        for at in self.moments.iter().rev() {
            let [actual, assumed] = [at.r, at.assumed_r].map(|r| kernel(t - at.t, r));
            sum += at.weight * (at.charge * actual - charge * assumed);
            most = most.max(sum.abs());
        }
        SAFETY * most
    }

    /// The same in ψ̃ = 4πrΦ, at these rising times.
    pub fn transient(&self, charge: f64, times: &[f64]) -> Vec<FieldValue> {
        let (mut known_until, mut error) = (f64::NEG_INFINITY, 0.0);
        let at = |&t: &f64| {
            let (age, Point { r, f, .. }) = ((t - self.start).max(1.0), self.world_line.at(t));
            if t > known_until {
                (known_until, error) = (t + 0.03 * age, 4.0 * PI * self.error(charge, t));
            }
            let [psi, dpsi_dt, dpsi_drstar] = [r, -3.0 * r / age, f].map(|by| (by * error).into());
            FieldValue { psi, dpsi_dt, dpsi_drstar }
        };
        times.iter().map(at).collect()
    }
}
