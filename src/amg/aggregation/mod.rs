//! Coarsening by aggregation: P. Vaněk, J. Mandel and M. Brezina, "Algebraic multigrid by smoothed
//! aggregation for second and fourth order elliptic problems" (1996).

mod aggregates;
mod modes;
mod smoothing;
mod tentative;

pub(crate) use modes::Modes;
pub(crate) use tentative::Tentative;

use super::Aggregation;
use super::outcome::Halt;
use crate::kernels::{Csr, Real, Square};

/// The prolongation from the aggregates. `modes`, which a scalar problem does without, become
/// those of the coarse level.
pub(super) fn prolongation<T: Real, W: Real>(
    a: &Square<'_, T>,
    settings: &Aggregation,
    modes: &mut Option<Modes>,
) -> Result<Csr<W>, Halt> {
    let tentative;
    (tentative, *modes) = Tentative::new(a, settings.strength, modes.as_ref())?;
    if tentative.cols() == 0 {
        Err(Halt::Done)
    } else if settings.smoothed {
        let radius = tentative.radius()?;
        Ok(tentative.smoothed(radius)?)
    } else {
        Ok(tentative.matrix()?)
    }
}
