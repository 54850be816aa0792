//! Which neighbours hold a rank's ghosts, and which have ghosts of its unknowns.

use std::sync::{Arc, Mutex};

use super::collective::{Outcome, locked, or_unwind};
use super::comm::{Comm, Peer};
use super::partition::Partition;
use crate::kernels::memory;
use crate::solver::ranks::Ranks;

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

/// The ranks as the serial steps see them, with the halo of one matrix.
pub(super) struct Neighbours {
    pub comm: Arc<Comm>,
    pub halo: Halo,
    /// A value for each shared unknown and each ghost.
    buffers: Mutex<[Vec<f64>; 2]>,
}

impl Neighbours {
    pub fn new(comm: &Arc<Comm>, partition: &Partition, ghosts: &[u64]) -> Outcome<Self> {
        let halo = Halo::new(comm, partition, memory::copied(ghosts)?)?;
        let buffers = [memory::zeroed(halo.shared.len())?, memory::zeroed(ghosts.len())?];
        Ok(Self { comm: comm.clone(), halo, buffers: Mutex::new(buffers) })
    }

    pub fn ranks(&self) -> &dyn Ranks {
        self
    }

    /// `Ranks::fetch` with no roll call.
    pub fn pull(&self, own: &dyn Fn(usize) -> f64, ghost: &mut dyn FnMut(usize, f64)) {
        let (halo, [shared, ghosts]) = (&self.halo, &mut *locked(&self.buffers));
        shared.iter_mut().zip(&halo.shared).for_each(|(to, &i)| *to = own(i as usize));
        self.comm.trade((shared, &halo.users), (ghosts, &halo.owners), &mut || ());
        ghosts.iter().enumerate().for_each(|(k, &value)| ghost(k, value));
    }

    /// `Ranks::send_back` with no roll call.
    pub fn push(&self, ghost: &dyn Fn(usize) -> f64, own: &mut dyn FnMut(usize, f64)) {
        let (halo, [shared, ghosts]) = (&self.halo, &mut *locked(&self.buffers));
        ghosts.iter_mut().enumerate().for_each(|(k, to)| *to = ghost(k));
        self.comm.trade((ghosts, &halo.owners), (shared, &halo.users), &mut || ());
        shared.iter().zip(&halo.shared).for_each(|(&value, &i)| own(i as usize, value));
    }

    /// A value for each column: `own` for this rank's `rows`, and the owners' for the ghosts.
    pub fn for_columns(&self, rows: usize, own: impl Fn(usize) -> f64) -> Outcome<Vec<f64>> {
        let mut values = memory::zeroed(rows + self.halo.ghosts.len())?;
        values[..rows].iter_mut().enumerate().for_each(|(i, value)| *value = own(i));
        self.ranks().fill_ghosts(rows, &mut values);
        Ok(values)
    }
}

impl Ranks for Neighbours {
    fn sum(&self, values: &mut [f64]) {
        self.comm.sum(values);
    }

    fn max(&self, values: &mut [f64]) {
        self.comm.max(values);
    }

    fn combined_norm(&self, share: f64) -> f64 {
        self.comm.combined_norm(share)
    }

    fn agree(&self) -> Outcome<()> {
        self.comm.check()
    }

    fn fetch(&self, own: &dyn Fn(usize) -> f64, ghost: &mut dyn FnMut(usize, f64)) {
        or_unwind(self.comm.check());
        self.pull(own, ghost);
    }

    fn send_back(&self, ghost: &dyn Fn(usize) -> f64, own: &mut dyn FnMut(usize, f64)) {
        or_unwind(self.comm.check());
        self.push(ghost, own);
    }
}
