//! The orbits that `make calibrate` fits the spectral solver's first guess to.

use super::*;
use crate::solver::spectral::Spectral;
use crate::solver::spectral::calibrate::{Case, fit};

/// Sixty orbits of every kind, for all fields. Two in three have their tolerance tightened.
fn cases(seed: u64) -> Vec<Case> {
    let case = |(i, (orbit, tolerance)): (usize, (String, f64))| {
        let field = ["electromagnetic", "gravitational"].get(i % 7).unwrap_or(&"scalar");
        let tolerance = (tolerance * 0.03_f64.powi(i as i32 % 3)).max(1e-8);
        let all =
            Computation::new(job(&format!("field: {field}, {orbit}, tolerance: {tolerance:e}")))
                .unwrap();
        let solver = Spectral::new(
            all.world_line.clone(),
            all.field.clone(),
            &all.request,
            Default::default(),
            None,
        );
        let list = all.first_work_list();
        let firsts = all.blocks(&list).into_iter().map(|block| list.tasks[block.start]);
        Case::new(solver, &Vec::from_iter(firsts.map(|task| (task.mode, task.goal))))
    };
    random_cases(seed, 60).into_iter().enumerate().map(case).collect()
}

#[test]
#[ignore = "make calibrate"]
fn fit_the_first_level() {
    fit(cases(1), cases(2), how_many(usize::MAX));
}
