//! A geodesic that can be evaluated at any time.

use std::f64::consts::{LN_2, PI, TAU};

use serde::{Deserialize, Serialize};

use super::classify::{self, Classified, Shape};
use super::radial::Radial;
use super::table::{AZIMUTH, GeodesicState, GeodesicTable, PHASE, PROPER_TIME};
use crate::math::taylor::Taylor;
use crate::refusal::Refusal;
use crate::schwarzschild;
use crate::world_line::{Kind, LONGEST_TIME, OrbitSpec, Point, Series};

/// Within this of the horizon, s, φ and τ are linear in t to rounding.
const AT_HORIZON: f64 = 1e-18;

/// An integrated geodesic, with φ = τ = 0 at t = 0.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Trajectory {
    energy: f64,
    angular_momentum: f64,
    pub(super) motion: Motion,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Motion {
    /// At r = 2 + `height`: a circular orbit, or an observer if L = 0.
    Uniform {
        height: f64,
        chi0: f64,
    },
    Tabulated(Tabulated),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Tabulated {
    pub radial: Radial,
    pub table: GeodesicTable,
    /// The time and the change of state from one periastron to the next.
    pub period: Option<(f64, GeodesicState)>,
    /// The table's time and state at t = 0.
    pub origin: (f64, GeodesicState),
}

impl Tabulated {
    fn new(radial: Radial, start: f64, energy: f64, angular_momentum: f64) -> Self {
        let rate = |&[s, ..]: &GeodesicState| {
            let state = radial.state(s, angular_momentum);
            let r = 2.0 + state.height;
            let dtau_dt = state.height / (r * energy);
            [state.phase_rate / energy, angular_momentum / (r * r) * dtau_dt, dtau_dt]
        };
        let bound = matches!(radial, Radial::Bound { .. });
        let finished = |t: f64, s: f64| match bound {
            true => s > PI,
            false => t.abs() > LONGEST_TIME || radial.state(s, 0.0).height < AT_HORIZON,
        };
        let falls = matches!(radial, Radial::Fall(_));
        let table = GeodesicTable::integrate(rate, falls.then_some(start), finished);
        let period = bound.then(|| table.time_of(PHASE, PI)).flatten().map(|half| {
            let [_, phi, tau] = table.at(half);
            (2.0 * half, [TAU, 2.0 * phi, 2.0 * tau])
        });
        let mut motion = Self { radial, table, period, origin: (0.0, [0.0; 3]) };
        if !falls {
            let t = motion.time_of(PHASE, start).unwrap_or(-LONGEST_TIME);
            motion.origin = (t, motion.state(t).1);
        }
        motion
    }

    /// The phase within its period, and the table's whole state, at the orbit's time t.
    #[inline(always)]
    fn state(&self, t: f64) -> (f64, GeodesicState) {
        let (period, advance) = self.period.unwrap_or((0.0, [0.0; 3]));
        let turns = if period > 0.0 { ((t + self.origin.0) / period).round() } else { 0.0 };
        let state = self.table.at((t - turns * period) + self.origin.0);
        (state[PHASE], std::array::from_fn(|n| state[n] + turns * advance[n]))
    }

    /// The time at which a rising component of the table's state has this value.
    pub fn time_of(&self, component: usize, value: f64) -> Option<f64> {
        let (period, advance) = self.period.unwrap_or((0.0, [0.0; 3]));
        let turns = if period > 0.0 { (value / advance[component]).round() } else { 0.0 };
        let within = value - turns * advance[component];
        let half = 0.5 * advance[component];
        let within = if period > 0.0 { within.clamp(-half, half) } else { within };
        Some(self.table.time_of(component, within)? + turns * period - self.origin.0)
    }
}

impl Trajectory {
    /// Integrates the geodesic, or says why there is none.
    pub fn new(spec: &OrbitSpec) -> Result<Self, Refusal> {
        let Classified { energy, angular_momentum, shape } = match *spec {
            OrbitSpec::Elements { p, e, chi0 } => classify::from_elements(p, e, chi0)?,
            OrbitSpec::FromInfinity { v_inf, b, chi0, r0 } => {
                classify::from_infinity(v_inf, b, chi0, r0)?
            }
            OrbitSpec::Constants { energy, angular_momentum, r0 } => {
                classify::from_constants(energy, angular_momentum, r0)?
            }
            OrbitSpec::Formulas { .. } | OrbitSpec::Table { .. } => {
                return Err(Refusal::new("orbit.r", "orbit.r and orbit.phi give no geodesic")
                    .help("give orbit.p and orbit.e, or another form of a geodesic"));
            }
            OrbitSpec::Observer { r_star } => {
                let height = schwarzschild::radius_above_horizon(r_star);
                let motion = Motion::Uniform { height, chi0: 0.0 };
                let energy = (height / (2.0 + height)).sqrt();
                return Ok(Self { energy, angular_momentum: 0.0, motion });
            }
        };
        let motion = match shape {
            Shape::Circle { r, chi0 } => Motion::Uniform { height: r - 2.0, chi0 },
            Shape::Moving { radial, start } => {
                Motion::Tabulated(Tabulated::new(radial, start, energy, angular_momentum))
            }
        };
        Ok(Self { energy, angular_momentum, motion })
    }

    pub fn energy(&self) -> f64 {
        self.energy
    }

    pub fn angular_momentum(&self) -> f64 {
        self.angular_momentum
    }

    pub fn kind(&self) -> Kind {
        match &self.motion {
            Motion::Uniform { .. } if self.angular_momentum == 0.0 => Kind::Observer,
            Motion::Uniform { .. } => Kind::Circular,
            Motion::Tabulated(motion) => match motion.radial {
                Radial::Bound { .. } => Kind::Bound,
                Radial::Scattering { .. } => Kind::Scattering,
                Radial::RiseAndFall(_) | Radial::Fall(_) => Kind::Plunge,
            },
        }
    }

    /// The time from one periastron to the next, on an eccentric bound orbit.
    pub fn radial_period(&self) -> Option<f64> {
        match &self.motion {
            Motion::Uniform { .. } => None,
            Motion::Tabulated(motion) => motion.period.map(|(period, _)| period),
        }
    }

    /// A time about which the orbit is symmetric: a periastron, or the top of a rise and fall.
    pub fn turning_time(&self) -> Option<f64> {
        match &self.motion {
            Motion::Uniform { .. } => Some(0.0),
            Motion::Tabulated(Tabulated { radial: Radial::Fall(_), .. }) => None,
            Motion::Tabulated(motion) => Some(-motion.origin.0),
        }
    }

    /// The time at which φ has this value, if r changes and φ gets there.
    #[cfg(feature = "python")]
    pub fn time_at_azimuth(&self, phi: f64) -> Option<f64> {
        let Motion::Tabulated(motion) = &self.motion else { return None };
        motion.time_of(AZIMUTH, motion.origin.1[AZIMUTH] + phi)
    }

    /// The least and the greatest radius of the whole orbit.
    pub fn radial_range(&self) -> (f64, f64) {
        match &self.motion {
            Motion::Uniform { height, .. } => (2.0 + height, 2.0 + height),
            Motion::Tabulated(motion) => motion.radial.range(),
        }
    }

    /// The solution of the geodesic equation, Haas (2007), Eq. (1.14).
    pub fn at(&self, t: f64) -> Point {
        let (energy, angular_momentum) = (self.energy, self.angular_momentum);
        let (height, log_height, dr_dtau, chi, angle_and_time) = match &self.motion {
            Motion::Uniform { height, .. } => (*height, height.ln(), 0.0, f64::NAN, None),
            Motion::Tabulated(motion @ Tabulated { radial, origin, .. }) => {
                let (s, [phase, phi, tau]) = motion.state(t);
                let state = radial.state(s, angular_momentum);
                let since_origin = Some((phi - origin.1[AZIMUTH], tau - origin.1[PROPER_TIME]));
                let log_height = radial.log_height(s, state.height);
                (state.height, log_height, state.dr_dtau, radial.chi(phase), since_origin)
            }
        };
        let r = 2.0 + height;
        let f = height / r;
        let dtau_dt = f / energy;
        let dphi_dt = angular_momentum / (r * r) * dtau_dt;
        let (phi, tau) = angle_and_time.unwrap_or((dphi_dt * t, dtau_dt * t));
        // (E − ṙ)(E + ṙ) = f (1 + L²/r²) gives the smaller factor without cancellation.
        let larger = 1.0 + dr_dtau.abs() / energy;
        let smaller = dtau_dt * (1.0 + (angular_momentum / r).powi(2)) / (energy * larger);
        let (du_dt, dv_dt) = if dr_dtau > 0.0 { (smaller, larger) } else { (larger, smaller) };
        let acceleration = match self.motion {
            Motion::Uniform { .. } => 0.0,
            Motion::Tabulated(_) => {
                (angular_momentum.powi(2) * (r - 3.0) / (r * r) - 1.0) / (r * r)
            }
        };
        Point {
            t,
            tau,
            chi,
            r,
            f,
            r_star: r + 2.0 * (log_height - LN_2),
            phi,
            dr_dtau,
            dr_dt: dr_dtau * dtau_dt,
            dphi_dt,
            dtau_dt,
            du_dt,
            dv_dt,
            d2rstar_dt2: acceleration * dtau_dt / energy,
            d2phi_dt2: dr_dtau * dtau_dt * angular_momentum * (6.0 - 2.0 * r)
                / (energy * r.powi(4)),
            d2tau_dt2: 2.0 * dr_dtau * dtau_dt / (r * r * energy),
            energy,
            angular_momentum,
        }
    }

    /// The geodesic near `point`, from r̈ = −1/r² + L²/r³ − 3L²/r⁴.
    pub fn series<const N: usize>(&self, point: &Point) -> Series<N> {
        let (one, l) = (Taylor::<N>::constant(1.0), self.angular_momentum);
        let mut velocity = Taylor::constant(point.dr_dtau);
        // Each pass of Picard's iteration gains two orders.
        for _ in 0..N / 2 {
            let u = one / (velocity.integral() + point.r);
            let acceleration = u * u * (u * (u * -3.0 + 1.0) * (l * l) + -1.0);
            velocity = acceleration.integral() + point.dr_dtau;
        }
        let change = velocity.integral();
        let u = one / (change + point.r);
        let f = (change + point.f * point.r) * u;
        let outgoing = point.dr_dtau > 0.0;
        let sum = velocity * (if outgoing { 1.0 } else { -1.0 }) + self.energy;
        let (larger, smaller) = (sum / f, (u * u * (l * l) + 1.0) / sum);
        let (du_dtau, dv_dtau) = if outgoing { (smaller, larger) } else { (larger, smaller) };
        let phi = (u * u * l).integral() + point.phi;
        Series { r: change + point.r, f, phi, du_dtau, dv_dtau }
    }
}
