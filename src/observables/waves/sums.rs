//! The sums of the waves over the modes. Their terms fall geometrically with ℓ.

use ndarray::{Array3, ArrayView1, ArrayView2, ArrayView3, Axis, s};
use num_complex::Complex64;

use crate::math::peak;
use crate::math::uncertain::ValueWithError;
use crate::mode::{Conserved, Ends, LEAST_HORIZON_FRACTION, Mode, ModeErrors, Term, Waveform};
use crate::mode_sum::{Remainder, SLOWEST_RATIO, Sum};
use crate::observables::budget::Budget;
use crate::observables::reduction::{Radiation, Reduction};
use crate::observables::seam::Problem;
use crate::world_line::Kind;

/// The first sum is at every sample. Its quantities are the four fluxes, by end and by what is
/// carried; and if the waves are held, bounds on the two fluxes of angular momentum, and Σ|h|².
const AT_SAMPLES: usize = 0;
const BOUNDS: usize = 4;
const SQUARES: usize = 6;
/// The second has one sample. Its quantities are the four means or totals, and Σ|δh|².
pub const TOTALS: usize = 1;
const SQUARED_ERRORS: usize = 4;

fn is_held(problem: &Problem) -> bool {
    problem.request.holds_ends.is_some()
}

/// What a plunging point source sends into the hole has no sum over ℓ.
pub fn summed_ends(problem: &Problem) -> usize {
    if is_held(problem) && problem.world_line.outline().plunges() { 1 } else { 2 }
}

/// Whether the solver's means or totals are results as they stand. If the waves are not held, the
/// totals of a geodesic cover only its samples.
pub fn has_totals(problem: &Problem) -> bool {
    is_held(problem)
        || !matches!(problem.world_line.outline().kind, Kind::Scattering | Kind::Plunge)
}

fn quantities(problem: &Problem) -> usize {
    if is_held(problem) { SQUARES + 1 } else { BOUNDS }
}

pub fn without_modes(problem: &Problem, degrees: usize) -> Vec<Array3<Term>> {
    let shapes = [
        (problem.wave_samples().len(), degrees, quantities(problem)),
        (1, degrees, SQUARED_ERRORS + 1),
    ];
    shapes.map(Array3::default).into()
}

/// dE/du and dL/du over the field's flux factor: |∂uψ|² and m Im(ψ ∂uψ̄).
pub fn fluxes(m: u32, psi: Complex64, dpsi: Complex64) -> [f64; 2] {
    [dpsi.norm_sqr(), f64::from(m) * (psi * dpsi.conj()).im]
}

pub fn terms(problem: &Problem, mode: Mode, ends: &Ends<Waveform>) -> Vec<Array3<Term>> {
    let weight = mode.multiplicity() * problem.field.flux_factor(mode);
    let strain = problem.field.gravity().map_or(1.0, |gravity| gravity.strain(mode).norm_sqr());
    let mut at_samples = Array3::default((problem.wave_samples().len(), 1, quantities(problem)));
    for (side, wave) in ends.as_ref().into_iter().enumerate() {
        let (psi_errors, dpsi_errors, m) = (wave.psi_errors, wave.dpsi_errors, f64::from(mode.m));
        for (i, (&psi, &dpsi)) in wave.psi.iter().zip(&wave.dpsi).enumerate() {
            let [energy, turning] =
                fluxes(mode.m, psi, dpsi).map(|flux| Term::exact(weight * flux));
            (at_samples[[i, 0, 2 * side]], at_samples[[i, 0, 2 * side + 1]]) = (energy, turning);
            if !is_held(problem) {
                continue;
            }
            // The errors of an uncertain size times |∂uψ|.
            let [size, rate] = [psi, dpsi].map(|z| z.norm_sqr().sqrt());
            let product = |factor: f64, x: f64, errors: ModeErrors<f64>| {
                errors
                    .zip(dpsi_errors)
                    .map(|(dx, dy)| factor * (x * dy + dx * (rate + dpsi_errors.total())))
            };
            at_samples[[i, 0, 2 * side]].errors = product(weight, rate, dpsi_errors);
            let errors = product(weight * m, size, psi_errors);
            at_samples[[i, 0, 2 * side + 1]].errors = errors;
            at_samples[[i, 0, BOUNDS + side]] = Term { value: weight * m * size * rate, errors };
            if side == 0 {
                at_samples[[i, 0, SQUARES]] =
                    Term::exact(mode.multiplicity() * strain * psi.norm_sqr());
            }
        }
    }
    let errors = ends.infinity.psi_errors.map(|error| mode.multiplicity() * strain * error * error);
    let totals = ends
        .as_ref()
        .into_iter()
        .flat_map(|wave| wave.carried)
        .chain([Term { value: 0.0, errors }]);
    vec![
        at_samples,
        Array3::from_shape_vec((1, 1, SQUARED_ERRORS + 1), totals.collect()).expect("it fits"),
    ]
}

/// The greatest value and error of each ℓ, over the samples.
fn peaks(terms: ArrayView2<Term>) -> Vec<ValueWithError> {
    let greatest = |column: ArrayView1<Term>| ValueWithError {
        value: peak(column.iter().map(|term| term.value)),
        error: peak(column.iter().map(|term| term.errors.total())),
    };
    terms.columns().into_iter().map(greatest).collect()
}

pub fn reduce(
    problem: &Problem,
    sums: &[ArrayView3<Term>],
    reduction: &mut Reduction,
) -> Vec<Budget> {
    let outline = problem.world_line.outline();
    let growing_until = outline.briefest.map_or(0.0, |motion| motion.multipoles());
    let rest = |terms: &[ValueWithError]| Remainder::after_growth(terms, growing_until);
    let of = |sum: usize, q: usize| sums[sum].index_axis(Axis(2), q);
    let indices = Ends::from([0, 1]).map(|side| Conserved::from([(side, 0), (side, 1)]));

    let fluxes = |(side, kind): (usize, usize)| {
        let bounds = if kind == 1 && is_held(problem) { BOUNDS + side } else { 2 * side + kind };
        let left_out = rest(&peaks(of(AT_SAMPLES, bounds))).size;
        let terms = of(AT_SAMPLES, 2 * side + kind);
        terms
            .outer_iter()
            .map(|by_l| Sum::of(by_l.iter().copied(), left_out).with_error())
            .collect()
    };
    let mut budgets: Vec<Budget> = Vec::new();
    let mut carried = |(side, kind): (usize, usize)| {
        let terms = of(TOTALS, 2 * side + kind);
        let Remainder { size, ratio } = rest(&peaks(terms));
        let sum = Sum::of(terms.iter().copied(), size);
        if side < summed_ends(problem) {
            let at_infinity = budgets.get(kind).map_or(0.0, |budget| budget.size);
            budgets.push(budget(problem, (side, kind), sum, (ratio, at_infinity), reduction.l_max));
        }
        sum
    };
    let carried = indices.map(|end| end.map(&mut carried));
    if has_totals(problem) {
        totals_of(carried, (summed_ends(problem), outline.repeats_after().is_some()), reduction);
    }
    let (norm, norm_ratio) = if is_held(problem) { norm(sums) } else { Default::default() };
    // Each mode is whole. It is the fluxes that decide how many there are.
    budgets.push(Budget::of_number(
        "the waveform",
        Sum { truncation: 0.0, ..norm },
        ("waves", TOTALS),
        SQUARED_ERRORS,
    ));
    reduction.radiation =
        Some(Radiation { fluxes: indices.map(|end| end.map(fluxes)), carried, norm, norm_ratio });
    budgets
}

/// Adds what is carried through so many ends to the numbers, as mean fluxes or as totals.
pub fn totals_of(
    carried: Ends<Conserved<Sum>>,
    (ends, are_means): (usize, bool),
    reduction: &mut Reduction,
) {
    let infix = if are_means { "_flux" } else { "" };
    for (end, carried) in Ends::NAMES.zip(carried).into_iter().take(ends) {
        for (name, sum) in Conserved::NAMES.zip(carried) {
            reduction.add("radiation", format!("{name}{infix}_{end}"), sum.with_error());
        }
    }
}

fn budget(
    problem: &Problem,
    (side, kind): (usize, usize),
    sum: Sum,
    (ratio, at_infinity): (f64, f64),
    l_max: u32,
) -> Budget {
    let outline = problem.world_line.outline();
    let what = if outline.repeats_after().is_some() { "mean flux of" } else { "radiated" };
    let name = format!(
        "the {what} {} at {}",
        ["energy", "angular momentum"][kind],
        ["infinity", "the horizon"][side]
    );
    let has_risen = outline.kind == Kind::Plunge && outline.turning_time.is_some();
    let obstacle = match has_risen {
        true => "the hole still rings from the particle's rise, in every multipole",
        false => "its terms hardly fall with l",
    };
    // A formula need not turn, or move at all. Then the Coulomb field sets the scale of the errors.
    let floor =
        if outline.kind.is_forced() { 1e-8 * outline.least_r.powi(kind as i32 - 2) } else { 0.0 };
    Budget {
        size: sum.value.abs().max(LEAST_HORIZON_FRACTION * at_infinity).max(floor),
        ratio: Some(ratio),
        obstacle: (ratio >= SLOWEST_RATIO && l_max >= 12).then(|| obstacle.into()),
        ..Budget::of_number(name, sum, ("waves", TOTALS), 2 * side + kind)
    }
}

/// [`Radiation::norm`] and its ratio. The modes are orthogonal, so their errors add in squares.
fn norm(sums: &[ArrayView3<Term>]) -> (Sum, f64) {
    let (squares, errors) = (
        sums[AT_SAMPLES].slice(s![.., .., SQUARES]),
        sums[TOTALS].slice(s![0, .., SQUARED_ERRORS]),
    );
    let root = |(square, error): (ValueWithError, &Term)| ValueWithError {
        value: square.value.sqrt(),
        error: error.errors.map(f64::sqrt).total(),
    };
    let norms: Vec<_> = peaks(squares).into_iter().zip(errors).map(root).collect();
    let Remainder { size, ratio } = Remainder::after(&norms);
    let value =
        peak(squares.outer_iter().map(|by_l| by_l.iter().map(|term| term.value).sum::<f64>()))
            .sqrt();
    let errors = Sum::of(errors.iter().copied(), 0.0).noise().map(f64::sqrt);
    (Sum::of([Term { value, errors }], size), ratio)
}
