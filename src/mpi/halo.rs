//! Which neighbours hold a rank's ghosts, and which have ghosts of its unknowns.

use super::collective::Outcome;
use super::comm::{Comm, Peer};
use super::partition::Partition;
use crate::kernels::memory;

pub(super) struct Halo {
    /// The ids of our ghosts, and whose they are.
    pub ghosts: Vec<u64>,
    pub owners: Vec<Peer>,
    /// Our unknowns that are ghosts elsewhere, and where.
    pub shared: Vec<u32>,
    pub users: Vec<Peer>,
}

impl Halo {
    /// `ghosts` ascends.
    pub fn new(comm: &Comm, partition: &Partition, ghosts: Vec<u64>) -> Outcome<Self> {
        let (asked, route) = comm.deliver(&ghosts, ghosts.iter().map(|&id| partition.owner(id)))?;
        let first = partition.ids(comm.rank).start;
        let shared = memory::collect(asked.iter().map(|id| (id - first) as u32))?;
        Ok(Self { ghosts, owners: route.to, shared, users: route.from })
    }

    /// Each (rank, unknown of ours that it has a ghost of), by rank.
    pub fn uses(&self) -> impl Iterator<Item = (usize, usize)> {
        self.users.iter().flat_map(|user| {
            self.shared[user.span.clone()].iter().map(|&i| (user.rank, i as usize))
        })
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.ghosts) + size_of_val(&*self.shared)
    }
}
