//! Loops over consecutive parts of an index range, each with its own share of the outputs.

use std::marker::PhantomData;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use super::{count_for, together};

/// A mutable slice that several threads use at once, under a discipline that they must supply.
pub(in crate::kernels) struct SharedSlice<'a, T> {
    start: *mut T,
    len: usize,
    borrow: PhantomData<&'a mut [T]>,
}

// SAFETY: every access is `unsafe`, and its caller promises that it does not race.
unsafe impl<T: Send> Sync for SharedSlice<'_, T> {}

impl<'a, T> SharedSlice<'a, T> {
    pub fn new(slice: &'a mut [T]) -> Self {
        Self { start: slice.as_mut_ptr(), len: slice.len(), borrow: PhantomData }
    }

    #[inline(always)]
    pub fn start(&self) -> *mut T {
        self.start
    }

    /// # Safety
    /// Nothing else may access `range` while the result lives.
    #[inline(always)]
    pub unsafe fn part(&self, range: Range<usize>) -> &'a mut [T] {
        assert!(range.start <= range.end && range.end <= self.len);
        // SAFETY: the range is in bounds, and the caller promises exclusive use of it.
        unsafe { std::slice::from_raw_parts_mut(self.start.add(range.start), range.len()) }
    }
}

/// Outputs that can be dealt out by index range: a mutable slice, a tuple of them, or nothing.
pub(crate) trait Divisible: Sized {
    /// Turns the whole into a function from a range to its share. That function is unsafe to call
    /// with ranges that overlap.
    fn dealer(self) -> impl Dealer<Self>;
}

pub(crate) trait Dealer<D>: Sync {
    /// # Safety
    /// No index may be dealt twice.
    unsafe fn deal(&self, range: Range<usize>) -> D;
}

impl Divisible for () {
    fn dealer(self) -> impl Dealer<Self> {}
}

impl Dealer<()> for () {
    unsafe fn deal(&self, _: Range<usize>) {}
}

impl<T: Send> Divisible for &mut [T] {
    fn dealer(self) -> impl Dealer<Self> {
        SharedSlice::new(self)
    }
}

impl<'a, T: Send> Dealer<&'a mut [T]> for SharedSlice<'a, T> {
    unsafe fn deal(&self, range: Range<usize>) -> &'a mut [T] {
        // SAFETY: the caller deals each index once.
        unsafe { self.part(range) }
    }
}

impl<A: Divisible, B: Divisible> Divisible for (A, B) {
    fn dealer(self) -> impl Dealer<Self> {
        (self.0.dealer(), self.1.dealer())
    }
}

impl<A, B, DealsA: Dealer<A>, DealsB: Dealer<B>> Dealer<(A, B)> for (DealsA, DealsB) {
    unsafe fn deal(&self, range: Range<usize>) -> (A, B) {
        // SAFETY: the caller deals each index once.
        unsafe { (self.0.deal(range.clone()), self.1.deal(range)) }
    }
}

/// Vectors side by side. One that is empty stays so.
impl<T: Send, const N: usize> Divisible for [&mut [T]; N] {
    fn dealer(self) -> impl Dealer<Self> {
        self.map(SharedSlice::new)
    }
}

impl<'a, T: Send, const N: usize> Dealer<[&'a mut [T]; N]> for [SharedSlice<'a, T>; N] {
    unsafe fn deal(&self, range: Range<usize>) -> [&'a mut [T]; N] {
        // SAFETY: the caller deals each index once.
        self.each_ref()
            .map(|one| unsafe { one.part(if one.len == 0 { 0..0 } else { range.clone() }) })
    }
}

/// A division of `0..len` that depends on the problem alone, never on the thread count.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Parts {
    len: usize,
    size: usize,
    work: usize,
    backward: bool,
}

impl Parts {
    /// Few enough that their results fit on the stack.
    const MOST: usize = 128;
    const LEAST_WORK: usize = 1 << 13;
    /// Parts begin at multiples of this, so they share no cache line and no SIMD vector.
    const ALIGNMENT: usize = 16;

    /// Divides `len` items, which together touch about `work` entries.
    pub fn new(len: usize, work: usize) -> Self {
        let count = (work / Self::LEAST_WORK).clamp(1, Self::MOST);
        let size = len.div_ceil(count).max(1).next_multiple_of(Self::ALIGNMENT);
        Self { len, size, work, backward: false }
    }

    /// With at least `size` items in each part but the last.
    pub fn at_least(self, size: usize) -> Self {
        Self { size: self.size.max(size.next_multiple_of(Self::ALIGNMENT)), ..self }
    }

    /// Begins where a pass over the same data has just ended, with what is still in cache.
    pub fn backward(self) -> Self {
        Self { backward: true, ..self }
    }

    fn count(self) -> usize {
        self.len.div_ceil(self.size)
    }

    fn range(self, part: usize) -> Range<usize> {
        part * self.size..self.len.min((part + 1) * self.size)
    }

    /// Calls `body` on every part, with that part's share of `outputs`.
    pub fn for_each<D: Divisible>(self, outputs: D, body: impl Fn(Range<usize>, D) + Sync) {
        let dealer = outputs.dealer();
        // SAFETY: each part is visited once, and parts are disjoint.
        self.visit(&|part| body(self.range(part), unsafe { dealer.deal(self.range(part)) }));
    }

    /// Like `for_each`, and combines the parts' results from first to last, starting at `empty`.
    pub fn reduce<D: Divisible, R: Copy + Send>(
        self,
        outputs: D,
        empty: R,
        combine: impl Fn(R, R) -> R,
        body: impl Fn(Range<usize>, D) -> R + Sync,
    ) -> R {
        if self.count() == 1 {
            return combine(empty, body(0..self.len, outputs));
        }
        let mut results = [empty; Self::MOST];
        let slots = SharedSlice::new(&mut results);
        self.for_each(outputs, |range, share| {
            let part = range.start / self.size;
            let result = body(range, share);
            // SAFETY: each part has a slot of its own.
            unsafe { slots.part(part..part + 1)[0] = result };
        });
        results[..self.count()].iter().fold(empty, |total, &result| combine(total, result))
    }

    /// The first item, in index order, for which `test` gives a value.
    pub fn find_first<R: Copy + Send>(self, test: impl Fn(usize) -> Option<R> + Sync) -> Option<R> {
        self.reduce((), None, Option::or, |mut range, ()| range.find_map(&test))
    }

    fn visit(self, body: &(dyn Fn(usize) + Sync)) {
        let (count, threads) = (self.count(), count_for(self.work, self.count()));
        let body = |turn| body(if self.backward { count - 1 - turn } else { turn });
        if threads == 1 {
            return (0..count).for_each(body);
        }
        let claimed = [const { AtomicBool::new(false) }; Self::MOST];
        together(threads, &|thread| {
            // Each thread starts on the same stretch every time, which its cache may still hold.
            let home = if self.backward { threads - 1 - thread } else { thread } * count / threads;
            for part in (home..count).chain((0..home).rev()) {
                if !claimed[part].load(Relaxed) && !claimed[part].swap(true, Relaxed) {
                    body(part);
                }
            }
        });
    }
}

/// Calls `body` on each of a few large, independent `tasks`, which together touch about `work`
/// entries. After an error no further task is begun, and the earliest task's error is returned.
pub(crate) fn try_for_each_task<Task, E: Send>(
    tasks: impl ExactSizeIterator<Item = Task> + Send,
    work: usize,
    body: impl Fn(Task) -> Result<(), E> + Sync,
) -> Result<(), E> {
    let threads = count_for(work, tasks.len());
    let state = Mutex::new((tasks.enumerate(), None::<(usize, E)>));
    let lock = || state.lock().unwrap_or_else(PoisonError::into_inner);
    let next = || Some(lock()).filter(|state| state.1.is_none())?.0.next();
    together(threads, &|_| {
        while let Some((index, task)) = next() {
            if let Err(error) = body(task) {
                let failure = &mut lock().1;
                if failure.as_ref().is_none_or(|&(earliest, _)| index < earliest) {
                    *failure = Some((index, error));
                }
            }
        }
    });
    lock().1.take().map_or(Ok(()), |(_, error)| Err(error))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::threads::with_count;

    #[test]
    fn every_index_is_visited_once() {
        for (len, threads) in [(0, 2), (1, 2), (100_003, 1), (100_003, 3), (3_000_000, 32)] {
            let mut visits = vec![0_usize; len];
            with_count(Some(threads), || {
                Parts::new(len, len).for_each(&mut visits[..], |range, share| {
                    range.zip(share).for_each(|(index, visit)| *visit += index + 1);
                });
            });
            assert!(visits.into_iter().eq(1..=len));
        }
    }

    #[test]
    fn a_panic_reaches_the_caller_and_leaves_the_crew_usable() {
        let parts = Parts::new(1 << 20, 1 << 20);
        let run = || parts.for_each((), |range, ()| assert!(range.end < 1 << 20));
        assert!(std::panic::catch_unwind(|| with_count(Some(4), run)).is_err());
        let total = with_count(Some(4), || parts.reduce((), 0, |a, b| a + b, |r, ()| r.len()));
        assert_eq!(total, 1 << 20);
    }

    #[test]
    fn the_earliest_error_wins() {
        let fail_late = |task| if task >= 40 { Err(task) } else { Ok(()) };
        assert_eq!(with_count(Some(4), || try_for_each_task(0..99, 1 << 30, fail_late)), Err(40));
    }
}
