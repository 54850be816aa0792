//! What a multigrid cycle needs of a matrix, however it is stored.

use super::{Csr, OutOfMemory, Real, Sliced, Split};

/// What becomes of the product Ax, in the pass that computes it.
#[derive(Clone, Copy)]
pub(crate) enum Action<'a, T> {
    /// y = Ax.
    Store,
    /// y += Ax.
    Add,
    /// y = b − Ax.
    Residual { b: &'a [T] },
    /// y = x + weight · scaling ∘ (b − Ax).
    Relax { b: &'a [T], scaling: &'a [T], weight: T },
}

impl<T: Real> Action<'_, T> {
    /// The new `y[i]`, given the old one and `(Ax)[i]`.
    #[inline(always)]
    pub(super) fn result(self, i: usize, x: &[T], y: T, ax: T) -> T {
        match self {
            Self::Store => ax,
            Self::Add => y + ax,
            Self::Residual { b } => b[i] - ax,
            Self::Relax { b, scaling, weight } => x[i] + weight * scaling[i] * (b[i] - ax),
        }
    }
}

pub(crate) trait Operator<T>: Send + Sync {
    fn rows(&self) -> usize;

    fn entry_count(&self) -> usize;

    /// The memory held.
    fn bytes(&self) -> usize;

    fn apply(&self, x: &[T], y: &mut [T], action: Action<'_, T>);

    fn to_csr(&self) -> Result<Csr<T>, OutOfMemory>;

    fn as_sliced(&self) -> Option<&Sliced<T>> {
        None
    }

    /// y = Ax.
    fn multiply(&self, x: &[T], y: &mut [T]) {
        self.apply(x, y, Action::Store);
    }
}

macro_rules! operator_by_rows {
    ($matrix:ident, $to_csr:ident) => {
        impl<T: Real> Operator<T> for $matrix<T> {
            fn rows(&self) -> usize {
                $matrix::rows(self)
            }

            fn entry_count(&self) -> usize {
                $matrix::entry_count(self)
            }

            fn bytes(&self) -> usize {
                $matrix::bytes(self)
            }

            fn apply(&self, x: &[T], y: &mut [T], action: Action<'_, T>) {
                self.multiply_with(x, y, |i, y, ax| action.result(i, x, y, ax));
            }

            fn to_csr(&self) -> Result<Csr<T>, OutOfMemory> {
                $matrix::$to_csr(self)
            }
        }
    };
}

operator_by_rows!(Csr, try_clone);
operator_by_rows!(Split, to_csr);
