//! Inputs drawn at random.

/// Draws the input of a bound orbit, and a tolerance of three to `most_digits` digits.
pub fn random_orbit(random: &mut fastrand::Rng, most_digits: f64) -> (String, f64) {
    let e = 0.7 * random.f64();
    // Half of the orbits lie within 1.5 of the separatrix, down to 1e-3 from it.
    let (room, draw) = (24.0 - 2.0 * e, random.f64());
    let margin =
        if random.bool() { 1e-3 * 1500.0_f64.powf(draw) } else { 1.5 + (room - 1.5) * draw };
    let tolerance = 10.0_f64.powf(-3.0 - (most_digits - 3.0) * random.f64());
    let orbit = format!("orbit: {{p: {}, e: {e}}}, samples: {{count: 32}}", 6.0 + 2.0 * e + margin);
    (orbit, tolerance)
}

/// How many of `count` cases to take: `SCALARFORCE_ORBITS` if that is set, or a few with `QUICK=1`.
pub fn how_many(count: usize) -> usize {
    let given = std::env::var("SCALARFORCE_ORBITS").ok().map(|count| count.parse().unwrap());
    given.unwrap_or(if is_quick() { 2 } else { count })
}

pub fn is_quick() -> bool {
    std::env::var("QUICK").is_ok_and(|quick| quick == "1")
}

/// Between two positive numbers, evenly in the logarithm.
fn between(random: &mut fastrand::Rng, least: f64, most: f64) -> f64 {
    least * (most / least).powf(random.f64())
}

/// An input without its samples, and the first time, the step and the count of those.
#[derive(Debug)]
pub struct TimedCase {
    pub input: String,
    pub samples: (f64, f64, u32),
    pub tolerance: f64,
}

/// A pulse or a change of place, on a circle, a drift, a wobble or a passage.
pub fn random_formula(random: &mut fastrand::Rng) -> TimedCase {
    let r = between(random, 4.0, 25.0);
    let (rate, phase) = (0.25 / r * random.f64(), 6.0 * random.f64());
    let mut passing_speed = 0.0;
    let mut orbit = match random.u32(0..8) {
        0 | 1 => [format!("{r:.3}"), "0".into()],
        2 => [format!("{r:.3}"), format!("{rate:.5}*t")],
        3..7 => {
            let time = between(random, 4.0 * r, 3000.0);
            [
                format!("{r:.3} + {:.3}*sin(t/{time:.1} + {phase:.2})", 0.3 * r),
                format!("{rate:.5}*t"),
            ]
        }
        _ => {
            let v = 0.05 + 0.2 * random.f64();
            passing_speed = v;
            [format!("sqrt({r:.3}^2 + ({v:.3}*t)^2)"), format!("atan({:.5}*t)", v / r)]
        }
    };
    let (count, length) = (random.u32(2..6), between(random, 10.0, 600.0));
    let tolerance = between(random, 1e-6, 1e-2);
    let place = match random.u32(0..4) {
        0 => length * random.f64(),
        1 => -between(random, 300.0, 3e4),
        _ => -between(random, 10.0, 300.0),
    };
    // The echo of a brief pulse takes minutes to a tight tolerance, until it has faded.
    let narrowest = if place < -300.0 || tolerance > 1e-3 { 0.4 } else { 1.5 };
    let width = between(random, narrowest * r, 8.0 * r);
    let shapes = ["erf(X)", "tanh(X)", "exp(-X^2)", "1/cosh(X)", "1/(1 + X^2)", "arctan(X)"];
    let shape = shapes[random.usize(..shapes.len())]
        .replace('X', &format!("((t - {place:.1})/{width:.2})"));
    let (speed, part) = (between(random, 0.005, 0.15), random.usize(0..2));
    let size =
        [(speed * width).min(0.12 * r), speed * width / r.hypot(passing_speed * place)][part];
    orbit[part] += &format!(" + {size:.5}*{shape}");
    let field = if random.u32(0..4) == 0 { "electromagnetic" } else { "scalar" };
    TimedCase {
        input: format!("field: {field}, orbit: {{r: {}, phi: {}}}", orbit[0], orbit[1]),
        samples: (0.0, (length / f64::from(count - 1)).round(), count),
        tolerance,
    }
}

/// A charge that moves under its own field, on a bound orbit or a passage. Some are captured.
pub fn random_motion(random: &mut fastrand::Rng) -> TimedCase {
    let (e, x, tolerance) = (0.5 * random.f64(), random.f64(), between(random, 1e-6, 1e-2));
    // A capture takes minutes at a tight tolerance.
    let margin = if tolerance > 3e-4 { 1.0 } else { 3.5 };
    let orbit = match random.u32(0..4) {
        0 => format!("v_inf: 0.2, b: {:.2}, r0: 40", 19.0 + 1.5 * margin + 6.0 * x),
        _ => format!("p: {:.3}, e: {e:.3}", 6.0 + 2.0 * e + margin + 6.0 * x),
    };
    let (field, most) =
        if random.u32(0..5) == 0 { ("electromagnetic", 0.2) } else { ("scalar", 1.0) };
    let (epsilon, count) = (between(random, 0.02, most), random.u32(2..8));
    TimedCase {
        input: format!("field: {field}, orbit: {{{orbit}}}, epsilon: {epsilon:.3}"),
        samples: (0.0, (between(random, 120.0, 400.0) / f64::from(count - 1)).round(), count),
        tolerance,
    }
}

/// Orbits of every kind, each with a tolerance.
pub fn random_cases(seed: u64, count: usize) -> Vec<(String, f64)> {
    let mut random = fastrand::Rng::with_seed(seed);
    let case = |i: usize| {
        let (x, y) = (random.f64(), random.f64());
        let mut digits = 2.5;
        let orbit = match i % 10 {
            1 | 6 => {
                let e = 1.0 - 0.3 * 0.1_f64.powf(x);
                format!("p: {}, e: {e}", 6.01 + 2.0 * e + 25.0 * y * y)
            }
            3 => format!("p: {}, e: {}", 8.1 + 3.0 * x + 40.0 * y * y, 1.0 + 1.5 * x),
            5 => format!("p: {}, e: {}", 1000.0 * 0.03_f64.powf(x), 0.8 * y),
            // Any b < 4/v is captured.
            8 if i % 20 == 8 => {
                format!("v_inf: {}, b: {}", 0.05 + 0.45 * x, 3.9 * y / (0.05 + 0.45 * x))
            }
            8 => {
                // A fast passage takes minutes if it is close, or if the tolerance is tight.
                let (v, fast) = (0.1 + 0.8 * x, (2.0 * x - 1.0).max(0.0));
                let least = 5.0 / v + 10.0 * fast;
                digits -= 2.4 * fast;
                format!("v_inf: {v}, b: {}", least * (1000.0 / least).powf(y))
            }
            _ => return random_orbit(&mut random, 5.5),
        };
        (
            format!("orbit: {{{orbit}}}, samples: {{count: 32}}"),
            10.0_f64.powf(-2.0 - digits * random.f64()),
        )
    };
    (0..how_many(count)).map(case).collect()
}
