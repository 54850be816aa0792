//! Building sparse matrices in one parallel pass, without knowing the row lengths beforehand.
//!
//! A thread writes a batch of rows into a buffer that stays in its cache, waits for its turn to
//! learn where they go, and copies them there while the next thread takes its turn.

use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::{Mutex, PoisonError, RwLock};

use super::csr::all_below;
use super::threads::{self, Alarm, Dealer, Divisible, SharedSlice};
use super::{Csr, MAX_DIMENSION, OutOfMemory, RowWriter, memory};

/// The entries that a batch should touch: its buffers then fit the second-level cache.
const BATCH_WORK: usize = 1 << 15;

impl<T: Copy + Default + Send + Sync> Csr<T> {
    /// Builds a matrix of the given (rows, columns) from a function that writes row `i`. `work` is
    /// about the number of entries that all the calls touch.
    pub fn from_rows(
        shape: (usize, usize),
        work: usize,
        write_row: impl Fn(usize, &mut RowWriter<T>) -> Result<(), OutOfMemory> + Sync,
    ) -> Result<Self, OutOfMemory> {
        Self::from_rows_with(shape, work, || Ok(()), |(), i, out| write_row(i, out))
    }

    /// `from_rows` with scratch space for each thread, on which no row's result may depend.
    pub fn from_rows_with<S>(
        shape: (usize, usize),
        work: usize,
        new_scratch: impl Fn() -> Result<S, OutOfMemory> + Sync,
        write_row: impl Fn(&mut S, usize, &mut RowWriter<T>) -> Result<(), OutOfMemory> + Sync,
    ) -> Result<Self, OutOfMemory> {
        let [matrix] = build_rows(shape, work, (), new_scratch, |scratch, rows, (), [out]| {
            for i in rows {
                write_row(scratch, i, out)?;
                out.end_row();
            }
            Ok(())
        })?;
        Ok(matrix)
    }
}

/// Builds `N` matrices of one shape, and dense `outputs` with one element a row beside them.
/// `write_rows` must end each row of its range in each writer. The earliest error is returned.
pub(crate) fn build_rows<T, S, D, E, const N: usize>(
    (rows, cols): (usize, usize),
    work: usize,
    outputs: D,
    new_scratch: impl Fn() -> Result<S, OutOfMemory> + Sync,
    write_rows: impl Fn(&mut S, Range<usize>, D, &mut [RowWriter<T>; N]) -> Result<(), E> + Sync,
) -> Result<[Csr<T>; N], E>
where
    T: Copy + Default + Send + Sync,
    D: Divisible,
    E: From<OutOfMemory> + Send,
{
    assert!(rows <= MAX_DIMENSION && cols <= MAX_DIMENSION);
    let mut offsets = [const { Vec::new() }; N];
    for offsets in &mut offsets {
        *offsets = memory::zeroed::<usize>(rows + 1)?;
    }
    let row_ends = offsets.each_mut().map(|offsets| SharedSlice::new(&mut offsets[1..]));
    let columns: [Arena<u32>; N] = std::array::from_fn(|_| Arena::default());
    let values: [Arena<T>; N] = std::array::from_fn(|_| Arena::default());
    let dealer = outputs.dealer();

    let new_state = || Ok((new_scratch()?, std::array::from_fn(|_| RowWriter::default())));
    in_batches::<_, E>(rows, work, 1, new_state, |(scratch, writers), batch, turn| {
        writers.iter_mut().try_for_each(|out: &mut RowWriter<T>| out.begin_batch(batch.len()))?;
        // SAFETY: batches are disjoint, and each is claimed once.
        write_rows(scratch, batch.clone(), unsafe { dealer.deal(batch.clone()) }, writers)?;
        for out in writers.iter() {
            assert!(out.ends.len() == batch.len() && out.ends.last() == Some(&out.len));
            assert!(all_below(&out.columns[..out.len], cols));
        }
        let progress = batch.end as f64 / rows as f64;
        let mut places = [const { None }; N];
        turn.take(|| {
            for (m, out) in writers.iter().enumerate() {
                let column_place = columns[m].claim(&out.columns[..out.len], progress)?;
                places[m] =
                    Some((column_place, values[m].claim(&out.values[..out.len], progress)?));
            }
            Ok(())
        })?;
        for (m, (column_place, _)) in places.iter().flatten().enumerate() {
            // SAFETY: batches are disjoint.
            let ends = unsafe { row_ends[m].part(batch.clone()) };
            ends.iter_mut()
                .zip(&writers[m].ends)
                .for_each(|(to, end)| *to = column_place.start + end);
        }
        Ok(())
    })?;

    let mut arrays = offsets.into_iter().zip(columns).zip(values);
    Ok(std::array::from_fn(|_| {
        let ((offsets, columns), values) = arrays.next().expect("there are N of each");
        Csr { cols, offsets, columns: columns.finish(), values: values.finish() }
    }))
}

/// A batch's place in the queue for whatever must happen in batch order.
pub(super) struct Turn<'a> {
    batch: usize,
    serving: &'a AtomicUsize,
    abandoned: &'a Alarm,
}

impl Turn<'_> {
    /// Runs `ordered` after all earlier batches have run theirs. If one of them has failed, so
    /// does this, with an error that is never reported.
    pub fn take(
        self,
        ordered: impl FnOnce() -> Result<(), OutOfMemory>,
    ) -> Result<(), OutOfMemory> {
        if !self.abandoned.wait_until(|| self.serving.load(Acquire) == self.batch) {
            return Err(OutOfMemory { bytes: 0 });
        }
        ordered()?;
        self.serving.store(self.batch + 1, Release);
        Ok(())
    }
}

/// Calls `body` on batches of `0..len` that begin at multiples of `alignment`. It must take its turn.
pub(super) fn in_batches<S, E: From<OutOfMemory> + Send>(
    len: usize,
    work: usize,
    alignment: usize,
    new_state: impl Fn() -> Result<S, OutOfMemory> + Sync,
    body: impl Fn(&mut S, Range<usize>, Turn<'_>) -> Result<(), E> + Sync,
) -> Result<(), E> {
    let size = len.div_ceil((work.max(len) / BATCH_WORK).max(1)).max(1).next_multiple_of(alignment);
    let count = len.div_ceil(size);
    let (next, serving) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let (abandoned, failure) = (Alarm::default(), Mutex::new(None));
    let turn = |batch| Turn { batch, serving: &serving, abandoned: &abandoned };
    threads::together(threads::count_for(work, count), &|_| {
        let _watch = abandoned.watch();
        let mut state = None;
        loop {
            let batch = next.fetch_add(1, Relaxed);
            if batch >= count || abandoned.is_raised() {
                return;
            }
            let range = batch * size..len.min((batch + 1) * size);
            let outcome = match &mut state {
                Some(state) => Ok(state),
                none => new_state().map(|state| none.insert(state)).map_err(E::from),
            }
            .and_then(|state| body(state, range, turn(batch)));
            if let Err(error) = outcome {
                // Failing in turn makes the earliest batch's error the one reported.
                let _ = turn(batch).take(|| {
                    *failure.lock().unwrap_or_else(PoisonError::into_inner) = Some(error);
                    abandoned.raise();
                    Err(OutOfMemory { bytes: 0 })
                });
                return;
            }
        }
    });
    let failure = failure.into_inner().unwrap_or_else(PoisonError::into_inner);
    assert!(failure.is_some() || serving.into_inner() == count, "a batch did not take its turn");
    failure.map_or(Ok(()), Err)
}

/// A vector to which threads append in turn, and copy at the same time.
pub(super) struct Arena<T> {
    /// Readers are copying into spare capacity; the writer is moving the block.
    block: RwLock<Vec<T>>,
    claimed: AtomicUsize,
}

impl<T> Default for Arena<T> {
    fn default() -> Self {
        Self { block: RwLock::default(), claimed: AtomicUsize::new(0) }
    }
}

/// A stretch of an arena. Dropping it copies its items there.
pub(super) struct Place<'a, T: Copy> {
    block: std::sync::RwLockReadGuard<'a, Vec<T>>,
    items: &'a [T],
    pub start: usize,
}

impl<T: Copy> Drop for Place<'_, T> {
    fn drop(&mut self) {
        // SAFETY: the stretch is within the capacity and is ours alone, and the lock pins the block.
        unsafe {
            let to = self.block.as_ptr().cast_mut().add(self.start);
            std::ptr::copy_nonoverlapping(self.items.as_ptr(), to, self.items.len());
        }
    }
}

impl<T: Copy> Arena<T> {
    /// Finds room for `items`, which bring the build to the fraction `progress`. Call it in turn.
    pub fn claim<'a>(&'a self, items: &'a [T], progress: f64) -> Result<Place<'a, T>, OutOfMemory> {
        let read = || self.block.read().unwrap_or_else(PoisonError::into_inner);
        let start = self.claimed.load(Relaxed);
        if start + items.len() > read().capacity() {
            let mut block = self.block.write().unwrap_or_else(PoisonError::into_inner);
            // SAFETY: every earlier place has been dropped, since we hold the write lock.
            unsafe { block.set_len(start) };
            // Untouched capacity costs nothing, so guess generously, but not wildly on one long row.
            let end = start + items.len();
            let slack = if progress < 1.0 { 2.0 } else { 1.0 };
            let guess = ((slack * end as f64 / progress) as usize).min(end.max(1 << 22) * 16);
            memory::reserve_exact(&mut block, guess.max(end) - start)
                .or_else(|_| memory::reserve_exact(&mut block, items.len() + start / 8))?;
        }
        let block = read();
        assert!(self.claimed.swap(start + items.len(), Relaxed) == start, "claimed out of turn");
        Ok(Place { block, items, start })
    }

    pub fn finish(self) -> Vec<T> {
        let mut block = self.block.into_inner().unwrap_or_else(PoisonError::into_inner);
        // SAFETY: every place has been dropped, since none can outlive the arena.
        unsafe { block.set_len(self.claimed.into_inner()) };
        memory::shrink(&mut block);
        block
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_arrive_in_order_whatever_their_lengths() {
        let length = |i: usize| if i > 90_000 { i % 40 } else { i % 2 };
        for threads in [1, 2, 5] {
            let matrix = threads::with_count(Some(threads), || {
                Csr::from_rows((100_000, 40), 1 << 21, |i, out| {
                    out.reserve(length(i))?;
                    (0..length(i)).for_each(|j| out.push(j, i));
                    Ok(())
                })
            })
            .unwrap();
            for i in 0..matrix.rows() {
                assert!(matrix.row(i).entries().eq((0..length(i)).map(|j| (j, i))));
            }
        }
    }

    #[test]
    fn the_earliest_error_is_reported() {
        let fail_late = |i, _: &mut RowWriter<()>| match i {
            0..5000 => Ok(()),
            _ => Err(OutOfMemory { bytes: i }),
        };
        let outcome =
            threads::with_count(Some(4), || Csr::from_rows((9999, 1), 1 << 24, fail_late));
        assert_eq!(outcome, Err(OutOfMemory { bytes: 5000 }));
    }
}
