//! What the tests of all fields share.

use std::sync::Arc;

use super::parameters::{EpsilonSeries, TERMS};
use crate::world_line::{OrbitSpec, Point, Sampling, Trajectory, WorldLine};

/// Points of a bound orbit, a scattering one and a fast plunge.
pub fn points() -> Vec<(Arc<dyn WorldLine>, Point)> {
    let from_infinity = |v_inf, b| OrbitSpec::FromInfinity { v_inf, b, chi0: None, r0: None };
    let orbits = [
        OrbitSpec::Elements { p: 7.2, e: 0.5, chi0: None },
        from_infinity(0.7, 12.0),
        from_infinity(0.5, 6.0),
    ];
    let along = |orbit| {
        let world_line = Trajectory::new(&orbit).unwrap().into_world_line();
        let samples = world_line.samples(&Sampling::Count(7)).unwrap();
        samples.into_iter().map(move |point| (world_line.clone(), point))
    };
    orbits.into_iter().flat_map(along).collect()
}

/// The recursion knows nothing of this symmetry, which is the paper's C = 0 and its sequels.
pub fn assert_odd_powers_cancel(series: &[EpsilonSeries], point: &Point) {
    for order in (2..TERMS).step_by(2) {
        let largest = |k: usize| crate::math::peak(series.iter().map(|one| one.0[k]));
        // Rounding grows with each term after c₆.
        let rounding = 2e-9 * 20.0_f64.powi((order / 2).saturating_sub(6) as i32);
        assert!(largest(order) < rounding * largest(order + 1), "order {order} at {point:?}");
    }
}
