//! The sum of one quantity's multipoles with its error bar, and the choice of its tail.
//!
//! The truncation error is read off the sum's own convergence: how it has changed over the last
//! multipoles, and how it changes with one more fitted term. The factors were set by cutting
//! short long sums, on orbits from circular to plunging. See `docs/accuracy.md`.

use std::f64::consts::PI;

use ndarray::{ArrayView1, ArrayView2, Axis, aview1, s};

use super::sum::{FitChoice, Sum};
use super::tail::{self, Cutoff};
use crate::field::Parameters;
use crate::job::FitOptions;
use crate::math::peak;
use crate::mode::Term;
use crate::world_line::Point;

/// The rounding of a term and of its parameters, which the two resolutions have in common.
const ROUNDING: f64 = 8.0 * f64::EPSILON;
/// The sum is watched over two spans of this many multipoles.
const SPAN: usize = 3;
/// Up to this l_max those spans reach ℓ ≤ 2, whose terms say nothing of how fast the rest shrink.
const SHORT_SUM: usize = 2 * SPAN + 2;
const NEIGHBOUR_SHARE: f64 = 0.7;

/// The candidates are judged on about this many samples at most.
const JUDGED_SAMPLES: usize = 256;

/// One quantity at every sample.
pub struct Multipoles<'a> {
    pub points: ArrayView1<'a, Point>,
    /// By sample and ℓ.
    pub terms: ArrayView2<'a, Term>,
    pub parameters: ArrayView1<'a, Parameters>,
}

/// One way to sum the multipoles, and the neighbouring ways that check it.
pub struct Summation {
    choice: FitChoice,
    /// At l_max, and at each of the two spans of multipoles before it that the window allows.
    cutoffs: Vec<Cutoff>,
    /// With one more fitted term, at l_max and at the multipole before it.
    richer: Vec<Cutoff>,
}

/// How the sum at one sample has converged.
struct Convergence {
    /// Its truncation error is not yet filled in.
    sum: Sum,
    /// The greatest change over the last span, over the one before it, and over both.
    recent: f64,
    earlier: f64,
    overall: f64,
    /// How far each of the richer sums lies from it.
    richer: [f64; 2],
    /// The size of all that went into the sum.
    size: f64,
}

impl Summation {
    pub fn new(choice: FitChoice, l_max: u32) -> Self {
        let reach = (l_max + 1).saturating_sub(choice.window.max(1)).min(2 * SPAN as u32);
        let richer = FitChoice { terms: choice.terms + 1, window: choice.window + 1, ..choice };
        Self {
            choice,
            cutoffs: (0..=reach).map(|back| Cutoff::new(choice, l_max - back)).collect(),
            richer: (0..reach.min(2)).map(|back| Cutoff::new(richer, l_max - back)).collect(),
        }
    }

    fn watch(&self, terms: ArrayView1<Term>, parameters: &Parameters) -> Convergence {
        let (mut finite, mut sums) = (Vec::with_capacity(terms.len()), [0.0; 2 * SPAN + 1]);
        let (mut size, mut discretization, mut transient) = (0.0, 0.0, 0.0);
        for ((l, term), weight) in (0..).zip(terms).zip(&self.cutoffs[0].weights) {
            finite.push(term.value - parameters.divergent(l));
            size += (weight * term.value).abs();
            discretization += (weight * term.errors.discretization).abs();
            transient += (weight * term.errors.transient).abs();
        }
        discretization += ROUNDING * size;
        for (sum, cutoff) in sums.iter_mut().zip(&self.cutoffs) {
            *sum = cutoff.sum(&finite, parameters);
        }
        let (value, last) = (sums[0], self.cutoffs.len() - 1);
        let sums = &sums[..=last];
        let change =
            |sums: &[f64]| sums.iter().map(|sum| (sum - sums[0]).abs()).fold(0.0, f64::max);
        Convergence {
            sum: Sum { value, discretization, transient, ..Sum::default() },
            recent: change(&sums[..=last.min(SPAN)]),
            earlier: change(&sums[last.min(SPAN)..]),
            overall: change(sums),
            richer: [0, 1].map(|back| {
                self.richer.get(back).map_or(0.0, |c| (c.sum(&finite, parameters) - value).abs())
            }),
            size: size + value.abs() + parameters.b.abs() + parameters.c[0].abs(),
        }
    }

    /// The sums, and a bound on all their truncation errors if the samples [`follow_the_orbit`].
    fn apply(&self, column: &Multipoles) -> (Vec<Sum>, f64) {
        let watched: Vec<Convergence> = column
            .terms
            .outer_iter()
            .zip(column.parameters)
            .map(|(t, p)| self.watch(t, p))
            .collect();
        let largest = |part: fn(&Convergence) -> f64| watched.iter().map(part).fold(0.0, f64::max);
        // If the changes shrink by g in a span, what is still to come is 1/(g − 1) of the last.
        // A few samples cannot tell g: one of them may lie at a zero of the change.
        let shrinking = largest(|c| c.earlier) / largest(|c| c.recent - c.sum.discretization);
        // Only a slow particle's sum is trusted to go on shrinking as fast as it seems to.
        let boost = column.points.iter().map(|p| p.boost()).fold(1.0, f64::max);
        let least_factor = (1.5 * (boost - 1.0)).clamp(0.1, 0.7);
        let factor = match watched.len() >= 8 && shrinking > 1.0 {
            _ if column.terms.ncols() <= SHORT_SUM + 1 => 4.0,
            true => (16.0 / (shrinking - 1.0)).clamp(least_factor, 2.0),
            false => 2.0,
        };
        // With too few multipoles to watch, nothing bounds the rest but their own size.
        let unwatched = if self.cutoffs.len() > SPAN + 1 { 0.0 } else { largest(|c| c.size) };
        let finish = |(c, point): (&Convergence, &Point)| {
            // At high speed slow terms hide behind fast ones, and the sum rests before it goes on.
            let boost = point.boost();
            let plain =
                (factor * c.recent + 4.0 * c.richer[0]) * (boost / 1.6).powi(2).clamp(1.0, 4.0);
            let truncation = plain + ((boost - 1.9) / 1.6).clamp(0.0, 1.0) * c.overall;
            Sum { truncation: truncation.max(3.0 * c.richer[1]) + unwatched, ..c.sum }
        };
        // At one sample the next term may pass through zero, but its peak is close to the error's.
        let ceiling = 2.5 * boost * boost * largest(|c| peak(c.richer)) + unwatched;
        (watched.iter().zip(column.points).map(finish).collect(), ceiling)
    }
}

/// All the ways to sum up to one l_max that the input allows, with at most so many `known` terms.
pub struct Summations(Vec<Summation>);

impl Summations {
    pub fn new(options: &FitOptions, known: u32, l_max: u32) -> Self {
        Self(
            tail::choices(options, known, l_max)
                .into_iter()
                .map(|choice| Summation::new(choice, l_max))
                .collect(),
        )
    }

    /// The mode sum of Haas (2007), Eqs. (1.10) and (4.11), at each sample.
    pub fn regularize(&self, multipoles: &Multipoles) -> (FitChoice, Vec<Sum>) {
        best(&self.0, multipoles)
    }

    /// The same of a mean or an integral along a world line, whose fastest point is given.
    pub fn regularize_one(
        &self,
        terms: &[Term],
        parameters: Parameters,
        fastest: Point,
    ) -> (FitChoice, Sum) {
        let (points, parameters) = ([fastest], [parameters]);
        let terms = aview1(terms).insert_axis(Axis(0));
        let (fit, sums) = self.regularize(&Multipoles {
            points: aview1(&points),
            terms,
            parameters: aview1(&parameters),
        });
        (fit, sums[0])
    }
}

/// The candidate whose widest error bar is the narrowest, and its sums.
///
/// The hardest samples decide that, and their fit amplifies noise that the easy ones can do
/// without. So a sample takes the sum with no fit where that is clearly the better.
pub fn best(candidates: &[Summation], column: &Multipoles) -> (FitChoice, Vec<Sum>) {
    let stride = column.points.len().div_ceil(JUDGED_SAMPLES);
    let judged = Multipoles {
        points: column.points.slice(s![..;stride]),
        terms: column.terms.slice(s![..;stride, ..]),
        parameters: column.parameters.slice(s![..;stride]),
    };
    let unfitted = candidates.iter().rfind(|summation| summation.choice.terms == 0);
    let plain = unfitted.map(|summation| summation.apply(&judged).0);
    let widest = |summation: &Summation| {
        peak(or_unfitted(summation.apply(&judged).0, plain.as_deref()).iter().map(Sum::error))
    };
    let outcomes = candidates.iter().map(|summation| (widest(summation), summation));
    let (_, winner) = outcomes.min_by(|a, b| a.0.total_cmp(&b.0)).expect("there is a candidate");
    let other = unfitted.filter(|unfitted| unfitted.choice != winner.choice);
    let plain = other.map(|summation| summation.apply(column).0);
    let (mut sums, ceiling) = winner.apply(column);
    // The ceiling has had no part in the choice, which would favour one that is low by chance.
    if follow_the_orbit(column.points) {
        sums.iter_mut().for_each(|sum| sum.truncation = sum.truncation.min(ceiling));
    }
    let mut sums = or_unfitted(sums, plain.as_deref());
    cover_nodes(&mut sums, column.points);
    (winner.choice, sums)
}

/// Whether the samples cover half a turn of χ or more, with sixteen to a turn.
fn follow_the_orbit(points: ArrayView1<Point>) -> bool {
    let mut chi: Vec<f64> = points.iter().map(|point| point.chi).collect();
    chi.sort_by(f64::total_cmp);
    chi[chi.len() - 1] - chi[0] >= PI && chi.windows(2).all(|pair| pair[1] - pair[0] < 0.4)
}

/// Takes the sum with no fit wherever its truncation is lost in the noise that a fit amplifies.
fn or_unfitted(mut sums: Vec<Sum>, unfitted: Option<&[Sum]>) -> Vec<Sum> {
    for (sum, plain) in sums.iter_mut().zip(unfitted.unwrap_or_default()) {
        let agrees = (plain.value - sum.value).abs() < sum.error();
        if agrees && plain.error() < 0.5 * sum.error() && plain.truncation < 0.2 * sum.error() {
            *sum = Sum { truncation: 2.0 * plain.truncation, ..*plain };
        }
    }
    sums
}

/// The modes' error estimates oscillate, and may pass through zero where the errors do not. So each
/// is held to a share of the largest in its own stretch of the orbit and in the two beside it.
fn cover_nodes(sums: &mut [Sum], points: ArrayView1<Point>) {
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by(|&a, &b| points[a].t.total_cmp(&points[b].t));
    // A stretch lasts half a light crossing.
    let mut end = f64::NEG_INFINITY;
    let mut stretches: Vec<(Vec<usize>, [f64; 2])> = Vec::new();
    for i in order {
        if points[i].t > end {
            end = points[i].t + 0.5 * points[i].r;
            stretches.push(Default::default());
        }
        let (members, most) = stretches.last_mut().expect("the first sample began one");
        members.push(i);
        *most = [most[0].max(sums[i].discretization), most[1].max(sums[i].transient)];
    }
    for (k, (members, _)) in stretches.iter().enumerate() {
        for (_, most) in stretches.iter().take(k + 2).skip(k.saturating_sub(1)) {
            for &i in members {
                sums[i].discretization = sums[i].discretization.max(NEIGHBOUR_SHARE * most[0]);
                sums[i].transient = sums[i].transient.max(NEIGHBOUR_SHARE * most[1]);
            }
        }
    }
}
