//! The resolution levels: the grids and steps on which a group of modes is evolved.

use super::grid::{MOST_NODES, Nodes};
use super::inner_boundary::InnerBoundary;
use super::rays::Maps;
use crate::job::SpectralOptions;

/// Steps shorten on this many levels. If those do not meet the goal, it is the grid that fails.
const SHORTENINGS: u32 = 3;
/// A growing ray gains its nodes by this factor at a time.
const GROWTH_STEP: f64 = 1.2;

/// An early part of an evolution, in which the inner ray needs fewer nodes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Prelude {
    pub inner_nodes: usize,
    pub until: f64,
    /// The nodes that it gains in a unit of time from then on.
    pub growth: f64,
}

/// A smaller inner ray, for as long as the particle is `beyond` some radius.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FarGrid {
    pub inner_nodes: usize,
    pub beyond: f64,
    pub until: f64,
}

impl Prelude {
    fn nodes_at(&self, t: f64) -> usize {
        if t < self.until {
            return self.inner_nodes;
        }
        let own = self.inner_nodes as f64;
        let wanted = own + self.growth * (t - self.until);
        if wanted.is_nan() || wanted > MOST_NODES as f64 {
            return MOST_NODES;
        }
        2 * (0.5 * own * GROWTH_STEP.powf((wanted / own).log(GROWTH_STEP).ceil())).ceil() as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Resolution {
    pub nodes: Nodes,
    /// The distant past, of which only a tail is left; and the way in, before the hole has rung.
    pub preludes: [Option<Prelude>; 2],
    /// On the way in; and wherever the hole's ringing has passed the particle.
    pub far: [Option<FarGrid>; 2],
    pub maps: Maps,
    /// The error allowed in one step, in the measure of [`crate::solver::Accuracy`].
    pub step_error: f64,
    /// Steps are at most this fraction of a stable one, once their errors could last until the
    /// first sample.
    pub step_fraction: f64,
    pub longest_step: f64,
    /// How many levels lie below.
    pub height: u32,
    /// The error of the next level, as a share of its difference from this one.
    pub error_factor: f64,
}

impl Resolution {
    /// The first level, such that the second has what the input asks for.
    pub fn under(mut self, options: &SpectralOptions) -> Self {
        self.maps.crowding = options.crowding.unwrap_or(self.maps.crowding);
        if let Some(given) = options.nodes.map(|given| given as usize) {
            let crowding = [self.maps.crowding, more_crowded(self.maps.crowding, options)];
            let least = margin(given, 3.0);
            let outer = outer_margin(given - least, crowding).max(least);
            self = self.on([given - outer, given - least]);
        }
        self.longest_step = 1.3 * options.step.unwrap_or(f64::INFINITY);
        self
    }

    /// This level with these nodes throughout.
    pub fn on(self, nodes: Nodes) -> Self {
        Self { nodes, preludes: [None; 2], far: [None; 2], ..self }
    }

    /// The next level, on which every source of error is about ten times smaller.
    pub fn finer(self, options: &SpectralOptions) -> Self {
        let (Maps { roots, boundary, power, .. }, [outer, inner]) = (self.maps, self.nodes);
        let (crowding, more_outer) = match power {
            1 => {
                let crowding = more_crowded(self.maps.crowding, options);
                (crowding, outer_margin(outer, [self.maps.crowding, crowding]))
            }
            // The tail's error falls only as a power of the nodes.
            _ => (self.maps.crowding, 2 * outer.div_ceil(14)),
        };
        // A lower boundary brings the ray's end nearer to the hole, which takes a tenth more nodes.
        let is_limiting = boundary.has_interior && boundary.onset == 0.0;
        // Ringing that a level has failed to resolve yields only to many more nodes.
        let haste = 1 + usize::from(self.height > 0 && self.maps.pursuit.most > 0.0);
        let more_inner = |own: usize| {
            own + haste * margin(own, f64::from(roots))
                + if is_limiting { 2 * (own / 20).max(1) } else { 0 }
        };
        let nodes = [outer + more_outer, more_inner(inner)]
            .map(|nodes| options.nodes.map_or(nodes.min(MOST_NODES), |given| given as usize));
        let lower =
            if boundary.has_interior { 0.8 } else { 0.1_f64.powf(0.6 * boundary.power).min(0.9) };
        let boundary = InnerBoundary {
            fraction: lower * boundary.fraction,
            onset: 1.15 * boundary.onset / lower.powf(0.3),
            ..boundary
        };
        let finer = |Prelude { inner_nodes, until, growth }| Prelude {
            inner_nodes: more_inner(inner_nodes).min(nodes[1]),
            until,
            growth: 1.1 * growth,
        };
        let further = |FarGrid { inner_nodes, beyond, until }| FarGrid {
            inner_nodes: more_inner(inner_nodes).min(nodes[1]),
            beyond: 1.25 * beyond,
            until,
        };
        let shortens = i32::from(self.height < SHORTENINGS);
        Self {
            nodes,
            preludes: self.preludes.map(|prelude| prelude.map(finer)),
            far: self.far.map(|far| far.map(further)),
            maps: Maps { crowding, boundary, ..self.maps },
            step_error: 0.1_f64.powi(shortens) * self.step_error,
            step_fraction: (0.85_f64.powi(shortens) * self.step_fraction)
                .max(self.step_fraction.min(0.35)),
            height: self.height + 1,
            longest_step: options.step.unwrap_or(f64::INFINITY),
            ..self
        }
    }

    /// Where rounding hides a step's error, steps are at most this share of those on the level below.
    pub fn step_ratio(&self) -> f64 {
        if self.height <= SHORTENINGS { 0.7 } else { 1.0 }
    }

    /// The nodes of a step from the time t, with the particle at r.
    pub fn nodes_at(&self, t: f64, r: f64) -> Nodes {
        let early = self.preludes.iter().flatten().map(|prelude| prelude.nodes_at(t));
        let far = self
            .far
            .iter()
            .flatten()
            .filter(|far| r > far.beyond && t < far.until)
            .map(|far| far.inner_nodes);
        [self.nodes[0], early.chain(far).fold(self.nodes[1], usize::min)]
    }
}

/// The nodes that gain about a digit. A ray that its map stretches needs more.
fn margin(nodes: usize, stretch: f64) -> usize {
    2 * ((nodes as f64 * (1.0 + 0.25 * stretch.min(2.0)) / 30.0).ceil() as usize)
}

/// The same on the outer ray, whose κ changes too. Crowding takes nodes from the particle, where
/// dx/ds = κ/tanh κ, and the nodes that it needs grow as the root of that.
fn outer_margin(nodes: usize, crowding: [f64; 2]) -> usize {
    let [before, after] = crowding.map(|kappa| kappa.max(1e-3) / kappa.max(1e-3).tanh());
    let more = nodes as f64 * (0.04 + (after / before).sqrt() - 1.0);
    margin(nodes, crowding[0]).max(2 * (0.5 * more).ceil() as usize)
}

/// κ of the next level.
fn more_crowded(crowding: f64, options: &SpectralOptions) -> f64 {
    options.crowding.unwrap_or(crowding + (0.2 * crowding).clamp(0.1, 0.6))
}
