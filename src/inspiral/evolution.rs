//! Integrates the equations of an inspiral, from sample to sample and up to the edge of the table.

use std::cell::RefCell;
use std::f64::consts::TAU;

use super::elements::Elements;
use super::grid::{Edge, ROUNDING, SurveyGrid};
use super::settings::Inspiral;
use crate::math::dop853::{self, Adaptive};
use crate::math::roots::bisect;
use crate::refusal::Refusal;
use crate::world_line::SwitchOn;

/// What is integrated, or its derivative in t. w is the phase of the periastron.
#[derive(Clone, Copy, Default)]
pub(super) struct OrbitState {
    pub p: f64,
    /// e cos w.
    pub alpha: f64,
    /// e sin w.
    pub beta: f64,
    /// A radial angle.
    pub psi: f64,
    /// An azimuthal angle.
    pub phi: f64,
}

impl OrbitState {
    fn from_array([p, alpha, beta, psi, phi]: [f64; 5]) -> Self {
        Self { p, alpha, beta, psi, phi }
    }

    const fn to_array(self) -> [f64; 5] {
        [self.p, self.alpha, self.beta, self.psi, self.phi]
    }

    fn e(self) -> f64 {
        self.alpha.hypot(self.beta)
    }
}

/// The tolerance is relative to the larger of each variable and this: the unit of length, the
/// least e that is far from circular, and one turn.
const FLOOR: OrbitState = OrbitState { p: 1.0, alpha: 0.1, beta: 0.1, psi: TAU, phi: TAU };

/// Where an [`OrbitState`] is on its orbit, and its rest mass over μ₀.
pub(super) struct Phases {
    /// χ + w.
    pub psi: f64,
    pub phi: f64,
    pub mu: f64,
}

/// One approximation to the motion.
pub(super) trait Equations {
    /// The state with these elements, and φ = w = 0.
    fn start(&mut self, p: f64, e: f64, chi: f64) -> OrbitState;
    /// The derivative in t, under a force of this strength.
    fn rate(&mut self, state: OrbitState, epsilon: f64) -> OrbitState;
    fn phases(&mut self, state: OrbitState, epsilon: f64) -> Phases;
}

/// The tangent geodesic at one time. E and L are per unit mass, and μ is in units of μ₀.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct InspiralSample {
    pub t: f64,
    pub p: f64,
    pub e: f64,
    pub chi: f64,
    pub phi: f64,
    pub r: f64,
    pub energy: f64,
    pub angular_momentum: f64,
    pub mu: f64,
}

impl InspiralSample {
    /// This one, moved by a `share` of the way to another of the same time.
    pub(super) fn towards(self, other: Self, share: f64) -> Self {
        let mixed = |of: fn(Self) -> f64| of(self) + share * (of(other) - of(self));
        Self {
            t: self.t,
            p: mixed(|it| it.p),
            e: mixed(|it| it.e),
            chi: mixed(|it| it.chi),
            phi: mixed(|it| it.phi),
            r: mixed(|it| it.r),
            energy: mixed(|it| it.energy),
            angular_momentum: mixed(|it| it.angular_momentum),
            mu: mixed(|it| it.mu),
        }
    }
}

impl Inspiral {
    /// The time, the elements and the φ from which it is evolved.
    pub(super) fn start(&self) -> InspiralSample {
        InspiralSample { p: self.p, e: self.e, chi: self.chi0, ..InspiralSample::default() }
    }
}

/// Why an inspiral stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Edge(Edge),
    Horizon,
    LastTime,
}

/// A finished inspiral. The samples are evenly spaced, but for the last, which is the end.
#[derive(Clone, Debug)]
pub struct InspiralTrack {
    pub samples: Vec<InspiralSample>,
    pub end: End,
}

impl End {
    /// The name in the output: that of the limit which was reached.
    pub fn name(self) -> &'static str {
        match self {
            Self::Edge(Edge::Separatrix) => "separatrix",
            Self::Edge(Edge::LargestP) => "p_max",
            Self::Edge(Edge::LeastE) => "e_min",
            Self::Edge(Edge::LargestE) => "e_max",
            Self::Horizon => "horizon",
            Self::LastTime => "t_max",
        }
    }
}

impl InspiralTrack {
    pub fn last(&self) -> &InspiralSample {
        self.samples.last().expect("a track has its start")
    }
}

/// The whole turns that are taken out of the angles, so that these keep their precision.
#[derive(Default)]
struct Windings {
    psi: f64,
    phi: f64,
    /// The phase of the periastron, followed continuously.
    w: f64,
}

impl Windings {
    fn update(&mut self, [_, alpha, beta, psi, phi]: &mut [f64; 5]) {
        let whole = |angle: f64| (angle / TAU).round();
        for (angle, turns) in [(psi, &mut self.psi), (phi, &mut self.phi)] {
            *turns += whole(*angle);
            *angle -= TAU * whole(*angle);
        }
        let w = beta.atan2(*alpha);
        self.w = w + TAU * whole(self.w - w);
    }

    fn sample(&self, t: f64, state: OrbitState, Phases { psi, phi, mu }: Phases) -> InspiralSample {
        let (p, e) = (state.p, state.e());
        let elements = Elements::new(p, e, psi - self.w);
        InspiralSample {
            t,
            p,
            e,
            chi: TAU * self.psi + (psi - self.w),
            phi: TAU * self.phi + phi,
            r: elements.r(),
            energy: elements.energy(),
            angular_momentum: elements.angular_momentum(),
            mu,
        }
    }
}

/// The multiples of `step` that come after the time `from`, and then `t_max`. The last multiple
/// gives way to that if only rounding parts them.
pub(super) fn sample_times(from: f64, t_max: Option<f64>, step: f64) -> impl Iterator<Item = f64> {
    let t_max = t_max.unwrap_or(f64::INFINITY);
    let multiples = ((from / step).floor() as i64..).map(move |n| n as f64 * step);
    let later = multiples.skip_while(move |&t| t <= from || t.is_nan());
    later.take_while(move |&t| t < t_max * (1.0 - ROUNDING)).chain([t_max])
}

pub(super) fn lost(t: f64) -> Refusal {
    let message = format!("the equations of motion cannot be followed past t = {t}");
    Refusal::new("epsilon", message).help("take a smaller epsilon")
}

/// Follows an inspiral from its `start` to its end, with a sample every `step`. It is cut short,
/// between two steps, at a time at which it is no longer `wanted`.
pub(super) fn evolve(
    mut equations: impl Equations,
    grid: &SurveyGrid,
    inspiral: &Inspiral,
    (start, step): (InspiralSample, f64),
    wanted: &dyn Fn(f64) -> bool,
) -> Result<InspiralTrack, Refusal> {
    let first = equations.start(start.p, start.e, start.chi);
    let y = OrbitState { phi: first.phi + start.phi, ..first }.to_array();
    // A first step of 1 M is far shorter than any orbit, and the next ones adapt.
    let mut ode =
        Adaptive { t: start.t, y, h: 1.0, tolerance: inspiral.tolerance, floor: FLOOR.to_array() };
    let equations = RefCell::new(equations);
    let switch_on = SwitchOn(inspiral.switch_on);
    let epsilon = |t: f64| inspiral.strength(t);
    let rate = |t: f64, &y: &[f64; 5]| {
        equations.borrow_mut().rate(OrbitState::from_array(y), epsilon(t)).to_array()
    };
    // With less slack than a look-up has, the end stays within the range that it accepts.
    let edge = |&y: &[f64; 5]| {
        let state = OrbitState::from_array(y);
        grid.edge_crossed(state.p, state.e(), 0.1 * ROUNDING)
    };
    let (mut windings, mut samples) = (Windings::default(), Vec::<InspiralSample>::new());
    let mut end = edge(&ode.y).map(End::Edge);
    windings.update(&mut ode.y);
    for target in [start.t].into_iter().chain(sample_times(start.t, inspiral.t_max, step)) {
        while ode.t < target && end.is_none() {
            if !wanted(ode.t) {
                end = Some(End::LastTime);
                break;
            }
            let (t, before, natural) = (ode.t, ode.y, ode.h);
            ode.h = natural.min(target - t);
            if inspiral.switch_on > 0.0 && !switch_on.is_over(t) {
                ode.h = ode.h.min(switch_on.width());
            }
            if !ode.advance(&rate) {
                return Err(lost(t));
            }
            if let Some(edge_crossed) = edge(&ode.y) {
                let after = |h: f64| dop853::step(&rate, t, &before, h).0;
                let h =
                    bisect(|h| if edge(&after(h)).is_some() { 1.0 } else { -1.0 }, 0.0, ode.t - t);
                (ode.t, ode.y, end) = (t + h, after(h), Some(End::Edge(edge_crossed)));
            } else if ode.t >= target - 2.0 * f64::EPSILON * target.abs() {
                // A step that was cut short says nothing about how long the next can be.
                (ode.t, ode.h) = (target, ode.h.max(natural));
            }
            windings.update(&mut ode.y);
        }
        samples.pop_if(|last| last.t == ode.t);
        let state = OrbitState::from_array(ode.y);
        samples.push(windings.sample(
            ode.t,
            state,
            equations.borrow_mut().phases(state, epsilon(ode.t)),
        ));
        if end.is_some() {
            break;
        }
    }
    Ok(InspiralTrack { samples, end: end.unwrap_or(End::LastTime) })
}
