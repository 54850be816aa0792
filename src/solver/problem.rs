//! A matrix made ready for the methods, and what is known about it.

use std::sync::{Arc, OnceLock};

use super::Error;
use super::fixed_rows::FixedRows;
use super::null_space::NullSpace;
use super::options::NullSpaceRule;
use crate::kernels::{Csr, Operator, OutOfMemory, Real, Sliced, Square, memory};
use crate::sparse::{Properties, properties, transpose};

/// What a preconditioner is built from. It is dropped after set-up.
pub(crate) struct Prepared<'a, T: Clone> {
    /// A, or −A if `negated`.
    pub whole: Arc<Square<'a, T>>,
    /// `whole` with its fixed rows and columns cleared.
    pub free: Arc<Square<'a, T>>,
    pub fixed: Option<Arc<FixedRows<T>>>,
    /// Those of `free`.
    pub properties: Properties,
    pub negated: bool,
    /// The number that messages give the first row.
    pub base: usize,
}

impl<'a, T: Real> Prepared<'a, T> {
    /// If `may_negate`, a negative diagonal is made positive. That needs sole ownership of it.
    pub fn new(
        mut whole: Arc<Square<'a, T>>,
        base: usize,
        may_negate: bool,
    ) -> Result<Self, OutOfMemory> {
        let (mut fixed, mut free) = FixedRows::separate(&whole)?.unzip();
        let mut properties = properties(free.as_ref().unwrap_or(&whole));
        let negated = may_negate && properties.negative_diagonals == whole.rows();
        if negated {
            let sole = Arc::get_mut(&mut whole).expect("the matrix is not shared yet");
            free.iter_mut().chain([sole]).try_for_each(Square::negate)?;
            fixed.iter_mut().for_each(FixedRows::negate);
            (properties.positive_diagonals, properties.negative_diagonals) = (whole.rows(), 0);
        }
        let free = free.map_or_else(|| whole.clone(), Arc::new);
        Ok(Self { whole, free, fixed: fixed.map(Arc::new), properties, negated, base })
    }

    pub fn has_positive_diagonal(&self) -> bool {
        self.properties.positive_diagonals == self.whole.rows()
    }

    /// Whether the matrix looks like half of a symmetric one.
    pub fn is_triangular(&self) -> bool {
        let [below, above] = self.whole.first_rows_off_the_diagonal();
        below.is_some() != above.is_some()
    }

    /// The span of `given` if there are such vectors, or else what `rule` finds.
    pub fn null_space(
        &self,
        given: &[T],
        rule: NullSpaceRule,
    ) -> Result<Option<NullSpace<T>>, Error> {
        let Properties { symmetric, symmetric_pattern, zero_sum_rows, .. } = self.properties;
        if !given.is_empty() {
            return NullSpace::given(&self.whole, &self.free, given, symmetric).map(Some);
        }
        let may_float = rule != NullSpaceRule::None && zero_sum_rows > 0;
        let can_search = may_float && (symmetric || symmetric_pattern);
        let found = if can_search { NullSpace::detect(&self.free, symmetric)? } else { None };
        match (rule, found) {
            (NullSpaceRule::Constant, Some(found)) => Ok(Some(found.into_declared())),
            (NullSpaceRule::Constant, None) => {
                self.null_space(&memory::filled(self.whole.rows(), T::ONE)?, rule)
            }
            (_, found) => Ok(found),
        }
    }
}

/// What solves need of the matrix.
pub(crate) struct Problem<T> {
    /// A, or −A if `negated`.
    pub operator: Arc<dyn Operator<T>>,
    transposed: OnceLock<Csr<T>>,
    pub order: usize,
    pub entries: usize,
    pub negated: bool,
    pub triangular: bool,
    pub fixed: Option<Arc<FixedRows<T>>>,
    pub null_space: Option<NullSpace<T>>,
}

impl<T: Real> Problem<T> {
    /// `stored` is `prepared.whole`, if the preconditioner holds it already.
    pub fn new(
        prepared: &Prepared<'_, T>,
        stored: Option<Arc<dyn Operator<T>>>,
        null_space: Option<NullSpace<T>>,
    ) -> Result<Self, OutOfMemory> {
        let (whole, negated) = (&prepared.whole, prepared.negated);
        let (triangular, fixed) = (prepared.is_triangular(), prepared.fixed.clone());
        Ok(Self {
            operator: match stored {
                Some(operator) => operator,
                None => Arc::new(Sliced::new(whole.view(), 1.0)?),
            },
            transposed: OnceLock::new(),
            order: whole.rows(),
            entries: whole.entry_count(),
            negated,
            triangular,
            fixed,
            null_space,
        })
    }

    /// The matrix again, for a method that was not needed at first.
    pub fn prepare_again(&self) -> Result<Prepared<'static, T>, OutOfMemory> {
        let whole = Square::new(self.operator.to_csr()?)?;
        Ok(Prepared { negated: self.negated, ..Prepared::new(Arc::new(whole), 0, false)? })
    }

    /// The transpose of `operator`, made on first need.
    pub fn transposed(&self) -> Result<&Csr<T>, OutOfMemory> {
        if let Some(transposed) = self.transposed.get() {
            return Ok(transposed);
        }
        let transposed = transpose(&self.operator.to_csr()?)?;
        Ok(self.transposed.get_or_init(|| transposed))
    }

    pub fn bytes(&self) -> usize {
        self.operator.bytes()
            + self.transposed.get().map_or(0, Csr::bytes)
            + self.fixed.as_ref().map_or(0, |fixed| fixed.bytes())
            + self.null_space.as_ref().map_or(0, NullSpace::bytes)
    }
}
