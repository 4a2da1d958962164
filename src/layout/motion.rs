//! What the output of self-consistent motion holds beyond that of any run.

use crate::observables::Reduction;
use crate::self_consistent::{NodeError, Progress, Relaxation};
use crate::tree::{Source, Tree};
use crate::world_line::Point;
use crate::world_line::forced::{Profile, Tangent};

pub const GROUP: &str = "relaxation";

/// The datasets with a value for each point. Those that need the `reduction` wait for it as NaN.
pub(super) fn put_samples(
    tree: &mut Tree,
    relaxation: &Relaxation,
    points: &[Point],
    reduction: Option<&Reduction>,
) {
    let tangents: Vec<_> = points.iter().map(Tangent::at).collect();
    let element = |of: fn(Tangent) -> f64| tangents.iter().map(move |it| it.map_or(f64::NAN, of));
    let about = "semi-latus rectum of the tangent geodesic; NaN if that is not bound [M]";
    tree.put("trajectory/p", about, element(|tangent| tangent.p));
    let about = "eccentricity of the tangent geodesic; NaN if that is not bound [1]";
    tree.put("trajectory/e", about, element(|tangent| tangent.e));
    let (masses, bars) = match reduction {
        Some(sum) => (relaxation.rest_masses(points, sum), relaxation.error_bars(points)),
        None => (vec![f64::NAN; points.len()], vec![[f64::NAN; 2]; points.len()]),
    };
    tree.put("trajectory/mu", "rest mass [mu_0]", masses);
    tree.put("error/r", "error bar of the radius [M]", bars.iter().map(|[r, _]| *r));
    tree.put("error/phi", "error bar of the azimuth [rad]", bars.iter().map(|[_, phi]| *phi));
}

/// How the motion ended, and the state from which the world line is integrated again.
pub(super) fn put_relaxation(tree: &mut Tree, relaxation: &Relaxation) {
    let (job, progress) = (relaxation.job(), relaxation.progress());
    tree.set("", "epsilon", job.epsilon);
    tree.set("", "switch_on", job.switch_on);
    if progress.is_settled {
        let capture = relaxation.capture_time();
        tree.set_text("", "stop_reason", capture.map_or("last_sample", |_| "captured"));
        capture.into_iter().for_each(|t| tree.set("trajectory", "capture_time", t));
    }
    let [weights, errors, numbers] = flattened(progress);
    for (name, &value) in NUMBERS.iter().zip(&numbers) {
        tree.set(GROUP, name, value);
    }
    tree.set(GROUP, "checksum", checksum(progress));
    let about = "weights of the Gaussians whose sums are r^3 a^r and r^3 a_phi, over epsilon w";
    tree.put_array("relaxation/weights", about, &[weights.len() / 2, 2], weights);
    let about = "at each node, the error bars of those two sums, and then their defects";
    tree.put_array("relaxation/errors", about, &[errors.len() / 4, 4], errors);
}

const NUMBERS: [&str; 7] =
    ["unsettled", "window", "stalls", "passes", "is_settled", "tolerance", "least_change"];

fn flattened(progress: &Progress) -> [Vec<f64>; 3] {
    let Progress { unsettled, window, stalls, passes, is_settled, .. } = *progress;
    let counts = [unsettled, window, stalls, passes, is_settled.into()].map(|count| count as f64);
    [
        progress.profile.0.concat(),
        progress.errors.iter().flat_map(|node| [node.bar, node.defect]).flatten().collect(),
        [&counts[..], &[progress.tolerance, progress.least_change]].concat(),
    ]
}

fn checksum(progress: &Progress) -> u32 {
    crc32fast::hash(bytemuck::cast_slice(&flattened(progress).concat()))
}

/// The state that [`put_relaxation`] has stored.
pub fn read_progress<S: Source>(source: &S) -> Result<Progress, S::Error> {
    let mut numbers = [0.0; NUMBERS.len()];
    for (number, name) in numbers.iter_mut().zip(NUMBERS) {
        *number = source.number(GROUP, name)?;
    }
    let [counts @ .., tolerance, least_change] = numbers;
    let [unsettled, window, stalls, passes, is_settled] = counts.map(|count| count as i64);
    let node = |&[a, b, c, d]: &[f64; 4]| NodeError { bar: [a, b], defect: [c, d] };
    let progress = Progress {
        profile: Profile(source.values("relaxation/weights", None)?.as_chunks().0.to_vec()),
        errors: source.values("relaxation/errors", None)?.as_chunks().0.iter().map(node).collect(),
        unsettled,
        window,
        tolerance,
        least_change,
        stalls,
        passes,
        is_settled: is_settled == 1,
    };
    if source.number(GROUP, "checksum")? != f64::from(checksum(&progress)) {
        return Err(String::from("its world line fails the checksum").into());
    }
    Ok(progress)
}
