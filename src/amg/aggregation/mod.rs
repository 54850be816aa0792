//! Coarsening by aggregation: P. Vaněk, J. Mandel and M. Brezina, "Algebraic multigrid by smoothed
//! aggregation for second and fourth order elliptic problems" (1996).

mod aggregates;
mod modes;
mod smoothing;
#[cfg(feature = "mpi")]
mod tentative;

pub(crate) use modes::Modes;
#[cfg(feature = "mpi")]
pub(crate) use tentative::Tentative;

use super::Aggregation;
use super::setup::Halt;
use crate::kernels::{Csr, Real, Square};
use aggregates::{Aggregates, Strength};

/// The prolongation from the aggregates. `modes`, which a scalar problem does without, become
/// those of the coarse level.
pub(super) fn prolongation<T: Real, W: Real>(
    a: &Square<'_, T>,
    settings: &Aggregation,
    modes: &mut Option<Modes>,
) -> Result<Csr<W>, Halt> {
    let p = if let Some(modes) = modes {
        let nodes = modes.node_matrix(a)?;
        let aggregates = Aggregates::new(&Strength::new(&nodes, settings.strength)?)?;
        let tentative;
        (tentative, *modes) = modes.fit(&aggregates)?;
        if settings.smoothed {
            smoothing::smoothed(a, &tentative, smoothing::spectral_radius(a)?)?
        } else {
            tentative.map(W::from_f64)?
        }
    } else {
        let strength = Strength::new(a, settings.strength)?;
        let aggregates = Aggregates::new(&strength)?;
        if settings.smoothed {
            smoothing::filtered(&strength, &aggregates)?
        } else {
            aggregates.indicators()?
        }
    };
    if p.cols() == 0 { Err(Halt::Done) } else { Ok(p) }
}
