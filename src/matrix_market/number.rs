//! Numbers as C, Fortran, MATLAB and NumPy print them.

use super::error::Cause;

/// A count or an index, which saturates if it is too large. `what` names it in an error.
#[inline]
pub fn whole(word: &[u8], what: &'static str) -> Result<usize, Cause> {
    let plain = word.iter().try_fold(0_usize, |sum, byte| {
        byte.is_ascii_digit().then(|| sum.saturating_mul(10).saturating_add((byte - b'0').into()))
    });
    // Programs that save a whole table in one format write 1 as 1.000e+00.
    plain.map(Ok).unwrap_or_else(|| match real(word) {
        Ok(value) if value >= 0.0 && value.fract() == 0.0 => Ok(value as usize),
        Err(cause @ (Cause::Comma(_) | Cause::NotAscii(_))) => Err(cause),
        _ => Err(Cause::Invalid(word.into(), what)),
    })
}

#[inline]
pub fn real(word: &[u8]) -> Result<f64, Cause> {
    match parse(word).or_else(|| parse_fortran(word)) {
        Some(value) if value.is_finite() => Ok(value),
        Some(_) => Err(Cause::NotFinite(word.into())),
        None if word.contains(&b',') => Err(Cause::Comma(word.into())),
        None if !word.is_ascii() => Err(Cause::NotAscii(word.into())),
        None => Err(Cause::Invalid(word.into(), "number")),
    }
}

#[inline]
fn parse(word: &[u8]) -> Option<f64> {
    str::from_utf8(word).ok()?.parse().ok()
}

/// Fortran marks an exponent with D or Q, or with its sign alone when it has three digits.
fn parse_fortran(word: &[u8]) -> Option<f64> {
    let (mantissa, exponent) = match word.iter().position(|byte| b"dDqQ".contains(byte)) {
        Some(at) => (&word[..at], &word[at + 1..]),
        None => word.split_at(word.len().checked_sub(4)?),
    };
    let is_marked = mantissa.len() + exponent.len() < word.len();
    if !(is_marked || mantissa.contains(&b'.') && matches!(exponent[0], b'+' | b'-')) {
        return None;
    }
    let mut buffer = [b'e'; 128];
    let standard = buffer.get_mut(..mantissa.len() + 1 + exponent.len())?;
    standard[..mantissa.len()].copy_from_slice(mantissa);
    standard[mantissa.len() + 1..].copy_from_slice(exponent);
    parse(standard)
}
