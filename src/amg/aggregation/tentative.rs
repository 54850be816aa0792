//! Aggregation in two stages, between which processes exchange rows of the tentative prolongation.

use super::aggregates::{Aggregates, NONE, Strength};
use super::{Modes, smoothing};
use crate::amg::Aggregation;
use crate::kernels::{Csr, OutOfMemory, Real, Square, memory};

/// What smoothing needs to know of the first stage.
pub(crate) struct Tentative<'a, T: Clone> {
    a: &'a Square<'a, T>,
    /// That of a scalar problem.
    strength: Option<Strength<'a, T>>,
    /// The spectral radius of D⁻¹A if there are modes. All processes must use the same.
    pub radius: f64,
}

impl<'a, T: Real> Tentative<'a, T> {
    /// Aggregates this process's rows. Also returns the tentative prolongation and the coarse modes.
    pub fn new(
        a: &'a Square<'a, T>,
        settings: &Aggregation,
        modes: Option<&Modes>,
    ) -> Result<(Self, Csr<f64>, Option<Modes>), OutOfMemory> {
        let Some(modes) = modes else {
            let strength = Strength::new(a, settings.strength)?;
            let p = Aggregates::new(&strength)?.indicators()?;
            return Ok((Self { a, strength: Some(strength), radius: 0.0 }, p, None));
        };
        let nodes = modes.node_matrix(a)?;
        let (p, coarse) =
            modes.fit(&Aggregates::new(&Strength::new(&nodes, settings.strength)?)?)?;
        let radius = if settings.smoothed { smoothing::spectral_radius(a)? } else { 0.0 };
        Ok((Self { a, strength: None, radius }, p, Some(coarse)))
    }

    /// `p` is the tentative prolongation, with a row for each column of A.
    pub fn smooth<W: Real>(&self, p: &Csr<f64>) -> Result<Csr<W>, OutOfMemory> {
        let Some(strength) = &self.strength else {
            return smoothing::smoothed(self.a, p, self.radius);
        };
        let of = (0..p.rows()).map(|i| p.row(i).columns.first().copied().unwrap_or(NONE));
        smoothing::filtered(strength, &Aggregates { of: memory::collect(of)?, count: p.cols() })
    }
}
