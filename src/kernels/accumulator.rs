//! A sum of sparse rows.
//!
//! Rows are short and their lengths irregular, so a loop over each would mispredict its end. They
//! are instead copied in whole vectors to a queue, which one long loop without branches adds up.

use super::{Csr, OutOfMemory, Real, RowWriter, Split, memory};

const LANES: usize = 8;

/// The queue is added up at this length, while it is still in the first-level cache.
const QUEUE: usize = 512;

pub(crate) struct Accumulator<T> {
    /// The sum, by column.
    dense: Vec<T>,
    /// Its first `len` elements include every column where `dense` is not zero. A column whose sum
    /// passed through zero is there twice.
    touched: Vec<u32>,
    len: usize,
    /// The first `queued` of these terms are not yet in `dense`. Their columns are within it.
    columns: [u32; QUEUE + LANES + 1],
    terms: [T; QUEUE + LANES + 1],
    queued: usize,
}

impl<T: Real> Accumulator<T> {
    /// A zero row with this many columns.
    pub fn new(cols: usize) -> Result<Self, OutOfMemory> {
        let (columns, terms) = ([0; _], [T::ZERO; _]);
        let dense = memory::zeroed(cols)?;
        Ok(Self { dense, touched: Vec::new(), len: 0, columns, terms, queued: 0 })
    }

    /// Adds `term` in `column`.
    #[inline(always)]
    pub fn add(&mut self, column: usize, term: T) -> Result<(), OutOfMemory> {
        assert!(column < self.dense.len());
        (self.columns[self.queued], self.terms[self.queued]) = (column as u32, term);
        self.advance(1)
    }

    /// Adds `factor` times row `i` of `a`.
    #[inline(always)]
    pub fn add_row<W: Real>(&mut self, factor: T, a: &Csr<W>, i: usize) -> Result<(), OutOfMemory> {
        assert!(a.cols <= self.dense.len());
        let std::ops::Range { mut start, end } = a.span(i);
        let times = |value: W| factor * T::from_f64(value.to_f64());
        while start + LANES <= a.columns.len() {
            // SAFETY: both arrays of `a` reach `start + LANES`, and `advance` leaves room for a
            // vector. Lanes beyond the row's end are not counted.
            unsafe {
                let columns = a.columns.as_ptr().add(start).cast::<[u32; LANES]>().read();
                let values = a.values.as_ptr().add(start).cast::<[W; LANES]>().read();
                let terms: [T; LANES] = std::array::from_fn(|lane| times(values[lane]));
                self.columns.as_mut_ptr().add(self.queued).cast::<[u32; LANES]>().write(columns);
                self.terms.as_mut_ptr().add(self.queued).cast::<[T; LANES]>().write(terms);
            }
            self.advance((end - start).min(LANES))?;
            start += LANES;
            if start >= end {
                return Ok(());
            }
        }
        (start..end).try_for_each(|k| self.add(a.columns[k] as usize, times(a.values[k])))
    }

    /// Adds `factor` times row `i` of `a`.
    #[inline(always)]
    pub fn add_split_row(&mut self, factor: T, a: &Split<T>, i: usize) -> Result<(), OutOfMemory> {
        self.add_row(factor, a.lower(), i)?;
        self.add(i, factor * a.diagonal()[i])?;
        self.add_row(factor, a.upper(), i)
    }

    #[inline(always)]
    fn advance(&mut self, count: usize) -> Result<(), OutOfMemory> {
        self.queued += count;
        if self.queued > QUEUE { self.add_queue() } else { Ok(()) }
    }

    #[inline(never)]
    fn add_queue(&mut self) -> Result<(), OutOfMemory> {
        let queued = std::mem::take(&mut self.queued);
        memory::lengthen(&mut self.touched, self.len + queued)?;
        let (dense, touched, mut len) = (&mut self.dense[..], &mut self.touched[..], self.len);
        for (&column, &term) in self.columns[..queued].iter().zip(&self.terms) {
            // SAFETY: queued columns are within `dense`, and `touched` has room for all of them.
            unsafe {
                let sum = dense.get_unchecked_mut(column as usize);
                *touched.get_unchecked_mut(len) = column;
                len += usize::from(sum.is_positive_zero());
                *sum += term;
            }
        }
        self.len = len;
        Ok(())
    }

    /// Completes the sum and returns a bound on its number of entries.
    #[inline(always)]
    fn settle(&mut self) -> Result<usize, OutOfMemory> {
        self.add_queue().map(|()| self.len)
    }

    /// Takes the entries out of a settled sum. A column that is listed twice comes again as zero.
    #[inline(always)]
    fn drain(&mut self) -> impl Iterator<Item = (usize, T)> {
        let dense = &mut self.dense[..];
        self.touched[..std::mem::take(&mut self.len)].iter().map(move |&column| {
            // SAFETY: touched columns are within `dense`.
            (column as usize, std::mem::take(unsafe { dense.get_unchecked_mut(column as usize) }))
        })
    }

    /// Adds this row times `b` to `product`, and becomes zero.
    #[inline(always)]
    pub fn multiply_into<W: Real>(
        &mut self,
        b: &Csr<W>,
        product: &mut Self,
    ) -> Result<(), OutOfMemory> {
        self.settle()?;
        for (k, value) in self.drain() {
            product.add_row(value, b, k)?;
        }
        Ok(())
    }

    /// Moves the nonzero entries to the open row of `out`.
    #[inline(always)]
    pub fn write_to<W: Real>(&mut self, out: &mut RowWriter<W>) -> Result<(), OutOfMemory> {
        out.reserve(self.settle()?)?;
        let narrowed = self.drain().map(|(j, value)| (j, W::from_f64(value.to_f64())));
        out.extend_if(narrowed.map(|(j, value)| (value != W::ZERO, j, value)));
        Ok(())
    }

    /// Moves the nonzero entries before and after column `i` to a row of each writer, and returns
    /// the entry in column `i`.
    #[inline(always)]
    pub fn write_around(
        &mut self,
        i: usize,
        out: &mut [RowWriter<T>; 2],
    ) -> Result<T, OutOfMemory> {
        let bound = self.settle()?;
        let [lower, upper] = out;
        lower.reserve(bound)?;
        upper.reserve(bound)?;
        let diagonal = std::mem::take(&mut self.dense[i]);
        let (mut below, mut above) = (lower.len, upper.len);
        let (lower_columns, lower_values) = (lower.columns.as_mut_ptr(), lower.values.as_mut_ptr());
        let (upper_columns, upper_values) = (upper.columns.as_mut_ptr(), upper.values.as_mut_ptr());
        for (j, value) in self.drain() {
            // SAFETY: each writer has room for `bound` entries.
            unsafe {
                (*lower_columns.add(below), *lower_values.add(below)) = (j as u32, value);
                (*upper_columns.add(above), *upper_values.add(above)) = (j as u32, value);
            }
            below += usize::from(!value.is_positive_zero() & (j < i));
            above += usize::from(!value.is_positive_zero() & (j > i));
        }
        (lower.len, upper.len) = (below, above);
        out.iter_mut().for_each(RowWriter::end_row);
        Ok(diagonal)
    }
}
