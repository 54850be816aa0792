//! Gzip, and the limit on what any compressed file may inflate to.

use std::io::{self, BufRead, Chain, Cursor, Read};

use flate2::bufread::MultiGzDecoder;

/// Real matrices shrink to between a half and a twentieth. Deflate itself can reach a thousandth.
const RATIO: u64 = 100;
/// Constant vectors and stencils do shrink that far. This holds ten million values as text.
const ALLOWANCE: u64 = 256 << 20;

/// The most that a file of so many bytes may inflate to.
pub fn limit(bytes: usize) -> u64 {
    RATIO.saturating_mul(bytes as u64).saturating_add(ALLOWANCE)
}

pub fn past_limit() -> io::Error {
    io::Error::other(format!(
        "it inflates past the limit, which is {} MiB and {RATIO} times its own size; if you trust \
         it, unpack it first",
        ALLOWANCE >> 20
    ))
}

/// A file that is inflated if its first bytes are gzip's, whatever it is called.
pub enum Unpacked<'a> {
    Plain(Chain<Cursor<Vec<u8>>, &'a mut dyn Read>),
    Gzip(Box<Gunzip<'a>>),
}

impl<'a> Unpacked<'a> {
    pub fn new(source: &'a mut dyn Read) -> io::Result<Self> {
        let mut bytes = Vec::new();
        source.take(2).read_to_end(&mut bytes)?;
        if bytes != [0x1f, 0x8b] {
            return Ok(Self::Plain(Cursor::new(bytes).chain(source)));
        }
        let decoder = MultiGzDecoder::new(Retained { source, bytes, consumed: 0 });
        Ok(Self::Gzip(Box::new(Gunzip { decoder, inflated: 0, is_measured: false })))
    }

    /// The compressed bytes that have been read.
    pub fn gzip_bytes(&self) -> Option<usize> {
        match self {
            Self::Plain(_) => None,
            Self::Gzip(gzip) => Some(gzip.decoder.get_ref().bytes.len()),
        }
    }
}

impl Read for Unpacked<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Plain(source) => source.read(buffer),
            Self::Gzip(gzip) => gzip.read(buffer),
        }
    }
}

pub struct Gunzip<'a> {
    decoder: MultiGzDecoder<Retained<'a>>,
    inflated: u64,
    /// Whether the whole file is known to be within the limit.
    is_measured: bool,
}

impl Gunzip<'_> {
    /// A file that has begun to inflate suspiciously is inflated to nowhere, so that it can be
    /// refused before a reader has stored what it holds.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        const HARMLESS: u64 = 4 << 20;
        let file = self.decoder.get_mut();
        if !self.is_measured && self.inflated > HARMLESS + RATIO * file.consumed as u64 {
            file.source.read_to_end(&mut file.bytes)?;
            let most = limit(file.bytes.len());
            let mut whole = MultiGzDecoder::new(&file.bytes[..]).take(most + 1);
            if io::copy(&mut whole, &mut io::sink()).map_err(damaged)? > most {
                return Err(past_limit());
            }
            self.is_measured = true;
        }
        let count = self.decoder.read(buffer).map_err(damaged)?;
        self.inflated += count as u64;
        Ok(count)
    }
}

fn damaged(error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("the gzip data is cut off or damaged ({error})"))
}

/// A source that keeps what was read, since a pipe cannot be read twice.
struct Retained<'a> {
    source: &'a mut dyn Read,
    bytes: Vec<u8>,
    consumed: usize,
}

impl BufRead for Retained<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        const PIECE: usize = 1 << 16;
        if self.consumed == self.bytes.len() {
            self.bytes.try_reserve(PIECE)?;
            self.source.take(PIECE as u64).read_to_end(&mut self.bytes)?;
        }
        Ok(&self.bytes[self.consumed..])
    }

    fn consume(&mut self, count: usize) {
        self.consumed += count;
    }
}

impl Read for Retained<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
