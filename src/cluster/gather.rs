//! Items that the ranks do by turns, and whose results the root needs in order.

use mpi::traits::{Communicator, Destination};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::share::Interruption;
use super::world::{Cluster, ROOT, encode, poll};

impl Cluster {
    /// Gives the root's `take` the result of each item `0..count` in turn, up to the first that
    /// fails. Only the root learns of that. Collective.
    pub fn gather<T: Serialize + DeserializeOwned>(
        &self,
        count: usize,
        work: impl Fn(usize) -> Result<T, Interruption>,
        mut take: impl FnMut(T),
    ) -> Result<(), Interruption> {
        let (report, mut outcome) = (|item| (work(item), self.stop.signal()), Ok(()));
        for item in 0..count {
            // A long message keeps both ends busy, so each sleeps until the other is ready.
            let (result, signal) = match (item % self.size(), self.rank()) {
                (0, 0) => report(item),
                (rank, 0) => {
                    self.send(rank, &true);
                    self.await_message()
                }
                (rank, own) => {
                    if rank == own {
                        let bytes = encode(&report(item));
                        self.await_message::<bool>();
                        self.world.process_at_rank(ROOT).send(&bytes[..]);
                    }
                    continue;
                }
            };
            if matches!(result, Err(Interruption::Stopped)) {
                self.stop.request(signal);
            }
            outcome = outcome.and_then(|()| result.map(&mut take));
        }
        outcome
    }

    fn await_message<T: DeserializeOwned>(&self) -> T {
        let (_sender, message) = poll(|| self.receive());
        message
    }
}
