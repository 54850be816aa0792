//! A matrix made ready for the methods.

use std::sync::Arc;

use super::fixed_rows::FixedRows;
use super::null_space::NullSpace;
use super::scaling::symmetrising_scales;
use crate::kernels::{OutOfMemory, Real, Square, memory};
use crate::solver::input::{Family, NullSpaceRule, Options, Preset};
use crate::solver::ranks::Serial;
use crate::solver::report::Error;
use crate::sparse::{Properties, properties};

/// What a preconditioner is built from. It is dropped after set-up.
pub(crate) struct Prepared<'a, T: Clone> {
    /// SA, or −SA if `negated`, where S holds the `scales`.
    pub whole: Arc<Square<'a, T>>,
    /// `whole` with its fixed rows and columns cleared.
    pub free: Arc<Square<'a, T>>,
    pub fixed: Option<Arc<FixedRows<T>>>,
    /// Those of `free`.
    pub properties: Properties,
    pub negated: bool,
    /// Those of the rows, if they have made `free` symmetric. A fixed row's is one.
    pub scales: Option<Arc<Vec<T>>>,
    /// The number that messages give the first row.
    pub base: usize,
}

impl<'a, T: Real> Prepared<'a, T> {
    /// If `may_negate`, a negative diagonal is made positive. That needs sole ownership of it.
    pub fn new(whole: Arc<Square<'a, T>>, base: usize, may_negate: bool) -> Result<Self, Error> {
        let fixed = FixedRows::find(&whole, &Serial)?.map(Arc::new);
        let mut this = Self::with_fixed_rows(whole, fixed, base)?;
        if this.is_singular_by_clearing()? {
            drop(this.free);
            this = Self::with_fixed_rows(this.whole, None, base)?;
        }
        let n = this.whole.rows();
        if may_negate && this.properties.negative_diagonals == n {
            this = this.changed(|a, _| a.negate())?;
            if let Some(fixed) = &mut this.fixed {
                Arc::get_mut(fixed).expect("the rows are not shared yet").negate();
            }
            (this.properties.positive_diagonals, this.properties.negative_diagonals) = (n, 0);
            this.negated = true;
        }
        Ok(this)
    }

    pub(super) fn with_fixed_rows(
        whole: Arc<Square<'a, T>>,
        fixed: Option<Arc<FixedRows<T>>>,
        base: usize,
    ) -> Result<Self, Error> {
        let free = fixed.as_ref().map(|fixed| fixed.cleared_from(&whole, &Serial)).transpose()?;
        let free = free.map_or_else(|| whole.clone(), Arc::new);
        let properties = properties(&free)?;
        Ok(Self { whole, free, fixed, properties, negated: false, scales: None, base })
    }

    /// Whether the fixed rows' small entries are all that keeps the matrix regular.
    fn is_singular_by_clearing(&self) -> Result<bool, Error> {
        if !(self.fixed.as_ref().is_some_and(|fixed| fixed.are_coupled) && self.may_float()) {
            return Ok(false);
        }
        let found = NullSpace::detect(&self.free, true)?;
        Ok(found.map(|space| space.is_of(&self.whole, &Serial)).transpose()? == Some(false))
    }

    fn may_float(&self) -> bool {
        let Properties { symmetric, symmetric_pattern, zero_sum_rows, .. } = self.properties;
        zero_sum_rows > 0 && (symmetric || symmetric_pattern)
    }

    /// Calls `change` on `free` if that is a matrix of its own, and then, with `true`, on `whole`.
    fn changed(
        self,
        mut change: impl FnMut(&mut Square<'a, T>, bool) -> Result<(), OutOfMemory>,
    ) -> Result<Self, Error> {
        let (mut whole, mut free) = (self.whole, Some(self.free).filter(|_| self.fixed.is_some()));
        for (a, is_whole) in free.iter_mut().map(|free| (free, false)).chain([(&mut whole, true)]) {
            change(Arc::get_mut(a).expect("the matrix is not shared yet"), is_whole)?;
        }
        Ok(Self { free: free.unwrap_or_else(|| whole.clone()), whole, ..self })
    }

    /// Scales the rows if that makes the matrix symmetric, and multigrid may be chosen. It needs
    /// sole ownership of the matrix.
    pub fn symmetrised(self, options: &Options) -> Result<Self, Error> {
        let (found, n) = (self.properties, self.whole.rows());
        let is_wanted = options.preset == Preset::Auto
            && matches!(options.family(), None | Some(Family::Classical | Family::Aggregation));
        if found.symmetric || found.positive_diagonals + found.negative_diagonals < n || !is_wanted
        {
            return Ok(self);
        }
        let Some(mut scales) = symmetrising_scales(&self.free)? else { return Ok(self) };
        let fixed = self.fixed.clone();
        let this = self.changed(|a, is_whole| {
            let unscaled = fixed.iter().filter(|_| is_whole).flat_map(|fixed| fixed.each());
            unscaled.for_each(|(i, _)| scales[i] = T::ONE);
            a.scale_rows(&scales)
        })?;
        let properties =
            Properties { symmetric: true, positive_diagonals: n, negative_diagonals: 0, ..found };
        Ok(Self { properties, scales: Some(Arc::new(scales)), ..this })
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
        let (symmetric, declared) = (self.properties.symmetric, rule == NullSpaceRule::Constant);
        let checked = |given: &[T]| {
            let vectors = (given.len() / self.whole.rows(), given);
            NullSpace::given([&self.whole, &self.free], vectors, symmetric, &Serial)
        };
        let mut space = None;
        if !given.is_empty() {
            space = Some(checked(given)?);
        } else if rule != NullSpaceRule::None && self.may_float() {
            // `new` has seen to it that these are null vectors of the whole matrix too.
            space = NullSpace::detect(&self.free, symmetric)?;
        }
        if declared && space.is_none() {
            space = Some(checked(&memory::filled(self.whole.rows(), T::ONE)?)?);
        }
        if let Some(space) = &mut space {
            space.declared |= declared;
            self.scales.iter().try_for_each(|scales| space.note_row_scales(scales))?;
        }
        Ok(space)
    }
}
