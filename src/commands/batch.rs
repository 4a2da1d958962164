//! The blocks of one round: every rank evolves some of them, and writes their rows.

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

use serde::{Deserialize, Serialize};

use super::estimate::CostEstimate;
use super::failure::{Failure, Halt};
use crate::cluster::{Cluster, Interruption};
use crate::computation::{self, Computation, WorkList};
use crate::executor::{Origin, Row};
use crate::layout::mode_rows::RowShape;
use crate::solver::Unfinished;
use crate::store::SharedFile;

/// The unfinished blocks of one work list. The file is ready for their rows.
#[derive(Clone, Serialize, Deserialize)]
pub struct Batch {
    path: PathBuf,
    list: WorkList,
    /// Positions in the list.
    blocks: Vec<Vec<usize>>,
    /// The predicted CPU time of each block, and then of any regularization parameters that are due.
    seconds: Vec<f64>,
}

impl Batch {
    pub fn new(path: PathBuf, list: WorkList, estimate: CostEstimate) -> Self {
        let CostEstimate { blocks, mut seconds, singular_seconds, .. } = estimate;
        seconds.extend(singular_seconds);
        Self { path, list, blocks, seconds }
    }

    /// Shares the blocks among the ranks. The root begins with the regularization parameters, and
    /// notes their CPU time. Collective.
    pub fn evolve(
        &self,
        cluster: &Cluster,
        computation: &Computation,
        singular_seconds: &mut Option<f64>,
    ) -> Result<(), Halt> {
        let singular = Some(self.blocks.len()).filter(|&item| item < self.seconds.len());
        let work = |item: usize, stop: &AtomicBool| {
            let results = match self.blocks.get(item) {
                Some(positions) => computation.evolve(&self.list.tasks_in(positions), stop),
                None => computation.prepare(stop).map(|_| Vec::new()),
            };
            results.map_err(|why| computation::Failure::from(why).into())
        };
        let shape = RowShape::of(computation);
        let share = |file: &SharedFile<_>| {
            cluster.share((&self.seconds, singular), work, |item, results, seconds| {
                let Some(positions) = self.blocks.get(item) else {
                    *singular_seconds = Some(seconds);
                    return Ok(());
                };
                let origin = Origin::of_block(self.list.round, positions, cluster.rank(), seconds);
                let rows: Vec<_> =
                    results.into_iter().map(|result| Row { result, origin }).collect();
                file.write_modes((shape, &self.list.tasks), positions, &rows)
            })
        };
        let outcome = SharedFile::with(cluster, &self.path, shape.layout(), share);
        outcome.map_err(Failure::from)?.map_err(|interruption| match interruption {
            Interruption::Stopped => Halt::Computation(Unfinished::Stopped.into()),
            Interruption::Failed(message) => Failure::failed(message).into(),
        })
    }
}
