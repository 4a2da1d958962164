//! The motion from the edge of the table to the horizon.

use super::{assert_near, inspiral, track};
use crate::inspiral::settings::Forcing::{self, Adiabatic, Dissipative, Full};
use crate::inspiral::{End, Inspiral, InspiralSample};
use crate::math::peak;

fn to_horizon(forcing: Forcing, orbit: (f64, f64), epsilon: f64) -> Inspiral {
    Inspiral { plunge: true, t_max: None, ..inspiral(forcing, orbit, epsilon, 1.0) }
}

#[test]
fn a_plunge_continues_the_inspiral_with_no_kink() {
    for (forcing, orbit) in [(Full, (7.6, 0.4)), (Dissipative, (6.5, 0.0)), (Adiabatic, (8.5, 0.2))]
    {
        let plunging = to_horizon(forcing, orbit, 0.01);
        let (whole, before) = (track(&plunging), track(&Inspiral { plunge: false, ..plunging }));
        let (samples, edge) = (&whole.samples, before.samples.len() - 1);
        assert_eq!(whole.end, End::Horizon);
        assert_near(whole.last().r, 2.000_001, 1e-12);
        assert!(samples[..samples.len() - 1].iter().zip(0..).all(|(at, n)| at.t == f64::from(n)));
        let shared = if forcing == Adiabatic { edge - 4001 } else { edge };
        assert_eq!(samples[..shared], before.samples[..shared]);

        // A jump in the torque or in its rate would stand out in the fourth difference of L.
        let fourth = |at: &[InspiralSample]| -> f64 {
            at.iter().zip([1.0, -4.0, 6.0, -4.0, 1.0]).map(|(at, w)| w * at.angular_momentum).sum()
        };
        let roughness = peak(samples[edge - 5..edge + 5].windows(5).map(fourth));
        let torque = samples[edge].angular_momentum - samples[edge - 1].angular_momentum;
        assert!(roughness < 2e-5 * torque.abs(), "{roughness:e} against {torque:e}");
    }
}

/// Next to the innermost stable orbit, δr obeys δr″ = −α δr² − βκε τ, with α = 1/1296,
/// β = 1/(36√3) and κ = −F_φ. In units of τ₀ = (αβκε)^(−1/5) that is X″ = −X² − T, the equation of
/// Ori and Thorne, whose solution from X = √(−T) diverges at T = 3.4117.
#[test]
fn the_transition_takes_away_the_angular_momentum_of_ori_and_thorne() {
    let kappa = 3.609_072_546e-4 * 6.0_f64.powf(1.5);
    let duration = |epsilon: f64| {
        let slow = Inspiral { step: Some(1e4), ..to_horizon(Adiabatic, (7.0, 0.0), epsilon) };
        let tau_0 = (kappa * epsilon / (1296.0 * 36.0 * 3.0_f64.sqrt())).powf(-0.2);
        (12.0_f64.sqrt() - track(&slow).last().angular_momentum) / (kappa * epsilon * tau_0)
    };
    // The end of the plunge takes a fixed time, which is a share ε^(1/5) of the whole.
    let [coarse, fine] = [1e-3, 1e-5].map(duration);
    assert_near(fine + (fine - coarse) / (100.0_f64.powf(0.2) - 1.0), 3.4117, 0.02);
}
