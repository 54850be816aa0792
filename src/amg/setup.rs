//! The recipe for a hierarchy: coarsen, restrict, form the Galerkin product, and repeat.

use std::sync::Arc;

use super::aggregation::{self, Modes};
use super::hierarchy::Transfer;
use super::level::{Formed, Level, Storage};
use super::{Coarsening, Ending, Hierarchy, Setup, SetupError, classical, timed};
use crate::kernels::{Csr, OutOfMemory, Real, Split, memory};
use crate::sparse::{product, transpose};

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

/// P and R = Pᵀ.
pub(super) struct Interpolation<S> {
    pub p: Arc<Csr<S>>,
    pub r: Arc<Csr<S>>,
}

impl<S: Real> Interpolation<S> {
    fn new(p: Csr<S>) -> Result<Self, OutOfMemory> {
        Ok(Self { r: Arc::new(timed("Pt", || transpose(&p))?), p: Arc::new(p) })
    }

    /// Copies in this precision.
    pub fn converted<U: Real>(others: &[Interpolation<U>]) -> Result<Vec<Self>, OutOfMemory> {
        let mut copies = memory::with_capacity(others.len())?;
        for other in others {
            copies.push(Self::new(other.p.map(|weight| S::from_f64(weight.to_f64()))?)?);
        }
        Ok(copies)
    }

    fn transfer(&self) -> Transfer<S> {
        Transfer { prolongation: self.p.clone(), restriction: self.r.clone() }
    }
}

/// Builds in the precision `T` a hierarchy that is stored in the precision `S`. Running out of
/// memory below the first coarse level ends the coarsening and is not an error.
pub(super) fn build<T: Real, S: Real>(
    a: &Arc<Split<T>>,
    setup: &Setup,
    near_null_space: &[T],
    storage: &Storage,
) -> Result<(Hierarchy<S>, Vec<Interpolation<S>>), SetupError> {
    let mut modes = match setup.coarsening {
        Coarsening::Aggregation(settings) => Modes::new(a.rows(), &settings, near_null_space)?,
        Coarsening::Classical(_) => None,
    };
    let mut formed = Formed::given(a.clone());
    let (mut levels, mut interpolations) = (Vec::new(), Vec::new());
    memory::push(&mut levels, Level::new(&formed, storage)?)?;
    let halt = loop {
        if interpolations.len() >= setup.max_levels || formed.a.rows() <= setup.max_points {
            break Halt::Done;
        }
        let mut extend = || {
            let (interpolation, coarse) = coarsen(&formed, setup, &mut modes)?;
            memory::reserve(&mut interpolations, 1)?;
            memory::push(&mut levels, Level::new(&coarse, storage)?)?;
            interpolations.push(interpolation);
            Ok::<_, Halt>(coarse)
        };
        match extend() {
            Ok(coarse) => formed = coarse,
            Err(halt) => break halt,
        }
    };
    let ending = match (halt, interpolations.is_empty()) {
        (Halt::OutOfMemory(error), true) => return Err(error.into()),
        (Halt::Uncoarsenable { row }, true) => return Err(SetupError::Uncoarsenable { row }),
        (Halt::OutOfMemory(_), false) => Ending::OutOfMemory,
        (Halt::Uncoarsenable { row }, false) => Ending::Uncoarsenable { row },
        (Halt::Stagnated { rows }, _) => Ending::Stagnated { rows },
        (Halt::Done, _) => Ending::Complete,
    };
    let hierarchy = finish(levels, &formed, &interpolations, ending, storage)?;
    Ok((hierarchy, interpolations))
}

/// The hierarchy of a new A under the `interpolations` of an earlier one.
pub(super) fn rebuild<T: Real, S: Real>(
    a: &Arc<Split<T>>,
    interpolations: &[Interpolation<S>],
    ending: Ending,
    storage: &Storage,
) -> Result<Hierarchy<S>, SetupError> {
    let mut formed = Formed::given(a.clone());
    let mut levels = memory::with_capacity(interpolations.len() + 1)?;
    levels.push(Level::new(&formed, storage)?);
    for interpolation in interpolations {
        formed = formed.galerkin(interpolation)?;
        levels.push(Level::new(&formed, storage)?);
    }
    finish(levels, &formed, interpolations, ending, storage)
}

fn finish<T: Real, S: Real>(
    levels: Vec<Level<S>>,
    coarsest: &Formed<T>,
    interpolations: &[Interpolation<S>],
    ending: Ending,
    storage: &Storage,
) -> Result<Hierarchy<S>, SetupError> {
    if let (Some(solver), Some(level)) = (storage.coarse_solver, levels.last()) {
        level.factorize_unrounded(solver, coarsest, storage.scale)?;
    }
    let transfers = memory::collect(interpolations.iter().map(Interpolation::transfer))?;
    let symmetric = storage.symmetric;
    Ok(Hierarchy { levels, transfers, ending, symmetric, workspaces: Default::default() })
}

/// The next level.
fn coarsen<T: Real, S: Real>(
    fine: &Formed<T>,
    setup: &Setup,
    modes: &mut Option<Modes>,
) -> Result<(Interpolation<S>, Formed<T>), Halt> {
    let mut step = |fine: &Formed<T>| -> Result<Csr<S>, Halt> {
        if let Some(row) = fine.first_unusable_row() {
            return Err(Halt::Uncoarsenable { row });
        }
        match &setup.coarsening {
            Coarsening::Classical(settings) => classical::prolongation(&fine.a, settings),
            Coarsening::Aggregation(settings) => {
                aggregation::prolongation(&fine.a, settings, modes)
            }
        }
    };
    let steps = match setup.coarsening {
        Coarsening::Classical(settings) => settings.steps,
        Coarsening::Aggregation(_) => 1,
    };
    let check_reduction = |rows: usize| {
        let n = fine.a.rows();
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
        if coarse.a.rows() <= setup.max_points {
            break;
        }
        let further = match step(&coarse) {
            Ok(p) if p.cols() < p.rows() => Interpolation::new(p)?,
            Err(Halt::OutOfMemory(error)) => return Err(error.into()),
            _ => break,
        };
        coarse = coarse.galerkin(&further)?;
        interpolation = Interpolation::new(product(&interpolation.p, &further.p)?)?;
    }
    check_reduction(coarse.a.rows())?;
    Ok((interpolation, coarse))
}
