//! A matrix made ready for the methods.

use std::sync::Arc;

use super::fixed_rows::FixedRows;
use super::null_space::NullSpace;
use crate::kernels::{Real, Square, memory};
use crate::solver::input::NullSpaceRule;
use crate::solver::ranks::Serial;
use crate::solver::report::Error;
use crate::sparse::{Properties, properties};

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
    ) -> Result<Self, Error> {
        let mut fixed = FixedRows::find(&whole, &Serial)?;
        let mut free = fixed.as_ref().map(|fixed| fixed.cleared_from(&whole)).transpose()?;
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
