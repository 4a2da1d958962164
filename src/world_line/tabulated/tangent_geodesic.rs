//! The geodesic that touches a world line at one point, whichever way that moves.

use serde::{Deserialize, Serialize};

use crate::math::taylor::Taylor;
use crate::refusal::Refusal;
use crate::schwarzschild::radius_above_horizon;
use crate::world_line::forced::Tangent;
use crate::world_line::{OrbitSpec, Point, Trajectory};

/// r* and φ, as series in t. Unlike r, r* is as smooth next to the horizon as anywhere.
pub type Coordinates<const N: usize> = [Taylor<N>; 2];

/// r − 2 from r*, by Picard's iteration of dr/dt = f dr*/dt.
pub fn height_of<const N: usize>(r_star: Taylor<N>) -> Taylor<N> {
    let (first, speed) = (radius_above_horizon(r_star.value()), r_star.derivative());
    let next = |height: Taylor<N>, _| (height / (height + 2.0) * speed).integral() + first;
    (1..N).fold(Taylor::constant(first), next)
}

/// With du/dt and dv/dt, one of which dr*/dt gives to few digits next to the horizon.
pub fn point_of(t: f64, [r_star, phi]: Coordinates<3>, [du_dt, dv_dt]: [f64; 2]) -> Point {
    let (height, curvature) = (height_of(r_star), 2.0 * r_star.0[2]);
    let (r, rough) = (height.cut::<2>() + 2.0, Point::from_motion(t, height, phi));
    let (f, sideways) = (height.cut() / r, r * phi.derivative().cut());
    let squared =
        f * Taylor([du_dt, -curvature]) * Taylor([dv_dt, curvature]) - sideways * sideways;
    let Taylor([dtau_dt, d2tau_dt2]) = squared.sqrt();
    Point {
        r_star: r_star.value(),
        dr_dtau: rough.dr_dt / dtau_dt,
        dtau_dt,
        du_dt,
        dv_dt,
        d2rstar_dt2: curvature,
        d2tau_dt2,
        energy: rough.f / dtau_dt,
        angular_momentum: rough.r * sideways.value() / dtau_dt,
        ..rough
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TangentGeodesic {
    /// It runs towards larger φ, and has t = φ = 0 at the point of contact.
    pub trajectory: Trajectory,
    /// Their values there.
    t: f64,
    phi: f64,
    /// −1 if the trajectory is run backwards, and likewise if the motion is towards smaller φ.
    time_sign: f64,
    phi_sign: f64,
}

impl TangentGeodesic {
    pub fn at_point(point: &Point) -> Result<Self, Refusal> {
        let (energy, angular_momentum) = (point.energy, point.angular_momentum.abs());
        // E and L give only half the digits of a small e.
        let bound = Tangent::at(&Point { angular_momentum, ..*point }).and_then(|it| {
            Trajectory::new(&OrbitSpec::Elements { p: it.p, e: it.e, chi0: Some(it.chi) }).ok()
        });
        let (trajectory, time_sign) = match bound {
            Some(trajectory) => (trajectory, 1.0),
            None => {
                let ingoing = OrbitSpec::Constants { energy, angular_momentum, r0: point.r };
                (Trajectory::new(&ingoing)?, -point.dr_dtau.signum())
            }
        };
        let phi_sign = point.angular_momentum.signum();
        Ok(Self { trajectory, t: point.t, phi: point.phi, time_sign, phi_sign })
    }

    /// τ counts from the point of contact.
    pub fn at(&self, t: f64) -> Point {
        let (way, turn) = (self.time_sign, self.phi_sign);
        let own = self.trajectory.at(way * (t - self.t));
        let (du_dt, dv_dt) =
            if way > 0.0 { (own.du_dt, own.dv_dt) } else { (own.dv_dt, own.du_dt) };
        Point {
            t,
            tau: way * own.tau,
            chi: f64::NAN,
            phi: self.phi + way * turn * own.phi,
            dr_dtau: way * own.dr_dtau,
            dr_dt: way * own.dr_dt,
            dphi_dt: turn * own.dphi_dt,
            du_dt,
            dv_dt,
            d2tau_dt2: way * own.d2tau_dt2,
            d2phi_dt2: way * turn * own.d2phi_dt2,
            angular_momentum: turn * own.angular_momentum,
            ..own
        }
    }

    /// From d²r*/dt² = (f/E²) (L²(r − 3)/r⁴ − 1/r²) and dφ/dt = L f/(E r²).
    pub fn series<const N: usize>(&self, t: f64) -> Coordinates<N> {
        let point @ Point { energy, angular_momentum: l, .. } = self.at(t);
        let (first, mut phi) = (point.f * point.r, Taylor::constant(point.phi));
        let (mut height, mut speed) =
            (Taylor::constant(first), Taylor::constant(point.drstar_dt()));
        for _ in 1..N {
            let per_r = (height + 2.0).recip();
            let scale = height * per_r.powi(3) * energy.recip();
            let pull = (per_r * (per_r * -3.0 + 1.0) * (l * l) + -1.0) * scale * energy.recip();
            phi = (scale * l).integral() + point.phi;
            height = (height * per_r * speed).integral() + first;
            speed = pull.integral() + point.drstar_dt();
        }
        [speed.integral() + point.r_star, phi]
    }
}
