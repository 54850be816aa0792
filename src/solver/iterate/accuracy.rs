//! How good an x is: its residual in each row's own units, and an estimate of its error.

use super::attempts::Attempts;
use super::krylov::precondition;
use crate::kernels::threads::Parts;
use crate::kernels::{Real, fused, vector};
use crate::solver::input::Family;
use crate::solver::prepare::{Balance, System};
use crate::solver::report::Error;

/// A row counts as at least this fraction of what it would be if all of x were as large as its
/// largest entry. A solution may decay to nothing, and need not be found to full accuracy there.
const FLOOR: f64 = 0.1;

/// An estimate from here up may alarm the caller, so it gets one more product.
const WORTH_CHECKING: f64 = 1e-6;

/// An x, with its right-hand side and residual in the units of the system.
#[derive(Clone, Copy)]
pub(super) struct Iterate<'a, T> {
    pub b: &'a [T],
    pub x: &'a [T],
    pub r: &'a [T],
}

/// Measures of a residual that no scaling of the rows changes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct RowErrors {
    /// The greatest |rᵢ| / (‖aᵢ‖₁‖x‖∞ + |bᵢ|).
    pub backward: f64,
    /// The root mean square of rᵢ over the row's size.
    pub typical: f64,
}

/// The size of each row of Ax = b: about (|A||x| + |b|)ᵢ, which is in that row's units whatever the
/// units of the unknowns.
pub(super) struct RowSizes<'a, T> {
    b: &'a [T],
    balance: &'a Balance,
    /// About |A||x|. If it is empty, the sizes are only lower bounds.
    terms: &'a [T],
    largest_x: f64,
    floor: f64,
}

impl<'a, T: Real> RowSizes<'a, T> {
    pub fn new(system: &'a System<T>, at: Iterate<'a, T>, terms: &'a [T]) -> Self {
        let largest_x = system.ranks.greatest(vector::max_abs(at.x));
        let floor = FLOOR * largest_x / system.balance.column_range;
        Self { b: at.b, balance: &system.balance, terms, largest_x, floor }
    }

    /// The size that the row's rounding errors are relative to.
    #[inline(always)]
    pub fn exact(&self, i: usize) -> f64 {
        self.b[i].abs().to_f64() + self.terms.get(i).map_or(0.0, |term| term.to_f64())
    }

    #[inline(always)]
    pub fn of(&self, i: usize) -> f64 {
        self.exact(i) + self.floor * self.balance.row_norm(i)
    }
}

impl<T: Real> Attempts<'_, T> {
    pub fn row_errors(&self, sizes: &RowSizes<'_, T>, r: &[T]) -> RowErrors {
        let (ranks, is_even) = (&self.system.ranks, self.system.balance.is_even());
        let join = |a: (f64, f64), b: (f64, f64)| (a.0.max(b.0), a.1 + b.1);
        let (worst, squares) =
            Parts::new(r.len(), r.len()).reduce((), (0.0, 0.0), join, |rows, ()| {
                let (mut worst, mut squares) = (0.0, 0.0);
                for i in rows {
                    let r = r[i].abs().to_f64();
                    let bound =
                        sizes.balance.row_norm(i) * sizes.largest_x + sizes.b[i].abs().to_f64();
                    if r > worst * bound {
                        worst = (r / bound).min(1.0);
                    }
                    if !is_even && r > 0.0 {
                        squares += (r / sizes.of(i)).min(1.0).powi(2);
                    }
                }
                (worst, squares)
            });
        let typical = (ranks.total(squares) / self.facts.order as f64).sqrt();
        RowErrors { backward: ranks.greatest(worst), typical }
    }

    /// About |A||x|, from products with x under random signs, in which little cancels. Unlike |A|,
    /// they can be had from any storage of A.
    pub fn magnitudes(&self, x: &[T], terms: &mut [T], [signed, product]: [&mut [T]; 2]) {
        fused::scramble(signed, x, 1);
        self.system.operator.multiply(signed, terms);
        fused::scramble(signed, x, 2);
        self.system.operator.multiply(signed, product);
        vector::update(terms, product, |one, other| (one.abs() + other.abs()).smaller(T::MAX));
    }

    /// The relative error in x as the last iterations have shown it, which costs nothing. After a
    /// few iterations, or with factors, it is worth a solve to know better.
    pub fn error_from_iterations(&self, x: &[T]) -> Option<f64> {
        let least = match self.built.plan.recipe.family() {
            Family::None | Family::Direct => return None,
            Family::Ilu => 25,
            _ => 5,
        };
        let correction = self.evidence.correction.filter(|_| self.iterations >= least)?;
        Some(self.relative_error(correction, x))
    }

    /// The relative error in x from M⁻¹r. The residual is first disturbed by its own rounding
    /// errors, since it may be zero for an x that those have made wrong.
    pub fn error_from_residual(
        &mut self,
        at: Iterate<'_, T>,
        sizes: &RowSizes<'_, T>,
        [input, output]: [&mut [T]; 2],
    ) -> Result<f64, Error> {
        let rounding = 0.25 * T::EPSILON.to_f64();
        output
            .iter_mut()
            .enumerate()
            .for_each(|(i, v)| *v = T::from_f64(rounding * sizes.exact(i)));
        fused::scramble(input, output, 3);
        vector::add_scaled(input, T::ONE, at.r);
        if self.built.plan.recipe.family() == Family::None {
            for (i, (output, r)) in output.iter_mut().zip(&*input).enumerate() {
                let norm = sizes.balance.row_norm(i);
                *output = if norm > 0.0 { T::from_f64(r.to_f64() / norm) } else { T::ZERO };
            }
        } else {
            precondition(self.system, &*self.built.preconditioner, false, input, output)?;
        }
        let correction = self.system.ranks.norm(output);
        if self.relative_error(correction, at.x) < WORTH_CHECKING {
            return Ok(self.relative_error(correction, at.x));
        }
        // Factors with a changed pivot can overshoot, and then A M⁻¹r is far larger than r.
        let size = |r: &[T]| {
            let RowErrors { backward, typical } = self.row_errors(sizes, r);
            backward.max(typical)
        };
        let asked = size(input);
        self.system.operator.multiply(output, input);
        let overshoot = (size(input) / asked / 10.0).max(1.0);
        // Where the pivots that were kept are this weak, those that were dropped belong to no null
        // space. They stand for a part of x that the factors cannot see, and that is weaker still.
        let is_blind = self.built.plan.recipe.family() == Family::Direct
            && self.built.preconditioner.size().modified_pivots > self.system.nullity();
        let error = self.relative_error(correction / overshoot, at.x);
        Ok(if is_blind && error >= WORTH_CHECKING {
            error.max(error.cbrt().min(1.0))
        } else {
            error
        })
    }

    /// The error is (M⁻¹A)⁻¹ times the `correction` M⁻¹r, and a Krylov method's iterations for each
    /// factor of e are about the square root of that matrix's condition number.
    fn relative_error(&self, correction: f64, x: &[T]) -> f64 {
        let (size, condition) = (self.system.ranks.norm(x), self.evidence.slowness.powi(2));
        let least = correction / size;
        match least.is_finite() {
            true => least.max((least * condition).min(1.0)).max(0.5 * T::EPSILON.to_f64()),
            false => 1.0,
        }
    }
}
