//! A sum of sparse rows.
//!
//! Rows are short and their lengths irregular, so a loop over each would mispredict its end. They
//! are instead copied in whole vectors to a queue, which one long loop without branches adds up.
//! Each loop reads its indices ahead of the stores that use them: many virtual machines let no load
//! pass a store whose address is still unknown.

use std::array::from_fn;
use std::ops::Range;

use super::simd::{GROUP, compress, mask_of, prefetch, vectorised};
use super::{OutOfMemory, Real, Row, RowWriter, View, memory};

/// The queue is added up at this length, while it is still in the first-level cache.
const QUEUE: usize = 512;

/// The rows whose places are looked up together, so that their cache misses overlap.
const LOOKAHEAD: usize = 64;

/// How many entries beyond a row are fetched for later.
const AHEAD: usize = 24;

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
    pub fn add_terms(
        &mut self,
        terms: impl Iterator<Item = (usize, T)>,
    ) -> Result<(), OutOfMemory> {
        let spare = self.spare();
        for (column, term) in terms.filter(|&(column, _)| column < spare) {
            (self.columns[self.queued], self.terms[self.queued]) = (column as u32, term);
            self.queued += 1;
            if self.queued > QUEUE {
                self.add_queue()?;
            }
        }
        Ok(())
    }

    /// Adds the product of the row vector `factors` with `b`.
    #[inline(never)]
    pub fn add_product<F: Real, W: Real>(
        &mut self,
        factors: Row<'_, F>,
        b: View<'_, W>,
    ) -> Result<(), OutOfMemory> {
        assert!(b.cols <= self.spare());
        let stretches = factors.columns.chunks(LOOKAHEAD).zip(factors.values.chunks(LOOKAHEAD));
        for (rows, factors) in stretches {
            let mut furthest = 0;
            for (span, &k) in self.spans.iter_mut().zip(rows) {
                let Range { start, end } = b.span(k as usize);
                prefetch(b.columns, start);
                prefetch(b.values, start);
                // The next row of a product mostly needs the rows that follow this one's.
                prefetch(b.offsets, k as usize + AHEAD / 2);
                prefetch(b.columns, end + AHEAD);
                prefetch(b.values, end + AHEAD);
                (*span, furthest) = ((start, end), furthest.max(end));
            }
            if furthest + GROUP <= b.columns.len() {
                // SAFETY: the spans are in `b`, which has a vector to spare after each.
                unsafe { self.queue_spans(factors, b) }?;
            } else {
                self.add_last_rows(rows, factors, b)?;
            }
        }
        Ok(())
    }

    /// Whole vectors would reach beyond the arrays here.
    #[cold]
    fn add_last_rows<F: Real, W: Real>(
        &mut self,
        rows: &[u32],
        factors: &[F],
        b: View<'_, W>,
    ) -> Result<(), OutOfMemory> {
        rows.iter().zip(factors).try_for_each(|(&k, &factor)| {
            self.add_terms(b.row(k as usize).entries().map(|(j, value)| (j, times(factor, value))))
        })
    }

    /// # Safety
    /// There is a span for each factor, both arrays of `b` reach `GROUP` beyond it, and the
    /// columns of `b` are within the sum.
    #[inline(always)]
    unsafe fn queue_spans<F: Real, W: Real>(
        &mut self,
        factors: &[F],
        b: View<'_, W>,
    ) -> Result<(), OutOfMemory> {
        vectorised!({
            let (from_columns, from_values) = (b.columns.as_ptr(), b.values.as_ptr());
            let (mut queued, mut next) = (self.queued, self.spans[0]);
            for (m, &factor) in factors.iter().enumerate() {
                let (mut start, end) = std::mem::replace(&mut next, self.spans[m + 1]);
                loop {
                    // SAFETY: the caller vouches for `b`, and the queue has room for a vector.
                    // Lanes beyond the row's end are not counted.
                    unsafe {
                        let columns = from_columns.add(start).cast::<[u32; GROUP]>().read();
                        let values = from_values.add(start).cast::<[W; GROUP]>().read();
                        let mut terms = [T::ZERO; GROUP];
                        for lane in 0..GROUP {
                            terms[lane] = times(factor, values[lane]);
                        }
                        self.columns.as_mut_ptr().add(queued).cast::<[u32; GROUP]>().write(columns);
                        self.terms.as_mut_ptr().add(queued).cast::<[T; GROUP]>().write(terms);
                    }
                    queued += (end - start).min(GROUP);
                    if queued > QUEUE {
                        self.queued = std::mem::take(&mut queued);
                        self.add_queue()?;
                    }
                    start += GROUP;
                    if start >= end {
                        break;
                    }
                }
            }
            self.queued = queued;
            Ok(())
        })
    }

    #[inline(never)]
    fn add_queue(&mut self) -> Result<(), OutOfMemory> {
        let (queued, spare) = (std::mem::take(&mut self.queued), self.spare() as u32);
        memory::lengthen(&mut self.touched, self.len + queued + 2 * GROUP)?;
        self.columns[queued..queued + GROUP].fill(spare);
        self.terms[queued..queued + GROUP].fill(T::ZERO);
        let (dense, touched, len) = (self.dense.as_mut_ptr(), self.touched.as_mut_ptr(), self.len);
        let columns = &self.columns.as_chunks::<GROUP>().0[..queued.div_ceil(GROUP)];
        let terms = self.terms.as_chunks_mut::<GROUP>().0;
        for (columns, terms) in columns.iter().zip(&mut *terms) {
            for (column, term) in read_ahead(columns).into_iter().zip(terms) {
                // SAFETY: queued columns are within `dense`.
                let sum = unsafe { &mut *dense.add(column) };
                *term = std::mem::replace(sum, *sum + *term);
            }
        }
        // Each term has been replaced by the sum that it met.
        self.len = vectorised!(|set| {
            let mut len = len;
            for (columns, met) in columns.iter().zip(&*terms) {
                let fresh = mask_of(|lane| met[lane] == T::ZERO);
                // SAFETY: `touched` has room for all the queued columns and a vector more.
                unsafe {
                    touched.add(len).cast::<[u32; GROUP]>().write(compress(set, *columns, fresh))
                };
                len += fresh.count_ones() as usize;
            }
            len
        });
        Ok(())
    }

    /// Moves the nonzero entries to the open row of `out`, and returns the one in `column`.
    #[inline(never)]
    pub fn write_to<W: Real>(
        &mut self,
        column: usize,
        out: &mut RowWriter<W>,
    ) -> Result<T, OutOfMemory> {
        self.add_queue()?;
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
                zeros += usize::from(out.is_zero());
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

#[inline(always)]
fn times<T: Real, F: Real, W: Real>(factor: F, value: W) -> T {
    T::from_f64(factor.to_f64()) * T::from_f64(value.to_f64())
}

/// The indices, read before anything that follows.
#[inline(always)]
fn read_ahead(columns: &[u32; GROUP]) -> [usize; GROUP] {
    // SAFETY: these are references. Volatile reads keep the compiler from putting them off.
    let columns = from_fn(|lane| unsafe { std::ptr::read_volatile(&columns[lane]) } as usize);
    std::sync::atomic::compiler_fence(std::sync::atomic::Ordering::SeqCst);
    columns
}
