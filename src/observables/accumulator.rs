//! The sums of all observables by ℓ. They take one degree at a time, in a fixed order, and keep
//! at most the waves of the last.

use ndarray::{Array3, ArrayView3, Axis, s};
use serde::{Deserialize, Serialize};

use super::budget::Budget;
use super::kept::KeptWave;
use super::reduction::Reduction;
use super::seam::Problem;
use crate::mode::{Mode, ModeResult, Term};

/// What one mode adds, by observable and by sum.
pub fn terms_of(problem: &Problem, mode: Mode, result: &ModeResult) -> Vec<Vec<Array3<Term>>> {
    problem.computed().map(|one| one.terms(problem, mode, result)).collect()
}

/// What the modes of one degree ℓ add. Ranks can work out different degrees side by side.
#[derive(Serialize, Deserialize)]
pub struct Degree {
    l: u32,
    /// For each sum, how many multipoles the degree enters, and its terms in the standard order.
    terms: Vec<(usize, Vec<Term>)>,
    /// If an observable couples them.
    waves: Vec<KeptWave>,
}

impl Degree {
    /// With no modes yet.
    pub fn new(l: u32) -> Self {
        Self { l, terms: Vec::new(), waves: Vec::new() }
    }

    pub fn add(&mut self, problem: &Problem, mode: Mode, result: &ModeResult) {
        let is_coupled = problem.computed().any(|one| one.couples(problem));
        if let Some(ends) = result.field.radiation.as_ref().filter(|_| is_coupled) {
            let nodes = problem.request.nodes.len();
            self.waves.push(KeptWave::new(&*problem.field, mode, &ends.infinity, nodes));
        }
        for (n, own) in terms_of(problem, mode, result).into_iter().flatten().enumerate() {
            match self.terms.get_mut(n) {
                Some((_, all)) => all.iter_mut().zip(own).for_each(|(sum, term)| *sum += term),
                None => self.terms.push((own.len_of(Axis(1)), own.into_iter().collect())),
            }
        }
    }
}

pub struct Accumulator<'a> {
    problem: &'a Problem,
    /// By observable and sum; and then by sample, ℓ and quantity.
    sums: Vec<Vec<Array3<Term>>>,
    last_waves: Vec<KeptWave>,
}

impl<'a> Accumulator<'a> {
    /// With no modes yet, and room for all that the multipoles up to `l_max` need.
    pub fn new(problem: &'a Problem, l_max: u32) -> Self {
        let degrees = (l_max + problem.field.modes().beyond_l_max) as usize + 1;
        Self {
            problem,
            sums: problem.computed().map(|one| one.without_modes(problem, degrees)).collect(),
            last_waves: Vec::new(),
        }
    }

    /// The degrees must rise.
    pub fn add(&mut self, Degree { l, terms, waves }: Degree) {
        let (problem, both) = (self.problem, Vec::from_iter(self.last_waves.iter().chain(&waves)));
        let mut plain = Vec::new();
        for (one, sums) in problem.computed().zip(&mut self.sums) {
            let coupled = one.coupled_terms(problem, l, &both);
            let count = sums.len() - coupled.len();
            let (first, rest) = sums.split_at_mut(count);
            plain.extend(first);
            for (sum, own) in rest.iter_mut().zip(coupled) {
                sum.slice_mut(s![.., l as usize..=l as usize, ..]).assign(&own);
            }
        }
        self.last_waves = waves;
        for (sum, (width, own)) in plain.into_iter().zip(terms) {
            let (samples, degrees, quantities) = sum.dim();
            let own = ArrayView3::from_shape((samples, width, quantities), &own).expect("it fits");
            for (offset, own) in own.axis_iter(Axis(1)).enumerate() {
                if let Some(l) =
                    (l as usize + offset).checked_sub(width / 2).filter(|&l| l < degrees)
                {
                    sum.index_axis_mut(Axis(1), l).zip_mut_with(&own, |term, own| *term += *own);
                }
            }
        }
    }

    /// The results, were the sums to stop at `l_max`, and the budgets that the tolerance covers.
    pub fn reduce(&self, l_max: u32) -> (Reduction, Vec<Budget>) {
        let (mut reduction, mut budgets) =
            (Reduction { l_max, ..Reduction::default() }, Vec::new());
        let highest = (l_max + self.problem.field.modes().beyond_l_max) as usize;
        for (chosen, sums) in self.problem.observables.iter().zip(&self.sums) {
            let sums: Vec<_> = sums.iter().map(|sum| sum.slice(s![.., ..=highest, ..])).collect();
            let own = chosen.observable.reduce(self.problem, &sums, &mut reduction);
            budgets.extend(own.into_iter().filter(|_| chosen.is_held));
        }
        (reduction, budgets)
    }
}
