//! How an evolution starts: its first field, and the ramp of its source.

use super::rays::Cone;
use crate::field::Field;
use crate::math::lanes::Lanes;
use crate::mode::Mode;
use crate::world_line::Point;

/// The ramp starts this many widths before its middle, at 1e-14 of the source.
pub const RAMP_LEAD: f64 = 5.4;

/// The rate of a clock that counts light crossings from the particle to the hole. It slows down
/// when the particle chases its own signal; the 10 M stand for the time that the ringing takes.
#[inline(always)]
pub fn clock_rate(du_dt: f64, dv_dt: f64, r: f64) -> f64 {
    du_dt * dv_dt / (r + 10.0)
}

/// The source's fraction of its full size, and the rate of that.
#[derive(Clone, Copy)]
pub struct Ramp {
    pub strength: f64,
    pub rate: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Start {
    pub time: f64,
    pub kind: StartKind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum StartKind {
    /// No field, and a source that rises as an error function of the clock, of this width.
    Ramp { width: f64 },
    /// The monopole of this charge, which falls at this speed. A ramp would leave a tail that falls
    /// as t⁻². The charge `is_guessed` if the world line's past is neither periodic nor a geodesic.
    Monopole { charge: f64, speed: f64, is_guessed: bool },
    /// No field: the particle has only just left the past horizon.
    Horizon,
    /// The field is given, and the particle is gone.
    Sourceless,
}

impl Start {
    pub fn without_source(time: f64) -> Self {
        Self { time, kind: StartKind::Sourceless }
    }

    /// Whether this is a monopole whose mean charge is not known exactly.
    pub fn is_guessed(&self) -> bool {
        matches!(self.kind, StartKind::Monopole { is_guessed: true, .. })
    }

    /// Whether the source is still being switched on. From then on the clock is of no use.
    #[inline(always)]
    pub fn is_rising(&self, clock: f64) -> bool {
        matches!(self.kind, StartKind::Ramp { width } if clock < (RAMP_LEAD + 6.0) * width)
    }

    #[inline(always)]
    pub fn ramp(&self, clock: f64, clock_rate: f64) -> Ramp {
        match self.kind {
            StartKind::Ramp { width } if self.is_rising(clock) => {
                let x = RAMP_LEAD - clock / width;
                let slope = 0.5 * std::f64::consts::FRAC_2_SQRT_PI * (-x * x).exp();
                Ramp { strength: 0.5 * libm::erfc(x), rate: slope * clock_rate / width }
            }
            StartKind::Sourceless => Ramp { strength: 0.0, rate: 0.0 },
            _ => Ramp { strength: 1.0, rate: 0.0 },
        }
    }

    /// By what factor a step at `t` may miss its goal: early errors die with the transient.
    pub fn leniency(&self, t: f64, first: f64) -> f64 {
        let ahead = ((first - t) / (first - self.time).max(1.0)).max(0.0);
        1e4_f64.powf(ahead)
    }

    /// d ln ψ/dv of the initial field at the hole. A falling charge's is as 1/(v₀ − v) there.
    pub fn growth_at_hole(&self, particle: &Point) -> f64 {
        match self.kind {
            StartKind::Monopole { speed, .. } => speed / ((1.0 - speed) * particle.r),
            _ => 0.0,
        }
    }

    /// The initial field on the rays.
    pub fn field(
        &self,
        field: &dyn Field,
        modes: &[Mode],
        cone: &Cone,
        particle: &Point,
    ) -> Vec<Lanes> {
        let nodes = cone.rays.iter().flat_map(|ray| ray.two_over_r.first(ray.count));
        let StartKind::Monopole { charge, speed, .. } = self.kind else {
            // If ψ jumps, it does so from the start. A constant inside sends nothing out.
            let jump = |lane: usize| [-field.jumps(modes[lane / 2], particle).psi, 0.0][lane % 2];
            let inside = if self.kind == StartKind::Horizon {
                Lanes(std::array::from_fn(jump))
            } else {
                Lanes::default()
            };
            let [outer, inner] = cone.rays.each_ref().map(|ray| ray.count);
            return [vec![Lanes::default(); outer], vec![inside; inner]].concat();
        };
        let profile = |two_over_r: f64| field.monopole(particle.r, speed, charge, two_over_r);
        let real = |value: f64| Lanes(std::array::from_fn(|lane| [value, 0.0][lane % 2]));
        nodes.map(|&two_over_r| real(profile(two_over_r))).collect()
    }
}
