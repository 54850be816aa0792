//! Numbers in the fixed-width fields of a Fortran format, such as `(1P,4D20.12)`.

use std::io::Write;

use harrow::matrix_market::parts::{Cause, Quoted, Scanner, real, whole};

use super::contents::fault;

/// No real format has more fields on a line, a wider field, or groups nested deeper.
const MOST_FIELDS: usize = 1000;
const WIDEST: usize = 1000;
const DEEPEST: usize = 8;

#[derive(Clone, Copy)]
struct Field {
    /// The columns that `X` skips before it.
    skipped: usize,
    width: usize,
    /// The digits that follow the decimal point, if the field does not show one.
    decimals: usize,
    /// The k of `kP`. A number that has no exponent was written 10ᵏ times too large.
    scale: i32,
    /// `G` may leave blanks after a number. Every other field ends with it.
    is_general: bool,
}

/// The fields of one line.
pub struct Layout(Vec<Field>);

impl Layout {
    pub fn parse(format: &[u8]) -> Result<Self, Cause> {
        let text = format.iter().filter(|byte| !byte.is_ascii_whitespace());
        let text: Vec<_> = text.take(WIDEST).map(u8::to_ascii_uppercase).collect();
        let mut parser = Parser { rest: &text, fields: Vec::new(), skipped: 0, scale: 0 };
        match parser.take(b'(') && parser.group(0).is_some() && !parser.fields.is_empty() {
            true => Ok(Self(parser.fields)),
            false => Err(fault!(
                "{} is not a Fortran format for a list of numbers",
                Quoted::from(format)
            )),
        }
    }

    /// Reads `count` numbers, from the start of the next line, of which `what` is the plural name.
    /// Returns whether any had its decimal point implied.
    pub fn read(
        &self,
        scanner: &mut Scanner,
        count: usize,
        what: &str,
        mut visit: impl FnMut(f64) -> Result<(), Cause>,
    ) -> Result<bool, Cause> {
        let (mut found, mut is_all_aligned, mut has_implied_point) = (0, true, false);
        let mut spelling = Vec::new();
        while found < count {
            let Some(line) = scanner.next_line()? else {
                return Err(fault!(
                    "the file is cut off: it ends after {found} of its {count} {what}"
                ));
            };
            let (line, before) = (line.trim_ascii_end(), found);
            let mut take = |text: &[u8], field: Field| {
                let (value, is_implied) = field.value(text, &mut spelling)?;
                found += 1;
                match found <= count {
                    true => visit(value).map(|()| has_implied_point |= is_implied),
                    false if value == 0.0 => Ok(()),
                    false => {
                        Err(fault!("there are more {what} than the {count} that the header claims"))
                    }
                }
            };
            let words = || line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
            let misfit = self.first_misfit(line);
            // C and Python programs often write other widths than they declare, but with spaces.
            if misfit.is_some() && words().all(|word| real(word).is_ok()) {
                words().try_for_each(|word| take(word, Field { decimals: 0, ..self.0[0] }))?;
            } else {
                self.split(line).try_for_each(|(text, field)| take(text, field))?;
            }
            if let Some((at, is_short)) = misfit {
                let is_last = before + at + 1 == count && count > 1 && found == count;
                if is_all_aligned && is_short && is_last && scanner.preview()?.is_empty() {
                    return Err(fault!("the file is cut off in the last of its {what}"));
                }
                is_all_aligned = false;
            }
        }
        Ok(has_implied_point)
    }

    /// The fields that the line reaches. Cards have their sequence numbers beyond the last.
    fn split<'a>(&'a self, mut line: &'a [u8]) -> impl Iterator<Item = (&'a [u8], Field)> {
        self.0.iter().map_while(move |&field| {
            let rest = line.get(field.skipped..).filter(|rest| !rest.is_empty())?;
            let text;
            (text, line) = rest.split_at(field.width.min(rest.len()));
            Some((text, field))
        })
    }

    /// The first field that is not as Fortran writes it, and whether the line just ends within it.
    fn first_misfit(&self, line: &[u8]) -> Option<(usize, bool)> {
        const CARD: usize = 72;
        let mut end = 0;
        for (at, (text, field)) in self.split(line).enumerate() {
            let has_gap = text
                .trim_ascii()
                .windows(2)
                .any(|pair| pair[1].is_ascii_whitespace() && !pair[0].is_ascii_alphabetic());
            let is_blank = text.trim_ascii().is_empty();
            let ends_early = text.len() < field.width || text.ends_with(b" ") && !is_blank;
            if has_gap || !line[end..end + field.skipped].trim_ascii().is_empty() {
                return Some((at, false));
            } else if ends_early && !field.is_general {
                return Some((at, text.len() < field.width));
            }
            end += field.skipped + text.len();
        }
        let overruns = line.get(end..line.len().min(CARD).max(end)).unwrap_or_default();
        (!overruns.trim_ascii().is_empty()).then_some((self.0.len(), false))
    }
}

impl Field {
    /// The value as Fortran reads it, and whether its decimal point was implied. `spelling` is
    /// scratch, in which the exponent is adjusted so that the value is rounded only once.
    #[inline]
    fn value(self, text: &[u8], spelling: &mut Vec<u8>) -> Result<(f64, bool), Cause> {
        let text = text.trim_ascii();
        if (self.decimals, self.scale) == (0, 0)
            && text.iter().all(u8::is_ascii_digit)
            && text.len() < 16
        {
            return Ok((whole(text, "number")? as f64, false));
        }
        let is_exponent = |byte: &u8| b"EeDdQq+-".contains(byte);
        let at = text.iter().skip(1).position(is_exponent).map_or(text.len(), |at| at + 1);
        let (mantissa, exponent) = text.split_at(at);
        let is_implied = self.decimals > 0 && !mantissa.contains(&b'.');
        if !is_implied
            && matches!(exponent, [b'E' | b'e', ..])
            && let Ok(value) = real(text)
        {
            return Ok((value, false));
        }
        let power = match exponent {
            [] if text.is_empty() => return Ok((0.0, false)),
            [] => Some(-self.scale),
            // Old compilers left a blank for the exponent's plus sign.
            [b'A'..=b'z', power @ ..] | power => {
                str::from_utf8(power.trim_ascii()).ok().and_then(|power| power.parse().ok())
            }
        };
        let Some(power) = power else { return Err(Cause::Invalid(text.into(), "number")) };
        spelling.clear();
        spelling.try_reserve(mantissa.len() + 16).map_err(std::io::Error::from)?;
        spelling.extend(mantissa);
        write!(
            spelling,
            "e{}",
            power.saturating_sub(i32::from(is_implied) * self.decimals as i32)
        )?;
        match real(spelling) {
            Ok(value) => Ok((value, is_implied && value != 0.0)),
            Err(cause @ Cause::NotFinite(_)) => Err(real(text).err().unwrap_or(cause)),
            Err(_) => {
                Err(real(text).err().unwrap_or_else(|| Cause::Invalid(text.into(), "number")))
            }
        }
    }
}

struct Parser<'a> {
    /// In upper case, without blanks.
    rest: &'a [u8],
    fields: Vec<Field>,
    skipped: usize,
    scale: i32,
}

impl Parser<'_> {
    fn take(&mut self, byte: u8) -> bool {
        let is_next = self.rest.first() == Some(&byte);
        self.rest = &self.rest[usize::from(is_next)..];
        is_next
    }

    fn number(&mut self) -> Option<usize> {
        let len = self.rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let digits = self.rest.split_off(..len).filter(|digits| !digits.is_empty())?;
        Some(whole(digits, "number").ok()?.min(WIDEST + 1))
    }

    /// Parses up to the closing parenthesis.
    fn group(&mut self, depth: usize) -> Option<()> {
        while !self.take(b')') {
            let sign = if self.take(b'-') { -1 } else { 1 };
            let count = self.number().unwrap_or(1);
            let first = self.fields.len();
            match self.rest.split_off_first()? {
                b',' | b':' => {}
                b'P' => self.scale = sign * count as i32,
                b'X' => self.skipped += count,
                b'(' if depth < DEEPEST => {
                    let before = std::mem::take(&mut self.skipped);
                    self.group(depth + 1)?;
                    self.repeat(first, count, before)?;
                }
                &letter @ (b'I' | b'F' | b'E' | b'D' | b'G') => {
                    let before = std::mem::take(&mut self.skipped);
                    let field = self.field(letter)?;
                    self.fields.push(field);
                    self.repeat(first, count, before)?;
                }
                _ => return None,
            }
        }
        Some(())
    }

    fn field(&mut self, letter: u8) -> Option<Field> {
        _ = letter == b'E' && (self.take(b'S') || self.take(b'N'));
        let width = self.number().filter(|width| (1..=WIDEST).contains(width))?;
        let decimals = if self.take(b'.') { self.number()? } else { 0 };
        if matches!(letter, b'E' | b'G') && self.take(b'E') {
            self.number()?;
        }
        // `G` drops the scale factor whenever it drops the exponent.
        let scale = if matches!(letter, b'I' | b'G') { 0 } else { self.scale };
        let decimals = if letter == b'I' { 0 } else { decimals };
        Some(Field { skipped: 0, width, decimals, scale, is_general: letter == b'G' })
    }

    /// Makes `count` copies in all of the fields from `first` on, with `before` columns skipped
    /// before the first copy.
    fn repeat(&mut self, first: usize, count: usize, before: usize) -> Option<()> {
        let len = self.fields.len() - first;
        if len == 0 || count == 0 || first + len * count > MOST_FIELDS {
            return None;
        }
        for copy in 1..count {
            self.fields.extend_from_within(first..first + len);
            self.fields[first + copy * len].skipped += self.skipped;
        }
        self.fields[first].skipped += before;
        Some(())
    }
}
