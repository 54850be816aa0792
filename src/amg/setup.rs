//! The recipe for a hierarchy: coarsen, restrict, form the Galerkin product, and repeat.

use std::sync::Arc;

use super::aggregation::{self, Modes};
use super::formed::{Formed, Interpolation};
use super::hierarchy::Transfer;
use super::level::{Exact, Level, same_precision};
use super::storage::Storage;
use super::{Coarsening, Ending, Hierarchy, Setup, SetupError, classical};
use crate::kernels::{Csr, OutOfMemory, Real, Sliced, Square, Transposed, memory};
use crate::sparse::product;

/// Why a level was not coarsened.
pub(super) enum Halt {
    Done,
    OutOfMemory(OutOfMemory),
    Uncoarsenable { row: usize },
    Stagnated { rows: usize },
}

impl From<OutOfMemory> for Halt {
    fn from(error: OutOfMemory) -> Self {
        Self::OutOfMemory(error)
    }
}

/// Builds in the precision `T` a hierarchy that is stored in the precision `S`. Running out of
/// memory below the first coarse level ends the coarsening and is not an error.
pub(super) fn build<T: Real, S: Real>(
    a: &Square<'_, T>,
    setup: &Setup,
    near_null_space: &[T],
    storage: &Storage,
) -> Result<(Hierarchy<S>, Exact<T>), SetupError> {
    let mut modes = match setup.coarsening {
        Coarsening::Aggregation(settings) => Modes::new(a.rows(), &settings, near_null_space)?,
        Coarsening::Classical(_) => None,
    };
    let mut growing = Growing::new(a, storage)?;
    let halt = loop {
        if growing.transfers.len() >= setup.max_levels
            || growing.last.a().rows() <= setup.max_points
        {
            break Halt::Done;
        }
        let (interpolation, coarse) = match coarsen(&growing.last, setup, &mut modes) {
            Ok(next) => next,
            Err(halt) => break halt,
        };
        let transfer = stored(interpolation, storage).map_err(SetupError::from);
        match transfer.and_then(|transfer| growing.push(transfer, coarse)) {
            Err(SetupError::OutOfMemory(error)) => break Halt::OutOfMemory(error),
            outcome => outcome?,
        }
    };
    let ending = match (halt, growing.transfers.is_empty()) {
        (Halt::OutOfMemory(error), true) => return Err(error.into()),
        (Halt::Uncoarsenable { row }, true) => return Err(SetupError::Uncoarsenable { row }),
        (Halt::OutOfMemory(_), false) => Ending::OutOfMemory,
        (Halt::Uncoarsenable { row }, false) => Ending::Uncoarsenable { row },
        (Halt::Stagnated { rows }, _) => Ending::Stagnated { rows },
        (Halt::Done, _) => Ending::Complete,
    };
    growing.finish(ending)
}

/// The hierarchy of a new A under the interpolations of an `old` one.
pub(super) fn rebuild<T: Real, S: Real, Old: Real>(
    a: &Square<'_, T>,
    old: &Hierarchy<Old>,
    storage: &Storage,
) -> Result<(Hierarchy<S>, Exact<T>), SetupError> {
    let mut growing = Growing::new(a, storage)?;
    for Transfer { prolongation: p, restriction: r } in &old.transfers {
        let (transfer, coarse) = match same_precision(p).zip(same_precision(r)) {
            Some((prolongation, restriction)) => {
                let rows =
                    Interpolation::<S> { p: prolongation.to_csr()?, r: restriction.to_csr()? };
                (Transfer { prolongation, restriction }, growing.last.galerkin(&rows)?)
            }
            None => {
                let rows =
                    Interpolation::new(p.to_csr()?.map(|weight| S::from_f64(weight.to_f64()))?)?;
                let coarse = growing.last.galerkin(&rows)?;
                (stored(rows, storage)?, coarse)
            }
        };
        growing.push(transfer, coarse)?;
    }
    growing.finish(old.ending)
}

fn stored<S: Real>(
    Interpolation { p, r }: Interpolation<S>,
    storage: &Storage,
) -> Result<Transfer<S>, OutOfMemory> {
    if storage.gauss_seidel {
        let r = Arc::new(r);
        return Ok(Transfer { prolongation: Arc::new(Transposed::new(r.clone())), restriction: r });
    }
    let sliced = |rows: Csr<S>| Sliced::new(rows.view(), 1.0).map(Arc::new);
    Ok(Transfer { restriction: sliced(r)?, prolongation: sliced(p)? })
}

/// A hierarchy under construction.
struct Growing<'a, T: Clone, S> {
    a: &'a Square<'a, T>,
    storage: &'a Storage,
    /// MI20 must be left with a usable hierarchy when memory runs out, so it stores the finest
    /// level first. Otherwise that is left until the set-up's other memory has been freed.
    finest: Option<(Level<S>, Exact<T>)>,
    coarse_levels: Vec<Level<S>>,
    transfers: Vec<Transfer<S>>,
    last: Formed<'a, T>,
}

impl<'a, T: Real, S: Real> Growing<'a, T, S> {
    fn new(a: &'a Square<'a, T>, storage: &'a Storage) -> Result<Self, SetupError> {
        let last = Formed::Given(a);
        let finest =
            storage.coarse_solver.is_none().then(|| Level::new(&last, storage)).transpose()?;
        let coarse_levels = memory::with_capacity(1)?;
        Ok(Self { a, storage, finest, coarse_levels, transfers: Vec::new(), last })
    }

    fn push(
        &mut self,
        transfer: Transfer<S>,
        coarse: Formed<'static, T>,
    ) -> Result<(), SetupError> {
        memory::reserve(&mut self.transfers, 1)?;
        // One more, for the finest.
        memory::reserve(&mut self.coarse_levels, 2)?;
        self.coarse_levels.push(Level::new(&coarse, self.storage)?.0);
        self.transfers.push(transfer);
        self.last = coarse;
        Ok(())
    }

    fn finish(self, ending: Ending) -> Result<(Hierarchy<S>, Exact<T>), SetupError> {
        let Self { a, storage, finest, coarse_levels: mut levels, transfers, last } = self;
        let (finest, exact) = finest.map_or_else(|| Level::new(&Formed::Given(a), storage), Ok)?;
        levels.insert(0, finest);
        if let Some(solver) = storage.coarse_solver {
            levels[transfers.len()].factorize_unrounded(solver, &last, storage.scale)?;
        }
        let (symmetric, workspaces) = (storage.symmetric, Default::default());
        Ok((Hierarchy { levels, transfers, ending, symmetric, workspaces, team: None }, exact))
    }
}

/// The next level.
fn coarsen<T: Real, S: Real>(
    fine: &Formed<'_, T>,
    setup: &Setup,
    modes: &mut Option<Modes>,
) -> Result<(Interpolation<S>, Formed<'static, T>), Halt> {
    let mut step = |fine: &Formed<'_, T>| -> Result<Csr<S>, Halt> {
        if let Some(row) = fine.first_unusable_row() {
            return Err(Halt::Uncoarsenable { row });
        }
        match &setup.coarsening {
            Coarsening::Classical(settings) => classical::prolongation(fine.a(), settings),
            Coarsening::Aggregation(settings) => {
                aggregation::prolongation(fine.a(), settings, modes)
            }
        }
    };
    let steps = match setup.coarsening {
        Coarsening::Classical(settings) => settings.steps,
        Coarsening::Aggregation(_) => 1,
    };
    let check_reduction = |rows: usize| {
        let n = fine.a().rows();
        let is_enough = rows < n && rows as f64 <= setup.reduction * n as f64;
        if is_enough { Ok(()) } else { Err(Halt::Stagnated { rows }) }
    };

    let p = step(fine)?;
    if steps == 1 {
        check_reduction(p.cols())?;
    }
    let mut interpolation = Interpolation::new(p)?;
    let mut coarse = fine.galerkin(&interpolation)?;
    // Aggressive coarsening skips levels: their interpolations are multiplied together.
    for _ in 1..steps {
        if coarse.a().rows() <= setup.max_points {
            break;
        }
        let further = match step(&coarse) {
            Ok(p) if p.cols() < p.rows() => Interpolation::new(p)?,
            Err(Halt::OutOfMemory(error)) => return Err(error.into()),
            _ => break,
        };
        coarse = coarse.galerkin(&further)?;
        interpolation = Interpolation::new(product(interpolation.p.view(), further.p.view())?)?;
    }
    check_reduction(coarse.a().rows())?;
    Ok((interpolation, coarse))
}
