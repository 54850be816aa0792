//! What each format's reader is asked for, and gives.

use harrow::matrix_market::Matrix;
use harrow::matrix_market::parts::{Cause, Entry, Format, Header, Sparse, Symmetry, Table, push};

/// A `Cause` with a formatted message.
macro_rules! fault {
    ($($message:tt)*) => { harrow::matrix_market::parts::Cause::Other(format!($($message)*)) };
}
pub(super) use fault;

/// Plain rows of numbers are triplets or a table, according to this.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    Matrix,
    /// With their number of rows, if it is known.
    Vectors(Option<usize>),
}

pub struct Contents {
    pub format: &'static str,
    pub matrix: Option<Stored>,
    pub rhs: Option<Result<Stored, Cause>>,
    pub notes: Vec<String>,
}

impl Contents {
    pub fn of(format: &'static str, matrix: Stored, notes: Vec<String>) -> Self {
        Self { format, matrix: Some(matrix), rhs: None, notes }
    }
}

pub enum Stored {
    Sparse(Sparse),
    Dense(Table),
}

impl Stored {
    /// From entries that are finite and lie within the shape.
    pub fn general(shape: [usize; 2], entries: Vec<Entry>) -> Result<Self, Cause> {
        let header = Header::new(Format::Coordinate, Symmetry::General, shape, entries.len())?;
        Ok(Self::Sparse(Sparse { header, entries }))
    }

    pub fn rows(&self) -> usize {
        match self {
            Self::Sparse(sparse) => sparse.header.rows,
            Self::Dense(table) => table.rows,
        }
    }

    pub fn into_matrix(self) -> Result<Matrix, Cause> {
        let Table { rows, columns, values } = match self {
            Self::Sparse(sparse) => return sparse.into_matrix(),
            Self::Dense(table) => table,
        };
        let header = Header::new(Format::Array, Symmetry::General, [rows, columns], values.len())?;
        header.check_matrix("the file")?;
        let mut entries = Vec::new();
        for (at, value) in values.into_iter().enumerate().filter(|&(_, value)| value != 0.0) {
            push(
                &mut entries,
                Entry { row: (at % rows) as u32, column: (at / rows) as u32, value },
            )?;
        }
        Sparse { header, entries }.into_matrix()
    }

    pub fn into_table(self, rows: Option<usize>) -> Result<Table, Cause> {
        match self {
            Self::Sparse(sparse) => sparse.into_table(rows)?.fitted(rows),
            Self::Dense(table) => table.fitted(rows),
        }
    }
}

/// Adds what was assumed, which may be what is wrong.
pub fn given(notes: &[String], cause: Cause) -> Cause {
    if notes.is_empty() || cause.is_out_of_memory() {
        cause
    } else {
        fault!("{cause} ({})", notes.join("; "))
    }
}

/// Says where a fault lies.
pub fn within(place: impl std::fmt::Display, cause: Cause) -> Cause {
    if cause.is_out_of_memory() { cause } else { fault!("{place}: {cause}") }
}
