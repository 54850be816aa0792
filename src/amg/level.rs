//! One level, as the cycle uses it.

use std::any::Any;
use std::sync::Arc;

use super::coarse::Factorizations;
use super::formed::Formed;
use super::storage::Storage;
use super::{SetupError, Size};
use crate::ilu;
use crate::kernels::{Operator, OutOfMemory, Real, Sliced, Square, Sweeper, Widened, memory};

type Shared<T> = Arc<dyn Operator<T>>;

/// The matrix of a level without rounding, where its storage gives that.
pub(crate) type Exact<T> = Option<Shared<T>>;

/// Whatever `Storage` does not ask for is empty.
pub(crate) struct Level<T> {
    pub a: Shared<T>,
    pub sweeper: Option<Sweeper<T>>,
    pub inverse_diagonal: Vec<T>,
    /// The reciprocals of the rows' ℓ1 norms. With rows so scaled, no eigenvalue exceeds one.
    pub inverse_l1: Vec<T>,
    pub ilu: Option<ilu::Factors<T>>,
    /// The rounding noise in each row of a coarse level, if the coarse solver is still to be chosen.
    pub noise: Vec<f64>,
    pub factorizations: Factorizations,
    /// It is the coarsest, and too large to factor.
    pub is_only_smoothed: bool,
}

impl<S: Real> Level<S> {
    pub fn new<T: Real>(
        formed: &Formed<'_, T>,
        storage: &Storage,
    ) -> Result<(Self, Exact<T>), SetupError> {
        let (a, scale) = (formed.a(), storage.scale);
        let mut sweeper = None;
        let (stored, widened): (Shared<S>, _) = if storage.gauss_seidel {
            (sweeper.insert(Sweeper::new(a, scale, storage.halved)?).operator(), None)
        } else {
            sliced(a, scale, matches!(formed, Formed::Given(_)))?
        };
        let exact = widened.or_else(|| same_precision(&stored).filter(|_| scale == 1.0));

        let (mut inverse_diagonal, mut inverse_l1) = (Vec::new(), Vec::new());
        if storage.gauss_seidel || storage.jacobi {
            inverse_diagonal = formed.reciprocals(scale, |i| a.diagonal()[i])?;
        }
        if storage.l1 {
            let norm = |i| a.row(i).values.iter().map(|value| value.abs()).sum();
            inverse_l1 = formed.reciprocals(scale, norm)?;
        }
        let factor = || ilu::Factors::new(&stored.to_csr()?, &ilu::Settings::default(), usize::MAX);
        let ilu = storage.ilu.then(factor).transpose()?;
        let noise = match (formed, storage.coarse_solver) {
            (Formed::Coarse(_, noise), None) => memory::copied(noise)?,
            _ => Vec::new(),
        };
        let factorizations = Factorizations::default();
        Ok((
            Self {
                a: stored,
                sweeper,
                inverse_diagonal,
                inverse_l1,
                ilu,
                noise,
                factorizations,
                is_only_smoothed: false,
            },
            exact,
        ))
    }

    pub fn size(&self) -> Size {
        Size { rows: self.a.rows(), entries: self.a.entry_count() }
    }

    pub fn bytes(&self) -> usize {
        let diagonals = size_of_val(&*self.inverse_diagonal) + size_of_val(&*self.inverse_l1);
        let factors =
            self.factorizations.bytes() + self.ilu.as_ref().map_or(0, ilu::Factors::bytes);
        self.a.bytes() + diagonals + size_of_val(&*self.noise) + factors
    }
}

/// Columns beyond the rows are left out.
fn sliced<T: Real, S: Real>(
    a: &Square<'_, T>,
    scale: f64,
    keep_exact: bool,
) -> Result<(Shared<S>, Exact<T>), OutOfMemory> {
    if keep_exact
        && size_of::<S>() < size_of::<T>()
        && let Some(widened) = Widened::<S>::new(a.view(), scale)?
    {
        return Ok((widened.rounded.clone(), Some(Arc::new(widened))));
    }
    Ok((Arc::new(Sliced::left_of(a.view(), a.rows(), scale)?), None))
}

/// `operator` itself, if `S` is `T`.
pub(super) fn same_precision<S: Real, T: Real>(operator: &Shared<S>) -> Exact<T> {
    (operator as &dyn Any).downcast_ref().cloned()
}
