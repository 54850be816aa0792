//! A serial preconditioner of the whole matrix, on one rank.

use std::sync::{Arc, Mutex};

use super::{Context, Own};
use crate::kernels::{MAX_DIMENSION, Real, memory, vector};
use crate::mpi::collective::{Outcome, locked};
use crate::mpi::comm::Comm;
use crate::mpi::relocation::Relocation;
use crate::mpi::share::Matrix;
use crate::solver::input::KeptHints;
use crate::solver::plan::Recipe;
use crate::solver::precondition::{Preconditioner, Size, build_prepared};
use crate::solver::prepare::Prepared;
use crate::{Error, Status};

/// What an entry and a row take on the rank that gathers them, while they arrive.
const ENTRY_BYTES: usize = 28;
const ROW_BYTES: usize = 56;

struct Gathered<T> {
    comm: Arc<Comm>,
    gathering: Relocation,
    /// On one rank, with its b and x.
    whole: Option<Own<T>>,
    vectors: Mutex<[Vec<T>; 2]>,
}

/// Also returns the rank that has it.
pub(super) fn build<T: Real>(
    context: &Context<'_, T>,
    recipe: &Recipe,
    a: &Matrix<'_, T>,
) -> Outcome<(Own<T>, usize)> {
    let Context { comm, facts, options, base, .. } = *context;
    let (bytes, limit) =
        (ENTRY_BYTES * facts.entries + ROW_BYTES * facts.order, options.memory_limit);
    if bytes > limit || facts.order > MAX_DIMENSION {
        let cause = format!(
            "gathering the matrix on one rank would take {bytes} bytes, and the memory limit is {limit}"
        );
        return Err(Status::MemoryLimit.because(cause));
    }
    let (gathering, root) = context.placement.gathering(comm)?;
    let Matrix { a, .. } = gathering.matrix(a)?;
    let serial = || {
        let prepared = Prepared::new(Arc::new(a), base, false)?;
        build_prepared(recipe, &prepared, options, &KeptHints::default())
    };
    let whole = (comm.rank == root).then(serial).transpose()?;
    let vectors =
        Mutex::new([memory::zeroed(gathering.rows())?, memory::zeroed(gathering.rows())?]);
    Ok((Box::new(Gathered { comm: comm.clone(), gathering, whole, vectors }), root))
}

impl<T: Real> Preconditioner<T> for Gathered<T> {
    fn solve(&self, transposed: bool, b: &[T], x: &mut [T]) -> Result<(), Error> {
        let [all_b, all_x] = &mut *locked(&self.vectors);
        self.gathering.send(1, b, all_b);
        if let Some(whole) = &self.whole
            && !self.comm.shielded(|| whole.solve(transposed, all_b, all_x))
        {
            vector::fill(all_x, T::ZERO);
        }
        self.gathering.send_back(1, all_x, x);
        Ok(())
    }

    fn description(&self) -> String {
        self.whole.as_ref().map(|whole| whole.description()).unwrap_or_default()
    }

    fn size(&self) -> Size {
        let size = self.whole.as_ref().map(|whole| whole.size()).unwrap_or_default();
        let vectors = 2 * self.gathering.rows() * size_of::<T>();
        Size { bytes: size.bytes + self.gathering.bytes() + vectors, ..size }
    }

    fn is_single(&self) -> bool {
        self.whole.as_ref().is_some_and(|whole| whole.is_single())
    }
}
