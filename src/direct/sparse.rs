//! The sparse factorization: its analysis, its factors and their solves.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

use super::analysis::{Analysis, Cost};
use super::entries::Scaled;
use super::multifrontal::Elimination;
use super::noise::ROUNDINGS;
use super::ordering::{Ordering, inverted};
use super::scaling::Scaling;
use super::solve::Solves;
use super::{Error, check_limit};
use crate::kernels::dense::Factored;
use crate::kernels::{OutOfMemory, Pattern, Real, View, memory, transpose_view};
use crate::sparse::scramble;

/// A square matrix to be factored.
#[derive(Clone, Copy)]
pub(crate) struct Problem<'a, T> {
    pub a: View<'a, T>,
    /// Up to rounding. The factors are then LDLᵀ, and otherwise LU.
    pub symmetric: bool,
    /// The rounding noise that each row gathered while it was formed, or nothing for a matrix that
    /// was given. A pivot that is no larger than its share of this counts as zero.
    pub noise: &'a [f64],
}

/// All that is settled before any arithmetic.
#[derive(Debug)]
pub(crate) struct Analysed {
    scaling: Scaling,
    structure: Structure,
}

/// What serves again when only the values change.
#[derive(Clone, Debug)]
pub(crate) struct Structure {
    analysis: Arc<Analysis>,
    /// A hash of the pattern, of the order of its rows and of its symmetry.
    fingerprint: u64,
}

/// A row that depends on the others is left out, and an unknown with no pivot is set to zero. So a
/// solve applies a generalised inverse, which is symmetric if the matrix is.
#[derive(Debug)]
pub(crate) struct Factors {
    structure: Structure,
    stored: Stored,
}

#[derive(Debug)]
enum Stored {
    Single(Solves<f32>),
    Double(Solves<f64>),
}

macro_rules! with_solves {
    ($factors:expr, |$solves:ident| $body:expr) => {
        match &$factors.stored {
            Stored::Single($solves) => $body,
            Stored::Double($solves) => $body,
        }
    };
}

impl<T: Real> Problem<'_, T> {
    fn sides(&self) -> usize {
        if self.symmetric { 1 } else { 2 }
    }

    /// Scales and orders the matrix. An `earlier` structure is used if the pattern is the same.
    pub fn analyse(&self, earlier: Option<&Structure>) -> Result<Analysed, OutOfMemory> {
        let (a, n) = (self.a.pattern(), self.a.rows());
        assert!(a.cols() == n && (self.noise.is_empty() || self.noise.len() == n));
        let scaling = Scaling::new(self.a, self.symmetric, self.noise)?;
        let hash = |places: std::ops::Range<usize>, ()| {
            let entries = |k: usize| {
                a.row(scaling.row_at(k)).indices().map(move |j| (k as u64) << 32 | j as u64)
            };
            places.flat_map(entries).fold(0_u64, |sum, entry| sum.wrapping_add(scramble(entry)))
        };
        let shape = (2 * n + self.sides()) as u64;
        let fingerprint = a.row_parts().reduce((), shape, u64::wrapping_add, hash);
        let analysis = match earlier.filter(|earlier| earlier.fingerprint == fingerprint) {
            Some(earlier) => earlier.analysis.clone(),
            None if scaling.matched_rows.is_empty() => Arc::new(Analysis::new(a, self.sides())?),
            None => {
                let matched = Pattern::from_rows((n, n), a.entry_count(), |k, out| {
                    let row = a.row(scaling.row_at(k));
                    out.reserve(row.len()).map(|()| out.extend(row.entries()))
                })?;
                Arc::new(Analysis::new(matched.view(), self.sides())?)
            }
        };
        Ok(Analysed { scaling, structure: Structure { analysis, fingerprint } })
    }

    /// Factors in double precision, in at most `limit` bytes.
    pub fn factorize(&self, analysed: &Analysed, limit: usize) -> Result<Factors, Error> {
        let stored = Stored::Double(self.eliminate(analysed, limit)?);
        Ok(Factors { structure: analysed.structure.clone(), stored })
    }

    /// Factors in single precision, for a Krylov method to refine. It is an error if that is too
    /// little to tell a pivot from zero.
    pub fn factorize_in_single(&self, analysed: &Analysed, limit: usize) -> Result<Factors, Error> {
        let stored = Stored::Single(self.eliminate(analysed, limit)?);
        Ok(Factors { structure: analysed.structure.clone(), stored })
    }

    fn eliminate<S: Factored>(
        &self,
        analysed: &Analysed,
        limit: usize,
    ) -> Result<Solves<S>, Error> {
        let (scaling, analysis) = (&analysed.scaling, &*analysed.structure.analysis);
        check_limit(analysis.cost.bytes::<S>(), limit)?;
        let row_of_step =
            |step: u32| scaling.row_at(analysis.unknowns[step as usize] as usize) as u32;
        let columns = if self.symmetric {
            None
        } else {
            let rows = memory::collect((0..self.a.rows() as u32).map(row_of_step))?;
            Some((transpose_view(self.a)?, inverted(&rows)?))
        };
        let must_be_regular = size_of::<S>() < size_of::<f64>();
        let noise = if must_be_regular {
            // A few pivots that have lost their digits, as in the bending of a slender beam, cost
            // the Krylov method a few iterations, which is less than factoring again.
            1e-4 * S::EPSILON.to_f64()
        } else {
            ROUNDINGS * if self.noise.is_empty() { T::EPSILON.to_f64() } else { f64::EPSILON / 2.0 }
        };
        let by_columns =
            columns.as_ref().map(|(transposed, steps)| (transposed.view(), &steps[..]));
        let entries =
            &Scaled { analysis, scaling, by_rows: self.a, by_columns, noise: (self.noise, noise) };
        let (sides, stored) = (self.sides(), AtomicUsize::new(0));
        let parts = Elimination { analysis, entries, sides, noise, must_be_regular, limit, stored }
            .run()?;
        drop(columns);
        let index = |side, step| {
            if side == 0 { row_of_step(step) } else { analysis.unknowns[step as usize] }
        };
        Ok(Solves::new(parts, &[&scaling.rows[..], &scaling.columns][..sides], index)?)
    }
}

#[cfg(test)]
impl Structure {
    pub fn is_shared_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.analysis, &other.analysis)
    }
}

impl Analysed {
    pub fn cost(&self) -> Cost {
        self.structure.analysis.cost
    }
}

impl Factors {
    pub fn structure(&self) -> &Structure {
        &self.structure
    }

    pub fn ordering(&self) -> Ordering {
        self.structure.analysis.ordering
    }

    pub fn is_single(&self) -> bool {
        matches!(self.stored, Stored::Single(_))
    }

    /// The pivots that were rounding noise.
    pub fn nullity(&self) -> usize {
        with_solves!(self, |solves| solves.nulls())
    }

    /// The entries of the triangles, with the pivots.
    pub fn entry_count(&self) -> usize {
        with_solves!(self, |solves| solves.entry_count())
    }

    /// The memory held.
    pub fn bytes(&self) -> usize {
        self.structure.analysis.bytes() + with_solves!(self, |solves| solves.bytes())
    }

    /// The length of the scratch space that a solve needs.
    pub fn scratch_len(&self) -> usize {
        with_solves!(self, |solves| solves.scratch_len())
    }

    /// x = A⁻¹b or x = A⁻ᵀb, in double-precision arithmetic.
    pub fn solve<T: Real>(&self, transposed: bool, b: &[T], x: &mut [T], scratch: &mut [f64]) {
        with_solves!(self, |solves| solves.solve(transposed, b, x, scratch));
    }
}
