//! The Schwarzschild metric, with M = 1. Haas (2007), Eq. (1.1).

/// The light ring's frequency, and twice the damping rate of its ringing: 1/√27.
pub const LIGHT_RING_FREQUENCY: f64 = 0.192_450_089_729_875_25;

/// f = 1 − 2/r.
pub fn f(r: f64) -> f64 {
    (r - 2.0) / r
}

/// The tortoise coordinate, r* = r + 2 ln(r/2 − 1).
pub fn tortoise(r: f64) -> f64 {
    r + 2.0 * (0.5 * r - 1.0).ln()
}

/// r − 2 at the given r*. Near the horizon it keeps the digits that r would lose.
pub fn radius_above_horizon(r_star: f64) -> f64 {
    // Newton's method on eʸ + y = r*/2 − 1, with eʸ = r/2 − 1. It falls to the root from above.
    let target = 0.5 * r_star - 1.0;
    let mut y = if target > 1.0 { target.ln() } else { target };
    loop {
        let next = y - (y.exp() + y - target) / (y.exp() + 1.0);
        if next < y {
            y = next;
        } else {
            return 2.0 * if target > 1.0 { target - y } else { y.exp() };
        }
    }
}

/// The impact parameter of the geodesic from infinity that ends on an unstable circle, whose radius
/// solves E² (1 − 3/r) = (1 − 2/r)².
pub fn critical_impact_parameter(v_inf: f64) -> f64 {
    let energy_squared = 1.0 / (1.0 - v_inf * v_inf);
    let w =
        (4.0 - 3.0 * energy_squared + (energy_squared * (9.0 * energy_squared - 8.0)).sqrt()) / 8.0;
    // L² = r²/(r − 3) there, and L = bvE.
    (w * (1.0 - 3.0 * w) * energy_squared).powf(-0.5) / v_inf
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_critical_impact_parameter_is_the_known_one_and_tends_to_that_of_light() {
        assert!((critical_impact_parameter(0.2) - 20.3820121269).abs() < 1e-10);
        assert!((critical_impact_parameter(0.99999) - 27.0_f64.sqrt()).abs() < 1e-4);
    }

    #[test]
    fn radius_inverts_the_tortoise_coordinate() {
        for r in [2.001, 2.5, 4.0, 10.0, 1e4, 1e9] {
            assert!((radius_above_horizon(tortoise(r)) / (r - 2.0) - 1.0).abs() < 1e-14);
        }
        assert!((radius_above_horizon(-198.0) / (2.0 * (-100.0_f64).exp()) - 1.0).abs() < 1e-14);
    }
}
