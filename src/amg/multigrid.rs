//! A hierarchy stored for one cycle, perhaps in a lower precision than its matrix.

use std::sync::Arc;

use super::level::Storage;
use super::setup::{self, Interpolation};
use super::{
    CoarseSolver, Cycle, CycleError, Ending, Hierarchy, Setup, SetupError, Size, Smoother,
};
use crate::kernels::threads::Parts;
use crate::kernels::{Csr, OutOfMemory, Real, Split, vector};

/// A diagonal whose entries differ by more than this is not stored in single precision.
const WIDEST_SINGLE_RANGE: f64 = 1e20;

/// What a set-up can use besides the matrix.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extras<'a, T> {
    /// Vectors that A nearly annihilates, one after another. With none, they are the constants.
    pub near_null_space: &'a [T],
    /// Store and apply the hierarchy in single precision, unless the range of A's entries forbids.
    pub single_precision: bool,
    pub symmetric: bool,
}

pub(crate) struct Multigrid<T> {
    cycle: Cycle,
    storage: Storage,
    stored: Stored<T>,
}

enum Stored<T> {
    Full(Hierarchy<T>, Vec<Interpolation<T>>),
    Single(Hierarchy<f32>, Vec<Interpolation<f32>>),
}

macro_rules! with_hierarchy {
    ($multigrid:expr, |$hierarchy:ident| $body:expr) => {
        match &$multigrid.stored {
            Stored::Full($hierarchy, _) => $body,
            Stored::Single($hierarchy, _) => $body,
        }
    };
}

impl<T: Real> Multigrid<T> {
    /// A's diagonal is positive.
    pub fn build(
        a: &Arc<Split<T>>,
        setup: &Setup,
        cycle: &Cycle,
        extras: Extras<'_, T>,
    ) -> Result<Self, SetupError> {
        let uses = |wanted: fn(Smoother) -> bool| {
            [cycle.pre, cycle.post].iter().any(|s| s.sweeps > 0 && wanted(s.smoother))
        };
        let wants_single = extras.single_precision && size_of::<T>() > size_of::<f32>();
        let single_scale = wants_single.then(|| scale_for_single(a)).flatten();
        let storage = Storage {
            scale: single_scale.unwrap_or(1.0),
            gauss_seidel: uses(|s| s == Smoother::GaussSeidel)
                || matches!(cycle.coarse_solver, CoarseSolver::GaussSeidel { .. }),
            jacobi: uses(|s| matches!(s, Smoother::Jacobi { .. }))
                || matches!(cycle.coarse_solver, CoarseSolver::Jacobi { .. }),
            l1: uses(|s| matches!(s, Smoother::L1Jacobi | Smoother::Chebyshev)),
            chebyshev: uses(|s| s == Smoother::Chebyshev),
            ilu: uses(|s| s == Smoother::Ilu),
            coarse_solver: Some(cycle.coarse_solver),
            symmetric: extras.symmetric,
        };
        let setup = &Setup { max_levels: setup.max_levels.min(cycle.levels), ..*setup };
        let stored = if single_scale.is_some() {
            let (hierarchy, interpolations) =
                setup::build(a, setup, extras.near_null_space, &storage)?;
            Stored::Single(hierarchy, interpolations)
        } else {
            let (hierarchy, interpolations) =
                setup::build(a, setup, extras.near_null_space, &storage)?;
            Stored::Full(hierarchy, interpolations)
        };
        Ok(Self { cycle: *cycle, storage, stored })
    }

    /// Takes a new matrix of the same order, and keeps the interpolations. After an error the
    /// old matrix still holds.
    pub fn update(&mut self, a: &Arc<Split<T>>, symmetric: bool) -> Result<(), SetupError> {
        let (mut storage, ending) = (Storage { symmetric, ..self.storage }, self.ending());
        match &mut self.stored {
            Stored::Full(hierarchy, interpolations) => {
                *hierarchy = setup::rebuild(a, interpolations, ending, &storage)?;
            }
            Stored::Single(hierarchy, interpolations) => match scale_for_single(a) {
                Some(scale) => {
                    storage.scale = scale;
                    *hierarchy = setup::rebuild(a, interpolations, ending, &storage)?;
                }
                None => {
                    storage.scale = 1.0;
                    let widened = Interpolation::converted(interpolations)?;
                    let hierarchy = setup::rebuild(a, &widened, ending, &storage)?;
                    self.stored = Stored::Full(hierarchy, widened);
                }
            },
        }
        self.storage = storage;
        Ok(())
    }

    /// x ≈ A⁻¹b. It allocates only the first time, and several threads may call it at once.
    pub fn apply(&self, b: &[T], x: &mut [T]) -> Result<(), CycleError> {
        match &self.stored {
            Stored::Full(hierarchy, _) => hierarchy.apply(&self.cycle, b, x),
            Stored::Single(hierarchy, _) => hierarchy.walk(&self.cycle, 2, |walk, mut stack| {
                let (single_b, single_x) = (stack.take(b.len()), stack.take(b.len()));
                let size = power_of_two_near(vector::max_abs(b));
                let shrink = 1.0 / size;
                vector::update(single_b, b, |_, b| (shrink * b.to_f64()) as f32);
                walk.run(single_b, single_x, stack);
                let scale = self.storage.scale;
                vector::update(x, single_x, |_, x| T::from_f64(f64::from(x) * scale * size));
            }),
        }
    }

    pub fn is_single(&self) -> bool {
        matches!(self.stored, Stored::Single(..))
    }

    pub fn ending(&self) -> Ending {
        with_hierarchy!(self, |hierarchy| hierarchy.ending())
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
            Stored::Full(hierarchy, _) => hierarchy.matrix(level),
            Stored::Single(hierarchy, _) => {
                hierarchy.matrix(level)?.map(|a| T::from_f64(f64::from(a) / self.storage.scale))
            }
        }
    }

    /// A copy of the interpolation from `level + 1` to `level`.
    pub fn prolongation(&self, level: usize) -> Result<Csr<T>, OutOfMemory> {
        match &self.stored {
            Stored::Full(hierarchy, _) => hierarchy.prolongation(level),
            Stored::Single(hierarchy, _) => {
                hierarchy.prolongation(level)?.map(|p| T::from_f64(p.into()))
            }
        }
    }
}

/// The power of two that centres A's diagonal on one, if single precision can then hold it.
fn scale_for_single<T: Real>(a: &Split<T>) -> Option<f64> {
    let none = (f64::INFINITY, 0.0);
    let widen = |a: (f64, f64), b: (f64, f64)| (a.0.min(b.0), a.1.max(b.1));
    let (least, greatest) = Parts::new(a.rows(), a.rows()).reduce((), none, widen, |rows, ()| {
        a.diagonal()[rows].iter().fold(none, |range, d| widen(range, (d.to_f64(), d.to_f64())))
    });
    let fits = greatest <= WIDEST_SINGLE_RANGE * least;
    fits.then(|| 1.0 / power_of_two_near(least.sqrt() * greatest.sqrt()))
}

/// The greatest power of two up to `size` whose reciprocal is a normal number too.
fn power_of_two_near(size: f64) -> f64 {
    const EXPONENT: u64 = 0x7ff << 52;
    f64::from_bits(size.clamp(f64::MIN_POSITIVE, 1.0 / f64::MIN_POSITIVE).to_bits() & EXPONENT)
}
