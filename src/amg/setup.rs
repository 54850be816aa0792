//! The recipe for a hierarchy: coarsen, restrict, form the Galerkin product, and repeat.

use super::aggregation::{self, Modes};
use super::formed::{Formed, Interpolation};
use super::growing::Growing;
use super::hierarchy::Transfer;
use super::level::Exact;
use super::outcome::Halt;
use super::storage::Storage;
use super::{Coarsening, Ending, Hierarchy, Nodes, Setup, SetupError, classical};
use crate::kernels::{Csr, Real, Square};
use crate::sparse::{is_exactly_symmetric, product};

impl<T: Real> Hierarchy<T> {
    /// A hierarchy for any cycle with damped Jacobi or Gauss-Seidel. A's diagonal is positive.
    pub fn build(a: &Square<'_, T>, setup: &Setup) -> Result<Self, SetupError> {
        let storage = Storage { halved: is_exactly_symmetric(a), ..Storage::AS_GIVEN };
        Ok(build(a, setup, (&[], None), &storage)?.0)
    }
}

/// Builds in the precision `T` a hierarchy that is stored in the precision `S`. Running out of
/// memory below the first coarse level ends the coarsening and is not an error.
pub(super) fn build<T: Real, S: Real>(
    a: &Square<'_, T>,
    setup: &Setup,
    (near_null_space, nodes): (&[T], Option<&Nodes>),
    storage: &Storage,
) -> Result<(Hierarchy<S>, Exact<T>), SetupError> {
    let mut modes = match setup.coarsening {
        Coarsening::Aggregation(settings) => {
            Modes::new(a.rows(), &settings, near_null_space, nodes)?
        }
        Coarsening::Classical(_) => None,
    };
    let mut growing = Growing::new(a, storage)?;
    let most_entries = setup.most_entries * a.entry_count() as f64;
    let halt = loop {
        if growing.transfers.len() >= setup.max_levels
            || growing.last.a().rows() <= setup.max_points
        {
            break Halt::Done;
        }
        let (interpolation, coarse) = match coarsen(&growing.last, setup, most_entries, &mut modes)
        {
            Ok(next) => next,
            Err(halt) => break halt,
        };
        let transfer = Transfer::new(interpolation.r).map_err(SetupError::from);
        match transfer.and_then(|transfer| growing.push(transfer, coarse)) {
            Err(SetupError::OutOfMemory(error)) => break Halt::OutOfMemory(error),
            outcome => outcome?,
        }
    };
    let ending = match (halt, growing.transfers.is_empty()) {
        (Halt::TooDense, _) => return Err(SetupError::TooDense),
        (Halt::OutOfMemory(error), true) => return Err(error.into()),
        (Halt::Uncoarsenable { row }, true) => return Err(SetupError::Uncoarsenable { row }),
        (Halt::OutOfMemory(_), false) => Ending::OutOfMemory,
        (Halt::Uncoarsenable { row }, false) => Ending::Uncoarsenable { row },
        (Halt::Stagnated { rows }, _) => Ending::Stagnated { rows },
        (Halt::Done, _) => Ending::Complete,
    };
    growing.finish(ending)
}

/// The next level.
fn coarsen<T: Real, S: Real>(
    fine: &Formed<'_, T>,
    setup: &Setup,
    most_entries: f64,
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
    let could_outgrow = (interpolation.r.rows() as f64).powi(2) > most_entries;
    if could_outgrow && fine.sampled_galerkin_entries(&interpolation)? > most_entries {
        return Err(Halt::TooDense);
    }
    let mut coarse = fine.galerkin(&interpolation.r, &interpolation.p)?;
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
        coarse = coarse.galerkin(&further.r, &further.p)?;
        interpolation = Interpolation::new(product(interpolation.p.view(), further.p.view())?)?;
    }
    check_reduction(coarse.a().rows())?;
    Ok((interpolation, coarse))
}
