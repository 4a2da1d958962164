//! What a survey will take, and `scalarforce plan` for one.

use super::arguments::PlanArguments;
use super::estimate::CostEstimate;
use super::failure::Failure;
use super::table_summary::describe_orbits;
use super::text::{entry, print};
use crate::cluster::duration_text;
use crate::computation::Computation;
use crate::input::Input;
use crate::inspiral::{Site, Survey, SurveyGrid, Table};
use crate::machine::size_text;
use crate::math::lobatto::{barycentric_weights, lagrange_basis};
use crate::refusal::Refusal;
use crate::store::table_bytes;

/// The grid's coordinates at which orbits are planned. They keep off e = 0, which costs less than
/// its neighbours.
const PROBES: [f64; 3] = [0.01, 0.5, 1.0];

/// One block for each orbit. It refuses a list with an orbit that cannot be solved.
pub fn estimate(survey: &Survey, table: &Table) -> Result<CostEstimate, Refusal> {
    let mut memory = 0.0_f64;
    let mut seconds_of = |computation: Computation| {
        let probe = CostEstimate::of_whole_job(&computation, &computation.first_work_list());
        memory = memory.max(probe.root_memory);
        probe.cpu_seconds()
    };
    let seconds = match &survey.grid {
        Some(grid) => {
            on_grid(grid, &table.sites, |site| survey.on_site(site).map(&mut seconds_of))?
        }
        None => {
            let rows = (0..table.entries.len())
                .map(|row| Ok(survey.computation(table, row)?.map_or(0.0, &mut seconds_of)));
            rows.collect::<Result<_, Refusal>>()?
        }
    };
    let file_bytes = table_bytes(table);
    Ok(CostEstimate {
        blocks: (0..table.entries.len()).map(|row| vec![row]).collect(),
        seconds,
        singular_seconds: None,
        summing_seconds: Vec::new(),
        serial_seconds: 0.0,
        rank_memory: memory,
        root_memory: memory + 2.0 * file_bytes,
        file_bytes,
    })
}

/// Planning every site would keep the ranks waiting, so the logarithm of the cost is interpolated
/// between nine.
fn on_grid(
    grid: &SurveyGrid,
    sites: &[Site],
    mut seconds_of: impl FnMut(Site) -> Result<f64, Refusal>,
) -> Result<Vec<f64>, Refusal> {
    let probes = PROBES.into_iter().flat_map(|x| PROBES.map(|y| grid.orbit([x, y])));
    let costs = probes
        .map(|(p, e)| seconds_of(Site { p, e, is_held_out: false }))
        .collect::<Result<Vec<_>, _>>()?;
    let weights = barycentric_weights(&PROBES);
    let seconds = |site: &Site| {
        let [along_x, along_y] =
            grid.coordinates(site.p, site.e).map(|at| lagrange_basis(&PROBES, &weights, at));
        let basis = along_x.iter().flat_map(|x| along_y.iter().map(move |y| x * y));
        basis.zip(&costs).map(|(weight, cost)| weight * cost.ln()).sum::<f64>().exp()
    };
    Ok(sites.iter().map(seconds).collect())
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
        describe_orbits(&table),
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
