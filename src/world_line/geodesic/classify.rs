//! From the input's description of an orbit to its family and constants, or to a refusal.

use super::radial::{Cubic, Radial};
use crate::math::roots::bisect;
use crate::refusal::Refusal;

/// The largest periastron or starting radius. The force there is below all rounding.
const LARGEST_RADIUS: f64 = 1e6;
/// Where t = 0 lies on a plunge from infinity, unless the input says.
const DEFAULT_R0: f64 = 10.0;
/// How far from zero (dr/dτ)² can be by the rounding of E and L alone, relative to E².
const ROUNDING: f64 = 4e-15;
/// Typed constants within this of a turning point or of a circular orbit are taken to mean it.
const TYPED: f64 = 1e-10;

/// A geodesic that has yet to be integrated.
pub struct Classified {
    pub energy: f64,
    pub angular_momentum: f64,
    pub shape: Shape,
}

pub enum Shape {
    Circle {
        r: f64,
        chi0: f64,
    },
    /// `start` is the phase at t = 0.
    Moving {
        radial: Radial,
        start: f64,
    },
}

fn require(holds: bool, refusal: impl FnOnce() -> Refusal) -> Result<(), Refusal> {
    if holds { Ok(()) } else { Err(refusal()) }
}

fn within_reach(key: &str, r: f64) -> Result<(), Refusal> {
    require(r <= LARGEST_RADIUS, || {
        Refusal::new(key, format!("{key} puts the orbit at r = {r:e}, beyond the limit of 1e6"))
            .help("lengths are in units of the black hole's mass")
    })
}

fn not_negative(key: &str, value: f64) -> Result<(), Refusal> {
    require(value >= 0.0, || {
        Refusal::new(key, format!("{key} = {value} is negative: it must be 0 or more"))
            .help("every orbit runs towards larger φ; its mirror image has the opposite F_phi")
    })
}

/// E and L are those of Haas (2007), Eq. (4.2).
pub fn from_elements(p: f64, e: f64, chi0: Option<f64>) -> Result<Classified, Refusal> {
    require(e >= 0.0, || {
        Refusal::new("orbit.e", format!("orbit.e = {e} is negative: it must be 0 or more"))
    })?;
    within_reach("orbit.p", p.abs() / (1.0 + e))?;
    require(e <= LARGEST_RADIUS, || {
        Refusal::new("orbit.e", format!("orbit.e = {e:e} is beyond the limit of 1e6"))
    })?;
    let margin = p - 6.0 - 2.0 * e;
    if e == 0.0 {
        require(p > 3.0, || {
            let rule = "a circular orbit needs p > 3";
            Refusal::new("orbit.p", format!("orbit.p = {p} is not outside the light ring: {rule}"))
        })?;
    } else {
        require(margin > 4.0 * f64::EPSILON * p, || {
            let place = if margin < -4.0 * f64::EPSILON * p { "inside" } else { "on" };
            let (kind, least) = (if e < 1.0 { "bound" } else { "scattering" }, 6.0 + 2.0 * e);
            let rule = format!("a {kind} orbit with e = {e} needs p > {least}");
            Refusal::new("orbit.p", format!("orbit.p = {p} is {place} the separatrix: {rule}"))
                .help("for a plunge, give orbit.energy, orbit.angular_momentum and orbit.r0")
        })?;
        require(p > 3.0 + e * e, || {
            let rule = format!("e = {e} needs p > 3 + e² = {}", 3.0 + e * e);
            Refusal::new("orbit.p", format!("orbit.p = {p} is faster than light: {rule}"))
        })?;
    }
    let slowness = p - 3.0 - e * e;
    let shape = if e == 0.0 {
        Shape::Circle { r: p, chi0: chi0.unwrap_or(0.0) }
    } else if e < 1.0 {
        require(p / (1.0 - e) <= 100.0 * LARGEST_RADIUS, || {
            Refusal::new("orbit.e", format!("orbit.e = {e} puts the apastron beyond r = 1e8"))
                .help("use e = 1, the parabolic orbit")
        })?;
        at_chi(Radial::Bound { p, e, margin }, chi0)?
    } else {
        let (u_peri, u_apo) = ((1.0 + e) / p, (1.0 - e) / p);
        at_chi(Radial::Scattering { u_peri, u_apo, gap: 0.5 * margin / p }, chi0)?
    };
    Ok(Classified {
        energy: ((p - 2.0 - 2.0 * e) * (p - 2.0 + 2.0 * e) / (p * slowness)).sqrt(),
        angular_momentum: p / slowness.sqrt(),
        shape,
    })
}

pub fn from_infinity(
    v_inf: f64,
    b: f64,
    chi0: Option<f64>,
    r0: Option<f64>,
) -> Result<Classified, Refusal> {
    require(v_inf > 0.0 && v_inf < 1.0, || {
        Refusal::new("orbit.v_inf", format!("orbit.v_inf = {v_inf} is not between 0 and 1"))
            .help("speeds are in units of c; for a fall from rest, give orbit.energy = 1")
    })?;
    not_negative("orbit.b", b)?;
    within_reach("orbit.b", b * v_inf)?;
    let energy = ((1.0 - v_inf) * (1.0 + v_inf)).sqrt().recip();
    let momentum = energy * v_inf;
    let potential = RadialPotential { excess: momentum * momentum, l: b * momentum };
    let radial = potential.radial(0.0).ok_or_else(|| {
        let fate = "the particle neither escapes nor plunges, but whirls for ever";
        Refusal::new("orbit.b", format!("orbit.b = {b} is critical for v_inf = {v_inf}: {fate}"))
            .help("a slightly larger b scatters, and a slightly smaller one plunges")
    })?;
    let shape = match (radial, chi0, r0) {
        (Radial::Scattering { u_peri, .. }, _, None) => {
            within_reach("orbit.b", 1.0 / u_peri)?;
            at_chi(radial, chi0)?
        }
        (_, None, r0) => at_radius(radial, r0.unwrap_or(DEFAULT_R0))?,
        _ => {
            let cause = "this orbit plunges, or orbit.r0 already says where t = 0 lies";
            return Err(Refusal::new("orbit.chi0", format!("orbit.chi0 is of no use: {cause}"))
                .help("give orbit.r0 alone"));
        }
    };
    Ok(Classified { energy, angular_momentum: potential.l, shape })
}

pub fn from_constants(energy: f64, angular_momentum: f64, r0: f64) -> Result<Classified, Refusal> {
    require(energy > 0.0 && energy <= 1e6, || {
        Refusal::new("orbit.energy", format!("orbit.energy = {energy} is not between 0 and 1e6"))
    })?;
    not_negative("orbit.angular_momentum", angular_momentum)?;
    outside_horizon(r0)?;
    let u0 = 1.0 / r0;
    let mut potential =
        RadialPotential { excess: (energy - 1.0) * (energy + 1.0), l: angular_momentum };
    let speed_squared = potential.at(u0);
    require(speed_squared > -TYPED, || {
        let least = (energy * energy - speed_squared).sqrt();
        let rule = format!("with this angular momentum, it needs an energy of at least {least}");
        Refusal::new("orbit.r0", format!("orbit.r0 = {r0} is out of the particle's reach: {rule}"))
    })?;
    if speed_squared < TYPED && potential.slope(u0).abs() < 100.0 * TYPED && r0 > 3.0 {
        return from_elements(r0, 0.0, None);
    }
    potential.excess -= speed_squared.min(0.0);
    let innermost = RadialPotential { excess: -1.0 / 9.0, l: 12.0_f64.sqrt() };
    let distance = (potential.excess - innermost.excess).hypot(potential.l - innermost.l);
    let radial = if distance < 10.0 * TYPED && r0 < 6.0 {
        potential = innermost;
        Radial::Fall(Cubic { root: 1.0 / 6.0, center: 1.0 / 6.0, c: [0.0, 0.0, 24.0] })
    } else {
        potential.radial(u0).ok_or_else(|| {
            let fate = "the particle would whirl for ever next to an unstable circular orbit";
            let message = format!("orbit.energy = {energy} is on the separatrix: {fate}");
            Refusal::new("orbit.energy", message).help("raise or lower the energy slightly")
        })?
    };
    let energy = (1.0 + potential.excess).sqrt();
    Ok(Classified { energy, angular_momentum: potential.l, shape: at_radius(radial, r0)? })
}

fn outside_horizon(r0: f64) -> Result<(), Refusal> {
    require(r0 > 2.0, || {
        Refusal::new("orbit.r0", format!("orbit.r0 = {r0} is not outside the horizon, r = 2"))
    })?;
    within_reach("orbit.r0", r0)
}

fn at_chi(radial: Radial, chi0: Option<f64>) -> Result<Shape, Refusal> {
    let chi0 = chi0.unwrap_or(0.0);
    let start = radial.phase_at_chi(chi0).filter(|s| s.abs() < 1e3).ok_or_else(|| {
        Refusal::new("orbit.chi0", format!("orbit.chi0 = {chi0} is too far from periastron"))
            .help("χ is in radians, and on a scattering orbit |χ| < arccos(−1/e)")
    })?;
    Ok(Shape::Moving { radial, start })
}

fn at_radius(radial: Radial, r0: f64) -> Result<Shape, Refusal> {
    outside_horizon(r0)?;
    let (least, _) = radial.range();
    require(r0 > least * (1.0 - 1e-6), || {
        Refusal::new("orbit.r0", format!("orbit.r0 = {r0} is inside the periastron, r = {least}"))
    })?;
    Ok(Shape::Moving { radial, start: radial.ingoing_phase(r0) })
}

/// P(u) = (dr/dτ)² = `excess` + 2u − L²u² + 2L²u³, with `excess` = E² − 1.
#[derive(Clone, Copy)]
struct RadialPotential {
    excess: f64,
    l: f64,
}

impl RadialPotential {
    fn at(self, u: f64) -> f64 {
        self.excess + u * (2.0 + self.l * self.l * u * (2.0 * u - 1.0))
    }

    fn slope(self, u: f64) -> f64 {
        2.0 + self.l * self.l * u * (6.0 * u - 2.0)
    }

    fn root(self, from: f64, to: f64) -> f64 {
        bisect(|u| self.at(u), from, to)
    }

    /// The only root below a point where P > 0.
    fn root_below(self, u: f64) -> f64 {
        if self.excess == 0.0 { 0.0 } else { self.root(-1.0 - self.excess, u) }
    }

    /// P divided by (u − root), expanded about its minimum or about the root, whichever is later.
    fn factored(self, root: f64) -> Cubic {
        let l2 = self.l * self.l;
        let center = root.max(0.25 - 0.5 * root);
        let c0 = (self.slope(root) - 2.0 * l2 * (center - root).powi(2)).max(0.0);
        Cubic { root, center, c: [c0, (l2 * (6.0 * root - 1.0)).max(0.0), 2.0 * l2] }
    }

    /// The motion through u₀, or `None` if it creeps up to the top of the barrier.
    fn radial(self, u0: f64) -> Option<Radial> {
        let plunge_from = |root: f64| {
            let cubic = self.factored(root);
            Some(if self.excess < 0.0 { Radial::RiseAndFall(cubic) } else { Radial::Fall(cubic) })
        };
        // P has a maximum at the stable circular orbit and a minimum at the unstable one.
        let spread = (1.0 - 12.0 / (self.l * self.l)).sqrt();
        if spread.is_nan() {
            return plunge_from(self.root_below(0.5));
        }
        let barrier = (1.0 + spread) / 6.0;
        let well = 1.0 / (3.0 * self.l * self.l * barrier);
        if self.at(barrier).abs() < ROUNDING * (1.0 + self.excess) {
            let mut cubic = self.factored(barrier);
            cubic.c[0] = 0.0;
            return (u0 > barrier).then_some(Radial::Fall(cubic));
        }
        if self.at(barrier) > 0.0 {
            return plunge_from(self.root_below(0.5));
        }
        let inner = self.root(barrier, 0.5);
        if u0 > barrier || self.at(well) <= 0.0 {
            return Some(Radial::RiseAndFall(self.factored(inner)));
        }
        // Two roots that lie close together come from the third and Vieta's formulas, so that
        // their rounding errors cancel in P.
        let inverse_l2 = 1.0 / (self.l * self.l);
        let pair = |sum: f64, product: f64| {
            let larger = 0.5 * (sum + (sum * sum - 4.0 * product).max(0.0).sqrt());
            (product / larger, larger)
        };
        let (u_apo, u_peri, inner) = if -self.at(barrier) < self.at(well) {
            let u_apo = self.root_below(well);
            let (u_peri, inner) = pair(0.5 - u_apo, inverse_l2 - u_apo * (0.5 - u_apo));
            (u_apo, u_peri, inner)
        } else {
            let product = -0.5 * self.excess * inverse_l2 / inner;
            let (u_apo, u_peri) = pair((inverse_l2 - product) / inner, product);
            (u_apo, u_peri, inner)
        };
        let scattering = Radial::Scattering { u_peri, u_apo, gap: inner - u_peri };
        if u_apo <= 0.0 {
            return Some(scattering);
        }
        let (p, e) = scattering.elements()?;
        Some(Radial::Bound { p, e: e.max(0.0), margin: 2.0 * p * (inner - u_peri) })
    }
}
