//! Turns text of any Unicode encoding into bytes in which ASCII stands for itself.

use std::io::{self, Read};

use super::error::Cause;

/// Files that are not text, by a mark and its place.
const PACKED: [(&[u8], usize, &str); 8] = [
    (b"ustar", 257, "tar"),
    (b"\x1f\x8b", 0, "gzip"),
    (b"BZh", 0, "bzip2"),
    (b"\xfd7zX", 0, "xz"),
    (b"\x28\xb5\x2f\xfd", 0, "zstd"),
    (b"PK\x03\x04", 0, "zip"),
    (b"\x89HDF", 0, "HDF5"),
    (b"MATL", 0, "MATLAB"),
];

pub(super) struct Decoder<'a> {
    source: &'a mut dyn Read,
    /// The bytes in a code unit: 1, 2 or 4.
    width: usize,
    big_endian: bool,
    /// Read, and not yet decoded.
    pending: Vec<u8>,
}

impl<'a> Decoder<'a> {
    /// Finds the encoding from a byte-order mark, or from the zeros around the first character.
    pub fn new(source: &'a mut dyn Read) -> Result<Self, Cause> {
        let mut pending = Vec::new();
        source.take(512).read_to_end(&mut pending)?;
        let has = |mark: &[u8], at| {
            pending.get(at..at + mark.len()) == Some(mark) && !pending.starts_with(b"%")
        };
        if let Some((.., kind)) = PACKED.iter().find(|&&(mark, at, _)| has(mark, at)) {
            return Err(Cause::Packed(kind));
        }
        let (width, big_endian, mark) = match pending[..] {
            [0xef, 0xbb, 0xbf, ..] => (1, false, 3),
            [0xff, 0xfe, 0, 0, ..] => (4, false, 4),
            [0, 0, 0xfe, 0xff, ..] => (4, true, 4),
            [0xff, 0xfe, ..] => (2, false, 2),
            [0xfe, 0xff, ..] => (2, true, 2),
            [1..=127, 0, ..] => (2, false, 0),
            [0, 1..=127, ..] => (2, true, 0),
            _ => (1, false, 0),
        };
        pending.drain(..mark);
        Ok(Self { source, width, big_endian, pending })
    }

    /// Appends at most `limit` bytes to `text`, and says whether there may be more.
    pub fn read(&mut self, text: &mut Vec<u8>, limit: usize) -> io::Result<bool> {
        let mut source = self.source.take((limit - self.pending.len()) as u64);
        if self.width == 1 {
            let before = text.len();
            text.append(&mut self.pending);
            return source.read_to_end(text).map(|_| text.len() > before);
        }
        let more = source.read_to_end(&mut self.pending)? > 0;
        let append = |code: u32, byte: &u8| code << 8 | u32::from(*byte);
        text.extend(self.pending.chunks_exact(self.width).map(|unit| {
            let code = match self.big_endian {
                true => unit.iter().fold(0, append),
                false => unit.iter().rfold(0, append),
            };
            // Other characters belong in comments, where they do not matter.
            if code < 128 { code as u8 } else { u8::MAX }
        }));
        self.pending.drain(..self.pending.len() / self.width * self.width);
        if !more && !self.pending.is_empty() {
            let message = "the file is cut off in the middle of a character";
            return Err(io::Error::new(io::ErrorKind::UnexpectedEof, message));
        }
        Ok(more)
    }
}
