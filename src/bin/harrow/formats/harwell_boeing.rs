//! Harwell-Boeing and Rutherford-Boeing files: four or five lines of header, and then compressed
//! columns in the Fortran formats that it names.

use harrow::matrix_market::parts::{
    Cause, Entry, Format, Header, Quoted, Scanner, Sparse, Symmetry, Table, check_one_of_each_pair,
    push, whole,
};

use super::contents::{Contents, Stored, fault};
use super::fortran::Layout;

/// The number of lines before the counts of lines, if the text begins like such a file. It should
/// be one. The third line begins with a type such as `RUA`, and the fourth with a format.
pub fn title_lines(start: &[u8]) -> Option<usize> {
    let ending = if start.contains(&b'\n') { b'\n' } else { b'\r' };
    let lines: Vec<_> =
        start.split(|&byte| byte == ending).take(12).map(<[u8]>::trim_ascii).collect();
    lines.windows(3).position(|lines| {
        let [field, symmetry, storage, b' ' | b'\t', ..] = *lines[1] else { return false };
        b"RCIPQ".contains(&field.to_ascii_uppercase())
            && b"SUHZR".contains(&symmetry.to_ascii_uppercase())
            && b"AE".contains(&storage.to_ascii_uppercase())
            && lines[2].starts_with(b"(")
    })
}

pub fn read(scanner: &mut Scanner, title_lines: usize) -> Result<Contents, Cause> {
    (0..title_lines).try_for_each(|_| scanner.next_line().map(drop))?;
    let [_, _, _, value_lines, rhs_lines] = counts(header_line(scanner)?)?;
    let (kind, sizes) = typed(header_line(scanner)?);
    let header = describe(&kind, counts(sizes)?)?;
    let formats = formats(header_line(scanner)?);
    let layout = |at: usize, what| match formats.get(at) {
        Some(format) => Layout::parse(format),
        None => Err(fault!("the header has no format for the {what}")),
    };
    let is_pattern = header.format == Format::Pattern;
    let (pointers, indices) = (layout(0, "pointers")?, layout(1, "indices")?);
    let values = (!is_pattern).then(|| layout(2, "values")).transpose()?;
    // A pattern's file may leave the place of the values' format blank.
    let rhs_format = if is_pattern { formats.len().max(3) - 1 } else { 3 };
    let rhs_layout = (rhs_lines > 0).then(|| layout(rhs_format, "right-hand sides")).transpose()?;
    let rhs_header =
        (rhs_lines > 0).then(|| RhsHeader::parse(header_line(scanner)?)).transpose()?;

    let mut body = Body { scanner, pointers, indices, has_implied_point: false };
    let entries = body.read_columns(&header, values.as_ref())?;
    let mut notes = vec![format!("read as Harwell-Boeing, of type {}", kind.escape_ascii())];
    if is_pattern {
        notes.push("the file has only a pattern, so each entry is 1".into());
        for _ in 0..value_lines {
            if body.scanner.next_line()?.is_none() {
                break;
            }
        }
    }
    let rhs = match rhs_header.zip(rhs_layout) {
        Some((rhs, layout)) if rhs.count > 0 => Some(body.read_rhs(&rhs, header.rows, &layout)?),
        _ => None,
    };
    if body.has_implied_point {
        notes.push(
            "some values have no decimal point, so their format places it, as in Fortran".into(),
        );
    }
    if rhs.is_some() {
        notes.push("the file has a right-hand side".into());
    } else if rhs_lines == 0 && scanner.find_data()? {
        notes.push("the lines after the matrix are ignored".into());
    }
    scanner.forget_line();
    check_symmetry(&header, &entries)?;
    let matrix = Some(Stored::Sparse(Sparse { header, entries }));
    Ok(Contents { format: "harwell_boeing", matrix, rhs: rhs.map(Ok), notes })
}

fn header_line<'a>(scanner: &'a mut Scanner) -> Result<&'a [u8], Cause> {
    scanner.next_line()?.ok_or(Cause::Missing("end of the header"))
}

/// The letters that a line begins with, in upper case, and the rest.
fn typed(line: &[u8]) -> (Vec<u8>, &[u8]) {
    let line = line.trim_ascii_start();
    let is_type = |byte: &&u8| byte.is_ascii_alphabetic() || **byte == b' ';
    let (letters, rest) = line.split_at(line.iter().take(3).take_while(is_type).count());
    (letters.to_ascii_uppercase(), rest)
}

/// The first `N` numbers of a line of the header. Those that it lacks are 0, as in Fortran.
fn counts<const N: usize>(line: &[u8]) -> Result<[usize; N], Cause> {
    const COLUMNS: usize = 72;
    let line = &line[..line.len().min(COLUMNS)];
    let words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    let mut counts = [0; N];
    for (count, word) in counts.iter_mut().zip(words) {
        *count = whole(word, "count in a Harwell-Boeing header")?;
    }
    Ok(counts)
}

fn describe(kind: &[u8], [rows, columns, entries]: [usize; 3]) -> Result<Header, Cause> {
    let format = match kind {
        [_, _, b'E'] => {
            return Err(fault!(
                "this is an elemental Harwell-Boeing file, and only assembled ones are read; the \
                 SuiteSparse collection has the public ones assembled"
            ));
        }
        [b'C', ..] => return Err(Cause::Complex),
        [b'P' | b'Q', _, b'A'] => Format::Pattern,
        [b'R' | b'I', _, b'A'] => Format::Coordinate,
        _ => return Err(Cause::Invalid(kind.into(), "type of matrix")),
    };
    let symmetry = match kind[1] {
        b'S' | b'H' => Symmetry::Symmetric,
        b'Z' => Symmetry::Skew,
        _ => Symmetry::General,
    };
    Header::new(format, symmetry, [rows, columns], entries)
}

/// The first four groups in parentheses, wherever on the line they stand.
fn formats(line: &[u8]) -> Vec<Vec<u8>> {
    let (mut formats, mut depth, mut start) = (Vec::new(), 0_usize, 0);
    for (at, byte) in line.iter().enumerate().take(1000) {
        match byte {
            b'(' if depth == 0 => (depth, start) = (1, at),
            b'(' => depth += 1,
            b')' if depth == 1 => {
                formats.push(line[start..=at].to_vec());
                depth = 0;
            }
            b')' => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    formats.truncate(4);
    formats
}

fn check_symmetry(header: &Header, entries: &[Entry]) -> Result<(), Cause> {
    let is_on_diagonal = |entry: &Entry| entry.row == entry.column && entry.value != 0.0;
    match header.symmetry {
        Symmetry::General => Ok(()),
        Symmetry::Skew if entries.iter().any(is_on_diagonal) => Err(Cause::SkewDiagonal),
        _ => check_one_of_each_pair(entries, "U for unsymmetric, as in RUA"),
    }
}

/// The fifth line. First guesses and solutions follow the right-hand sides, and are not read.
struct RhsHeader {
    is_sparse: bool,
    count: usize,
    entries: usize,
}

impl RhsHeader {
    fn parse(line: &[u8]) -> Result<Self, Cause> {
        let (kind, rest) = typed(line);
        let [count, entries] = counts(rest)?;
        match kind.first() {
            Some(&letter @ (b'F' | b'M')) => Ok(Self { is_sparse: letter == b'M', count, entries }),
            _ => Err(fault!(
                "{} does not describe right-hand sides",
                Quoted::from(line.trim_ascii())
            )),
        }
    }
}

struct Body<'a, 'b> {
    scanner: &'a mut Scanner<'b>,
    pointers: Layout,
    indices: Layout,
    has_implied_point: bool,
}

impl Body<'_, '_> {
    fn read_columns(
        &mut self,
        header: &Header,
        values: Option<&Layout>,
    ) -> Result<Vec<Entry>, Cause> {
        let Header { rows, columns, entries: count, .. } = *header;
        let mut starts = Vec::new();
        self.pointers.read(self.scanner, columns + 1, "column pointers", |pointer| {
            let (start, last) = (pointer as usize, starts.last().copied());
            if start as f64 != pointer || last.map_or(start != 1, |last| start < last) {
                return Err(fault!(
                    "a column pointer is {pointer}, but they must begin at 1 and never fall"
                ));
            }
            push(&mut starts, start)
        })?;
        if starts[columns] - 1 != count {
            let found = starts[columns] - 1;
            return Err(fault!(
                "the column pointers count {found} entries, but the header claims {count}"
            ));
        }
        let (mut entries, mut column) = (Vec::new(), 0);
        self.indices.read(self.scanner, count, "row indices", |index| {
            let row = index as usize;
            if row as f64 != index || !(1..=rows).contains(&row) {
                return Err(fault!("a row index is {index}, but must be from 1 to {rows}"));
            }
            while starts[column + 1] - 1 == entries.len() {
                column += 1;
            }
            push(&mut entries, Entry { row: row as u32 - 1, column: column as u32, value: 1.0 })
        })?;
        if let Some(layout) = values {
            let mut at = 0;
            self.has_implied_point |= layout.read(self.scanner, count, "values", |value| {
                entries[at].value = value;
                at += 1;
                Ok(())
            })?;
        }
        Ok(entries)
    }

    fn read_rhs(&mut self, rhs: &RhsHeader, rows: usize, layout: &Layout) -> Result<Stored, Cause> {
        let header =
            Header::new(Format::Coordinate, Symmetry::General, [rows, rhs.count], rhs.entries)?;
        if rhs.is_sparse {
            return Stored::general([rows, rhs.count], self.read_columns(&header, Some(layout))?);
        }
        let (mut values, count) = (Vec::new(), rows.saturating_mul(rhs.count));
        let what = "values of right-hand sides";
        self.has_implied_point |=
            layout.read(self.scanner, count, what, |value| push(&mut values, value))?;
        Ok(Stored::Dense(Table { rows, columns: rhs.count, values }))
    }
}
