//! Totals over a scattering orbit: the correction to the deflection, and what is lost and radiated.
//!
//! They come with any force whose samples allow them. If they are held to the tolerance, the program
//! can choose the samples. See `docs/deflection.md`.

mod integrals;
mod quadrature;
mod response;
mod samples;

use ndarray::{Array2, Array3, ArrayView3};

use self::integrals::{CONSERVATIVE, DISSIPATIVE, Integrals, WHOLE};
pub(super) use self::quadrature::Quadrature;
use self::response::Response;
use self::samples::ChosenSamples;
use super::budget::{Budget, Weights};
use super::column::{Column, Readout, SummaryEntry};
use super::force::{ANGULAR_MOMENTUM_LOST, ENERGY_LOST, ForceGuess, SelfForce, known_terms};
use super::reduction::{Radiation, Reduction, radiated};
use super::seam::{Observable, Problem};
use super::waves::{TOTALS, Waves, totals_of};
use crate::field::{Field, Gravity};
use crate::job::{DEFAULT_TOLERANCE, Job, Method};
use crate::mode::{Conserved, Ends, Mode, ModeResult, Term};
use crate::mode_sum::{self, Sum, Summations};
use crate::refusal::Refusal;
use crate::solver::{Accuracy, Request};
use crate::world_line::{Kind, Point, Sampling, WorldLine};

/// The endings of the names in `/scattering`.
const PARTS: [&str; 4] = ["conservative", "dissipative", "total", "conservative_at_fixed_j"];
/// The relative error of the geodesic's ∂χ₀/∂E and ∂χ₀/∂L.
const SLOPE_ERROR: f64 = 1e-11;

pub struct Deflection;

fn chosen_samples(job: &Job, world_line: &dyn WorldLine) -> Option<ChosenSamples> {
    let tolerance = job.tolerance.unwrap_or(DEFAULT_TOLERANCE);
    (job.samples == Sampling::Chosen).then(|| ChosenSamples::new(world_line, tolerance))
}

fn quadrature(job: &Job, world_line: &dyn WorldLine, points: &[Point]) -> Option<Quadrature> {
    let dt_dn = chosen_samples(job, world_line)
        .map(|samples| samples.times().map(|(_, rate)| rate).collect());
    Quadrature::new(world_line.outline(), points, dt_dn)
}

fn held_for_mass(problem: &Problem) -> Option<&dyn Gravity> {
    problem.field.gravity().filter(|_| problem.job.asks_for(Deflection.name()))
}

impl Observable for Deflection {
    fn name(&self) -> &'static str {
        "deflection"
    }

    fn refusal(&self, job: &Job, field: &dyn Field, world_line: &dyn WorldLine) -> Option<Refusal> {
        let outline = world_line.outline();
        let refuse = |key, why: &str, help| {
            Some(Refusal::new(key, format!("there is no deflection: {why}")).help(help))
        };
        let has_speed = outline.momentum_at_infinity.is_some_and(|momentum| momentum > 0.0);
        match outline.kind {
            Kind::Plunge if has_speed => {
                refuse("orbit", "the particle is captured", "take a larger orbit.b")
            }
            Kind::Scattering if !job.asks_for(self.name()) => None,
            Kind::Scattering if matches!(job.method, Method::Characteristic(_)) => {
                Waves.refusal(job, field, world_line)
            }
            Kind::Scattering if has_speed => None,
            _ => refuse(
                "orbit",
                "the orbit is no geodesic with a speed at infinity",
                "give orbit.v_inf and orbit.b",
            ),
        }
    }

    fn brings(&self) -> &'static [&'static str] {
        &["waves", "force"]
    }

    fn samples(
        &self,
        job: &Job,
        world_line: &dyn WorldLine,
    ) -> Option<Result<Vec<Point>, Refusal>> {
        let chosen = chosen_samples(job, world_line)
            .map(|all| Sampling::Times(all.times().map(|(t, _)| t).collect()));
        let checked = |points: Vec<Point>| {
            match quadrature(job, world_line, &points) {
            Some(_) if mode_sum::reverses(world_line.outline(), &points).is_some() => Ok(points),
            _ => Err(Refusal::new("samples", "the deflection needs 24 samples or more, symmetric about the periastron and out to 8 times its radius")
                .help("leave samples out, and the program chooses them")),
        }
        };
        job.asks_for(self.name())
            .then(|| world_line.samples(chosen.as_ref().unwrap_or(&job.samples)).and_then(checked))
    }

    fn ask(&self, problem: &Problem, request: &mut Request) {
        SelfForce.ask(problem, request);
        request.holds_ends = Some(1.0);
    }

    fn first_l_max(&self, problem: &Problem) -> u32 {
        // An integral converges sooner than the force at its worst sample.
        (3 * SelfForce.first_l_max(problem) / 4).max(8)
    }

    /// What is lost is about 1/r² of the work that the Coulomb field would do.
    fn first_goal(&self, problem: &Problem, mode: Mode) -> Accuracy {
        let mut guess = ForceGuess::new(problem);
        guess.weakness = guess.weakness.min(2.0 / problem.world_line.outline().least_r.powi(2));
        // Most of the noise of a mass's force cancels in the integrals.
        guess.weakness *= if problem.field.gravity().is_some() { 3.0 } else { 1.0 };
        guess.goal(mode)
    }

    /// It uses the terms of the force, and for a mass the [`Integrals::grid_changes`].
    fn without_modes(&self, problem: &Problem, degrees: usize) -> Vec<Array3<Term>> {
        let shape = (problem.samples.len(), degrees, problem.field.quantities().len());
        Vec::from_iter(held_for_mass(problem).map(|_| Array3::default(shape)))
    }

    fn terms(&self, problem: &Problem, mode: Mode, result: &ModeResult) -> Vec<Array3<Term>> {
        Vec::from_iter(held_for_mass(problem).map(|gravity| {
            let orders = result.field.particle.iter();
            let of_psi: Vec<_> = orders.map(|order| &order.discretization[..]).collect();
            gravity.changes_of_force(mode, &problem.samples, &of_psi).mapv(Term::exact)
        }))
    }

    fn reduce(
        &self,
        problem: &Problem,
        sums: &[ArrayView3<Term>],
        reduction: &mut Reduction,
    ) -> Vec<Budget> {
        let (world_line, points) = (&*problem.world_line, &problem.samples[..]);
        let Some(quadrature) = &quadrature(&problem.job, world_line, points) else {
            return Vec::new();
        };
        let quantities = std::mem::take(&mut reduction.quantities);
        let integrals = Integrals {
            points,
            quantities: &quantities,
            grid_changes: sums.first().map(|changes| changes.view()),
            quadrature,
            reverses: mode_sum::reverses(world_line.outline(), points),
            summations: Summations::new(&problem.job.fit, known_terms(problem), reduction.l_max),
        };
        let mut budgets = balance(problem, &integrals, reduction);
        for (part, budget) in PARTS.iter().zip(deflections(problem, &integrals)) {
            let Some(budget) = budget else { continue };
            reduction.add("scattering", format!("deflection_{part}"), budget.sums[0].with_error());
            budgets.push(budget);
        }
        reduction.quantities = quantities;
        budgets
    }

    fn columns(&self, field: &dyn Field) -> Vec<Column> {
        let parts = PARTS.iter().take(if field.gravity().is_some() { 4 } else { 3 });
        let about = |part: &str| {
            format!(
                "correction to the deflection per unit epsilon, {} [rad]",
                part.replace('_', " ")
            )
        };
        let mut columns: Vec<_> = parts
            .map(|part| Column::number("scattering", &format!("deflection_{part}"), about(part)))
            .collect();
        for (side, name) in ["radiated", "lost"]
            .into_iter()
            .flat_map(|side| Conserved::NAMES.map(|name| (side, name)))
        {
            let about = format!(
                "{} {side}: the total, or on a bound orbit the mean rate",
                name.replace('_', " ")
            );
            columns.push(Column::number("balance", &format!("{name}_{side}"), about));
        }
        columns
    }

    fn has(&self, problem: &Problem, _: &Column) -> bool {
        problem.job.asks_for(self.name())
    }

    fn describe(&self, field: &dyn Field, readout: &Readout) -> Vec<SummaryEntry> {
        let unit = if field.gravity().is_some() { "mu/M" } else { "q^2/(mu M)" };
        let angle = |part: &&str| {
            let value = readout.number(&format!("scattering/deflection_{part}"))?;
            Some(match part.strip_prefix("conservative_") {
                Some(_) => format!("{:18}{value} rad: d chi/d nu, conservative", "at fixed j"),
                None => format!("{part:18}{value} rad, times {unit}"),
            })
        };
        vec![
            SummaryEntry::new(
                "balance",
                Conserved::NAMES.into_iter().filter_map(|name| describe_balance(readout, name)),
            ),
            SummaryEntry::new("deflection", PARTS.iter().filter_map(angle)),
        ]
    }
}

/// Adds what is radiated and what is lost, and returns their budgets.
fn balance(problem: &Problem, integrals: &Integrals, reduction: &mut Reduction) -> Vec<Budget> {
    let Some(radiation) = &reduction.radiation else { return Vec::new() };
    let mut carried = radiation.carried;
    if problem.request.holds_ends.is_none() {
        carried = with_distant_part(radiation, integrals.points, integrals.quadrature);
        totals_of(carried, (2, false), reduction);
    }
    let part = if integrals.reverses.is_some() { DISSIPATIVE } else { WHOLE };
    let work = Conserved {
        energy: ("the energy lost", ENERGY_LOST),
        angular_momentum: ("the angular momentum lost", ANGULAR_MOMENTUM_LOST),
    };
    let lost = work.map(|(name, work)| integrals.of(name, part, &|_| work));
    reduction
        .add_balance(radiated(carried), lost.as_ref().map(|budget| budget.sums[0].with_error()));
    let radiated =
        radiated(carried).into_iter().zip(["energy", "angular momentum"]).enumerate().map(
            |(kind, (sum, name))| Budget {
                weights: Weights::Integral(Array2::from_shape_fn((1, 5), |(_, q)| {
                    f64::from(q == kind || q == kind + 2)
                })),
                ..Budget::of_number(format!("the {name} radiated"), sum, (Waves.name(), TOTALS), 0)
            },
        );
    lost.into_iter().chain(radiated).collect()
}

/// What the solver has integrated between the samples, with the fluxes continued beyond them.
pub(super) fn with_distant_part(
    radiation: &Radiation,
    points: &[Point],
    quadrature: &Quadrature,
) -> Ends<Conserved<Sum>> {
    let clocks = Ends::<fn(&Point) -> f64> { infinity: |at| at.du_dt, horizon: |at| at.dv_dt };
    radiation.carried.zip(radiation.fluxes.as_ref()).zip(clocks).map(|((inside, fluxes), clock)| {
        inside.zip(fluxes.as_ref()).map(|(inside, flux)| {
            let rate = |i: usize| flux[i].value * clock(&points[i]);
            let beyond = (0..points.len()).map(|i| Term::exact(quadrature.beyond[i] * rate(i)));
            inside + Sum::of(beyond, quadrature.error(1, rate))
        })
    })
}

/// The [`PARTS`] that exist.
fn deflections(problem: &Problem, integrals: &Integrals) -> [Option<Budget>; 4] {
    let Some(response) =
        Response::new(&*problem.world_line, integrals.points, &integrals.quadrature.order)
    else {
        return Default::default();
    };
    let of = |name: &str, part: f64| integrals.of(name, part, &|i| response.to_force[i]);
    if integrals.reverses.is_none() {
        return [None, None, Some(of("the deflection", WHOLE)), None];
    }
    let even = of("the conservative deflection", CONSERVATIVE);
    let odd = of("the dissipative deflection", DISSIPATIVE);
    let total = Budget {
        name: "the total deflection".into(),
        size: even.size.max(odd.size),
        sums: vec![even.sums[0] + odd.sums[0]],
        ..if even.sums[0].error() > odd.sums[0].error() { even.clone() } else { odd.clone() }
    };
    // To first order in ε, γ = E + ε (E² − 1) and j = L (1 + εE).
    let at_fixed_j = problem.field.gravity().map(|_| {
        let (Point { energy, angular_momentum, .. }, slopes) =
            (integrals.points[0], response.slopes);
        let shifts = [
            (energy * energy - 1.0) * slopes.energy,
            angular_momentum * energy * slopes.angular_momentum,
        ];
        let rounding = SLOPE_ERROR * (shifts[0].abs() + shifts[1].abs());
        let sum = even.sums[0] + Sum::of(shifts.map(|shift| Term::exact(-shift)), rounding);
        Budget {
            name: "the deflection at fixed j".into(),
            size: sum.value.abs(),
            sums: vec![sum],
            ..even.clone()
        }
    });
    [Some(even), Some(odd), Some(total), at_fixed_j]
}

/// What is radiated beside what the particle loses: two independent results that must agree.
fn describe_balance(readout: &Readout, name: &str) -> Option<String> {
    let paths = ["radiated", "lost"].map(|side| format!("balance/{name}_{side}"));
    let [radiated, lost] = paths.each_ref().map(|path| readout.numbers.get(path));
    let ratio = (lost? / radiated? - 1.0).abs();
    // A charge at rest radiates nothing but its error.
    let bar = readout.numbers.get(&format!("{}_error", paths[0])).unwrap_or(&0.0);
    let is_clear = ratio.is_finite() && radiated?.abs() > *bar;
    let gap = if is_clear { format!("; relative gap {ratio:.1e}") } else { String::new() };
    let [radiated, lost] = paths.each_ref().map(|path| readout.number(path));
    Some(format!("{:18}{} radiated, {} lost{gap}", name.replace('_', " "), radiated?, lost?))
}
