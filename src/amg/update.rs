//! New values under the old interpolations.
//!
//! Forming the coarse matrices is most of an update's work, so they are kept while they are still
//! close to a multiple of the Galerkin products. Two tests decide. Each entry of A must have changed
//! by about the same factor, and a smooth vector must not notice the difference: a small shift of
//! the diagonal passes the first test, but can change the smallest eigenvalues many times over.

use std::any::Any;
use std::sync::Arc;

use super::formed::{Formed, Interpolation};
use super::growing::Growing;
use super::hierarchy::{Drift, Transfer};
use super::level::{Exact, Level, same_precision};
use super::storage::Storage;
use super::{Cycle, CycleError, Hierarchy, SetupError};
use crate::kernels::{Operator, Real, Square, fused, memory, vector};

/// The greatest factor by which an entry has changed may be this many times the least.
const WIDEST_SPREAD: f64 = 1.35;

/// The relative error that kept levels may make in correcting a smooth vector.
const SMOOTH_ERROR: f64 = 0.2;

/// The hierarchy of a new A. If it `may_keep` the old coarse levels, `cycle` is how they are used.
pub(super) fn updated<T: Real, S: Real, Old: Real>(
    a: &Square<'_, T>,
    old: &Hierarchy<Old>,
    storage: &Storage,
    (cycle, may_keep): (&Cycle, bool),
) -> Result<(Hierarchy<S>, Exact<T>), SetupError> {
    let mut growing = Growing::new(a, storage)?;
    if let Some(old) = (old as &dyn Any).downcast_ref::<Hierarchy<S>>()
        && may_keep
        && !old.transfers.is_empty()
    {
        let (finest, exact) = Level::new(&Formed::Given(a), storage)?;
        if let Some(drift) = old.drift_to(&*finest.a)
            && old.smooth_error(cycle, &*finest.a, drift.gain())? <= SMOOTH_ERROR
        {
            return Ok((old.under(finest, drift)?, exact));
        }
        growing.finest = Some((finest, exact));
    }
    for Transfer { prolongation: p, restriction: r } in &old.transfers {
        let (transfer, coarse) = match same_precision(p).zip(same_precision(r)) {
            Some((prolongation, restriction)) => {
                let r = restriction.as_csr().expect("one process stores R by rows");
                let coarse = growing.last.galerkin(r, &prolongation.to_csr()?)?;
                (Transfer { prolongation, restriction }, coarse)
            }
            None => {
                let rows =
                    Interpolation::new(p.to_csr()?.map(|weight| S::from_f64(weight.to_f64()))?)?;
                let coarse = growing.last.galerkin(&rows.r, &rows.p)?;
                (Transfer::new(rows.r)?, coarse)
            }
        };
        growing.push(transfer, coarse)?;
    }
    growing.finish(old.ending)
}

impl<S: Real> Hierarchy<S> {
    /// The drift with `a` as the finest level, if it is small enough.
    fn drift_to(&self, a: &dyn Operator<S>) -> Option<Drift> {
        let (least, greatest) = a.as_sliced()?.ratios_to(self.levels[0].a.as_sliced()?)?;
        let before = self.drift.unwrap_or(Drift { least: 1.0, greatest: 1.0 });
        let drift = Drift { least: before.least * least, greatest: before.greatest * greatest };
        let is_small = drift.least > 0.0 && drift.greatest <= WIDEST_SPREAD * drift.least;
        (is_small && S::from_f64(drift.gain()).to_f64().is_normal()).then_some(drift)
    }

    /// ‖M(gain · RAP − C)u‖ / ‖u‖, where C is the first coarse matrix, M is the cycle on it, and
    /// u is M times noise.
    fn smooth_error(
        &self,
        cycle: &Cycle,
        a: &dyn Operator<S>,
        gain: f64,
    ) -> Result<f64, CycleError> {
        let (transfer, coarse) = (&self.transfers[0], &self.levels[1].a);
        let zeros = || memory::zeroed::<S>(coarse.rows());
        let (mut u, mut b, mut error) = (zeros()?, zeros()?, zeros()?);
        vector::fill(&mut u, S::ONE);
        fused::scramble(&mut b, &u, 0);
        self.walk(cycle, 2, |walk, mut stack| {
            let (pu, apu) = (stack.take(a.rows()), stack.take(a.rows()));
            walk.run_below_finest(&b, &mut u, stack.lend());
            transfer.prolongation.multiply(&u, pu);
            a.multiply(pu, apu);
            transfer.restriction.multiply(apu, &mut b);
            coarse.multiply(&u, &mut error);
            vector::update(&mut b, &error, |new, old| S::from_f64(gain) * new - old);
            walk.run_below_finest(&b, &mut error, stack);
        })?;
        Ok(vector::norm(&error) / vector::norm(&u))
    }

    /// The same coarse levels under a new finest one.
    fn under(&self, finest: Level<S>, drift: Drift) -> Result<Self, SetupError> {
        let mut levels = memory::collect(self.levels.iter().cloned())?;
        levels[0] = Arc::new(finest);
        let transfers = memory::collect(self.transfers.iter().cloned())?;
        let (drift, workspaces) = (Some(drift), self.workspaces.take());
        Ok(Self { levels, transfers, drift, workspaces, team: None, ..*self })
    }
}
