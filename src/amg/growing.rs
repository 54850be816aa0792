//! Collects the levels of a set-up, and stores them for the cycle.

use std::sync::Arc;

use super::formed::Formed;
use super::hierarchy::Transfer;
use super::level::{Exact, Level};
use super::storage::Storage;
use super::{Ending, Hierarchy, SetupError};
use crate::direct::estimate_operations;
use crate::kernels::{OutOfMemory, Real, Square, memory};

/// A hierarchy under construction. Each level is stored only when the next has been formed, and
/// the finest last of all, so that its copy can take the memory that coarsening has freed.
pub(super) struct Growing<'a, T: Clone, S> {
    a: &'a Square<'a, T>,
    storage: &'a Storage,
    /// The levels between the finest and `last`.
    levels: Vec<Arc<Level<S>>>,
    /// The finest level, if it has been stored already.
    pub finest: Option<(Level<S>, Exact<T>)>,
    pub transfers: Vec<Transfer<S>>,
    pub last: Formed<'a, T>,
}

impl<'a, T: Real, S: Real> Growing<'a, T, S> {
    pub fn new(a: &'a Square<'a, T>, storage: &'a Storage) -> Result<Self, OutOfMemory> {
        let levels = memory::with_capacity(1)?;
        Ok(Self { a, storage, levels, finest: None, transfers: Vec::new(), last: Formed::Given(a) })
    }

    pub fn push(
        &mut self,
        transfer: Transfer<S>,
        coarse: Formed<'static, T>,
    ) -> Result<(), SetupError> {
        memory::reserve(&mut self.transfers, 1)?;
        // Two more, for the finest and the coarsest.
        memory::reserve(&mut self.levels, 3)?;
        if !self.transfers.is_empty() {
            self.levels.push(Arc::new(Level::new(&self.last, self.storage)?.0));
        }
        self.transfers.push(transfer);
        self.last = coarse;
        Ok(())
    }

    pub fn finish(self, mut ending: Ending) -> Result<(Hierarchy<S>, Exact<T>), SetupError> {
        let Self { a, storage, mut levels, mut finest, mut transfers, last } = self;
        // MI20 gives up its coarsest levels rather than fail for want of memory.
        let may_shed = |transfers: &[_]| storage.coarse_solver.is_none() && transfers.len() > 1;
        let store_coarsest = |formed: &Formed<'_, T>| {
            let (mut level, exact) = Level::new(formed, storage)?;
            let if_dense = (formed.a().rows() as f64).powi(3);
            level.is_only_smoothed = if_dense > storage.most_operations
                && estimate_operations(formed.a().pattern())? > storage.most_operations;
            if let Some(solver) = storage.coarse_solver.filter(|_| !level.is_only_smoothed) {
                level.factorize_unrounded(solver, formed, storage.scale)?;
            }
            Ok((level, exact))
        };
        let (finest, exact) = if transfers.is_empty() {
            store_coarsest(&last)?
        } else {
            match store_coarsest(&last) {
                Err(SetupError::OutOfMemory(_)) if may_shed(&transfers) => {
                    transfers.pop();
                    ending = Ending::OutOfMemory;
                }
                stored => levels.push(Arc::new(stored?.0)),
            }
            drop(last);
            loop {
                match finest.take().map_or_else(|| Level::new(&Formed::Given(a), storage), Ok) {
                    Err(SetupError::OutOfMemory(_)) if may_shed(&transfers) => {
                        drop((levels.pop(), transfers.pop()));
                        ending = Ending::OutOfMemory;
                    }
                    stored => break stored?,
                }
            }
        };
        levels.insert(0, Arc::new(finest));
        Ok((Hierarchy::new(levels, transfers, ending, storage.symmetric), exact))
    }
}
