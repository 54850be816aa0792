//! Classical coarsening: K. Stüben, "An introduction to algebraic multigrid" (2001), section 7.

mod graph;
mod interpolation;
mod second_pass;
mod splitting;
mod strength;
#[cfg(test)]
mod tests;

use super::outcome::Halt;
use super::{Classical, Failure};
use crate::kernels::{Csr, Real, Square};
use splitting::Point;
use strength::Strength;

/// One step of coarsening: the interpolation from the C points to all points.
pub(crate) fn prolongation<T: Real, W: Real>(
    a: &Square<'_, T>,
    settings: &Classical,
) -> Result<Csr<W>, Halt> {
    let strength = Strength::new(a, settings.strength)?;
    if let (Some(row), Failure::AnyRow) = (strength.first_positive_row, settings.failure) {
        return Err(Halt::Uncoarsenable { row });
    }
    let points = splitting::split(&strength.graph()?, settings.second_pass)?;
    if !points.contains(&Point::Coarse) {
        return Err(strength
            .first_positive_row
            .map_or(Halt::Done, |row| Halt::Uncoarsenable { row }));
    }
    Ok(interpolation::direct(&strength, &points, settings.truncation)?)
}
