//! The equations of forced motion, in Schwarzschild time.

use serde::{Deserialize, Serialize};

use super::profile::Profile;
use crate::math::taylor::Taylor;
use crate::world_line::{Point, SwitchOn};

/// A charge that crosses the light ring inwards does not come back.
pub const CAPTURE_RADIUS: f64 = 3.0;
/// The clock runs as ds/dt = this / r, and the force is measured at each whole s. So the filter,
/// whose cut-off is a quarter turn from node to node, passes frequencies up to ω r = 3.9.
pub const NODES_PER_RADIUS: f64 = 2.5;
/// The profile is the acceleration times this power of r, which leaves it less to follow.
pub const FALL_OFF: i32 = 3;

/// a^r and a_φ.
pub type Acceleration<T = f64> = [T; 2];

/// The acceleration is ε w(t) `profile`(s) / r³.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Drive {
    pub epsilon: f64,
    pub switch_on: SwitchOn,
    pub profile: Profile,
}

/// What is integrated.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct State<T = f64> {
    /// r − 2.
    pub height: T,
    pub dr_dtau: T,
    pub angular_momentum: T,
    pub phi: T,
    pub tau: T,
    pub clock: T,
}

impl<T> State<T> {
    pub fn from_array([height, dr_dtau, angular_momentum, phi, tau, clock]: [T; 6]) -> Self {
        Self { height, dr_dtau, angular_momentum, phi, tau, clock }
    }

    pub fn into_array(self) -> [T; 6] {
        [self.height, self.dr_dtau, self.angular_momentum, self.phi, self.tau, self.clock]
    }

    pub fn map<U>(self, function: impl FnMut(T) -> U) -> State<U> {
        State::from_array(self.into_array().map(function))
    }

    pub fn zip<U>(self, other: State<U>) -> State<(T, U)> {
        let mut others = other.into_array().into_iter();
        self.map(|own| (own, others.next().expect("both have six parts")))
    }
}

impl<const N: usize> State<Taylor<N>> {
    /// 1/r, f, and E = √((dr/dτ)² + f (1 + L²/r²)).
    fn geometry(&self) -> [Taylor<N>; 3] {
        let per_r = (self.height + 2.0).recip();
        let (f, sideways) = (self.height * per_r, self.angular_momentum * per_r);
        [per_r, f, (self.dr_dtau * self.dr_dtau + f * (sideways * sideways + 1.0)).sqrt()]
    }

    /// The rates in t, from d²r/dτ² = −1/r² + L²(r − 3)/r⁴ + a^r and dL/dτ = a_φ.
    /// `strength` is εw, and `profile` the series of the [`Profile`] about this state's clock.
    pub fn rates(&self, strength: Taylor<N>, profile: &[Taylor<N>; 2]) -> Self {
        let [per_r, f, energy] = self.geometry();
        let (dtau_dt, l, per_r2) = (f / energy, self.angular_momentum, per_r * per_r);
        let scale = strength * per_r.powi(FALL_OFF as u32);
        let [a_r, a_phi] = profile.map(|series| series.of(self.clock) * scale);
        let free_fall = per_r2 * (l * l * per_r * (per_r * -3.0 + 1.0) + -1.0);
        Self {
            height: self.dr_dtau * dtau_dt,
            dr_dtau: (free_fall + a_r) * dtau_dt,
            angular_momentum: a_phi * dtau_dt,
            phi: l * per_r2 * dtau_dt,
            tau: dtau_dt,
            clock: per_r * NODES_PER_RADIUS,
        }
    }
}

impl State<Taylor<2>> {
    /// The point whose state and rates these are.
    pub fn point(&self, t: f64) -> Point {
        let [per_r, f, energy] = self.geometry();
        let (drstar_dt, dtau_dt) = (self.dr_dtau / energy, f / energy);
        let dphi_dt = self.angular_momentum * per_r * per_r * dtau_dt;
        let State { height, dr_dtau, angular_momentum, phi, tau, .. } = self.map(|x| x.value());
        let (r, rate, energy) = (2.0 + height, dtau_dt.value(), energy.value());
        // As on a geodesic, the smaller null rate comes without cancellation.
        let larger = 1.0 + drstar_dt.value().abs();
        let smaller = rate * (1.0 + (angular_momentum / r).powi(2)) / (energy * larger);
        let (du_dt, dv_dt) = if dr_dtau > 0.0 { (smaller, larger) } else { (larger, smaller) };
        Point {
            t,
            tau,
            chi: f64::NAN,
            r,
            f: f.value(),
            r_star: r + 2.0 * (0.5 * height).ln(),
            phi,
            dr_dtau,
            dr_dt: dr_dtau * rate,
            dphi_dt: angular_momentum / (r * r) * rate,
            dtau_dt: rate,
            du_dt,
            dv_dt,
            d2rstar_dt2: drstar_dt.0[1],
            d2phi_dt2: dphi_dt.0[1],
            d2tau_dt2: dtau_dt.0[1],
            energy,
            angular_momentum,
        }
    }
}

impl Drive {
    /// The motion through `state` as series in t, given that of w. Each pass of Picard's iteration
    /// gains one term.
    pub fn expand<const N: usize>(&self, state: State, w: Taylor<N>) -> State<Taylor<N>> {
        let profile = self.profile.series(state.clock);
        (1..N).fold(state.map(Taylor::constant), |series, _| {
            let rates = series.rates(w * self.epsilon, &profile);
            rates.zip(state).map(|(rate, value)| rate.integral() + value)
        })
    }
}
