//! Rows of numbers, as programs and spreadsheets write them when they have no format in mind.

use std::ops::Range;

use super::error::{Cause, Quoted};
use super::number;
use super::scanner::{Scanner, is_space, starts_comment};
use crate::kernels::memory;

/// A file that begins with more lines of text than this is no table.
const MOST_TITLES: usize = 50;

#[derive(Clone, Copy, Default, PartialEq)]
enum Separator {
    #[default]
    Spaces,
    Tabs,
    Commas,
    Semicolons,
}

/// Reads one row at a time, past any title and header.
#[derive(Default)]
pub struct Rows {
    line: Vec<u8>,
    cells: Vec<Range<usize>>,
    separator: Separator,
    /// The rows of numbers so far.
    count: usize,
    /// The empty cells that the first row begins with, as when a sheet's table starts in column B.
    margin: usize,
    /// The lines of text so far, the last one, and its cells.
    titles: usize,
    last_title: Option<Quoted>,
    names: Vec<Vec<u8>>,
    /// Whether the first column has no name in the header. There pandas and R label the rows.
    has_labels: bool,
    has_point: bool,
    /// The first number with a comma.
    comma: Option<Quoted>,
    /// Whether some comma stands where no mark of thousands could.
    has_decimal_comma: bool,
}

impl Rows {
    /// Moves to the next row, and says whether there is one.
    pub fn advance(&mut self, scanner: &mut Scanner) -> Result<bool, Cause> {
        while scanner.find_data()? {
            self.split(scanner.rest_of_line())?;
            let margin = self.cells.iter().take_while(|cell| Range::is_empty(cell)).count();
            if margin == self.cells.len() {
                continue;
            }
            self.cells.drain(..margin);
            if self.is_text() {
                self.has_labels = margin == 1;
                self.take_names()?;
                continue;
            }
            if self.count == 0 {
                self.margin = margin;
                self.has_labels &= margin == 0 && self.cells.len() == self.names.len() + 1;
            }
            if margin != self.margin {
                return Err(Cause::EmptyCell);
            }
            if self.has_labels {
                self.cells.remove(0);
            }
            self.count += 1;
            return if self.cells.is_empty() { Err(Cause::EmptyCell) } else { Ok(true) };
        }
        if self.count == 0 && self.titles > 0 { Err(Cause::NoNumbers) } else { Ok(false) }
    }

    /// Checks what only the whole file can show, and notes what was assumed.
    pub fn finish(&mut self, scanner: &mut Scanner, notes: &mut Vec<String>) -> Result<(), Cause> {
        scanner.forget_line();
        if let Some(number) = self.comma.take() {
            if self.has_point || !self.has_decimal_comma {
                return Err(Cause::CommaOrThousands(number));
            }
            notes.push(format!("the comma in numbers such as {number} is a decimal comma"));
        }
        match (self.titles, self.last_title.take()) {
            (_, None) => {}
            (1, Some(line)) => notes.push(format!("{line} is taken for a title or header")),
            (count, Some(line)) => {
                notes.push(format!("{count} lines, up to {line}, are taken for a title or header"))
            }
        }
        if self.has_labels {
            notes.push("the first column has no name in the header, and is skipped".into());
        }
        Ok(())
    }

    pub fn width(&self) -> usize {
        self.cells.len()
    }

    #[inline]
    pub fn cell(&self, at: usize) -> &[u8] {
        &self.line[self.cells[at].clone()]
    }

    /// The cells of the last line of text, which may name the columns.
    pub fn names(&self) -> &[Vec<u8>] {
        &self.names
    }

    pub fn quoted(&self) -> Quoted {
        self.line[..].into()
    }

    /// What separates the cells of this row.
    pub fn separator(&self) -> &'static str {
        match self.separator {
            Separator::Spaces => "spaces",
            Separator::Tabs => "tabs",
            Separator::Commas => "commas",
            Separator::Semicolons => "semicolons",
        }
    }

    pub(super) fn is_spaced(&self) -> bool {
        self.separator == Separator::Spaces
    }

    /// Whether the row is like `2,5`.
    pub(super) fn may_be_one_number(&self) -> bool {
        let [whole, fraction] = &self.cells[..] else { return false };
        self.separator == Separator::Commas
            && whole.end + 1 == fraction.start
            && with_point(&self.line[whole.start..fraction.end]).is_some()
    }

    #[inline]
    pub fn real(&mut self, at: usize) -> Result<f64, Cause> {
        let cell = &self.line[self.cells[at].clone()];
        match number::real(cell) {
            Ok(value) => {
                self.has_point = self.has_point || cell.contains(&b'.');
                Ok(value)
            }
            Err(Cause::Comma(text)) => {
                let Some(value) = with_point(cell) else { return Err(Cause::Comma(text)) };
                self.has_decimal_comma |= !may_mark_thousands(cell);
                self.comma.get_or_insert(text);
                Ok(value)
            }
            Err(_) if cell.is_empty() => Err(Cause::EmptyCell),
            Err(cause) => Err(cause),
        }
    }

    /// A count or an index. `what` names it in an error.
    #[inline]
    pub fn whole(&mut self, at: usize, what: &'static str) -> Result<usize, Cause> {
        let cell = self.cell(at);
        match number::whole(cell, what) {
            _ if cell.is_empty() => Err(Cause::EmptyCell),
            Err(Cause::Comma(text)) => match self.real(at)? {
                value if value >= 0.0 && value.fract() == 0.0 => Ok(value as usize),
                _ => Err(Cause::Invalid(text, what)),
            },
            outcome => outcome,
        }
    }

    fn split(&mut self, line: &[u8]) -> Result<(), Cause> {
        // A spreadsheet's errors, such as #DIV/0!, are cells.
        let is_comment = |at: usize| match line[at..] {
            [b'#', b'A'..=b'Z', b'A'..=b'Z' | b'/', ..] => false,
            _ => starts_comment(line[at]) && is_space(line[at - 1]),
        };
        let comment = (1..line.len()).find(|&at| is_comment(at));
        let line = &line[..comment.unwrap_or(line.len())];
        let end = line.iter().rposition(|&byte| !is_space(byte) && !matches!(byte, b',' | b';'));
        let line = &line[..end.map_or(0, |end| end + 1)];
        self.line.clear();
        memory::reserve(&mut self.line, line.len())?;
        self.line.extend(line);
        self.separator = separator_of(line);
        self.find_cells(match self.separator {
            Separator::Commas => Some(b','),
            Separator::Semicolons => Some(b';'),
            _ => None,
        })
    }

    /// Cuts the line at each `mark` outside quotes, or without one, at each run of spaces.
    fn find_cells(&mut self, mark: Option<u8>) -> Result<(), Cause> {
        self.cells.clear();
        let (line, mut start, mut is_quoted) = (&self.line, 0, false);
        for at in 0..=line.len() {
            let ends_cell = line.get(at).is_none_or(|&byte| {
                is_quoted ^= byte == b'"';
                !is_quoted && mark.map_or(is_space(byte), |mark| byte == mark)
            });
            if ends_cell {
                if mark.is_some() || at > start {
                    memory::push(&mut self.cells, undressed(line, start..at))?;
                }
                start = at + 1;
            }
        }
        Ok(())
    }

    /// A mistyped first row must not pass for a title, and after a line of sizes only a header can.
    fn is_text(&self) -> bool {
        if self.count > 1 {
            return false;
        }
        let is_number = |at| {
            let number = (at < self.width()).then(|| number::real(self.cell(at)));
            matches!(number, Some(Ok(_) | Err(Cause::NotFinite(_) | Cause::Comma(_))))
        };
        let has_digit = self.line.iter().any(u8::is_ascii_digit);
        if self.count == 1 {
            return !has_digit && self.width() >= 3 && !is_number(0);
        }
        let begins_with_word = match self.cell(0) {
            [first, ..] if first.is_ascii() => first.is_ascii_alphabetic(),
            other => !other.iter().take(4).any(u8::is_ascii_digit),
        };
        let has_word = self.line.windows(3).any(|run| run.iter().all(u8::is_ascii_alphabetic));
        match is_number(0) {
            true => has_digit && has_word && self.width() > 1 && !is_number(1),
            false if self.width() == 3 && is_number(1) && is_number(2) => {
                has_word && self.is_spaced()
            }
            false => !has_digit || begins_with_word || has_word,
        }
    }

    fn take_names(&mut self) -> Result<(), Cause> {
        self.titles += 1;
        self.last_title = Some(self.quoted());
        if self.titles > MOST_TITLES {
            return Err(Cause::NoNumbers);
        }
        if self.separator == Separator::Tabs {
            self.find_cells(Some(b'\t'))?;
        }
        self.has_labels &= self.count == 0;
        const MOST: usize = 1 << 10;
        let name = |at| self.cell(at).iter().take(MOST).map(u8::to_ascii_lowercase).collect();
        self.names = (0..self.width().min(MOST)).map(name).collect();
        Ok(())
    }
}

/// Commas that all stand between digits are decimal ones, if spaces part the cells.
fn separator_of(line: &[u8]) -> Separator {
    let (mut is_quoted, mut has_comma, mut has_loose_comma) = (false, false, false);
    let mut spaces = None;
    for (at, &byte) in line.iter().enumerate() {
        match byte {
            b'"' => is_quoted = !is_quoted,
            b'-'..=b':' => {}
            _ if is_quoted => {}
            b';' => return Separator::Semicolons,
            b',' => {
                let is_digit = |at: usize| line.get(at).is_some_and(u8::is_ascii_digit);
                has_comma = true;
                has_loose_comma |= !is_digit(at.wrapping_sub(1)) || !is_digit(at + 1);
            }
            b'\t' => spaces = Some(Separator::Tabs),
            b' ' => _ = spaces.get_or_insert(Separator::Spaces),
            _ => {}
        }
    }
    match spaces {
        Some(spaces) if !has_loose_comma => spaces,
        _ if has_comma => Separator::Commas,
        _ => Separator::Spaces,
    }
}

/// A cell without the spaces and quotes around it.
fn undressed(line: &[u8], mut cell: Range<usize>) -> Range<usize> {
    loop {
        match line[cell.clone()] {
            [first, ..] if is_space(first) => cell.start += 1,
            [.., last] if is_space(last) => cell.end -= 1,
            [b'"', .., b'"'] => cell = cell.start + 1..cell.end - 1,
            _ => return cell,
        }
    }
}

/// The value of a number with one decimal comma, which stands between digits.
fn with_point(text: &[u8]) -> Option<f64> {
    let at = text.iter().position(|&byte| byte == b',')?;
    let mut buffer = [0; 128];
    let copy = buffer.get_mut(..text.len())?;
    copy.copy_from_slice(text);
    copy[at] = b'.';
    let is_digit = |at: usize| text.get(at).is_some_and(u8::is_ascii_digit);
    number::real(copy).ok().filter(|_| is_digit(at.wrapping_sub(1)) && is_digit(at + 1))
}

/// Whether a number with one comma is like `-12,345`.
fn may_mark_thousands(text: &[u8]) -> bool {
    let unsigned = text.strip_prefix(b"-").or(text.strip_prefix(b"+")).unwrap_or(text);
    let [thousands @ .., b',', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9'] = unsigned else {
        return false;
    };
    thousands.len() <= 3 && !thousands.starts_with(b"0")
}
