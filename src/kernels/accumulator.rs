//! A sum of sparse rows.
//!
//! Rows are short and their lengths irregular, so a loop over each would mispredict its end. They
//! are instead copied in whole vectors to a queue, which one long loop without branches adds up.
//! Each loop reads its indices ahead of the stores that use them: many virtual machines let no load
//! pass a store whose address is still unknown.

use std::array::from_fn;

use super::simd::{GROUP, InstructionSet, compress, prefetch};
use super::{OutOfMemory, Real, Row, RowWriter, View, memory};

/// The queue is added up at this length, while it is still in the first-level cache.
const QUEUE: usize = 512;

/// The rows whose places are looked up together, so that their cache misses overlap.
const LOOKAHEAD: usize = 64;

pub(crate) struct Accumulator<T> {
    /// The sum, by column, and then a spare element that pads vectors and is never zero.
    dense: Vec<T>,
    /// Its first `len` elements include every column where `dense` is not zero. A column whose sum
    /// passed through zero is there twice.
    touched: Vec<u32>,
    len: usize,
    /// The first `queued` of these terms are not yet in `dense`. Their columns are within it.
    columns: [u32; QUEUE + 2 * GROUP],
    terms: [T; QUEUE + 2 * GROUP],
    queued: usize,
    spans: [(usize, usize); LOOKAHEAD + 1],
}

impl<T: Real> Accumulator<T> {
    /// A zero row with this many columns.
    pub fn new(cols: usize) -> Result<Self, OutOfMemory> {
        let mut dense = memory::zeroed(cols + 1)?;
        dense[cols] = T::ONE;
        let (columns, terms, spans) = ([0; _], [T::ZERO; _], [(0, 0); _]);
        Ok(Self { dense, touched: Vec::new(), len: 0, columns, terms, queued: 0, spans })
    }

    fn spare(&self) -> usize {
        self.dense.len() - 1
    }

    /// Adds each (column, term). A column beyond the last is ignored.
    #[inline(always)]
    pub fn add_terms(
        &mut self,
        set: InstructionSet,
        terms: impl Iterator<Item = (usize, T)>,
    ) -> Result<(), OutOfMemory> {
        let (spare, mut queued) = (self.spare(), self.queued);
        for (column, term) in terms {
            self.columns[queued] = column.min(spare) as u32;
            self.terms[queued] = if column < spare { term } else { T::ZERO };
            queued += 1;
            if queued > QUEUE {
                self.add_queue(set, std::mem::take(&mut queued))?;
            }
        }
        self.queued = queued;
        Ok(())
    }

    /// Adds the product of the row vector `factors` with `b`.
    #[inline(always)]
    pub fn add_product<F: Real, W: Real>(
        &mut self,
        set: InstructionSet,
        factors: Row<'_, F>,
        b: View<'_, W>,
    ) -> Result<(), OutOfMemory> {
        assert!(b.cols <= self.spare());
        let mut queued = self.queued;
        for (rows, factors) in
            factors.columns.chunks(LOOKAHEAD).zip(factors.values.chunks(LOOKAHEAD))
        {
            for (span, &k) in self.spans.iter_mut().zip(rows) {
                let std::ops::Range { start, end } = b.span(k as usize);
                prefetch(b.columns, start);
                prefetch(b.values, start);
                *span = (start, end);
            }
            let mut next = self.spans[0];
            for (m, factor) in factors.iter().enumerate() {
                let (mut start, end) = std::mem::replace(&mut next, self.spans[m + 1]);
                let factor = T::from_f64(factor.to_f64());
                let times = |value: W| factor * T::from_f64(value.to_f64());
                if end + GROUP > b.columns.len() {
                    self.queued = queued;
                    self.add_terms(
                        set,
                        (start..end).map(|k| (b.columns[k] as usize, times(b.values[k]))),
                    )?;
                    queued = self.queued;
                    continue;
                }
                loop {
                    // SAFETY: both arrays of `b` reach `end + GROUP`, and the queue has room for a
                    // vector. Lanes beyond the row's end are not counted.
                    unsafe {
                        let columns = b.columns.as_ptr().add(start).cast::<[u32; GROUP]>().read();
                        let values = b.values.as_ptr().add(start).cast::<[W; GROUP]>().read();
                        let terms: [T; GROUP] = from_fn(|lane| times(values[lane]));
                        self.columns.as_mut_ptr().add(queued).cast::<[u32; GROUP]>().write(columns);
                        self.terms.as_mut_ptr().add(queued).cast::<[T; GROUP]>().write(terms);
                    }
                    queued += (end - start).min(GROUP);
                    if queued > QUEUE {
                        self.add_queue(set, std::mem::take(&mut queued))?;
                    }
                    start += GROUP;
                    if start >= end {
                        break;
                    }
                }
            }
        }
        self.queued = queued;
        Ok(())
    }

    #[inline(always)]
    fn add_queue(&mut self, set: InstructionSet, queued: usize) -> Result<(), OutOfMemory> {
        memory::lengthen(&mut self.touched, self.len + queued + 2 * GROUP)?;
        let spare = self.spare() as u32;
        self.columns[queued..queued + GROUP].fill(spare);
        self.terms[queued..queued + GROUP].fill(T::ZERO);
        let (dense, touched, mut len) =
            (self.dense.as_mut_ptr(), self.touched.as_mut_ptr(), self.len);
        let groups =
            self.columns.as_chunks::<GROUP>().0.iter().zip(self.terms.as_chunks::<GROUP>().0);
        for (columns, terms) in groups.take(queued.div_ceil(GROUP)) {
            let mut fresh = 0_u8;
            // SAFETY: queued columns are within `dense`, and `touched` has room for all of them.
            unsafe {
                for (lane, column) in read_ahead(columns).into_iter().enumerate() {
                    let sum = dense.add(column);
                    fresh |= u8::from(T::is_positive_zero(*sum)) << lane;
                    *sum += terms[lane];
                }
                touched.add(len).cast::<[u32; GROUP]>().write(compress(set, *columns, fresh));
            }
            len += fresh.count_ones() as usize;
        }
        self.len = len;
        Ok(())
    }

    /// Moves the nonzero entries to the open row of `out`, and returns the one in `column`.
    #[inline(always)]
    pub fn write_to<W: Real>(
        &mut self,
        set: InstructionSet,
        column: usize,
        out: &mut RowWriter<W>,
    ) -> Result<T, OutOfMemory> {
        let queued = std::mem::take(&mut self.queued);
        self.add_queue(set, queued)?;
        let (len, spare, wanted) =
            (std::mem::take(&mut self.len), self.spare(), self.dense[column]);
        out.reserve(len)?;
        self.touched[len..len + GROUP].fill(spare as u32);
        let (dense, mut zeros) = (self.dense.as_mut_ptr(), 0);
        let out_columns = out.columns[out.len..].as_chunks_mut::<GROUP>().0;
        let outputs = out_columns.iter_mut().zip(out.values[out.len..].as_chunks_mut::<GROUP>().0);
        let groups = self.touched.as_chunks::<GROUP>().0.iter().take(len.div_ceil(GROUP));
        for (columns, (out_columns, out_values)) in groups.zip(outputs) {
            for (column, out) in read_ahead(columns).into_iter().zip(out_values) {
                // SAFETY: touched columns are within `dense`.
                *out = W::from_f64(unsafe { dense.add(column).replace(T::ZERO) }.to_f64());
                zeros += usize::from(*out == W::ZERO);
            }
            *out_columns = *columns;
        }
        self.dense[spare] = T::ONE;
        out.len += len;
        // The padding gives a one and then zeros. Any other zero is a sum that cancelled.
        if zeros != (len.next_multiple_of(GROUP) - len).saturating_sub(1) {
            out.retain(|_, value| value != W::ZERO);
        }
        Ok(wanted)
    }
}

/// The indices, read before anything that follows.
#[inline(always)]
fn read_ahead(columns: &[u32; GROUP]) -> [usize; GROUP] {
    // SAFETY: these are references. Volatile reads keep the compiler from putting them off.
    let columns = from_fn(|lane| unsafe { std::ptr::read_volatile(&columns[lane]) } as usize);
    std::sync::atomic::compiler_fence(std::sync::atomic::Ordering::SeqCst);
    columns
}
