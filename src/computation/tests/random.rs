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

/// Orbits of every kind, each with a tolerance. `SCALARFORCE_ORBITS` takes only the first so many.
pub fn random_cases(seed: u64, count: usize) -> Vec<(String, f64)> {
    let mut random = fastrand::Rng::with_seed(seed);
    let count = std::env::var("SCALARFORCE_ORBITS").map_or(count, |count| count.parse().unwrap());
    let case = |i: usize| {
        let (x, y) = (random.f64(), random.f64());
        let mut samples = "count: 32".to_owned();
        let orbit = match i % 10 {
            1 | 6 => {
                let e = 1.0 - 0.3 * 0.1_f64.powf(x);
                format!("p: {}, e: {e}", 6.01 + 2.0 * e + 25.0 * y * y)
            }
            3 => {
                let (p, e) = (8.1 + 3.0 * x + 40.0 * y * y, 1.0 + 1.5 * x);
                // The finest grid cannot resolve the ringing far behind a fast, close passage.
                if e > 2.0 && p < 18.0 {
                    let chi = |n: i32| f64::from(2 * n - 31) / 31.0 * 0.8 * (-1.0 / e).acos();
                    samples = format!("chi: {:?}", (0..32).map(chi).collect::<Vec<_>>());
                }
                format!("p: {p}, e: {e}")
            }
            5 => format!("p: {}, e: {}", 30.0 * 5.0_f64.powf(x), 0.8 * y),
            // Any b < 4/v is captured.
            8 if i % 20 == 8 => {
                format!("v_inf: {}, b: {}", 0.05 + 0.45 * x, 3.9 * y / (0.05 + 0.45 * x))
            }
            8 => format!("v_inf: {}, b: {}", 0.1 + 0.4 * x, (5.0 + 10.0 * y) / (0.1 + 0.4 * x)),
            _ => return random_orbit(&mut random, 5.5),
        };
        (
            format!("orbit: {{{orbit}}}, samples: {{{samples}}}"),
            10.0_f64.powf(-2.0 - 2.5 * random.f64()),
        )
    };
    (0..count).map(case).collect()
}
