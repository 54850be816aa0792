//! What a multigrid cycle needs of a matrix, however it is stored.

use super::{Csr, OutOfMemory, Real, Several, SeveralMut, Sliced, Split, interleaved};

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

    fn as_csr(&self) -> Option<&Csr<T>> {
        None
    }

    /// y = Ax.
    fn multiply(&self, x: &[T], y: &mut [T]) {
        self.apply(x, y, Action::Store);
    }

    /// `multiply` for each pair of vectors, reading the matrix once if its storage allows.
    fn multiply_several(&self, x: Several<'_, T>, y: SeveralMut<'_, T>) {
        x.into_iter().zip(y).filter(|(x, _)| !x.is_empty()).for_each(|(x, y)| self.multiply(x, y));
    }

    /// `apply` for interleaved vectors. Only the formats of a polynomial cycle can.
    fn apply_interleaved(&self, _x: &[T], _y: &mut [T], _action: Action<'_, T>) {
        unreachable!("the hierarchy was asked whether it takes interleaved vectors");
    }

    /// `apply` or `apply_interleaved`, as the length of y calls for.
    fn apply_to_all(&self, x: &[T], y: &mut [T], action: Action<'_, T>) {
        match y.len() == self.rows() {
            true => self.apply(x, y, action),
            false => self.apply_interleaved(x, y, action),
        }
    }
}

macro_rules! operator_by_rows {
    ($matrix:ident, $to_csr:ident $(, $more:item)*) => {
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

            $($more)*
        }
    };
}

operator_by_rows!(
    Csr,
    try_clone,
    fn apply_interleaved(&self, x: &[T], y: &mut [T], action: Action<'_, T>) {
        interleaved::apply(self.view(), x, y, action);
    },
    fn as_csr(&self) -> Option<&Csr<T>> {
        Some(self)
    }
);
operator_by_rows!(Split, to_csr);
