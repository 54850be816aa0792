//! Dense columns, such as right-hand sides.

use std::cmp::Ordering;

use super::delimited::Rows;
use super::entries;
use super::error::Cause;
use super::header::{Header, shape_for};
use super::scanner::Scanner;
use super::sparse::Sparse;
use crate::kernels::memory;

#[derive(Debug, PartialEq)]
pub struct Table {
    pub rows: usize,
    pub columns: usize,
    /// One column after another.
    pub values: Vec<f64>,
}

impl Table {
    /// Reads a Matrix Market file or plain numbers. If the rows `needed` are known, a header that
    /// disagrees is refused at once, and one vector may run over lines as Fortran prints it.
    pub fn read(
        scanner: &mut Scanner,
        needed: Option<usize>,
        notes: &mut Vec<String>,
    ) -> Result<Self, Cause> {
        let Some(header) = Header::read(scanner)? else {
            return Self::read_plain(scanner, needed, notes);
        };
        header.check_vectors(needed, "the size line")?;
        Sparse { entries: entries::read(scanner, &header, notes)?, header }.into_table(needed)
    }

    fn read_plain(
        scanner: &mut Scanner,
        needed: Option<usize>,
        notes: &mut Vec<String>,
    ) -> Result<Self, Cause> {
        let (mut lines, mut values) = (Rows::default(), Vec::new());
        let (mut columns, mut short_line, mut doubt) = (0, None, None);
        while lines.advance(scanner)? {
            let width = lines.width();
            if values.is_empty() {
                columns = width;
                let has_two_names = lines.names().len() == 2;
                let is_doubtful = lines.may_be_one_number() && !has_two_names;
                doubt = is_doubtful.then(|| (scanner.blamed(), lines.quoted()));
            }
            if let Some((line, width)) = short_line {
                scanner.blame(line);
                return Err(Cause::Ragged(columns, width));
            }
            let is_doubtful = lines.may_be_one_number();
            match width.cmp(&columns) {
                Ordering::Equal if !is_doubtful => doubt = None,
                Ordering::Equal => {}
                _ if is_doubtful && columns == 1 => return Err(Cause::Comma(lines.quoted())),
                _ if width == 1 && doubt.is_some() => break,
                Ordering::Less if lines.is_spaced() => {
                    short_line = Some((scanner.blamed(), width));
                }
                _ => return Err(Cause::Ragged(columns, width)),
            }
            for cell in 0..width {
                memory::push(&mut values, lines.real(cell)?)?;
            }
        }
        if let Some((line, text)) = doubt {
            scanner.blame(line);
            return Err(Cause::CommaOrColumns(text));
        }
        lines.finish(scanner, notes)?;
        match short_line {
            None => Self::from_rows(columns, values),
            Some(_) if needed == Some(values.len()) => {
                notes.push(format!("read as one vector, with {columns} numbers on a full line"));
                Self::from_rows(1, values)
            }
            Some((line, width)) => {
                scanner.blame(line);
                Err(Cause::Ragged(columns, width))
            }
        }
    }

    /// From values that are given one row after another.
    pub fn from_rows(columns: usize, values: Vec<f64>) -> Result<Self, Cause> {
        if values.is_empty() {
            return Err(Cause::Empty);
        }
        let rows = values.len() / columns;
        if rows == 1 || columns == 1 {
            return Ok(Self { rows, columns, values });
        }
        let mut by_columns = memory::with_capacity(values.len())?;
        (0..columns).for_each(|j| by_columns.extend(values[j..].iter().step_by(columns)));
        Ok(Self { rows, columns, values: by_columns })
    }

    /// The table as vectors of `needed` rows, if that is given.
    pub fn fitted(self, needed: Option<usize>) -> Result<Self, Cause> {
        let Some(needed) = needed else { return Ok(self) };
        let [rows, columns] = shape_for(needed, [self.rows, self.columns])?;
        Ok(Self { rows, columns, ..self })
    }
}
