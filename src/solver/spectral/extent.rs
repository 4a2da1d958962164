//! What a world line does between an evolution's start and its end.

use crate::math::peak;
use crate::world_line::{BriefMotion, Kind, Point, WorldLine};

/// On its way in, the particle sets the hole ringing within this many times its least radius.
const RINGING_REACH: f64 = 1.5;

#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub least_r: f64,
    pub greatest_r: f64,
    /// The greatest at which it moves outwards.
    pub outward_r: f64,
    /// The greatest √((1 + v)/(1 − v)), for the radial part of the speed and for all of it.
    pub radial_doppler: f64,
    pub doppler: f64,
    /// The greatest |dφ/dt|, and the greatest dr*/dt.
    pub angular_speed: f64,
    pub outward_speed: f64,
    /// The greatest |dr/dt| beyond ten times the least r, if the particle gets there.
    pub far_speed: f64,
    /// The same outwards, beyond four times.
    pub escape_speed: f64,
    /// d²r*/dt² where r is least. A particle that whirls there has none.
    pub rebound: f64,
    pub duration: f64,
    /// If the warm-up is long: when its distant past ends.
    pub past_ends: Option<f64>,
    /// If the particle passes one periastron after it has come from far out: a time shortly before.
    pub approach_ends: Option<f64>,
    /// ln(1/f) at the end of a plunge, counted from the light ring.
    pub sinking: f64,
    /// The briefest motion of a formula, if it falls within the evolution.
    pub briefest: Option<BriefMotion>,
    /// κ, if the field has a rule of its own for it.
    pub crowding: Option<f64>,
    /// E, if this is a geodesic that stays outside the hole.
    pub energy: Option<f64>,
    /// Whether it is one that scatters.
    pub escapes: bool,
    /// The relative error allowed in the flux into the hole, if there is a goal for that.
    pub horizon_error: Option<f64>,
    /// How many times the field's gradient is differentiated in t.
    pub rates: usize,
}

impl Extent {
    pub fn new(world_line: &dyn WorldLine, from: f64, to: f64) -> Self {
        let mut extent = Self {
            least_r: f64::INFINITY,
            greatest_r: 0.0,
            outward_r: 0.0,
            radial_doppler: 1.0,
            doppler: 1.0,
            angular_speed: 0.0,
            outward_speed: 0.0,
            far_speed: 0.0,
            escape_speed: 0.0,
            rebound: 0.0,
            duration: to - from,
            past_ends: None,
            rates: 0,
            approach_ends: approach_ends(world_line, from, to),
            sinking: (-(3.0 * world_line.at(to).f).ln()).max(0.0),
            briefest: world_line.outline().briefest.filter(|it| it.t + it.duration > from),
            crowding: None,
            energy: matches!(
                world_line.outline().kind,
                Kind::Circular | Kind::Bound | Kind::Scattering
            )
            .then(|| world_line.at(to).energy),
            escapes: world_line.outline().kind == Kind::Scattering,
            horizon_error: None,
        };
        let points: Vec<Point> =
            survey(world_line, [from, to], 0.2).map(|(particle, _)| particle).collect();
        for particle in &points {
            if particle.r < extent.least_r {
                (extent.least_r, extent.rebound) = (particle.r, particle.d2rstar_dt2.abs());
            }
            extent.greatest_r = extent.greatest_r.max(particle.r);
            extent.angular_speed = extent.angular_speed.max(particle.dphi_dt.abs());
            // Inside the light ring these speeds belong to the observers, who cannot stay at rest.
            if particle.r > 3.0 {
                let ratio = particle.du_dt / particle.dv_dt;
                let gamma = particle.energy / particle.f.sqrt();
                extent.radial_doppler = extent.radial_doppler.max(ratio.max(ratio.recip()).sqrt());
                extent.doppler = extent.doppler.max(gamma.max(1.0).acosh().exp());
                extent.outward_speed = extent.outward_speed.max(particle.drstar_dt());
            }
        }
        let beyond = |factor: f64| {
            points.iter().filter(move |particle| particle.r > factor * extent.least_r)
        };
        let far_speed = peak(beyond(10.0).map(|particle| particle.dr_dt));
        let escape_speed = peak(beyond(4.0).map(|particle| particle.dr_dt.max(0.0)));
        let outward_r = peak(points.iter().filter(|at| at.dr_dt > 0.0).map(|at| at.r));
        Self { far_speed, escape_speed, outward_r, ..extent }
    }
}

fn approach_ends(world_line: &dyn WorldLine, from: f64, to: f64) -> Option<f64> {
    let outline = world_line.outline();
    let periastron = outline.turning_time.filter(|_| outline.kind != Kind::Plunge)?;
    let near = RINGING_REACH * outline.least_r;
    let mut lead = outline.least_r;
    while world_line.at(periastron - lead).r < near && periastron - lead > from {
        lead *= 1.1;
    }
    let is_first = outline.period.is_none_or(|period| periastron - from < period);
    Some(periastron - lead).filter(|&t| is_first && from < t && t < to)
}

/// Points of the orbit between two times, each with the time that it stands for. In that time the
/// particle moves at most this `share` of r. One period stands for all.
pub fn survey(
    world_line: &dyn WorldLine,
    [from, to]: [f64; 2],
    share: f64,
) -> impl Iterator<Item = (Point, f64)> {
    let period = world_line.outline().repeats_after().unwrap_or(f64::INFINITY);
    let (end, repeats) = (to.min(from + period), ((to - from) / period).max(1.0));
    let mut t = from;
    std::iter::from_fn(move || {
        (t <= end).then(|| {
            let particle = world_line.at(t);
            let pace = share * particle.r / (particle.dr_dt.abs() + particle.r.powf(-0.5));
            // A formula that wiggles fast all along is only sampled.
            let resolved = (0.7 * world_line.smooth_time(t)).max(1e-4 * (end - from));
            let span = pace.max(1e-3 * (t - from).min(t.abs())).min(resolved).min(end - t);
            t = (t + span).max(t.next_up());
            (particle, span * repeats)
        })
    })
}
