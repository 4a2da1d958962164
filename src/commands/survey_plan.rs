//! What a survey will take, and `scalarforce plan` for one.

use super::arguments::PlanArguments;
use super::estimate::CostEstimate;
use super::failure::Failure;
use super::table_summary::describe_grid;
use super::text::{entry, print};
use crate::cluster::duration_text;
use crate::input::Input;
use crate::inspiral::{Site, Survey, Table};
use crate::machine::size_text;
use crate::math::lobatto::{barycentric_weights, lagrange_basis};
use crate::refusal::Refusal;
use crate::store::table_bytes;

/// The grid's coordinates at which orbits are planned. They keep off e = 0, which costs less than
/// its neighbours.
const PROBES: [f64; 3] = [0.01, 0.5, 1.0];

/// One block for each orbit. Planning them all would keep the ranks waiting, so the logarithm of
/// the cost is interpolated between nine.
pub fn estimate(survey: &Survey, table: &Table) -> Result<CostEstimate, Refusal> {
    let (mut logarithms, mut memory) = (Vec::new(), 0.0_f64);
    for point in PROBES.into_iter().flat_map(|x| PROBES.map(|y| [x, y])) {
        let (p, e) = survey.grid.orbit(point);
        let computation = survey.computation(Site { p, e, is_held_out: false })?;
        let probe = CostEstimate::of_whole_job(&computation, &computation.first_work_list());
        logarithms.push(probe.cpu_seconds().ln());
        memory = memory.max(probe.root_memory);
    }
    let weights = barycentric_weights(&PROBES);
    let seconds = |site: &Site| {
        let point = survey.grid.coordinates(site.p, site.e);
        let [along_x, along_y] = point.map(|at| lagrange_basis(&PROBES, &weights, at));
        let basis = along_x.iter().flat_map(|x| along_y.iter().map(move |y| x * y));
        basis.zip(&logarithms).map(|(weight, value)| weight * value).sum::<f64>().exp()
    };
    let file_bytes = table_bytes(table);
    Ok(CostEstimate {
        blocks: (0..table.sites.len()).map(|row| vec![row]).collect(),
        seconds: table.sites.iter().map(seconds).collect(),
        singular_seconds: None,
        summing_seconds: Vec::new(),
        serial_seconds: 0.0,
        rank_memory: memory,
        root_memory: memory + 2.0 * file_bytes,
        file_bytes,
    })
}

pub fn plan(source: &Input, arguments: &PlanArguments) -> Result<(), Failure> {
    let survey = source.survey()?;
    let table = survey.empty_table();
    let estimate = estimate(&survey, &table)
        .and_then(|estimate| estimate.check(None).map(|()| estimate))
        .map_err(|refusal| source.explain(refusal))?;
    let cpu_time = duration_text(estimate.cpu_seconds());
    let asked = arguments.ranks.map(usize::from);
    let entries = [
        describe_grid(&table),
        entry("CPU time", &format!("about {cpu_time}")),
        entry("memory", &format!("{} on each rank", size_text(estimate.root_memory))),
        entry("", &estimate.describe_request(asked)),
        entry("file size", &size_text(estimate.file_bytes)),
        entry("ranks", &estimate.describe_ranks(asked)),
    ];
    print(&entries.concat())?;
    estimate.warn_if_long(asked.unwrap_or(1));
    Ok(())
}
