//! All the ranks of a job, and what they do together.

use std::time::{Duration, Instant};
use std::{panic, thread};

use mpi::request::{Request, Scope};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{AsRaw, Communicator, CommunicatorCollectives, Destination, Root, Source};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::stop::{Stop, WallTime};
use super::{launch, memory};

/// The rank that reads the input, hands out the work and speaks to the user.
pub(super) const ROOT: i32 = 0;

/// Linux lets a sleep run over by this much, so a shorter one would end no sooner.
pub(super) const SHORTEST_POLL: Duration = Duration::from_micros(50);

/// A wait that wakes this seldom takes no time to speak of, and a user does not notice the delay.
pub(super) const LONGEST_POLL: Duration = Duration::from_millis(20);

/// This process's part in an MPI job. Dropping it ends MPI.
pub struct Cluster {
    pub(super) world: SimpleCommunicator,
    pub(super) stop: Stop,
    _universe: mpi::environment::Universe,
}

impl Cluster {
    /// Joins the other ranks. The error says how the launch went wrong.
    pub fn start(wall_time: WallTime) -> Result<Self, String> {
        let stop =
            Stop::watch(wall_time).map_err(|cause| format!("cannot catch signals: {cause}"))?;
        let (universe, _) =
            launch::join(|| mpi::initialize_with_threading(mpi::Threading::Funneled))?
                .ok_or("MPI was started twice")?;
        let cluster = Self { world: universe.world(), stop, _universe: universe };
        if !cluster.is_root() {
            log::set_max_level(log::LevelFilter::Off);
        }
        launch::check(cluster.size())?;
        abort_on_panic();
        memory::find_pools(|own| {
            let mut all = vec![0; own.len() * cluster.size()];
            mpi::request::scope(|scope| {
                wait(cluster.world.immediate_all_gather_into(scope, own, &mut all[..]))
            });
            all
        });
        Ok(cluster)
    }

    pub fn rank(&self) -> usize {
        self.world.rank() as usize
    }

    pub fn size(&self) -> usize {
        self.world.size() as usize
    }

    pub fn is_root(&self) -> bool {
        self.world.rank() == ROOT
    }

    pub fn stop(&self) -> &Stop {
        &self.stop
    }

    /// What the HDF5 library needs to open a file on all ranks.
    pub fn communicator(&self) -> mpi::ffi::MPI_Comm {
        self.world.as_raw()
    }

    /// Runs `decide` on the root alone, and gives its answer to every rank. Collective.
    pub fn on_root<T: Serialize + DeserializeOwned>(&self, decide: impl FnOnce() -> T) -> T {
        self.broadcast(ROOT, self.is_root().then(decide))
    }

    /// Gives every rank the error of the lowest rank that has one. Collective.
    pub fn agree<T, E: Serialize + DeserializeOwned>(&self, own: Result<T, E>) -> Result<T, E> {
        let own_rank = if own.is_err() { self.world.rank() } else { i32::MAX };
        let mut lowest = own_rank;
        mpi::request::scope(|scope| {
            let minimum = mpi::collective::SystemOperation::min();
            wait(self.world.immediate_all_reduce_into(scope, &own_rank, &mut lowest, minimum));
        });
        match lowest {
            i32::MAX => own,
            rank => Err(self.broadcast(rank, own.err().filter(|_| rank == own_rank))),
        }
    }

    pub(super) fn send(&self, rank: usize, message: &impl Serialize) {
        self.world.process_at_rank(rank as i32).send(&encode(message)[..]);
    }

    /// A waiting message and its sender.
    pub(super) fn receive<T: DeserializeOwned>(&self) -> Option<(usize, T)> {
        // A probe that finds nothing lets MPI take in messages, which only the next probe sees.
        let probe = || self.world.any_process().immediate_probe();
        let sender = probe().or_else(probe)?.source_rank();
        let (bytes, _) = self.world.process_at_rank(sender).receive_vec::<u8>();
        Some((sender as usize, decode(&bytes)))
    }

    /// Ends every rank at once. For a failure that leaves the others inside a collective call.
    pub fn abort(&self, message: &str) -> ! {
        eprintln!("error: rank {}: {message}", self.rank());
        self.world.abort(1)
    }

    /// `value` is present on `sender` alone.
    fn broadcast<T: Serialize + DeserializeOwned>(&self, sender: i32, value: Option<T>) -> T {
        let sender = self.world.process_at_rank(sender);
        let mut bytes = value.as_ref().map(encode).unwrap_or_default();
        let mut length = bytes.len() as u64;
        mpi::request::scope(|scope| wait(sender.immediate_broadcast_into(scope, &mut length)));
        bytes.resize(length as usize, 0);
        // Open MPI takes the address of an empty slice for MPI_IN_PLACE.
        if length > 0 {
            mpi::request::scope(|scope| {
                wait(sender.immediate_broadcast_into(scope, &mut bytes[..]))
            });
        }
        value.unwrap_or_else(|| decode(&bytes))
    }
}

pub(super) fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect("messages are plain data")
}

fn decode<T: DeserializeOwned>(bytes: &[u8]) -> T {
    postcard::from_bytes(bytes).expect("every rank runs the same version of the program")
}

fn wait<'a, D: ?Sized, S: Scope<'a>>(request: Request<'a, D, S>) {
    let mut pending = Some(request);
    poll(|| pending.take()?.test().map_err(|request| pending = Some(request)).ok());
}

/// Asks until there is an answer, and sleeps in between.
pub(super) fn poll<T>(mut ask: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(answer) = ask() {
            return answer;
        }
        thread::sleep(poll_interval(start, SHORTEST_POLL));
    }
}

/// How long to sleep in a wait that began at `start`: so little that the answer is seen at most
/// 2 % late, and so much that a long wait costs next to nothing.
pub(super) fn poll_interval(start: Instant, shortest: Duration) -> Duration {
    (start.elapsed() / 50).clamp(shortest, LONGEST_POLL)
}

/// Unwinding the main thread would close the output, which is collective, and hang the job.
/// A panic in the numerics is caught on its own thread, and reported like any other failure.
fn abort_on_panic() {
    let main_thread = thread::current().id();
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        report(panic);
        if thread::current().id() == main_thread && !mpi::environment::is_finalized() {
            SimpleCommunicator::world().abort(1);
        }
    }));
}
