//! What kind of problem a matrix holds. The dearer questions are asked only where the cheap ones
//! leave the choice of method open.

use super::conditioning::is_easy;
use super::constraints::Constraints;
use super::fields::{Fields, Numbering};
use super::neighbourhood::{has_local_null_vectors, is_expander};
use super::rows::Rows;
use crate::direct::estimate_operations;
use crate::kernels::{OutOfMemory, Real, Square};
use crate::solver::ranks::Serial;

/// The default is a scalar diffusion.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Structure {
    /// Only if the diagonal is positive.
    pub rows: Rows,
    /// The diagonal is preconditioner enough.
    pub easy: bool,
    /// The graph has no small separators, as in a social network.
    pub expander: bool,
    pub local_null_vectors: bool,
    pub fields: Option<Fields>,
    pub constraints: Option<Constraints>,
    /// An estimate for the sparse factorization, unless multigrid or a smoother is sure to beat it.
    pub factor_operations: Option<f64>,
}

impl Structure {
    pub fn of<T: Real>(
        a: &Square<'_, T>,
        symmetric: bool,
        positive_diagonal: bool,
    ) -> Result<Self, OutOfMemory> {
        let mut found = Self::default();
        if positive_diagonal {
            found.rows = Rows::of(a, symmetric, |_| true);
            found.easy = is_easy((a, &Serial), &found.rows, symmetric)?;
        } else {
            found.constraints = Constraints::find(a, symmetric);
        }
        if found.easy { Ok(found) } else { found.with_graph(a, symmetric, positive_diagonal) }
    }

    /// Adds what the pattern shows. `a` may be a compact piece of the matrix.
    pub fn with_graph<T: Real>(
        self,
        a: &Square<'_, T>,
        symmetric: bool,
        positive_diagonal: bool,
    ) -> Result<Self, OutOfMemory> {
        let mut found = self;
        found.expander |= positive_diagonal && is_expander(a)?;
        found.fields = Fields::find(a)?;
        let Self { rows, fields, expander, .. } = found;
        found.local_null_vectors =
            symmetric && rows.is_rough() && fields.is_none() && has_local_null_vectors(a)?;
        let is_plain = positive_diagonal && fields.is_none() && rows.are_plain();
        if !is_plain && !expander {
            let triangles = if symmetric { 1.0 } else { 2.0 };
            found.factor_operations = Some(triangles * estimate_operations(a.pattern())?);
        }
        Ok(found)
    }

    /// The findings, a sentence each.
    pub fn describe(&self) -> Vec<String> {
        let rows = &self.rows;
        let fields = self.fields.map(|Fields { count, numbering, pressure }| {
            let numbering = match numbering {
                Numbering::ByNode => "numbered by node",
                Numbering::ByComponent => "numbered by component",
                Numbering::Irregular => "but for supports",
            };
            let kind = if pressure.is_some() { "; one is a pressure" } else { "" };
            format!("{count} unknowns at each node, {numbering}{kind}")
        });
        let plain = [
            (self.easy, "well conditioned once it is scaled by its diagonal"),
            (self.expander, "a graph with no small separators"),
            (rows.is_wave_like(), "the rows sum to less than zero, as for waves"),
            (rows.is_rough() && !self.easy, "constants are not smooth"),
            (self.local_null_vectors, "small patches are nearly singular, as with edge elements"),
            (rows.has_large_positive_entries(), "large entries of the diagonal's sign"),
            (rows.is_scattered(), "the unknowns are in no useful order"),
            (rows.is_advective(), "far from symmetric, as with strong advection"),
        ];
        let plain = plain.into_iter().filter(|finding| finding.0).map(|finding| finding.1.into());
        let saddle =
            self.constraints.map(|c| format!("a saddle point with {} constraints", c.count));
        let cost = self.factor_operations.map(|n| format!("about {n:.0e} operations to factor"));
        saddle.into_iter().chain(fields).chain(plain).chain(cost).collect()
    }
}
