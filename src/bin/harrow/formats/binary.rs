//! Arrays of binary numbers.

use std::io::Read;

use harrow::matrix_market::parts::{Cause, push};

use super::contents::fault;

#[derive(Clone, Copy)]
pub enum Kind {
    Signed,
    Unsigned,
    /// Of 4 or 8 bytes.
    Real,
}

/// How a number is stored, in 1 to 8 bytes.
#[derive(Clone, Copy)]
pub struct Element {
    pub kind: Kind,
    pub bytes: usize,
    pub is_big_endian: bool,
}

impl Element {
    /// A double holds every index and every size that a matrix can have exactly.
    #[inline]
    pub fn decode(self, bytes: &[u8]) -> f64 {
        let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        let bits = match self.is_big_endian {
            true => bytes.iter().fold(0, append),
            false => bytes.iter().rfold(0, append),
        };
        let unused = 64 - 8 * self.bytes;
        match self.kind {
            Kind::Signed => ((bits << unused) as i64 >> unused) as f64,
            Kind::Unsigned => bits as f64,
            Kind::Real if self.bytes == 4 => f32::from_bits(bits as u32).into(),
            Kind::Real => f64::from_bits(bits),
        }
    }

    /// Reads `count` finite numbers, of which `what` is the plural name, a piece at a time.
    pub fn for_each(
        self,
        source: &mut dyn Read,
        count: usize,
        what: &str,
        mut visit: impl FnMut(f64) -> Result<(), Cause>,
    ) -> Result<(), Cause> {
        const PIECE: usize = 1 << 13;
        let mut buffer = Vec::new();
        for first in (0..count).step_by(PIECE) {
            let wanted = PIECE.min(count - first) * self.bytes;
            buffer.clear();
            source.take(wanted as u64).read_to_end(&mut buffer)?;
            if buffer.len() < wanted {
                let found = first + buffer.len() / self.bytes;
                return Err(fault!(
                    "the file is cut off: it ends after {found} of its {count} {what}"
                ));
            }
            for (at, bytes) in buffer.chunks_exact(self.bytes).enumerate() {
                match self.decode(bytes) {
                    value if value.is_finite() => visit(value)?,
                    value => {
                        return Err(fault!(
                            "number {} of the {what} is {value}, which is not finite",
                            first + at + 1
                        ));
                    }
                }
            }
        }
        Ok(())
    }

    pub fn read(self, source: &mut dyn Read, count: usize, what: &str) -> Result<Vec<f64>, Cause> {
        let mut values = Vec::new();
        self.for_each(source, count, what, |value| push(&mut values, value))?;
        Ok(values)
    }
}

/// A whole number from 0 that is below `limit`.
#[inline]
pub fn below(limit: usize, number: f64, what: &str) -> Result<usize, Cause> {
    match number as usize {
        whole if whole < limit && whole as f64 == number => Ok(whole),
        _ => {
            Err(fault!("a {what} is {number}, but must be a whole number from 0 and below {limit}"))
        }
    }
}
