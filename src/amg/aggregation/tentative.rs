//! The tentative prolongation. Processes exchange rows of it before they smooth it.

use super::aggregates::{Aggregates, Strength};
use super::{Modes, smoothing};
use crate::kernels::{Csr, OutOfMemory, Real, Square};

pub(crate) struct Tentative<'a, T: Clone>(Form<'a, T>);

enum Form<'a, T: Clone> {
    /// The indicators of the aggregates, for a scalar problem.
    Constants(Strength<'a, T>, Aggregates),
    /// The modes, made orthonormal on each aggregate.
    Fitted(&'a Square<'a, T>, Csr<f64>),
}

impl<'a, T: Real> Tentative<'a, T> {
    /// Aggregates the rows of `a`. Also returns the coarse modes.
    pub fn new(
        a: &'a Square<'a, T>,
        threshold: f64,
        modes: Option<&Modes>,
    ) -> Result<(Self, Option<Modes>), OutOfMemory> {
        let Some(modes) = modes else {
            let strength = Strength::new(a, threshold)?;
            let aggregates = Aggregates::new(&strength)?;
            return Ok((Self(Form::Constants(strength, aggregates)), None));
        };
        let nodes = modes.node_matrix(a)?;
        let (p, coarse) = modes.fit(&Aggregates::new(&Strength::new(&nodes, threshold)?)?)?;
        Ok((Self(Form::Fitted(a, p)), Some(coarse)))
    }

    pub fn cols(&self) -> usize {
        match &self.0 {
            Form::Constants(_, aggregates) => aggregates.count,
            Form::Fitted(_, p) => p.cols(),
        }
    }

    pub fn matrix<W: Real>(&self) -> Result<Csr<W>, OutOfMemory> {
        match &self.0 {
            Form::Constants(_, aggregates) => aggregates.indicators(),
            Form::Fitted(_, p) => p.map(W::from_f64),
        }
    }

    /// Replaces it by `p`, which has a row for each column of A.
    #[cfg(feature = "mpi")]
    pub fn extend(&mut self, p: Csr<f64>) -> Result<(), OutOfMemory> {
        use {super::aggregates::NONE, crate::kernels::memory};
        match &mut self.0 {
            Form::Constants(_, aggregates) => {
                let of = (0..p.rows()).map(|i| p.row(i).columns.first().copied().unwrap_or(NONE));
                *aggregates = Aggregates { of: memory::collect(of)?, count: p.cols() };
            }
            Form::Fitted(_, own) => *own = p,
        }
        Ok(())
    }

    /// The spectral radius of D⁻¹A, if smoothing needs it. All processes must use the same.
    pub fn radius(&self) -> Result<f64, OutOfMemory> {
        if let Form::Fitted(a, _) = self.0 { smoothing::spectral_radius(a) } else { Ok(0.0) }
    }

    pub fn smoothed<W: Real>(self, radius: f64) -> Result<Csr<W>, OutOfMemory> {
        match &self.0 {
            Form::Constants(strength, aggregates) => smoothing::filtered(strength, aggregates),
            Form::Fitted(a, p) => smoothing::smoothed(a, p, radius),
        }
    }
}
