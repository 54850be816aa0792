//! A hierarchy stored for one cycle, perhaps in a lower precision than its matrix.

use std::sync::Arc;

use super::storage::Storage;
use super::{Cycle, CycleError, Hierarchy, Nodes, Setup, SetupError, Size, setup, update};
use crate::kernels::threads::Parts;
use crate::kernels::{
    Csr, Operator, OutOfMemory, Real, SEVERAL, Several, SeveralMut, Square, interleaved,
    power_of_two_below, vector,
};

/// A diagonal whose entries differ by more than this is not stored in single precision.
const WIDEST_SINGLE_RANGE: f64 = 1e20;

/// b and x in single precision.
const CONVERTED_VECTORS: usize = 2;

/// What a set-up can use besides the matrix.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extras<'a, T> {
    /// Vectors that A nearly annihilates, one after another. With none, they are the constants.
    pub near_null_space: &'a [T],
    /// They take the place of the settings' `block_size`.
    pub nodes: Option<&'a Nodes>,
    /// Store and apply the hierarchy in single precision, unless the range of A's entries forbids.
    pub single_precision: bool,
    pub symmetric: bool,
}

pub(crate) struct Multigrid<T> {
    cycle: Cycle,
    single_precision: bool,
    most_operations: f64,
    stored: Stored<T>,
    exact: Option<Arc<dyn Operator<T>>>,
}

pub(crate) enum Stored<T> {
    Full(Hierarchy<T>),
    /// With the power of two by which its matrices have been multiplied.
    Single(Hierarchy<f32>, f64),
}

macro_rules! with_hierarchy {
    ($multigrid:expr, |$hierarchy:ident| $body:expr) => {
        match &$multigrid.stored {
            Stored::Full($hierarchy) => $body,
            Stored::Single($hierarchy, _) => $body,
        }
    };
}

impl<T: Real> Multigrid<T> {
    /// A's diagonal is positive.
    pub fn build(
        a: &Square<'_, T>,
        setup: &Setup,
        cycle: &Cycle,
        extras: Extras<'_, T>,
    ) -> Result<Self, SetupError> {
        let Extras { near_null_space, nodes, single_precision, symmetric } = extras;
        let modes = (near_null_space, nodes);
        let setup = &Setup { max_levels: setup.max_levels.min(cycle.levels), ..*setup };
        let scale = scale_for_single(a, single_precision);
        // A small matrix's own factors cost a millisecond or two.
        let most_operations = setup.most_operations * a.entry_count().max(10_000) as f64;
        let storage = &Storage {
            most_operations,
            ..Storage::for_cycle(cycle, scale.unwrap_or(1.0), symmetric)
        };
        let (stored, exact) = match scale {
            Some(scale) => setup::build(a, setup, modes, storage)
                .map(|(h, a)| (Stored::Single(h, scale), a))?,
            None => setup::build(a, setup, modes, storage).map(|(h, a)| (Stored::Full(h), a))?,
        };
        Ok(Self { cycle: *cycle, single_precision, most_operations, stored, exact })
    }

    /// One process's part. It allocates its vectors now, since a cycle cannot fail on one alone.
    #[cfg(feature = "mpi")]
    pub fn shared(stored: Stored<T>, cycle: Cycle) -> Result<Self, CycleError> {
        match &stored {
            Stored::Full(hierarchy) => hierarchy.walk(&cycle, 0, |_, _| ())?,
            Stored::Single(hierarchy, _) => hierarchy.walk(&cycle, CONVERTED_VECTORS, |_, _| ())?,
        }
        let single_precision = matches!(stored, Stored::Single(..));
        let multigrid =
            Self { cycle, single_precision, most_operations: f64::INFINITY, stored, exact: None };
        match with_hierarchy!(multigrid, |hierarchy| hierarchy.workspaces.bytes()) {
            // The pool had no room to keep them.
            0 => Err(OutOfMemory::of::<Vec<T>>(1).into()),
            _ => Ok(multigrid),
        }
    }

    /// The multigrid of a new matrix of the same order, under the same interpolations. If it
    /// `may_keep` the coarse matrices, it does so when the change is small.
    pub fn updated(
        &self,
        a: &Square<'_, T>,
        symmetric: bool,
        may_keep: bool,
    ) -> Result<Self, SetupError> {
        let scale = scale_for_single(a, self.single_precision);
        let storage = Storage::for_cycle(&self.cycle, scale.unwrap_or(1.0), symmetric);
        let storage = &Storage { most_operations: self.most_operations, ..storage };
        let (stored, exact) = with_hierarchy!(self, |old| match scale {
            Some(scale) => update::updated(a, old, storage, (&self.cycle, may_keep))
                .map(|(h, a)| (Stored::Single(h, scale), a))?,
            None => update::updated(a, old, storage, (&self.cycle, may_keep))
                .map(|(h, a)| (Stored::Full(h), a))?,
        });
        Ok(Self { stored, exact, ..*self })
    }

    /// A without rounding, if the finest level's storage gives it.
    pub fn operator(&self) -> Option<Arc<dyn Operator<T>>> {
        self.exact.clone()
    }

    /// x ≈ A⁻¹b. It allocates only the first time, and several threads may call it at once.
    pub fn apply(&self, b: &[T], x: &mut [T]) -> Result<(), CycleError> {
        match &self.stored {
            Stored::Full(hierarchy) => hierarchy.apply(&self.cycle, b, x),
            Stored::Single(hierarchy, scale) => {
                hierarchy.walk(&self.cycle, CONVERTED_VECTORS, |walk, mut stack| {
                    let (single_b, single_x) = (stack.take(b.len()), stack.take(b.len()));
                    let size = power_of_two_below(hierarchy.max_abs(b));
                    let shrink = 1.0 / size;
                    vector::update(single_b, b, |_, b| (shrink * b.to_f64()) as f32);
                    walk.run(single_b, single_x, stack);
                    vector::update(x, single_x, |_, x| T::from_f64(f64::from(x) * scale * size));
                })
            }
        }
    }

    /// Whether `apply_several` can be used.
    pub fn takes_several(&self) -> bool {
        with_hierarchy!(self, |hierarchy| hierarchy.takes_interleaved(&self.cycle))
    }

    /// `apply` for each pair of vectors, with the same results, in one cycle.
    pub fn apply_several(&self, b: Several<'_, T>, x: SeveralMut<'_, T>) -> Result<(), CycleError> {
        self.apply_several_within(|k| vector::max_abs(b[k]), b, x)
    }

    /// Allocates what `apply_several` needs.
    #[cfg(feature = "mpi")]
    pub fn reserve_several(&self) -> Result<(), CycleError> {
        with_hierarchy!(self, |own| own.walk_interleaved(&self.cycle, CONVERTED_VECTORS, |_, _| ()))
    }

    /// `apply_several`, given the `largest` magnitude in each vector, on any process.
    pub fn apply_several_within(
        &self,
        largest: impl Fn(usize) -> f64,
        b: Several<'_, T>,
        x: SeveralMut<'_, T>,
    ) -> Result<(), CycleError> {
        match &self.stored {
            Stored::Full(hierarchy) => {
                self.apply_interleaved(hierarchy, (1.0, [1.0; SEVERAL]), b, x)
            }
            Stored::Single(hierarchy, scale) => {
                let sizes = std::array::from_fn(|k| power_of_two_below(largest(k)));
                self.apply_interleaved(hierarchy, (*scale, sizes), b, x)
            }
        }
    }

    /// The hierarchy is of `scale` times A, and each b is divided by its size on the way in.
    fn apply_interleaved<S: Real>(
        &self,
        hierarchy: &Hierarchy<S>,
        (scale, sizes): (f64, [f64; SEVERAL]),
        b: Several<'_, T>,
        x: SeveralMut<'_, T>,
    ) -> Result<(), CycleError> {
        let (len, shrinks) = (SEVERAL * hierarchy.levels[0].a.rows(), sizes.map(|size| 1.0 / size));
        hierarchy.walk_interleaved(&self.cycle, CONVERTED_VECTORS, |walk, mut stack| {
            let (all_b, all_x) = (stack.take(len), stack.take(len));
            interleaved::interleave(all_b, b, |k, b| S::from_f64(shrinks[k] * b.to_f64()));
            walk.run(all_b, all_x, stack);
            interleaved::separate(x, all_x, |k, x| T::from_f64(x.to_f64() * scale * sizes[k]));
        })
    }

    pub fn is_single(&self) -> bool {
        matches!(self.stored, Stored::Single(..))
    }

    /// Whether the last update kept the coarse matrices.
    pub fn has_kept_levels(&self) -> bool {
        with_hierarchy!(self, |hierarchy| hierarchy.drift.is_some())
    }

    /// From the finest level to the coarsest.
    pub fn sizes(&self) -> impl ExactSizeIterator<Item = Size> + Clone {
        let count = with_hierarchy!(self, |hierarchy| hierarchy.levels.len());
        (0..count).map(|level| with_hierarchy!(self, |hierarchy| hierarchy.levels[level].size()))
    }

    /// The memory held.
    pub fn bytes(&self) -> usize {
        with_hierarchy!(self, |hierarchy| hierarchy.bytes())
    }

    /// A copy of a level's matrix. Level 0 is A.
    pub fn matrix(&self, level: usize) -> Result<Csr<T>, OutOfMemory> {
        match &self.stored {
            Stored::Full(hierarchy) => hierarchy.matrix(level),
            Stored::Single(hierarchy, scale) => {
                hierarchy.matrix(level)?.map(|a| T::from_f64(f64::from(a) / scale))
            }
        }
    }

    /// A copy of the interpolation from `level + 1` to `level`.
    pub fn prolongation(&self, level: usize) -> Result<Csr<T>, OutOfMemory> {
        match &self.stored {
            Stored::Full(hierarchy) => hierarchy.prolongation(level),
            Stored::Single(hierarchy, _) => {
                hierarchy.prolongation(level)?.map(|p| T::from_f64(p.into()))
            }
        }
    }
}

/// The power of two that centres A's diagonal on one, if single precision is `wanted`, is lower
/// than A's, and can then hold it.
fn scale_for_single<T: Real>(a: &Square<'_, T>, wanted: bool) -> Option<f64> {
    if !wanted || size_of::<T>() == size_of::<f32>() {
        return None;
    }
    scale_for_range(diagonal_range(a))
}

/// The least and the greatest entry of a positive diagonal.
pub(crate) fn diagonal_range<T: Real>(a: &Square<'_, T>) -> (f64, f64) {
    let none = (f64::INFINITY, 0.0);
    let widen = |a: (f64, f64), b: (f64, f64)| (a.0.min(b.0), a.1.max(b.1));
    Parts::new(a.rows(), a.rows()).reduce((), none, widen, |rows, ()| {
        a.diagonal()[rows].iter().fold(none, |range, d| widen(range, (d.to_f64(), d.to_f64())))
    })
}

pub(crate) fn scale_for_range((least, greatest): (f64, f64)) -> Option<f64> {
    let fits = greatest <= WIDEST_SINGLE_RANGE * least;
    fits.then(|| 1.0 / power_of_two_below(least.sqrt() * greatest.sqrt()))
}
