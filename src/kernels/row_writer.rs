//! The buffer into which a batch of sparse rows is written.

use super::group::{GROUP, compress, group_at};
use super::simd::InstructionSet;
use super::{OutOfMemory, View, memory};

/// Receives a batch of consecutive rows.
#[derive(Default)]
pub(crate) struct RowWriter<T> {
    pub(super) ends: Vec<usize>,
    pub(super) columns: Vec<u32>,
    pub(super) values: Vec<T>,
    pub(super) len: usize,
}

impl<T: Copy + Default> RowWriter<T> {
    /// Makes room for `entries` more calls of `push` or `push_if`.
    #[inline(always)]
    pub fn reserve(&mut self, entries: usize) -> Result<(), OutOfMemory> {
        memory::lengthen(&mut self.columns, self.len + entries + GROUP)?;
        memory::lengthen(&mut self.values, self.len + entries + GROUP)
    }

    #[inline(always)]
    pub fn push(&mut self, column: usize, value: T) {
        self.push_if(true, column, value);
    }

    /// Adds the entry if `wanted`, with no branch to mispredict.
    #[inline(always)]
    pub fn push_if(&mut self, wanted: bool, column: usize, value: T) {
        self.columns[self.len] = column as u32;
        self.values[self.len] = value;
        self.len += usize::from(wanted);
    }

    /// `push_if` for each (wanted, column, value), with the length kept in a register.
    #[inline(always)]
    pub fn extend_if(&mut self, entries: impl Iterator<Item = (bool, usize, T)>) {
        let (columns, values) = (&mut self.columns[..], &mut self.values[..]);
        self.len = entries.fold(self.len, |len, (wanted, column, value)| {
            (columns[len], values[len]) = (column as u32, value);
            len + usize::from(wanted)
        });
    }

    /// Adds the entries of row `i` of `a` that are `wanted`, with their values transformed. The
    /// test gives the mask of a whole group, which may hold entries of the following rows. It must
    /// be inlined.
    #[inline(always)]
    pub fn select<U: Copy + Default>(
        &mut self,
        set: InstructionSet,
        (a, i): (View<'_, U>, usize),
        wanted: impl Fn([u32; GROUP], [U; GROUP]) -> u8,
        transform: impl Fn(U) -> T,
    ) {
        let (span, mut len) = (a.span(i), self.len);
        for start in span.clone().step_by(GROUP) {
            let (columns, values) = (group_at(a.columns, start), group_at(a.values, start));
            let in_row = u8::MAX >> (start + GROUP).saturating_sub(span.end);
            let mask = in_row & wanted(columns, values);
            let values: [T; GROUP] = std::array::from_fn(|lane| transform(values[lane]));
            self.columns[len..len + GROUP].copy_from_slice(&compress(set, columns, mask));
            self.values[len..len + GROUP].copy_from_slice(&compress(set, values, mask));
            len += mask.count_ones() as usize;
        }
        self.len = len;
    }

    /// Adds each (column, value).
    #[inline(always)]
    pub fn extend(&mut self, entries: impl Iterator<Item = (usize, T)>) {
        let room = self.columns[self.len..].iter_mut().zip(&mut self.values[self.len..]);
        let write = |((column, value), entry): ((&mut u32, &mut T), (usize, T))| {
            (*column, *value) = (entry.0 as u32, entry.1)
        };
        self.len += room.zip(entries).map(write).fold(0, |count, ()| count + 1);
    }

    /// The columns and values of the row being written.
    #[inline(always)]
    pub fn open_row(&mut self) -> (&mut [u32], &mut [T]) {
        let span = self.ends.last().copied().unwrap_or(0)..self.len;
        (&mut self.columns[span.clone()], &mut self.values[span])
    }

    /// Keeps those entries of the row being written for which `keep` holds.
    #[inline(always)]
    pub fn retain(&mut self, mut keep: impl FnMut(usize, T) -> bool) {
        let end = self.len;
        self.len = self.ends.last().copied().unwrap_or(0);
        for k in self.len..end {
            let (column, value) = (self.columns[k] as usize, self.values[k]);
            self.push_if(keep(column, value), column, value);
        }
    }

    #[inline(always)]
    pub fn end_row(&mut self) {
        self.ends.push(self.len);
    }

    /// Forgets all that has been written.
    #[inline(always)]
    pub fn clear(&mut self) {
        self.len = 0;
        self.ends.clear();
    }

    pub(super) fn begin_batch(&mut self, rows: usize) -> Result<(), OutOfMemory> {
        self.clear();
        memory::reserve(&mut self.ends, rows)
    }
}
