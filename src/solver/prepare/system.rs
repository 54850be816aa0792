//! What solves keep of the matrix, and the maps for b and x.

use std::sync::{Arc, OnceLock};

use super::balance::Balance;
use super::fixed_rows::FixedRows;
use super::matrix::Prepared;
use super::null_space::NullSpace;
use crate::kernels::pool::sized;
use crate::kernels::{Action, Operator, OutOfMemory, Real, Sliced, Square, vector};
use crate::solver::ranks::{Ranks, Serial};
use crate::solver::report::Error;
use crate::sparse::transpose;

pub(crate) struct System<T> {
    pub ranks: Arc<dyn Ranks>,
    /// This rank's rows of SA, or of −SA if `negated`, where S holds the `scales`.
    pub operator: Arc<dyn Operator<T>>,
    /// One process makes it on first need. Several must be given it.
    pub transposed: OnceLock<Arc<dyn Operator<T>>>,
    pub negated: bool,
    pub scales: Option<Arc<Vec<T>>>,
    pub balance: Balance,
    pub fixed: Option<Arc<FixedRows<T>>>,
    pub null_space: Option<NullSpace<T>>,
}

impl<T: Real> System<T> {
    /// On one process. `stored` is `prepared.whole`, if the preconditioner holds it already.
    pub fn new(
        prepared: &Prepared<'_, T>,
        stored: Option<Arc<dyn Operator<T>>>,
        null_space: Option<NullSpace<T>>,
    ) -> Result<Self, Error> {
        Ok(Self {
            ranks: Arc::new(Serial),
            operator: match stored {
                Some(operator) => operator,
                None => Arc::new(Sliced::new(prepared.whole.view(), 1.0)?),
            },
            transposed: OnceLock::new(),
            negated: prepared.negated,
            scales: prepared.scales.clone(),
            balance: Balance::of(&prepared.whole, &Serial)?,
            fixed: prepared.fixed.clone(),
            null_space,
        })
    }

    /// The matrix of one process again, for a method that was not needed at first.
    pub fn prepare_again(&self) -> Result<Prepared<'static, T>, Error> {
        let whole = Square::new(self.operator.to_csr()?)?;
        let mut prepared = Prepared::with_fixed_rows(Arc::new(whole), self.fixed.clone(), 0)?;
        prepared.properties.symmetric |= self.scales.is_some();
        Ok(Prepared { negated: self.negated, scales: self.scales.clone(), ..prepared })
    }

    pub fn transposed(&self) -> Result<&dyn Operator<T>, OutOfMemory> {
        if let Some(transposed) = self.transposed.get() {
            return Ok(&**transposed);
        }
        let transposed = Arc::new(transpose(&self.operator.to_csr()?)?);
        Ok(&**self.transposed.get_or_init(|| transposed))
    }

    /// Turns a solution for A into one for the operator, which may be −A, or back.
    pub fn correct_sign(&self, x: &mut [T]) {
        if self.negated {
            vector::scale(x, -T::ONE);
        }
    }

    /// Whether b goes to the Krylov method as it is.
    pub fn is_plain(&self) -> bool {
        self.scales.is_none() && self.fixed.is_none() && self.null_space.is_none()
    }

    /// Turns a right-hand side or residual in the caller's units into one in the operator's.
    pub fn scale(&self, r: &mut [T]) {
        self.scales.iter().for_each(|scales| vector::update(r, scales, |r, scale| r * scale));
    }

    pub fn unscale(&self, r: &mut [T]) {
        self.scales.iter().for_each(|scales| vector::update(r, scales, |r, scale| r / scale));
    }

    /// `b` in the operator's units, in `room` if they are others.
    pub fn scaled<'a>(&self, b: &'a [T], room: &'a mut Vec<T>) -> Result<&'a [T], OutOfMemory> {
        let Some(scales) = &self.scales else { return Ok(b) };
        let scaled = sized(room, b.len())?;
        vector::update_from_two(scaled, b, scales, |_, b, scale| b * scale);
        Ok(scaled)
    }

    /// r = b − Ax in the operator's units, and if asked to `project`, without its part outside the
    /// range of A. Returns its norm in the caller's units, with and without that part.
    pub fn residual(&self, b: &[T], x: &[T], r: &mut [T], project: bool) -> [f64; 2] {
        self.operator.apply(x, r, Action::Residual { b });
        self.unscale(r);
        let whole = self.ranks.norm(r);
        let left = self.null_space.as_ref().and_then(NullSpace::callers_left).filter(|_| project);
        let in_range = left.map_or(whole, |left| {
            left.remove_fully_from(&*self.ranks, r);
            self.ranks.norm(r)
        });
        self.scale(r);
        [whole, in_range]
    }

    /// Makes `x` orthogonal to the null space.
    pub fn remove_null_space(&self, x: &mut [T]) {
        self.null_space.iter().for_each(|space| space.right.remove_from(&*self.ranks, x));
    }

    pub fn nullity(&self) -> usize {
        self.null_space.as_ref().map_or(0, NullSpace::dimension)
    }

    pub fn bytes(&self) -> usize {
        self.operator.bytes()
            + self.balance.bytes()
            + self.scales.as_ref().map_or(0, |scales| size_of_val(&***scales))
            + self.transposed.get().map_or(0, |transposed| transposed.bytes())
            + self.fixed.as_ref().map_or(0, |fixed| fixed.bytes())
            + self.null_space.as_ref().map_or(0, NullSpace::bytes)
    }
}
