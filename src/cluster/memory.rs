//! The memory that a job may use, and what to ask a scheduler for.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::OnceLock;

use crate::host::host_name;
use crate::machine::{self, size_text};

/// The part of a rank's memory that is code, of which a node holds one copy. Of the 40 MB that
/// the estimate gives an idle rank, 6 were measured to be its own.
const SHARED_CODE: f64 = 30e6;

/// Memory that some ranks share: that of their node, or the lower limit of a cgroup on it.
pub struct Pool {
    bytes: f64,
    is_cgroup: bool,
    first_rank: usize,
    ranks: usize,
}

static POOLS: OnceLock<Vec<Pool>> = OnceLock::new();

/// The pools of the job, once it has started.
pub fn pools() -> Option<&'static [Pool]> {
    POOLS.get().map(Vec::as_slice)
}

/// The most bytes that rank 0 holds, and that any other rank does.
#[derive(Clone, Copy)]
pub struct Need {
    pub root: f64,
    pub other: f64,
}

impl Need {
    /// What the ranks of a pool hold together.
    fn of(self, first_rank: usize, ranks: usize) -> f64 {
        let first = if first_rank == 0 { self.root } else { self.other };
        first + (ranks - 1) as f64 * (self.other - SHARED_CODE)
    }

    /// What the first pool that is too small lacks, and the cure.
    pub fn shortage(self, pools: &[Pool]) -> Option<(String, String)> {
        // These limits are for each process, and rank 0 needs the most.
        let mut own =
            machine::ulimits().map(|(name, room)| (name, room + machine::resident_bytes()));
        if let Some((name, bytes)) = own.find(|&(_, most)| !pools.is_empty() && self.root > most) {
            let (needed, available) = (size_text(self.root), size_text(bytes));
            let lack = format!("{needed} of memory, and `{name}` leaves {available}");
            return Some((lack, "raise that limit".into()));
        }
        let &Pool { bytes, is_cgroup, first_rank, ranks } =
            pools.iter().find(|pool| self.of(pool.first_rank, pool.ranks) > pool.bytes)?;
        let (needed, available) = (size_text(self.of(first_rank, ranks)), size_text(bytes));
        let (whose, cure) = match is_cgroup {
            true => ("its cgroup allows", format!("ask SLURM for {}", self.slurm_option(ranks))),
            false => ("this node has", "use a node with more memory".into()),
        };
        let (sharers, fewer) = match ranks {
            1 => Default::default(),
            _ => (
                format!(" for the {ranks} ranks on the node of rank {first_rank}"),
                ", or put fewer ranks on a node",
            ),
        };
        Some((format!("{needed} of memory{sharers}, and {whose} {available}"), cure + fewer))
    }

    /// What to ask SLURM for: for one rank, and for a node of so many.
    pub fn advice(self, ranks: usize) -> String {
        let several = format!(", {} for {ranks} on a node", self.slurm_option(ranks));
        let several = if ranks > 1 { &several } else { "" };
        format!("ask SLURM for {} for one rank{several}", self.slurm_option(1))
    }

    /// The value of `sbatch --mem` for a node of so many ranks. It is twice the need of the first
    /// round, since a refinement that raises l_max by two fifths doubles the modes.
    fn slurm_option(self, ranks: usize) -> String {
        match 2.0 * self.of(0, ranks) / f64::from(1 << 20) {
            mebibytes @ ..=4000.0 => format!("--mem={}M", (mebibytes / 100.0).ceil() * 100.0),
            mebibytes => format!("--mem={}G", (mebibytes / 1024.0).ceil()),
        }
    }
}

/// Finds the pools. `gather` joins the reports of all ranks, in their order.
pub(super) fn find_pools(gather: impl FnOnce(&[u64]) -> Vec<u64>) {
    let (bytes, cgroup) = machine::memory();
    let mut owner = DefaultHasher::new();
    (host_name(), &cgroup).hash(&mut owner);
    let reports = gather(&[owner.finish(), bytes, cgroup.is_some().into()]);

    let mut pools = HashMap::new();
    for (first_rank, &[owner, bytes, is_cgroup]) in reports.as_chunks().0.iter().enumerate() {
        let new = Pool { bytes: bytes as f64, is_cgroup: is_cgroup == 1, first_rank, ranks: 0 };
        pools.entry(owner).or_insert(new).ranks += 1;
    }
    let mut pools: Vec<_> = pools.into_values().collect();
    pools.sort_by_key(|pool| pool.first_rank);
    let _ = POOLS.set(pools);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_request_is_twice_the_need_of_a_node_in_slurm_s_binary_units() {
        let need = Need { root: 1025e6, other: 130e6 };
        assert_eq!((need.of(0, 4), need.of(4, 4)), (1325e6, 430e6));
        assert_eq!(need.slurm_option(1), "--mem=2000M");
        assert_eq!(need.slurm_option(64), "--mem=14G");
    }
}
