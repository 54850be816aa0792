//! The body of a file.

use super::error::Cause;
use super::header::{Format, Header, Symmetry};
use super::number;
use super::scanner::Scanner;
use crate::kernels::memory;

/// Indices count from 0.
#[derive(Clone, Copy)]
pub struct Entry {
    pub row: u32,
    pub column: u32,
    pub value: f64,
}

/// Reads exactly the entries that the header claims.
pub(super) fn read(
    scanner: &mut Scanner,
    header: &Header,
    notes: &mut Vec<String>,
) -> Result<Vec<Entry>, Cause> {
    let (mut entries, mut has_ignored_values) = (Vec::new(), false);
    let mut array_places = array_places(header);
    for found in 0..header.entries {
        if !scanner.find_data()? {
            return Err(Cause::CutOff { found, claimed: header.entries });
        }
        let entry = match header.format {
            Format::Array => array_entry(scanner, header, array_places.next().unwrap_or_default())?,
            _ => coordinate_entry(scanner, header, &mut has_ignored_values)?,
        };
        if header.format != Format::Array || entry.value != 0.0 {
            memory::push(&mut entries, entry)?;
        }
    }
    if scanner.find_data()? {
        return Err(Cause::TooManyEntries(header.entries));
    }
    if has_ignored_values {
        notes.push(
            "the banner says \"pattern\", so each entry is 1 and the file's values are ignored"
                .into(),
        );
    }
    scanner.forget_line();
    if header.symmetry != Symmetry::General {
        check_one_of_each_pair(&entries, "\"general\"")?;
    }
    Ok(entries)
}

/// An array goes down each column in turn, over the lower triangle alone if it has a symmetry.
fn array_places(header: &Header) -> impl Iterator<Item = (u32, u32)> {
    (0..header.columns as u32).flat_map(|column| {
        let first = match header.symmetry {
            Symmetry::General => 0,
            Symmetry::Symmetric => column,
            Symmetry::Skew => column + 1,
        };
        (first..header.rows as u32).map(move |row| (row, column))
    })
}

fn array_entry(
    scanner: &mut Scanner,
    header: &Header,
    (row, column): (u32, u32),
) -> Result<Entry, Cause> {
    let value = value(scanner)?;
    // A matrix laid out as a table would be read as its transpose. A vector has no such risk.
    if header.rows.min(header.columns) > 1 {
        end_line(scanner, "value; an array has one value a line, column by column")?;
    }
    Ok(Entry { row, column, value })
}

#[inline]
fn coordinate_entry(
    scanner: &mut Scanner,
    header: &Header,
    has_ignored_values: &mut bool,
) -> Result<Entry, Cause> {
    let row = index(scanner, "row index", header.rows)?;
    let column = index(scanner, "column index", header.columns)?;
    let value = match header.format {
        Format::Pattern => {
            *has_ignored_values |= scanner.word().map(number::real).transpose()?.is_some();
            1.0
        }
        _ => value(scanner)?,
    };
    end_line(scanner, "value")?;
    if header.symmetry == Symmetry::Skew && row == column && value != 0.0 {
        return Err(Cause::SkewDiagonal);
    }
    Ok(Entry { row, column, value })
}

#[inline(always)]
fn index(scanner: &mut Scanner, what: &'static str, limit: usize) -> Result<u32, Cause> {
    match scanner.short_index(limit) {
        Some(index) => Ok(index as u32 - 1),
        None => any_index(scanner, what, limit),
    }
}

fn any_index(scanner: &mut Scanner, what: &'static str, limit: usize) -> Result<u32, Cause> {
    let Some(word) = scanner.word() else { return Err(Cause::Missing(what)) };
    match number::whole(word, what)? {
        0 => Err(Cause::ZeroIndex(what)),
        index if index > limit => Err(Cause::LargeIndex(what, word.into(), limit)),
        index => Ok(index as u32 - 1),
    }
}

#[inline]
fn value(scanner: &mut Scanner) -> Result<f64, Cause> {
    scanner.word().map_or_else(|| Err(Cause::Missing("value")), number::real)
}

#[inline]
fn end_line(scanner: &mut Scanner, last: &'static str) -> Result<(), Cause> {
    scanner.word().map_or(Ok(()), |word| Err(Cause::Extra(word.into(), last)))
}

/// Either triangle may be given, or a mixture, but mirroring both halves of a pair would double it.
/// `general` is what the header would say of a whole matrix.
pub fn check_one_of_each_pair(entries: &[Entry], general: &'static str) -> Result<(), Cause> {
    let below = || entries.iter().filter(|entry| entry.row > entry.column);
    let mut above = entries.iter().filter(|entry| entry.row < entry.column).peekable();
    if above.peek().is_none() {
        return Ok(());
    }
    let mut given = memory::collect(below().map(|entry| (entry.row, entry.column)))?;
    given.sort_unstable();
    match above.find(|entry| given.binary_search(&(entry.column, entry.row)).is_ok()) {
        Some(entry) => Err(Cause::BothTriangles(entry.row + 1, entry.column + 1, general)),
        None => Ok(()),
    }
}
