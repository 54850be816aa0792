//! Matrix Market files, read as people really have them.
//!
//! The readers take the coordinate and array formats, with real, integer or pattern entries, and
//! general, symmetric or skew-symmetric storage. Letter case, line endings, byte-order marks,
//! UTF-16, blank lines, comments and Fortran exponents make no difference. Repeated entries are
//! summed. Memory grows with what the file holds, never with what it claims.
//!
//! ```
//! let file = "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 4\n2 1 -1.5D0\n";
//! let a = harrow::matrix_market::read_matrix(file.as_bytes())?;
//! assert_eq!((a.offsets, a.columns, a.values), (vec![0, 2, 3], vec![0, 1, 0], vec![4.0, -1.5, -1.5]));
//! # Ok::<(), harrow::matrix_market::Error>(())
//! ```

// The items in `parts` are hidden from the documentation.
#![allow(missing_docs)]

mod compress;
mod decode;
mod delimited;
mod entries;
mod error;
mod header;
mod number;
mod scanner;
mod sparse;
mod table;
#[cfg(test)]
mod tests;

use std::io::{self, BufWriter, Read, Write};

pub use error::Error;
pub(crate) use header::is_filled;

use error::Cause;
use header::Header;
use scanner::Scanner;
use sparse::Sparse;
use table::Table;

/// What the command builds its other formats from. It is no part of the interface, and may change.
#[doc(hidden)]
pub mod parts {
    pub use super::delimited::Rows;
    pub use super::entries::{Entry, check_one_of_each_pair};
    pub use super::error::{Cause, Quoted};
    pub use super::header::{Format, Header, Symmetry};
    pub use super::number::{real, whole};
    pub use super::scanner::Scanner;
    pub use super::sparse::Sparse;
    pub use super::table::Table;

    /// The fallible `push`.
    #[inline]
    pub fn push<T>(vector: &mut Vec<T>, item: T) -> Result<(), Cause> {
        Ok(crate::kernels::memory::push(vector, item)?)
    }
}

/// A square matrix in compressed sparse rows, with indices from 0 and both triangles stored.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Matrix {
    /// Row `i` is at `offsets[i]..offsets[i + 1]` in `columns` and `values`.
    pub offsets: Vec<usize>,
    /// The column of each entry, ascending within a row.
    pub columns: Vec<u32>,
    /// The value of each entry. In a pattern file it is 1.
    pub values: Vec<f64>,
}

impl Matrix {
    /// The number of rows, and of columns.
    pub fn order(&self) -> usize {
        self.offsets.len().saturating_sub(1)
    }
}

/// Reads a square matrix. The source need not be buffered.
pub fn read_matrix(mut source: impl Read) -> Result<Matrix, Error> {
    Scanner::run(&mut source, |scanner| {
        let header = Header::read(scanner)?.ok_or(Cause::NoBanner)?;
        Sparse::read_matrix(scanner, header, &mut Vec::new())?.into_matrix()
    })
}

/// Reads one or more vectors of `rows` values, and returns them one after another.
///
/// The source has a vector in each column, and is a Matrix Market file or a plain table of numbers.
/// It need not be buffered.
pub fn read_columns(mut source: impl Read, rows: usize) -> Result<Vec<f64>, Error> {
    Scanner::run(&mut source, |scanner| {
        Ok(Table::read(scanner, Some(rows), &mut Vec::new())?.fitted(Some(rows))?.values)
    })
}

/// Writes vectors of `rows` values each as the columns of a Matrix Market array. Reading it back
/// gives exactly the same numbers. The destination need not be buffered.
///
/// # Errors
/// Besides the destination's errors, `InvalidInput` if `values` is not a whole number of vectors.
pub fn write_columns(destination: impl Write, rows: usize, values: &[f64]) -> io::Result<()> {
    if rows == 0 || values.is_empty() || !values.len().is_multiple_of(rows) {
        let message = format!("{} values do not make columns of {rows}", values.len());
        return Err(io::Error::new(io::ErrorKind::InvalidInput, message));
    }
    let mut out = BufWriter::new(destination);
    writeln!(out, "%%MatrixMarket matrix array real general\n{rows} {}", values.len() / rows)?;
    values.iter().try_for_each(|value| writeln!(out, "{value:e}"))?;
    out.flush()
}
