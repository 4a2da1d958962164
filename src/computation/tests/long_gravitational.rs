//! Long validations of the gravitational field, which `make validate` runs. See
//! `docs/accuracy.md`.

use super::gravitational::{Run, check_redshift, excess_over_quadrupole};
use super::*;

#[test]
#[ignore = "takes a minute"]
fn every_tabulated_redshift_lies_within_its_bar() {
    for row in reference::table("redshift").into_iter().take(how_many(99)) {
        check_redshift(row["p"], row["e"], if row["e"] == 0.0 { 1e-8 } else { 1e-7 });
    }
}

#[test]
#[ignore = "takes a minute"]
fn ever_slower_scatterings_near_the_quadrupole_formula() {
    let speeds = [0.08, 0.04, 0.02, 0.01];
    let excesses = Vec::from_iter(
        speeds[3 * usize::from(is_quick())..]
            .iter()
            .map(|v| excess_over_quadrupole(*v, 1.6 / (v * v))),
    );
    println!("at v = {speeds:?}, the energy and the angular momentum are off by {excesses:?}");
    assert!(peak(&excesses[excesses.len() - 1]) < 1.5e-3);
}

#[test]
#[ignore = "takes minutes"]
fn random_orbits_of_a_mass_lie_within_their_bars() {
    let mut random = fastrand::Rng::with_seed(1957);
    let mut cases: Vec<_> = (0..30).map(|_| random_orbit(&mut random, 5.0)).collect();
    for n in 0..12 {
        let (v, x, y) = (0.1 + 0.4 * random.f64(), random.f64(), random.f64());
        let orbit = match n % 4 {
            0 | 1 => format!("p: {}, e: {}", 12.0 + 25.0 * x, 0.8 + 1.2 * y),
            2 => format!("v_inf: {v}, b: {}", 3.5 * x / v),
            // From the innermost stable orbit, or from rest far out.
            _ if n % 8 == 3 => {
                "energy: 0.9428090415820634, angular_momentum: 3.4641016151377544, r0: 5.5".into()
            }
            _ => format!("energy: 0.985, angular_momentum: {}, r0: 30", 3.0 * x),
        };
        cases
            .push((format!("orbit: {{{orbit}}}, samples: {{count: 32}}"), 10.0_f64.powf(-2.0 - y)));
    }
    cases.truncate(how_many(cases.len()));
    let (mut worst, mut unmet) = (0.0, 0);
    for (orbit, tolerance) in &cases {
        let [found, tight] =
            [1.0, 0.01].map(|by| Run::new(&format!("{orbit}, tolerance: {:e}", by * tolerance)));
        let (miss, shortfall) = (found.miss(&tight), &found.sums().shortfall);
        println!("{orbit}, tolerance {tolerance:.1e}: error/bar {miss:.2}, {shortfall:?}");
        (worst, unmet) = (larger(worst, miss), unmet + usize::from(shortfall.is_some()));
    }
    println!(
        "of {} orbits {unmet} miss their tolerance; the largest error/bar is {worst:.2}",
        cases.len()
    );
    assert!(worst <= 1.0 && unmet == 0);
}
