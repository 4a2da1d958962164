//! A world line at and near one time.

use crate::math::taylor::Taylor;

/// The position and velocity at one time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub t: f64,
    pub tau: f64,
    /// NaN where the orbit has no χ.
    pub chi: f64,
    pub r: f64,
    /// 1 − 2/r, with all its digits even at the horizon.
    pub f: f64,
    pub r_star: f64,
    pub phi: f64,
    pub dr_dtau: f64,
    pub dr_dt: f64,
    pub dphi_dt: f64,
    pub dtau_dt: f64,
    /// 1 − dr*/dt, the rate of u = t − r*.
    pub du_dt: f64,
    /// 1 + dr*/dt, the rate of v = t + r*.
    pub dv_dt: f64,
    pub d2rstar_dt2: f64,
    pub d2phi_dt2: f64,
    pub d2tau_dt2: f64,
    /// −u_t and u_φ. They are constant only on a geodesic.
    pub energy: f64,
    pub angular_momentum: f64,
}

impl Point {
    /// From r − 2 and φ as series in t. τ and χ read NaN.
    pub fn from_motion(t: f64, height: Taylor<3>, phi: Taylor<3>) -> Self {
        let MotionRates { f, drstar_dt, dtau_dt_squared } = MotionRates::new(height, phi);
        let (r, dtau_dt) = (2.0 + height.value(), dtau_dt_squared.value().sqrt());
        let (dr_dt, dphi_dt) = (height.0[1], phi.0[1]);
        Self {
            t,
            tau: f64::NAN,
            chi: f64::NAN,
            r,
            f: f.value(),
            r_star: r + 2.0 * (0.5 * height.value()).ln(),
            phi: phi.value(),
            dr_dtau: dr_dt / dtau_dt,
            dr_dt,
            dphi_dt,
            dtau_dt,
            du_dt: 1.0 - drstar_dt.value(),
            dv_dt: 1.0 + drstar_dt.value(),
            d2rstar_dt2: drstar_dt.0[1],
            d2phi_dt2: 2.0 * phi.0[2],
            d2tau_dt2: 0.5 * dtau_dt_squared.0[1] / dtau_dt,
            energy: f.value() / dtau_dt,
            angular_momentum: r * r * dphi_dt / dtau_dt,
        }
    }

    /// u^t, u^r and u^φ.
    pub fn velocity(&self) -> [f64; 3] {
        [self.energy / self.f, self.dr_dtau, self.angular_momentum / (self.r * self.r)]
    }

    /// A time that the world line does not reach: all else is NaN.
    pub fn unreached(t: f64) -> Self {
        Self::from_motion(t, Taylor([f64::NAN; 3]), Taylor([f64::NAN; 3]))
    }

    /// dr*/dt.
    pub fn drstar_dt(&self) -> f64 {
        0.5 * (self.dv_dt - self.du_dt)
    }

    /// On the geodesic with Darwin's p and e. Haas (2007), the ratio of Eqs. (4.4) and (4.5).
    pub fn dt_dchi(&self, (p, e): (f64, f64)) -> f64 {
        (p / (p - 6.0 - 2.0 * e * self.chi.cos())).sqrt() / self.dphi_dt
    }

    /// (1 + L²/r²)(1 + (dr/dτ)²): how far the particle's field is from that of a charge at rest.
    /// The larger it is, the more multipoles the field has.
    pub fn boost(&self) -> f64 {
        (1.0 + (self.angular_momentum / self.r).powi(2)) * (1.0 + self.dr_dtau.powi(2))
    }
}

/// What follows from r − 2 and φ, as series in t. The rates have one good term fewer than those.
pub(super) struct MotionRates<const N: usize> {
    pub f: Taylor<N>,
    pub drstar_dt: Taylor<N>,
    /// f (1 − (dr*/dt)²) − r² (dφ/dt)², which is positive on a timelike world line.
    pub dtau_dt_squared: Taylor<N>,
}

impl<const N: usize> MotionRates<N> {
    pub fn new(height: Taylor<N>, phi: Taylor<N>) -> Self {
        let (f, dr_dt) = (height / (height + 2.0), height.derivative());
        let (drstar_dt, sideways) = (dr_dt / f, (height + 2.0) * phi.derivative());
        Self { f, drstar_dt, dtau_dt_squared: f - dr_dt * drstar_dt - sideways * sideways }
    }
}

/// The world line near one of its points, as series in τ − τ₀.
pub struct Series<const N: usize> {
    pub r: Taylor<N>,
    pub f: Taylor<N>,
    pub phi: Taylor<N>,
    pub du_dtau: Taylor<N>,
    pub dv_dtau: Taylor<N>,
}

impl<const N: usize> Series<N> {
    /// From r − 2 and φ as series in t, which need one term more.
    pub fn from_motion<const M: usize>(height: Taylor<M>, phi: Taylor<M>) -> Self {
        const { assert!(M > N) };
        let MotionRates { f, drstar_dt, dtau_dt_squared } = MotionRates::new(height, phi);
        let dt_dtau = dtau_dt_squared.powf(-0.5);
        // Taylor's theorem, with d/dτ = (dt/dτ) d/dt.
        let in_tau = |mut series: Taylor<M>| {
            Taylor(std::array::from_fn(|n| {
                let term = series.value();
                series = series.derivative() * dt_dtau * (1.0 / (n + 1) as f64);
                term
            }))
        };
        Self {
            r: in_tau(height + 2.0),
            f: in_tau(f),
            phi: in_tau(phi),
            du_dtau: in_tau((-drstar_dt + 1.0) * dt_dtau),
            dv_dtau: in_tau((drstar_dt + 1.0) * dt_dtau),
        }
    }

    /// The first M terms.
    pub fn cut<const M: usize>(&self) -> Series<M> {
        let Self { r, f, phi, du_dtau, dv_dtau } = self;
        Series {
            r: r.cut(),
            f: f.cut(),
            phi: phi.cut(),
            du_dtau: du_dtau.cut(),
            dv_dtau: dv_dtau.cut(),
        }
    }
}
