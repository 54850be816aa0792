//! The buffer into which a batch of sparse rows is written.

use super::simd::{GROUP, InstructionSet, compress, mask_of};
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
    /// tests run on whole vectors, so they also see entries of the following rows.
    #[inline(always)]
    pub fn select<U: Copy + Default>(
        &mut self,
        set: InstructionSet,
        (a, i): (View<'_, U>, usize),
        wanted: impl Fn(u32, U) -> bool,
        transform: impl Fn(U) -> T,
    ) {
        let (span, mut len) = (a.span(i), self.len);
        for start in span.clone().step_by(GROUP) {
            let (columns, values) = (group_at(a.columns, start), group_at(a.values, start));
            let in_row = u8::MAX >> (start + GROUP).saturating_sub(span.end);
            let mask = in_row & mask_of(|lane| wanted(columns[lane], values[lane]));
            let values: [T; GROUP] = std::array::from_fn(|lane| transform(values[lane]));
            self.columns[len..len + GROUP].copy_from_slice(&compress(set, columns, mask));
            self.values[len..len + GROUP].copy_from_slice(&compress(set, values, mask));
            len += mask.count_ones() as usize;
        }
        self.len = len;
    }

    /// Adds up the entries of the row being written that share a column. `places` has a zero for
    /// each column, and is left so.
    #[inline(always)]
    pub fn merge(&mut self, places: &mut [u32])
    where
        T: std::ops::Add<Output = T>,
    {
        let (columns, values) = self.open_row();
        let (given, mut len) = (columns.len(), 0);
        for k in 0..given {
            let (column, value) = (columns[k], std::mem::take(&mut values[k]));
            let seen = places[column as usize];
            len += u32::from(seen == 0);
            let place = std::hint::select_unpredictable(seen == 0, len, seen);
            places[column as usize] = place;
            columns[place as usize - 1] = column;
            values[place as usize - 1] = values[place as usize - 1] + value;
        }
        columns[..len as usize].iter().for_each(|&column| places[column as usize] = 0);
        self.len -= given - len as usize;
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

/// The elements from `start` on, padded with zeros at the end of the array.
#[inline(always)]
fn group_at<T: Copy + Default>(array: &[T], start: usize) -> [T; GROUP] {
    #[cold]
    fn padded<T: Copy + Default>(rest: &[T]) -> [T; GROUP] {
        std::array::from_fn(|lane| rest.get(lane).copied().unwrap_or_default())
    }
    match array[start..].first_chunk() {
        Some(group) => *group,
        None => padded(&array[start..]),
    }
}
