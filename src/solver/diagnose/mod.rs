//! The prepared system, as the facts that a plan is made from.

mod conditioning;
mod constraints;
mod fields;
mod neighbourhood;
mod rows;
mod structure;

pub(crate) use constraints::Constraints;
pub(crate) use fields::{Fields, MOST_COMPONENTS};
pub(crate) use structure::Structure;
#[cfg(feature = "mpi")]
pub(crate) use {conditioning::is_easy, fields::Numbering, rows::Rows};

use super::input::{Family, KeptHints, Options, Preset};
use super::prepare::Prepared;
use crate::kernels::{OutOfMemory, Real};

/// They describe the whole matrix, so they are the same on every rank. Fixed rows are left out of
/// all but the sizes and `triangular`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Facts {
    pub order: usize,
    pub entries: usize,
    pub symmetric: bool,
    /// Just one triangle has entries, as in half of a symmetric matrix.
    pub triangular: bool,
    pub positive_diagonal: bool,
    /// Where the diagonal first fails to have one sign, if that is known.
    pub bad_diagonal: Option<BadDiagonal>,
    pub has_near_null_space: bool,
    pub structure: Structure,
    /// The rows are shared among MPI ranks.
    pub distributed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct BadDiagonal {
    /// As the caller numbers it.
    pub row: usize,
    /// Otherwise it has the other sign.
    pub is_zero: bool,
}

impl Facts {
    pub fn of<T: Real>(
        prepared: &Prepared<'_, T>,
        options: &Options,
        hints: &KeptHints<T>,
    ) -> Result<Self, OutOfMemory> {
        let order = prepared.whole.rows();
        let positive_diagonal = prepared.properties.positive_diagonals == order;
        let (a, symmetric) = (&*prepared.free, prepared.properties.symmetric);
        let structure = match options.family() {
            None if options.preset == Preset::Auto => {
                Structure::of(a, symmetric, positive_diagonal)?
            }
            Some(Family::SaddlePoint) => {
                Structure { constraints: Constraints::find(a, symmetric), ..Structure::default() }
            }
            _ => Structure::default(),
        };
        Ok(Self {
            order,
            entries: prepared.whole.entry_count(),
            symmetric,
            triangular: prepared.is_triangular(),
            positive_diagonal,
            bad_diagonal: (!positive_diagonal).then(|| bad_diagonal(prepared)),
            has_near_null_space: !hints.near_null_space.is_empty() || hints.coordinates.is_some(),
            structure,
            distributed: false,
        })
    }
}

fn bad_diagonal<T: Real>(prepared: &Prepared<'_, T>) -> BadDiagonal {
    let (diagonal, given) = (prepared.free.diagonal(), prepared.whole.diagonal());
    let sign = if diagonal[0] < T::ZERO { -T::ONE } else { T::ONE };
    // A fixed row holds a copy of another row's entry, and is never the one at fault.
    let is_at_fault = |&i: &usize| sign * diagonal[i] <= T::ZERO && diagonal[i] == given[i];
    let row = (0..diagonal.len()).find(is_at_fault).unwrap_or(0);
    BadDiagonal { row: row + prepared.base, is_zero: diagonal[row] == T::ZERO }
}
