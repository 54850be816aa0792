//! Sliced storage, for products that run at the speed of memory.
//!
//! Sixteen rows form a slice, stored a step at a time: one entry of each row, padded with zeros.
//! Each slice takes the cheapest of four forms that fits it.

mod build;
mod product;
mod several;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use super::simd::vectorised;
use super::threads::Parts;
use super::{Action, Csr, Operator, OutOfMemory, Real, Several, SeveralMut, View};

const LANES: usize = 16;
const NO_REMAINDERS: usize = usize::MAX;

/// Unchecked products rely on what `build` ensures: each slice's data is within the arrays, and
/// every column that it names or implies, padding included, is below `cols`.
pub(crate) struct Sliced<T> {
    rows: usize,
    cols: usize,
    entry_count: usize,
    slices: Vec<Slice>,
    values: Vec<T>,
    /// What each slice's form says.
    indices: Vec<u32>,
    /// What rounding took from each value, for `Widened`.
    remainders: Vec<i32>,
}

#[derive(Clone, Copy, Default)]
struct Slice {
    values_start: usize,
    indices_start: usize,
    remainders_start: usize,
    steps: u32,
    form: Form,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Form {
    /// Each step is a piece of a diagonal, and has one index: the column of its first lane.
    #[default]
    Diagonals,
    /// The least column, then for each step the distances from it, two to an index.
    Near,
    /// Each step has the column of each lane.
    Far,
    /// Too uneven to pad: the sixteen row lengths, then the columns and values row by row.
    Ragged,
}

/// A double-precision matrix that shares its storage with a scaled copy in lower precision. Each
/// value is exact: the rounded one, moved by a remainder that counts in units of the last place.
pub(crate) struct Widened<T> {
    pub rounded: Arc<Sliced<T>>,
    unscale: f64,
}

/// The distance for `lane` in a pair of them.
#[inline(always)]
fn near(pair: u32, lane: usize) -> u32 {
    pair >> (lane % 2 * 16) & 0xffff
}

#[inline(always)]
fn restore(rounded: f64, remainder: i32) -> f64 {
    f64::from_bits(rounded.to_bits().wrapping_add_signed(remainder.into()))
}

impl<T: Real> Widened<T> {
    /// Columns beyond the rows are left out. `None` if an entry times `scale`, a power of two, is
    /// beyond the range of `T`.
    pub fn new<U: Real>(a: View<'_, U>, scale: f64) -> Result<Option<Self>, OutOfMemory> {
        let (sliced, is_exact) = Sliced::build(a, a.rows(), scale, true)?;
        Ok(is_exact.then(|| Self { rounded: Arc::new(sliced), unscale: 1.0 / scale }))
    }
}

impl<T: Real> Sliced<T> {
    fn parts(&self) -> Parts {
        Parts::new(self.rows, self.values.len())
    }

    /// The least and greatest ratio of an entry to the same one of `old`, if the two are laid out alike.
    pub fn ratios_to(&self, old: &Self) -> Option<(f64, f64)> {
        let layout = |slice: &Slice| (slice.form, slice.steps);
        let is_alike = self.values.len() == old.values.len()
            && self.slices.iter().map(layout).eq(old.slices.iter().map(layout))
            && self.indices == old.indices;
        let (len, none) = (self.values.len(), (f64::INFINITY, f64::NEG_INFINITY));
        let widen = |a: (f64, f64), b: (f64, f64)| (a.0.min(b.0), a.1.max(b.1));
        is_alike.then(|| {
            Parts::new(len, len).reduce((), none, widen, |span, ()| {
                let (new, old) = (&self.values[span.clone()], &old.values[span]);
                let (mut least, mut greatest) = ([none.0; LANES], [none.1; LANES]);
                vectorised!(for (new, old) in new.chunks(LANES).zip(old.chunks(LANES)) {
                    for (((least, greatest), new), old) in
                        least.iter_mut().zip(&mut greatest).zip(new).zip(old)
                    {
                        // Padding gives NaN, which fails both comparisons.
                        let ratio = new.to_f64() / old.to_f64();
                        *least = if ratio < *least { ratio } else { *least };
                        *greatest = if ratio > *greatest { ratio } else { *greatest };
                    }
                });
                least.into_iter().zip(greatest).fold(none, widen)
            })
        })
    }

    /// Rows keep their order, and lose their zeros. `value` is given a slice and a place in it.
    fn unslice<U: Real>(
        &self,
        value: impl Fn(&Slice, usize) -> U + Sync,
    ) -> Result<Csr<U>, OutOfMemory> {
        Csr::from_rows((self.rows, self.cols), self.values.len(), |i, out| {
            let (slice, lane) = (&self.slices[i / LANES], i % LANES);
            let (indices, steps) = (&self.indices[slice.indices_start..], 0..slice.steps as usize);
            let entry = |column: u32, place: usize| {
                let value = value(slice, place);
                (value != U::ZERO, column as usize, value)
            };
            out.reserve(steps.len())?;
            match slice.form {
                Form::Diagonals => {
                    out.extend_if(steps.map(|s| entry(indices[s] + lane as u32, s * LANES + lane)))
                }
                Form::Near => out.extend_if(steps.map(|s| {
                    let pair = indices[1 + (s * LANES + lane) / 2];
                    entry(indices[0] + near(pair, lane), s * LANES + lane)
                })),
                Form::Far => {
                    out.extend_if(steps.map(|s| entry(indices[s * LANES + lane], s * LANES + lane)))
                }
                Form::Ragged => {
                    let start: usize = indices[..lane].iter().map(|&len| len as usize).sum();
                    let span = start..start + indices[lane] as usize;
                    out.extend_if(span.map(|k| entry(indices[LANES + k], k)));
                }
            }
            Ok(())
        })
    }
}

impl<T: Real> Operator<T> for Sliced<T> {
    fn rows(&self) -> usize {
        self.rows
    }

    fn entry_count(&self) -> usize {
        self.entry_count
    }

    fn bytes(&self) -> usize {
        size_of_val(&*self.slices) + size_of_val(&*self.values) + size_of_val(&*self.indices)
    }

    fn apply(&self, x: &[T], y: &mut [T], action: Action<'_, T>) {
        assert_eq!(y.len(), self.rows);
        self.parts()
            .for_each(y, |rows, y| self.apply_to_rows::<T, false>(rows, x, y, action, T::ONE));
    }

    fn to_csr(&self) -> Result<Csr<T>, OutOfMemory> {
        self.unslice(|slice, place| self.values[slice.values_start + place])
    }

    fn multiply_several(&self, x: Several<'_, T>, y: SeveralMut<'_, T>) {
        self.multiply_each::<T, false>(x, y, T::ONE);
    }

    fn apply_interleaved(&self, x: &[T], y: &mut [T], action: Action<'_, T>) {
        self.apply_to_interleaved(x, y, action);
    }

    fn as_sliced(&self) -> Option<&Sliced<T>> {
        Some(self)
    }
}

impl<T: Real, Wide: Real> Operator<Wide> for Widened<T> {
    fn rows(&self) -> usize {
        self.rounded.rows
    }

    fn entry_count(&self) -> usize {
        self.rounded.entry_count
    }

    /// Only what it adds to the rounded matrix.
    fn bytes(&self) -> usize {
        size_of_val(&*self.rounded.remainders)
    }

    fn apply(&self, x: &[Wide], y: &mut [Wide], action: Action<'_, Wide>) {
        let (a, unscale) = (&*self.rounded, Wide::from_f64(self.unscale));
        assert_eq!(y.len(), a.rows);
        a.parts().for_each(y, |rows, y| a.apply_to_rows::<Wide, true>(rows, x, y, action, unscale));
    }

    fn multiply_several(&self, x: Several<'_, Wide>, y: SeveralMut<'_, Wide>) {
        self.rounded.multiply_each::<Wide, true>(x, y, Wide::from_f64(self.unscale));
    }

    fn to_csr(&self) -> Result<Csr<Wide>, OutOfMemory> {
        let a = &*self.rounded;
        a.unslice(|slice, place| {
            let remainder = a.remainders.get(slice.remainders_start.saturating_add(place));
            let rounded = a.values[slice.values_start + place].to_f64();
            Wide::from_f64(restore(rounded, remainder.copied().unwrap_or(0)) * self.unscale)
        })
    }
}
