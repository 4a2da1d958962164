//! The mode sum of a large run: the ranks read the rows of one degree each, and the root adds up.

use std::ops::Range;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::clock::thread_seconds;
use crate::cluster::{Cluster, Interruption};
use crate::computation::{Computation, Failure, Task};
use crate::observables::Degree;
use crate::solver::Unfinished;
use crate::store::RowsOnDisk;

#[derive(Clone, Serialize, Deserialize)]
pub struct SharedSum {
    /// A file whose rows are all finished, and their tasks.
    pub path: PathBuf,
    pub tasks: Vec<Task>,
    pub degrees: Range<u32>,
}

impl SharedSum {
    /// Gives the root's `take` each degree in turn, up to the first that fails. Returns the CPU time
    /// of the other ranks. Collective.
    pub fn run(
        &self,
        cluster: &Cluster,
        computation: &Computation,
        take: &mut dyn FnMut(Degree),
    ) -> Result<f64, Failure> {
        let (rows, stop) = (RowsOnDisk::new(&self.path, &self.tasks), cluster.stop().flag());
        let work = |item: usize| {
            let start = thread_seconds();
            let degree = computation.degree(self.degrees.start + item as u32, &rows, stop);
            let seconds = if cluster.is_root() { 0.0 } else { thread_seconds() - start };
            Ok((degree?, seconds))
        };
        let mut total = 0.0;
        let outcome = cluster.gather(self.degrees.len(), work, |(degree, seconds)| {
            take(degree);
            total += seconds;
        });
        outcome.map(|()| total).map_err(|why| match why {
            Interruption::Stopped => Unfinished::Stopped.into(),
            Interruption::Failed(message) => Failure::Unreadable(message),
        })
    }
}
