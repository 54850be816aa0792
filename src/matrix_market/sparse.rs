//! A matrix as a file lists it.

use super::entries::{self, Entry};
use super::error::Cause;
use super::header::Header;
use super::scanner::Scanner;
use super::table::Table;
use super::{Matrix, compress};
use crate::kernels::memory;

/// The entries are finite and within the header's sizes, and as many as it says or fewer.
pub struct Sparse {
    pub header: Header,
    pub entries: Vec<Entry>,
}

impl Sparse {
    /// Reads what follows the header of a Matrix Market file that must hold a square matrix.
    pub fn read_matrix(
        scanner: &mut Scanner,
        header: Header,
        notes: &mut Vec<String>,
    ) -> Result<Self, Cause> {
        header.check_matrix("the size line")?;
        Ok(Self { entries: entries::read(scanner, &header, notes)?, header })
    }

    pub fn into_matrix(self) -> Result<Matrix, Cause> {
        self.header.check_matrix("the file")?;
        compress::by_rows(&self.header, &self.entries)
    }

    /// The columns in full. They must be vectors of `needed` rows, if that is given.
    pub fn into_table(self, needed: Option<usize>) -> Result<Table, Cause> {
        let Self { header, entries } = self;
        header.check_vectors(needed, "the file")?;
        let (rows, columns) = (header.rows, header.columns);
        let mut values = memory::zeroed::<f64>(rows.saturating_mul(columns))?;
        let mut overflow = None;
        header.for_each_mirrored(&entries, |Entry { row, column, value }| {
            let (row, column) = (row as usize, column as usize);
            let sum = &mut values[column * rows + row];
            *sum = header.combine(*sum, value);
            if !sum.is_finite() {
                overflow.get_or_insert(Cause::SumOverflows(row + 1, column + 1));
            }
        });
        overflow.map_or(Ok(Table { rows, columns, values }), Err)
    }
}
