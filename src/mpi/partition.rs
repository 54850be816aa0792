//! Who owns which unknowns. Each has a global id, and a rank's ids are consecutive.

use std::ops::Range;

use super::collective::Outcome;
use super::comm::Comm;
use crate::Status;
use crate::kernels::{MAX_DIMENSION, OutOfMemory, memory};

pub(super) struct Partition {
    /// The first id of each rank, and then the number of ids.
    starts: Vec<u64>,
}

impl Partition {
    pub fn new(comm: &Comm, own_count: usize) -> Outcome<Self> {
        let mut starts = memory::zeroed(comm.size + 1)?;
        comm.check()?;
        comm.all_gather(own_count as u64, &mut starts[1..]);
        (1..starts.len()).for_each(|rank| starts[rank] += starts[rank - 1]);
        Ok(Self { starts })
    }

    pub fn try_clone(&self) -> Result<Self, OutOfMemory> {
        Ok(Self { starts: memory::copied(&self.starts)? })
    }

    pub fn total(&self) -> usize {
        self.starts[self.starts.len() - 1] as usize
    }

    #[inline]
    pub fn ids(&self, rank: usize) -> Range<u64> {
        self.starts[rank]..self.starts[rank + 1]
    }

    pub fn owner(&self, id: u64) -> usize {
        self.starts.partition_point(|&start| start <= id) - 1
    }

    /// The ranks that own anything.
    pub fn holders(&self) -> impl Iterator<Item = usize> {
        (0..self.starts.len() - 1).filter(|&rank| !self.ids(rank).is_empty())
    }

    pub fn is_spread(&self) -> bool {
        self.holders().count() > 1
    }

    /// The same ids on at most `most` ranks: the first of each run of holders takes them all.
    pub fn gathered(&self, most: usize) -> Result<Self, OutOfMemory> {
        let run = self.holders().count().div_ceil(most.max(1)).max(1);
        let mut starts = memory::filled(self.starts.len(), self.total() as u64)?;
        let mut next = 0;
        for leader in self.holders().step_by(run) {
            starts[next..=leader].fill(self.starts[leader]);
            next = leader + 1;
        }
        Ok(Self { starts })
    }
}

/// The ids of a local matrix's columns: first the rank's own, then the ghosts, which others own.
pub(super) struct Columns {
    pub own: Range<u64>,
    /// Ascending.
    pub ghosts: Vec<u64>,
}

impl Columns {
    /// The ghosts are those of `ids` that are not `own`.
    pub fn new(own: Range<u64>, ids: impl IntoIterator<Item = u64>) -> Outcome<Self> {
        let mut ghosts = memory::collect(ids.into_iter().filter(|id| !own.contains(id)))?;
        ghosts.sort_unstable();
        ghosts.dedup();
        memory::shrink(&mut ghosts);
        let columns = Self { own, ghosts };
        if columns.len() > MAX_DIMENSION {
            let cause = format!("a rank can refer to at most {MAX_DIMENSION} unknowns");
            return Err(Status::BadMatrix.because(cause));
        }
        Ok(columns)
    }

    pub fn try_clone(&self) -> Result<Self, OutOfMemory> {
        Ok(Self { own: self.own.clone(), ghosts: memory::copied(&self.ghosts)? })
    }

    #[inline]
    pub fn own_count(&self) -> usize {
        (self.own.end - self.own.start) as usize
    }

    pub fn len(&self) -> usize {
        self.own_count() + self.ghosts.len()
    }

    pub fn ids(&self) -> impl Iterator<Item = u64> {
        self.own.clone().chain(self.ghosts.iter().copied())
    }

    #[inline]
    pub fn id(&self, column: usize) -> u64 {
        column
            .checked_sub(self.own_count())
            .map_or(self.own.start + column as u64, |k| self.ghosts[k])
    }

    /// The column of an id that is among them.
    #[inline]
    pub fn column(&self, id: u64) -> usize {
        if self.own.contains(&id) {
            return (id - self.own.start) as usize;
        }
        self.own_count() + self.ghosts.partition_point(|&ghost| ghost < id)
    }
}
