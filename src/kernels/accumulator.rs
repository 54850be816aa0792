//! A sum of sparse rows.
//!
//! Rows are short and their lengths irregular, so a loop over each would mispredict its end. They
//! are instead copied in whole groups to a queue, which one long loop without branches adds up.

use std::ops::Range;

use super::group::{GROUP, compress, equal_to, read_ahead};
use super::simd::{InstructionSet, prefetch, vectorised};
use super::{OutOfMemory, Real, Row, RowWriter, View, memory};

/// The queue is added up at about this length, while it is still in the first-level cache.
const QUEUE: usize = 512;

/// The most rows whose places are looked up together, so that their cache misses overlap.
const LOOKAHEAD: usize = 64;

/// How many entries beyond a row are fetched for later.
const AHEAD: usize = 24;

pub(crate) struct Accumulator<T> {
    cols: usize,
    /// The sum, by the bits of its column that are in `window`.
    dense: Vec<T>,
    window: usize,
    /// Its first `len` elements include every column where `dense` is not zero. A column whose sum
    /// passed through zero is there twice.
    touched: Vec<u32>,
    len: usize,
    /// The first `queued` of these terms are not yet in `dense`. Their columns are below `cols`,
    /// and there is room for a group after them.
    columns: Vec<u32>,
    terms: Vec<T>,
    queued: usize,
    spans: [(usize, usize); LOOKAHEAD + 1],
}

impl<T: Real> Accumulator<T> {
    /// A zero row with this many columns.
    pub fn new(cols: usize) -> Result<Self, OutOfMemory> {
        Self::banded(cols, cols)
    }

    /// The same for sums whose columns are always among `width` consecutive ones. It takes only that
    /// room, which matters when each of many threads has one.
    pub fn banded(cols: usize, width: usize) -> Result<Self, OutOfMemory> {
        let window = width.next_power_of_two() - 1;
        let dense = memory::zeroed(cols.clamp(1, window + 1))?;
        let (columns, terms) = (memory::zeroed(2 * QUEUE)?, memory::zeroed(2 * QUEUE)?);
        let (touched, spans) = (Vec::new(), [(0, 0); _]);
        Ok(Self { cols, dense, window, touched, len: 0, columns, terms, queued: 0, spans })
    }

    /// Adds each (column, term). A column beyond the last is ignored.
    pub fn add_terms(
        &mut self,
        terms: impl Iterator<Item = (usize, T)>,
    ) -> Result<(), OutOfMemory> {
        let cols = self.cols;
        for (column, term) in terms.filter(|&(column, _)| column < cols) {
            if self.queued > QUEUE {
                vectorised!(|set| self.add_queue(set))?;
            }
            (self.columns[self.queued], self.terms[self.queued]) = (column as u32, term);
            self.queued += 1;
        }
        Ok(())
    }

    /// Adds the product of the row vector `factors` with `b`.
    #[inline(never)]
    pub fn add_product<F: Real, W: Real>(
        &mut self,
        mut factors: Row<'_, F>,
        b: View<'_, W>,
    ) -> Result<(), OutOfMemory> {
        assert!(b.cols <= self.cols);
        vectorised!(|set| {
            while factors.len() > 0 {
                if self.queued > QUEUE / 2 {
                    self.add_queue(set)?;
                }
                let (count, entries, furthest) = self.look_up(factors.columns, b);
                let now;
                (now, factors) = factors.split_at(count);
                if furthest + GROUP > b.columns.len() {
                    self.add_last_rows(now, b)?;
                    continue;
                }
                memory::lengthen(&mut self.columns, self.queued + entries + GROUP)?;
                memory::lengthen(&mut self.terms, self.queued + entries + GROUP)?;
                // SAFETY: the spans are in `b`, which has a group to spare after each.
                unsafe { self.queue_spans(now.values, b) };
            }
            Ok(())
        })
    }

    /// Notes the spans of the first `rows`, until they would fill the queue. Returns their number,
    /// their entries and their greatest end.
    #[inline(always)]
    fn look_up<W: Real>(&mut self, rows: &[u32], b: View<'_, W>) -> (usize, usize, usize) {
        let (mut count, mut entries, mut furthest) = (0, 0, 0);
        for &k in &rows[..rows.len().min(LOOKAHEAD)] {
            let Range { start, end } = b.span(k as usize);
            prefetch(b.columns, start);
            prefetch(b.values, start);
            // The next row of a product mostly needs the rows that follow this one's.
            prefetch(b.offsets, k as usize + AHEAD / 2);
            prefetch(b.columns, end + AHEAD);
            prefetch(b.values, end + AHEAD);
            self.spans[count] = (start, end);
            (count, entries, furthest) = (count + 1, entries + (end - start), furthest.max(end));
            if entries > 2 * QUEUE {
                break;
            }
        }
        (count, entries, furthest)
    }

    /// Whole groups would reach beyond the arrays here.
    #[cold]
    fn add_last_rows<F: Real, W: Real>(
        &mut self,
        factors: Row<'_, F>,
        b: View<'_, W>,
    ) -> Result<(), OutOfMemory> {
        factors.entries().try_for_each(|(k, factor)| {
            self.add_terms(b.row(k).entries().map(|(j, value)| (j, times(factor, value))))
        })
    }

    /// # Safety
    /// There is a span for each factor, and both arrays of `b` reach `GROUP` beyond it. The queue
    /// has room for them all and a group more, and the columns of `b` are within the sum.
    #[inline(always)]
    unsafe fn queue_spans<F: Real, W: Real>(&mut self, factors: &[F], b: View<'_, W>) {
        let (from_columns, from_values) = (b.columns.as_ptr(), b.values.as_ptr());
        let (to_columns, to_terms) = (self.columns.as_mut_ptr(), self.terms.as_mut_ptr());
        let (mut queued, mut next) = (self.queued, self.spans[0]);
        for (&factor, &after) in factors.iter().zip(&self.spans[1..]) {
            let (start, end) = std::mem::replace(&mut next, after);
            let (mut from, mut to) = (start, queued);
            queued += end - start;
            loop {
                // SAFETY: the caller vouches for `b` and for the room. Lanes beyond the row's end
                // are not counted.
                unsafe {
                    let columns = from_columns.add(from).cast::<[u32; GROUP]>().read();
                    let values = from_values.add(from).cast::<[W; GROUP]>().read();
                    let mut terms = [T::ZERO; GROUP];
                    for lane in 0..GROUP {
                        terms[lane] = times(factor, values[lane]);
                    }
                    to_columns.add(to).cast::<[u32; GROUP]>().write(columns);
                    to_terms.add(to).cast::<[T; GROUP]>().write(terms);
                }
                (from, to) = (from + GROUP, to + GROUP);
                if from >= end {
                    break;
                }
            }
        }
        self.queued = queued;
    }

    #[inline(always)]
    fn add_queue(&mut self, set: InstructionSet) -> Result<(), OutOfMemory> {
        let (queued, window) = (std::mem::take(&mut self.queued), self.window);
        memory::lengthen(&mut self.touched, self.len + queued + 2 * GROUP)?;
        // The last group is padded with zero terms.
        self.columns[queued..][..GROUP].fill(0);
        self.terms[queued..][..GROUP].fill(T::ZERO);
        let (dense, touched) = (self.dense.as_mut_ptr(), self.touched.as_mut_ptr());
        let columns = &self.columns.as_chunks::<GROUP>().0[..queued.div_ceil(GROUP)];
        let terms = self.terms.as_chunks_mut::<GROUP>().0;
        for (columns, terms) in columns.iter().zip(&mut *terms) {
            for (column, term) in read_ahead(columns).into_iter().zip(terms) {
                // SAFETY: `dense` covers the columns, or else the window.
                let sum = unsafe { &mut *dense.add(column & window) };
                *term = std::mem::replace(sum, *sum + *term);
            }
        }
        // Each term has been replaced by the sum that it met.
        let mut len = self.len;
        for (group, (columns, met)) in columns.iter().zip(&*terms).enumerate() {
            let unpadded = u8::MAX >> ((group + 1) * GROUP).saturating_sub(queued);
            let fresh = equal_to(set, *met, T::ZERO) & unpadded;
            // SAFETY: `touched` has room for all the queued columns and a group more.
            unsafe {
                touched.add(len).cast::<[u32; GROUP]>().write(compress(set, *columns, fresh))
            };
            len += fresh.count_ones() as usize;
        }
        self.len = len;
        Ok(())
    }

    /// Moves the nonzero entries to the open row of `out`, and returns the one in `column`.
    #[inline(never)]
    pub fn write_to<W: Real>(
        &mut self,
        column: usize,
        out: &mut RowWriter<W>,
    ) -> Result<T, OutOfMemory> {
        vectorised!(|set| {
            self.add_queue(set)?;
            let (len, window) = (std::mem::take(&mut self.len), self.window);
            let wanted = self.dense[column & window];
            out.reserve(len)?;
            // A column that pads the last group gives its sum only the first time.
            let padding = self.touched[0];
            self.touched[len..][..GROUP].fill(padding);
            let (dense, mut written) = (self.dense.as_mut_ptr(), out.len);
            let (to_columns, to_values) = (out.columns.as_mut_ptr(), out.values.as_mut_ptr());
            for columns in &self.touched.as_chunks::<GROUP>().0[..len.div_ceil(GROUP)] {
                let mut values = [W::ZERO; GROUP];
                for (column, value) in read_ahead(columns).into_iter().zip(&mut values) {
                    // SAFETY: `dense` covers the columns, or else the window.
                    *value = W::from_f64(
                        unsafe { dense.add(column & window).replace(T::ZERO) }.to_f64(),
                    );
                }
                let kept = !equal_to(set, values, W::ZERO);
                // SAFETY: `out` has room for every column and a group more.
                unsafe {
                    to_columns
                        .add(written)
                        .cast::<[u32; GROUP]>()
                        .write(compress(set, *columns, kept));
                    to_values.add(written).cast::<[W; GROUP]>().write(compress(set, values, kept));
                }
                written += kept.count_ones() as usize;
            }
            out.len = written;
            Ok(wanted)
        })
    }
}

#[inline(always)]
fn times<T: Real, F: Real, W: Real>(factor: F, value: W) -> T {
    T::from_f64(factor.to_f64()) * T::from_f64(value.to_f64())
}
