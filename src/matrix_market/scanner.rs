//! Splits a stream into lines and words, a large piece at a time.

use std::io::Read;

use super::decode::Decoder;
use super::error::{Cause, Error};
use crate::kernels::memory;

const PIECE: usize = 1 << 18;
const LONGEST_LINE: usize = 1 << 28;
/// A 1 in each byte, for working on eight bytes at once.
const ONES: u64 = u64::MAX / 255;

pub struct Scanner<'a> {
    decoder: Decoder<'a>,
    text: Vec<u8>,
    at: usize,
    /// `text[..whole]` is whole lines, each with its ending.
    whole: usize,
    line: u64,
    /// The last line that held anything, which an error is blamed on.
    blamed: Option<u64>,
}

impl Scanner<'_> {
    /// Runs `parse` on the source, and adds the line to its error.
    pub fn run<R>(
        source: &mut dyn Read,
        parse: impl FnOnce(&mut Scanner) -> Result<R, Cause>,
    ) -> Result<R, Error> {
        let decoder = Decoder::new(source).map_err(|cause| Error { line: None, cause })?;
        let mut scanner =
            Scanner { decoder, text: Vec::new(), at: 0, whole: 0, line: 1, blamed: None };
        parse(&mut scanner).map_err(|cause| Error { line: scanner.blamed, cause })
    }

    /// Later errors concern the file as a whole.
    pub fn forget_line(&mut self) {
        self.blamed = None;
    }

    /// The line that an error would be blamed on.
    pub fn blamed(&self) -> Option<u64> {
        self.blamed
    }

    /// Later errors concern this line.
    pub fn blame(&mut self, line: Option<u64>) {
        self.blamed = line;
    }

    /// Some of the whole lines that come next, without taking them. It is empty at the end.
    pub fn preview(&mut self) -> Result<&[u8], Cause> {
        if self.at == self.whole {
            self.refill()?;
        }
        Ok(&self.text[self.at..self.whole])
    }

    /// Takes the next line as it stands, for formats in which columns and blank lines count.
    #[inline]
    pub fn next_line(&mut self) -> Result<Option<&[u8]>, Cause> {
        if self.preview()?.is_empty() {
            return Ok(None);
        }
        let start = self.at;
        let len = self.rest_of_line().len();
        while self.text[self.at] == b'\r' && self.return_precedes_newline() {
            self.at += 1;
        }
        self.at += 1;
        self.blamed = Some(self.line);
        self.line += 1;
        Ok(Some(&self.text[start..start + len]))
    }

    /// Moves past spaces and line endings, and returns the next byte without taking it.
    #[inline]
    pub fn peek(&mut self) -> Result<Option<u8>, Cause> {
        while self.at < self.whole || self.refill()? {
            match self.text[self.at] {
                b'\n' => self.line += 1,
                b'\r' => self.line += u64::from(!self.return_precedes_newline()),
                byte if is_space(byte) => {}
                byte => {
                    self.blamed = Some(self.line);
                    return Ok(Some(byte));
                }
            }
            self.at += 1;
        }
        Ok(None)
    }

    /// Text mode on Windows turns "\r\n" into "\r\r\n", which is still one line ending.
    fn return_precedes_newline(&self) -> bool {
        matches!(self.text[self.at + 1..], [b'\n', ..] | [b'\r', b'\n', ..])
    }

    /// Moves to the next word outside a comment, and says whether there is one.
    #[inline]
    pub fn find_data(&mut self) -> Result<bool, Cause> {
        while let Some(byte) = self.peek()? {
            if !starts_comment(byte) {
                return Ok(true);
            }
            self.rest_of_line();
        }
        Ok(false)
    }

    pub fn rest_of_line(&mut self) -> &[u8] {
        let rest = &self.text[self.at..self.whole];
        let len = rest.iter().take_while(|&&byte| !ends_line(byte)).count();
        self.at += len;
        &rest[..len]
    }

    /// The next word of this line, unless the line ends or a comment starts.
    #[inline(always)]
    pub fn word(&mut self) -> Option<&[u8]> {
        self.skip_spaces();
        let rest = &self.text[self.at..self.whole];
        if rest.first().is_none_or(|&byte| ends_line(byte) || starts_comment(byte)) {
            return None;
        }
        let len = word_length(rest);
        self.at += len;
        Some(&rest[..len])
    }

    /// Takes the next word if it is a number from 1 to `limit` in up to seven plain digits. Nearly
    /// every index is, and all its digits can be converted at once.
    #[inline(always)]
    pub fn short_index(&mut self, limit: usize) -> Option<usize> {
        self.skip_spaces();
        let bytes: [u8; 8] = *self.text[self.at..self.whole].first_chunk()?;
        let digits = u64::from_le_bytes(bytes) ^ (ONES * u64::from(b'0'));
        let above_nine = (digits | digits.wrapping_add(ONES * (0x80 - 10))) & (ONES * 0x80);
        let len = above_nine.trailing_zeros() as usize / 8;
        if len == 0 || !is_space(*bytes.get(len)?) {
            return None;
        }
        // Neighbouring digits join into pairs, fours and at last all eight.
        let ones = digits << (64 - 8 * len);
        let pairs = (ones * 10 + (ones >> 8)) & 0x00ff_00ff_00ff_00ff;
        let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
        let index = ((fours & 0xffff) * 10_000 + (fours >> 32)) as usize;
        (1..=limit).contains(&index).then(|| {
            self.at += len + 1;
            index
        })
    }

    #[inline(always)]
    fn skip_spaces(&mut self) {
        self.at +=
            self.text[self.at..self.whole].iter().take_while(|&&byte| is_space(byte)).count();
    }

    /// Reads on to the end of a line at least, and says whether anything was left.
    #[cold]
    fn refill(&mut self) -> Result<bool, Cause> {
        self.text.drain(..self.whole);
        (self.at, self.whole) = (0, 0);
        while self.whole == 0 {
            let searched = self.text.len();
            if searched > LONGEST_LINE {
                self.blamed = Some(self.line);
                return Err(Cause::EndlessLine);
            }
            memory::reserve(&mut self.text, PIECE + 1)?;
            if !self.decoder.read(&mut self.text, PIECE)? {
                if self.text.is_empty() {
                    return Ok(false);
                }
                self.text.push(b'\n');
            }
            // A return at the very end may be the first part of a longer line ending.
            let fresh = &self.text[searched..];
            let undecided = fresh.iter().rev().take(2).take_while(|&&byte| byte == b'\r').count();
            let last = fresh[..fresh.len() - undecided].iter().rposition(|&byte| ends_line(byte));
            self.whole = last.map_or(0, |last| searched + last + 1);
        }
        Ok(true)
    }
}

fn ends_line(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// Form feeds and DOS's end-of-file mark count as spaces.
pub(super) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | 0x0b | 0x0c | 0x1a)
}

pub(super) fn starts_comment(byte: u8) -> bool {
    matches!(byte, b'%' | b'#')
}

#[inline(always)]
fn word_length(text: &[u8]) -> usize {
    let mut len = 0;
    // Eight bytes at a time, up to the first that is a space or a control character.
    while let Some(&bytes) = text[len..].first_chunk() {
        let bytes = u64::from_le_bytes(bytes);
        let low = bytes.wrapping_sub(ONES * 0x21) & !bytes & (ONES * 0x80);
        len += low.trailing_zeros() as usize / 8;
        if low != 0 {
            break;
        }
    }
    len + text[len..].iter().take_while(|&&byte| !is_space(byte) && !ends_line(byte)).count()
}
