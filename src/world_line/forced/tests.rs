use super::*;
use crate::math::peak;
use crate::world_line::{OrbitSpec, Sampling, SwitchOn, Trajectory};

fn geodesic() -> Trajectory {
    Trajectory::new(&OrbitSpec::Elements { p: 7.2, e: 0.5, chi0: Some(7.0) }).unwrap()
}

fn path(profile: Profile, until: f64) -> ForcedPath {
    let drive = Drive { epsilon: 0.1, switch_on: SwitchOn(100.0), profile };
    ForcedPath::new(geodesic(), drive, until).unwrap()
}

fn wavy(count: u32) -> Profile {
    Profile((0..count).map(|n| [0.1 * (0.2 * f64::from(n)).sin(), -0.5]).collect())
}

#[test]
fn with_no_force_it_is_the_geodesic_with_its_elements() {
    let world_line = path(Profile::default(), 400.0).into_world_line(false);
    for found in world_line.samples(&Sampling::Times(vec![900.0, -30.0, 333.0])).unwrap() {
        let (known, tangent) = (geodesic().at(found.t), Tangent::at(&found).unwrap());
        let misses = [
            found.r - known.r,
            found.phi - known.phi,
            found.tau - known.tau,
            found.chi - known.chi,
            found.du_dt - known.du_dt,
            found.d2rstar_dt2 - known.d2rstar_dt2,
            found.d2tau_dt2 - known.d2tau_dt2,
            tangent.p - 7.2,
            tangent.e - 0.5,
        ];
        assert!(peak(misses) < 2e-10, "{misses:?}");
    }
}

#[test]
fn the_series_leads_to_a_later_point() {
    let world_line = path(wavy(100), 60.0).into_world_line(false);
    let [point, later] = [55.0, 56.0].map(|t| world_line.at(t));
    let (series, tau) = (world_line.series(&point), later.tau - point.tau);
    assert!(peak([series.r.at(tau) - later.r, series.phi.at(tau) - later.phi]) < 1e-13);
    assert!((later.angular_momentum - point.angular_momentum).abs() > 1e-6);
}

#[test]
fn kept_steps_change_no_bit() {
    let reused = path(wavy(90), 100.0).with_profile(wavy(130), 120.0).unwrap();
    assert_eq!(format!("{reused:?}"), format!("{:?}", path(wavy(130), 120.0)));
}
