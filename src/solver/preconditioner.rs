//! Every preconditioner behind one type.

use std::sync::Arc;

use super::exact::Exact;
use super::fixed_rows::FixedRows;
use super::hints::KeptHints;
use super::ladder::{self, Kind};
use super::options::{Family, Krylov, Options, Precision};
use super::pool::{Pool, sized};
use super::problem::Prepared;
use super::{Error, IncompleteFactors, Status, settings};
use crate::amg::{Coarsening, Cycle, Extras, Multigrid, Setup, SetupError, Shape};
use crate::ilu::{Factors, Plan, Robust};
use crate::kernels::{Operator, Real, Square, memory, vector};

pub(crate) struct Preconditioner<T> {
    pub(super) inner: Inner<T>,
    pub(crate) family: Family,
    pub(crate) description: String,
    /// It is symmetric, and positive definite if the matrix is, apart from any fixed rows.
    pub(crate) symmetric: bool,
    /// It is no K-cycle.
    pub(super) linear: bool,
    /// The rows that `inner` was built without.
    fixed: Option<Arc<FixedRows<T>>>,
    scratch: Pool<Vec<T>>,
}

#[allow(clippy::large_enum_variant, reason = "a solver holds one")]
pub(super) enum Inner<T> {
    Identity,
    /// The reciprocals of the diagonal.
    Jacobi(Vec<T>),
    Multigrid(Multigrid<T>),
    Incomplete(Factors<T>),
    Robust(Robust<T>),
    Exact(Exact),
}

impl<T: Real> Preconditioner<T> {
    /// The preconditioner that `options` begin with, as a fixed linear operator: a K-cycle becomes
    /// a W-cycle, and single precision is used only if it is asked for.
    pub fn fixed(a: &Arc<Square<'_, T>>, options: &Options) -> Result<Self, Error> {
        let precision = options.precision.or(Some(Precision::Double));
        let options = &Options { precision, krylov: None, ..*options };
        let (prepared, hints) = (Prepared::new(a.clone(), 1, false)?, KeptHints::default());
        match ladder::first(&prepared, options)? {
            Kind::Multigrid { single } => Self::of_multigrid(&prepared, options, &[], single, true),
            kind => Self::new(kind, &prepared, options, &hints),
        }
    }

    pub(crate) fn new(
        kind: Kind,
        prepared: &Prepared<'_, T>,
        options: &Options,
        hints: &KeptHints<T>,
    ) -> Result<Self, Error> {
        let (a, limit) = (&*prepared.whole, options.memory_limit);
        let definite = prepared.properties.symmetric && prepared.has_positive_diagonal();
        Ok(match kind {
            Kind::None => Self::of(Inner::Identity, Family::None, "none".into(), true),
            Kind::Jacobi => {
                let positive = options.krylov == Some(Krylov::Minres);
                let inner = Inner::Jacobi(reciprocals(a, positive)?);
                Self::of(inner, Family::Jacobi, "Jacobi".into(), definite || positive)
            }
            Kind::Multigrid { single } => {
                Self::of_multigrid(prepared, options, &hints.near_null_space, single, false)?
            }
            Kind::Incomplete => {
                let settings = &settings::incomplete(prepared, options, hints)?;
                let pivots = hints.pivots.as_ref().map(|sides| sides.each_ref().map(Vec::as_slice));
                let block_rows = options.block_rows;
                let plan = Plan { block_rows, settings, pivots, memory_limit: limit };
                let factors = Factors::in_blocks(&a.try_clone()?, &plan)?;
                let text = settings::describe_incomplete(settings, factors.modified_pivots().len());
                Self::of(Inner::Incomplete(factors), Family::Ilu, text, false)
            }
            Kind::Robust { rung } => {
                let inner = Inner::Robust(Robust::new(&a.try_clone()?, rung, limit)?);
                Self::of(inner, Family::Ilu, kind.to_string(), false)
            }
            Kind::Exact => {
                let inner =
                    Inner::Exact(Exact::new(a, definite && prepared.fixed.is_none(), limit)?);
                Self::of(inner, Family::Direct, kind.to_string(), false)
            }
        })
    }

    fn of(inner: Inner<T>, family: Family, description: String, symmetric: bool) -> Self {
        let scratch = Pool::default();
        Self { inner, family, description, symmetric, linear: true, fixed: None, scratch }
    }

    fn of_multigrid(
        prepared: &Prepared<'_, T>,
        options: &Options,
        near_null_space: &[T],
        single_precision: bool,
        must_be_linear: bool,
    ) -> Result<Self, Error> {
        let (setup, mut cycle) = settings::multigrid(options, !near_null_space.is_empty())?;
        if must_be_linear && cycle.shape == Shape::K {
            cycle.shape = Shape::W;
        }
        let symmetric = prepared.properties.symmetric;
        let extras = Extras { near_null_space, single_precision, symmetric };
        let name_the_row = |error| match error {
            SetupError::Uncoarsenable { row } => Status::Unsuitable.because(format_args!(
                "classical multigrid cannot coarsen row {}: {error}",
                row + prepared.base
            )),
            _ => error.into(),
        };
        let multigrid =
            Multigrid::build(&prepared.free, &setup, &cycle, extras).map_err(name_the_row)?;
        let whole = Self::from_multigrid(multigrid, &setup, &cycle, symmetric);
        Ok(Self { fixed: prepared.fixed.clone(), ..whole })
    }

    /// `symmetric` describes the matrix.
    pub fn from_multigrid(
        multigrid: Multigrid<T>,
        setup: &Setup,
        cycle: &Cycle,
        symmetric: bool,
    ) -> Self {
        let family = match setup.coarsening {
            Coarsening::Classical(_) => Family::Classical,
            Coarsening::Aggregation(_) => Family::Aggregation,
        };
        let (inner, text) =
            (Inner::Multigrid(multigrid), settings::describe_multigrid(setup, cycle));
        let symmetric = symmetric && cycle.pre == cycle.post;
        Self { linear: cycle.shape != Shape::K, ..Self::of(inner, family, text, symmetric) }
    }

    /// The factors, if it is ILU as the options say. They are those of −A if `negated`.
    pub fn incomplete_factors(&self, negated: bool) -> Option<IncompleteFactors<'_, T>> {
        let Inner::Incomplete(factors) = &self.inner else { return None };
        Some(IncompleteFactors { factors, negated })
    }

    /// The preconditioner of a new matrix, if this one has a coarsening to reuse.
    pub(super) fn updated(
        &self,
        prepared: &Prepared<'_, T>,
        may_keep: bool,
    ) -> Result<Option<Self>, Error> {
        let Inner::Multigrid(multigrid) = &self.inner else { return Ok(None) };
        let inner = Inner::Multigrid(multigrid.updated(
            &prepared.free,
            prepared.properties.symmetric,
            may_keep,
        )?);
        let alike = Self::of(inner, self.family, self.description.clone(), self.symmetric);
        Ok(Some(Self { linear: self.linear, fixed: prepared.fixed.clone(), ..alike }))
    }

    /// The whole matrix, if the preconditioner stores it.
    pub fn operator(&self) -> Option<Arc<dyn Operator<T>>> {
        self.multigrid().filter(|_| self.fixed.is_none())?.operator()
    }

    pub fn multigrid(&self) -> Option<&Multigrid<T>> {
        if let Inner::Multigrid(multigrid) = &self.inner { Some(multigrid) } else { None }
    }

    /// Whether it is held in a lower precision than the matrix.
    pub(crate) fn is_single(&self) -> bool {
        self.multigrid().is_some_and(Multigrid::is_single)
    }

    /// x = M⁻¹b.
    pub fn apply(&self, b: &[T], x: &mut [T]) -> Result<(), Error> {
        self.apply_either(false, b, x)
    }

    /// x = M⁻¹b or x = M⁻ᵀb.
    pub(crate) fn apply_either(&self, transposed: bool, b: &[T], x: &mut [T]) -> Result<(), Error> {
        match (&self.inner, transposed) {
            (Inner::Identity, _) => vector::copy(x, b),
            (Inner::Jacobi(scales), _) => vector::update_from_two(x, b, scales, |_, b, s| b * s),
            (Inner::Multigrid(_), true) if !(self.symmetric && self.linear) => {
                let cause = "multigrid has a transpose only for a symmetric matrix, a V or W cycle \
                             and the same smoothing on both sides; try preconditioner=ilu";
                return Err(Status::Unsuitable.because(cause));
            }
            (Inner::Multigrid(multigrid), _) => match &self.fixed {
                None => multigrid.apply(b, x)?,
                Some(fixed) => self.scratch.with(|scratch| {
                    let rest = sized(scratch, b.len())?;
                    vector::copy(rest, b);
                    fixed.precondition(transposed, (b, rest), x, |b, x| multigrid.apply(b, x))
                })?,
            },
            (Inner::Incomplete(factors), false) => factors.solve(b, x),
            (Inner::Incomplete(factors), true) => factors.solve_transposed(b, x),
            (Inner::Robust(factors), false) => factors.solve(b, x),
            (Inner::Robust(factors), true) => factors.solve_transposed(b, x),
            (Inner::Exact(factors), _) => factors.solve(transposed, b, x)?,
        }
        Ok(())
    }

    /// The memory held, the entries of the factors, and the pivots that were changed.
    pub(crate) fn measure(&self) -> (usize, Option<usize>, usize) {
        match &self.inner {
            Inner::Identity => (0, None, 0),
            Inner::Jacobi(scales) => (size_of_val(&**scales), None, 0),
            Inner::Multigrid(multigrid) => (multigrid.bytes(), None, 0),
            Inner::Incomplete(f) => {
                (f.bytes(), Some(f.entry_count()), f.modified_pivots().iter().sum())
            }
            Inner::Robust(f) => (f.bytes(), Some(f.entry_count()), f.modified_pivots()),
            Inner::Exact(f) => (f.bytes(), Some(f.entry_count()), f.zero_pivots()),
        }
    }
}

/// The largest entry of its row stands in for a zero on the diagonal.
fn reciprocals<T: Real>(a: &Square<'_, T>, positive: bool) -> Result<Vec<T>, Error> {
    let of_row = |i: usize| {
        let largest =
            || a.off_diagonal(i).fold(T::ZERO, |most, (_, value)| most.larger(value.abs()));
        let divisor = if a.diagonal()[i] == T::ZERO { largest() } else { a.diagonal()[i] };
        let divisor = if positive { divisor.abs() } else { divisor };
        if divisor == T::ZERO { T::ONE } else { T::ONE / divisor }
    };
    Ok(memory::collect((0..a.rows()).map(of_row))?)
}
