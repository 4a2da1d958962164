//! The error bars of r and φ: the linear response of the motion to what is uncertain in its force.
//!
//! Each node gives the motion a small kick, which the linearized equations carry forward.

use std::collections::BTreeMap;

use nalgebra::{Matrix4, Vector4};

use super::progress::NodeError;
use crate::math::dop853;
use crate::math::taylor::Taylor;
use crate::world_line::Point;
use crate::world_line::forced::{FALL_OFF, ForcedPath, NODES_PER_RADIUS, State};

/// A change of r, dr/dτ, L and φ.
type Deviation = Vector4<f64>;
const R: usize = 0;
const DR_DTAU: usize = 1;
const L: usize = 2;
const PHI: usize = 3;

/// The defect is what one more pass, with no filter, would change. Later passes would add to that.
const DEFECT_FACTOR: f64 = 2.0;
/// The relative error that the integration of the motion adds from node to node.
const ROUNDING: f64 = 1e-15;
/// That of the geodesic from which the motion starts.
const GEODESIC_ERROR: f64 = 1e-12;

/// The error bars at the nodes from s = 0 on.
pub struct Bars(Vec<(f64, [f64; 4])>);

/// All that kicks of any signs can add up to.
///
/// By Cauchy and Schwarz, (Σ |gₙ| kₙ)² ≤ Σ kₙ × Σ gₙ² kₙ for kicks of sizes kₙ and responses gₙ.
/// The last sum is carried forward like a covariance, so the cost is linear in the nodes.
#[derive(Default)]
struct Ellipsoid {
    sizes: f64,
    shape: Matrix4<f64>,
}

impl Ellipsoid {
    fn kick(&mut self, direction: Deviation, size: f64) {
        self.sizes += size;
        self.shape += direction * direction.transpose() * size;
    }

    fn extent(&self, part: usize) -> f64 {
        (self.sizes * self.shape[(part, part)].abs()).sqrt()
    }
}

impl Bars {
    pub fn new(path: &ForcedPath, errors: &[NodeError]) -> Self {
        let times: Vec<f64> =
            (0..=errors.len() as i64).map_while(|node| path.time_of_node(node)).collect();
        let strength = |t: f64| path.drive().epsilon * path.drive().switch_on.at(t);
        // One for each direction and each power of two in size, so that a large late kick does not
        // magnify the small early ones.
        let mut ellipsoids = BTreeMap::<_, Ellipsoid>::new();
        // The response to the defect; and with every other sign turned, how much that changes if
        // only half the nodes are used, which stands for what falls between them.
        let (mut response, mut aliased) = (Deviation::zeros(), Deviation::zeros());
        let (mut bars, mut signed, mut sign) = (vec![(0.0, [0.0; 4])], [0.0_f64; 4], 1.0);
        for (ends, NodeError { bar, defect }) in times.windows(2).zip(errors) {
            let point = path.at(ends[0]);
            // The change of velocity over one node, for a unit of the profile.
            let impulse = point.dtau_dt * point.r.powi(1 - FALL_OFF) / NODES_PER_RADIUS;
            let directions = [Deviation::y(), Deviation::z() * point.r];
            for (part, lever) in [1.0, point.r].into_iter().enumerate() {
                let size = strength(ends[1]) * impulse * bar[part] / lever;
                let size = size + ROUNDING * point.r.powf(-0.5);
                ellipsoids
                    .entry((part, libm::ilogb(size)))
                    .or_default()
                    .kick(directions[part], size);
                let kick = directions[part] * (strength(ends[0]) * impulse * defect[part] / lever);
                (response, aliased) = (response + kick, aliased + kick * sign);
            }
            let map = propagator(path, ends[0], ends[1]);
            ellipsoids.values_mut().for_each(|one| one.shape = map * one.shape * map.transpose());
            (response, aliased, sign) = (map * response, map * aliased, -sign);
            let bar = [R, DR_DTAU, L, PHI].map(|part| {
                // These two oscillate, and may pass through zero where the error does not.
                signed[part] =
                    signed[part].max(DEFECT_FACTOR * response[part].abs() + aliased[part].abs());
                signed[part] + ellipsoids.values().map(|one| one.extent(part)).sum::<f64>()
            });
            bars.push((ends[1], bar));
        }
        Self(bars)
    }

    /// The widest bar of one part at the nodes around the time t.
    fn widest(&self, t: f64, part: usize) -> f64 {
        let next = self.0.partition_point(|&(time, _)| time < t).min(self.0.len() - 1);
        self.0[next].1[part].max(self.0[next.saturating_sub(1)].1[part])
    }

    /// The bars of r and φ, with the geodesic's own.
    pub fn at(&self, &Point { t, r, phi, .. }: &Point) -> [f64; 2] {
        [(R, r), (PHI, 1.0 + phi.abs())]
            .map(|(part, size)| self.widest(t, part) + GEODESIC_ERROR * size)
    }

    /// The relative change of the force between states within the bars. It varies about as r⁻⁴, and
    /// in proportion to the speed.
    pub fn of_force(&self, &Point { t, r, .. }: &Point) -> f64 {
        let [dr, dr_dtau, dl] =
            [R, DR_DTAU, L].map(|part| self.widest(t, part) * f64::from(t > 0.0));
        (4.0 * dr / r).max(dr_dtau.max(dl / r) * r.sqrt())
    }

    /// The same of what is radiated between two times, as a mean
    /// over the nodes that is weighted as by Larmor's formula.
    pub fn of_totals(&self, path: &ForcedPath, [from, to]: [f64; 2]) -> f64 {
        let nodes = self.0.iter().map(|&(t, _)| t).filter(|t| (from..to).contains(t));
        let points: Vec<_> = nodes.chain([to]).map(|t| path.at(t)).collect();
        let weight = |at: &Point| at.r.powi(-3);
        let total: f64 = points.iter().map(|at| weight(at) * self.of_force(at)).sum();
        total / points.iter().map(weight).sum::<f64>()
    }
}

/// The matrix that carries a deviation from one time to another.
fn propagator(path: &ForcedPath, from: f64, to: f64) -> Matrix4<f64> {
    let flat = |matrix: Matrix4<f64>| std::array::from_fn::<_, 16, _>(|n| matrix[n]);
    let rate = |t: f64, map: &[f64; 16]| flat(jacobian(path, t) * Matrix4::from_column_slice(map));
    Matrix4::from_column_slice(&dop853::step(&rate, from, &flat(Matrix4::identity()), to - from).0)
}

/// The rate of a deviation, as a matrix.
///
/// The force belongs to the state and not to the time: a charge that is ahead on its orbit feels
/// the force of a later time. So the part of a deviation that lies along the motion moves the
/// profile's clock on. Without that, a slip of phase would feed itself, and the bars would grow
/// exponentially. Across the motion the force is taken to vary as 1/r³.
fn jacobian(path: &ForcedPath, t: f64) -> Matrix4<f64> {
    let (drive, motion) = (path.drive(), path.state(t));
    let (state, rates) = (motion.map(|part| part.value()), motion.map(|part| part.0[1]));
    let r = 2.0 + state.height;
    let flow = Deviation::new(rates.height, rates.dr_dtau, rates.angular_momentum, 0.0);
    // Each part counts relative to its size on a circular orbit.
    let weighted = flow.component_mul(&Deviation::new(r.powi(-2), r, r.recip(), 0.0));
    let ahead = weighted * rates.clock / weighted.dot(&flow).max(1e-60);
    let strength = Taylor::constant(drive.epsilon * drive.switch_on.at(t));
    let profile = drive.profile.series(state.clock);
    let columns = [0, 1, 2, 3].map(|part| {
        let unit = Deviation::ith(part, 1.0);
        let change = State::from_array([unit.x, unit.y, unit.z, unit.w, 0.0, ahead[part]]);
        let varied = state.zip(change).map(|(value, change)| Taylor([value, change]));
        let rates = varied.rates(strength, &profile).map(|rate| rate.0[1]);
        Deviation::new(rates.height, rates.dr_dtau, rates.angular_momentum, rates.phi)
    });
    Matrix4::from_columns(&columns)
}
