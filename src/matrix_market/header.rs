//! The banner and the size line.

use super::entries::Entry;
use super::error::Cause;
use super::number;
use super::scanner::{Scanner, starts_comment};
use crate::kernels::MAX_DIMENSION;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Coordinate,
    /// Coordinates with no values.
    Pattern,
    Array,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Symmetry {
    General,
    Symmetric,
    Skew,
}

pub struct Header {
    pub format: Format,
    pub symmetry: Symmetry,
    pub rows: usize,
    pub columns: usize,
    /// How many the file claims to hold.
    pub entries: usize,
}

impl Header {
    pub fn new(
        format: Format,
        symmetry: Symmetry,
        [rows, columns]: [usize; 2],
        entries: usize,
    ) -> Result<Self, Cause> {
        if rows.min(columns) == 0 || rows.max(columns) > MAX_DIMENSION {
            return Err(Cause::Dimension);
        }
        if symmetry != Symmetry::General && rows != columns {
            return Err(Cause::NotSquare(rows, columns));
        }
        Ok(Self { format, symmetry, rows, columns, entries })
    }

    /// Reads the header, or stops at the first data if no banner comes before it.
    pub fn read(scanner: &mut Scanner) -> Result<Option<Self>, Cause> {
        let should_have_banner = has_words_of_banner(scanner.preview()?);
        while starts_comment(scanner.peek()?.ok_or(Cause::Empty)?) {
            if let Some(words) = after_banner_name(scanner.rest_of_line()) {
                let (format, symmetry) = parse_banner(words)?;
                return Self::read_sizes(scanner, format, symmetry).map(Some);
            }
        }
        if should_have_banner { Err(Cause::NoBanner) } else { Ok(None) }
    }

    fn read_sizes(
        scanner: &mut Scanner,
        format: Format,
        symmetry: Symmetry,
    ) -> Result<Self, Cause> {
        let (count, needed) = match format {
            Format::Array => (2, "the numbers of rows and columns, and no more, for an array"),
            _ => (3, "the numbers of rows, columns and entries"),
        };
        if !scanner.find_data()? {
            return Err(Cause::Missing("size line"));
        }
        let mut sizes = [0; 3];
        for size in &mut sizes[..count] {
            *size = number::whole(scanner.word().ok_or(Cause::SizeLine(needed))?, "size")?;
        }
        if scanner.word().is_some() {
            return Err(Cause::SizeLine(needed));
        }
        let [rows, columns, listed] = sizes;
        let header = Self::new(format, symmetry, [rows, columns], listed)?;
        let entries = match (format, symmetry) {
            (Format::Array, Symmetry::General) => rows.saturating_mul(columns),
            (Format::Array, Symmetry::Symmetric) => rows.saturating_mul(rows + 1) / 2,
            (Format::Array, Symmetry::Skew) => rows.saturating_mul(rows - 1) / 2,
            _ => listed,
        };
        Ok(Self { entries, ..header })
    }

    /// Refuses a matrix that is not square, or is nearly empty. `claimant` is what gave the size.
    pub fn check_matrix(&self, claimant: &'static str) -> Result<(), Cause> {
        if self.rows != self.columns {
            return Err(Cause::NotSquare(self.rows, self.columns));
        }
        if !is_filled(self.rows, self.entries) {
            return Err(Cause::Hollow(claimant, self.rows, "rows", self.entries));
        }
        Ok(())
    }

    /// Refuses vectors that do not have the rows `needed`, or that would take far more memory than
    /// their file and the matrix together.
    pub fn check_vectors(
        &self,
        needed: Option<usize>,
        claimant: &'static str,
    ) -> Result<(), Cause> {
        const ALWAYS_AFFORDABLE: usize = 1 << 20;
        /// With this many columns, vectors are about as large as a matrix and its preconditioner.
        const FEW: usize = 64;
        let Self { rows, columns, entries, .. } = *self;
        let len = rows.saturating_mul(columns);
        let is_affordable = match needed {
            Some(needed) if shape_for(needed, [rows, columns])?[1] <= FEW => true,
            Some(_) => columns <= entries.saturating_mul(2),
            None => len <= entries.saturating_mul(FEW),
        };
        match is_affordable || len <= ALWAYS_AFFORDABLE {
            true => Ok(()),
            false if rows > columns && needed.is_none() => {
                Err(Cause::Hollow(claimant, rows, "rows", entries))
            }
            false => Err(Cause::Hollow(claimant, columns, "columns", entries)),
        }
    }

    /// Visits the entries, and those that symmetry implies.
    pub fn for_each_mirrored(&self, entries: &[Entry], mut visit: impl FnMut(Entry)) {
        let sign = if self.symmetry == Symmetry::Skew { -1.0 } else { 1.0 };
        for &entry in entries {
            visit(entry);
            if self.symmetry != Symmetry::General && entry.row != entry.column {
                visit(Entry { row: entry.column, column: entry.row, value: sign * entry.value });
            }
        }
    }

    /// The value of an entry that is given again. A pattern only says that it is there.
    pub fn combine(&self, earlier: f64, value: f64) -> f64 {
        if self.format == Format::Pattern { value } else { earlier + value }
    }
}

/// Whether a matrix has enough entries that its offsets cannot take far more memory than they do.
pub(crate) fn is_filled(rows: usize, entries: usize) -> bool {
    const ALWAYS_AFFORDABLE: usize = 1 << 16;
    rows <= entries.saturating_mul(2).max(ALWAYS_AFFORDABLE)
}

/// The shape of a table as vectors of `needed` rows. A single row is taken for a column.
pub(super) fn shape_for(needed: usize, shape: [usize; 2]) -> Result<[usize; 2], Cause> {
    match shape {
        [rows, _] if rows == needed => Ok(shape),
        [1, columns] if columns == needed => Ok([needed, 1]),
        [rows, 1] => Err(Cause::WrongLength { found: rows, needed }),
        [rows, columns] => Err(Cause::WrongShape { rows, columns, needed }),
    }
}

/// A file whose banner is misspelt, or comes after other text, must not pass for plain numbers.
fn has_words_of_banner(start: &[u8]) -> bool {
    let words = start[..start.len().min(4096)].split(u8::is_ascii_whitespace);
    let words = words.filter(|word| !word.is_empty());
    let is_among = |word: &[u8], all: &str| {
        all.split(' ').any(|one| word.eq_ignore_ascii_case(one.as_bytes()))
    };
    words.clone().zip(words.clone().skip(1)).zip(words.skip(2)).any(
        |((format, field), symmetry)| {
            is_among(format, "coordinate array")
                && is_among(field, "real double integer pattern complex")
                && is_among(symmetry, "general symmetric skew-symmetric hermitian")
        },
    )
}

fn after_banner_name(comment: &[u8]) -> Option<&[u8]> {
    const NAME: &[u8] = b"MatrixMarket";
    let marks = comment.iter().take_while(|&&byte| byte == b'%').count();
    let (name, words) = comment[marks..].trim_ascii_start().split_at_checked(NAME.len())?;
    // With one mark it could be a remark, such as "% MatrixMarket file from run 7".
    let object = words.trim_ascii_start().get(..6);
    let is_banner = marks > 1 || object.is_some_and(|word| word.eq_ignore_ascii_case(b"matrix"));
    (is_banner && name.eq_ignore_ascii_case(NAME)).then_some(words)
}

fn parse_banner(words: &[u8]) -> Result<(Format, Symmetry), Cause> {
    let mut words = words.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    let [object, format, field, symmetry] = std::array::from_fn(|_| {
        words
            .next()
            .unwrap_or_default()
            .iter()
            .take(64)
            .map(u8::to_ascii_lowercase)
            .collect::<Vec<_>>()
    });
    let unknown = |word: &[u8], choices| Err(Cause::Banner(word.into(), choices));
    if object != b"matrix" {
        return unknown(&object, "\"matrix\"");
    }
    let format = match &format[..] {
        b"coordinate" => Format::Coordinate,
        b"array" => Format::Array,
        other => return unknown(other, "\"coordinate\" or \"array\""),
    };
    let format = match (&field[..], format) {
        (b"real" | b"double" | b"integer" | b"unsigned-integer", _) => format,
        (b"pattern", Format::Coordinate) => Format::Pattern,
        (b"complex", _) => return Err(Cause::Complex),
        (other, Format::Array) => return unknown(other, "\"real\" or \"integer\""),
        (other, _) => return unknown(other, "\"real\", \"integer\" or \"pattern\""),
    };
    let symmetry = match &symmetry[..] {
        b"general" => Symmetry::General,
        b"symmetric" | b"hermitian" => Symmetry::Symmetric,
        b"skew-symmetric" => Symmetry::Skew,
        other => return unknown(other, "\"general\", \"symmetric\" or \"skew-symmetric\""),
    };
    Ok((format, symmetry))
}
