//! Cuts a matrix into slices and chooses the form of each.

use std::array::from_fn;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use super::{Form, LANES, NO_REMAINDERS, Slice, Sliced};
use crate::kernels::build::{Arena, in_batches};
use crate::kernels::csr::all_below;
use crate::kernels::simd::vectorised;
use crate::kernels::threads::SharedSlice;
use crate::kernels::{OutOfMemory, Real, View, memory};

impl<T: Real> Sliced<T> {
    /// `scale` times A, rounded to this precision.
    pub fn new<U: Real>(a: View<'_, U>, scale: f64) -> Result<Self, OutOfMemory> {
        Self::left_of(a, a.cols(), scale)
    }

    /// The same for the first `cols` columns of A.
    pub fn left_of<U: Real>(a: View<'_, U>, cols: usize, scale: f64) -> Result<Self, OutOfMemory> {
        Ok(Self::build(a, cols, scale, false)?.0)
    }

    /// Also returns whether the values and their remainders together are exact.
    pub(super) fn build<U: Real>(
        a: View<'_, U>,
        cols: usize,
        scale: f64,
        keep_remainders: bool,
    ) -> Result<(Self, bool), OutOfMemory> {
        let (rows, entry_count) = (a.rows(), a.entry_count());
        let mut slices = memory::filled(rows.div_ceil(LANES), Slice::default())?;
        let shared = SharedSlice::new(&mut slices);
        let (values, indices, remainders) = (Arena::default(), Arena::default(), Arena::default());
        let (is_exact, left_out) = (AtomicBool::new(true), AtomicUsize::new(0));
        let new_state = || Ok((Batch::<U>::default(), Vec::new(), Vec::new()));
        in_batches::<_, OutOfMemory>(rows, entry_count, LANES, new_state, |state, range, turn| {
            let (batch, rounded, lost) = state;
            // SAFETY: batches are disjoint and begin at whole slices.
            let slices = unsafe { shared.part(range.start / LANES..range.end.div_ceil(LANES)) };
            let given = &a.columns[a.offsets[range.start]..a.offsets[range.end]];
            if cols >= a.cols || all_below(given, cols) {
                batch.cut(a, (range.start, cols), slices)?;
            } else {
                let kept = a.rows_left_of(range.clone(), cols)?;
                left_out.fetch_add(given.len() - kept.entry_count(), Relaxed);
                batch.cut(kept.view(), (0, cols), slices)?;
            }
            let unrounded = &batch.values[..batch.value_count];
            memory::lengthen(rounded, unrounded.len())?;
            let rounded = &mut rounded[..unrounded.len()];
            vectorised!(for (to, from) in rounded.iter_mut().zip(unrounded) {
                *to = T::from_f64(scale * from.to_f64());
            });
            let mut lost_count = 0;
            if keep_remainders {
                memory::lengthen(lost, unrounded.len())?;
                let (any, exact) = find_remainders(unrounded, scale, rounded, lost);
                is_exact.fetch_and(exact, Relaxed);
                lost_count = if any { unrounded.len() } else { 0 };
            }

            let (progress, mut places) = (range.end as f64 / rows as f64, None);
            turn.take(|| {
                places = Some((
                    values.claim(rounded, progress)?,
                    indices.claim(&batch.indices[..batch.index_count], progress)?,
                    remainders.claim(&lost[..lost_count], progress)?,
                ));
                Ok(())
            })?;
            let (value_place, index_place, remainder_place) = places.expect("the turn was taken");
            for slice in slices {
                if lost_count > 0 {
                    slice.remainders_start = remainder_place.start + slice.values_start;
                }
                slice.values_start += value_place.start;
                slice.indices_start += index_place.start;
            }
            Ok(())
        })?;
        let (values, indices, remainders) =
            (values.finish(), indices.finish(), remainders.finish());
        let entry_count = entry_count - left_out.into_inner();
        let sliced = Self { rows, cols, entry_count, slices, values, indices, remainders };
        Ok((sliced, is_exact.into_inner()))
    }
}

/// Writes what `super::restore` needs, and returns whether any is not zero and whether all suffice.
fn find_remainders<U: Real, T: Real>(
    unrounded: &[U],
    scale: f64,
    rounded: &[T],
    remainders: &mut [i32],
) -> (bool, bool) {
    vectorised!({
        let (mut any, mut exact, scale, unscale) = (0, true, scale, 1.0 / scale);
        for ((remainder, from), to) in remainders.iter_mut().zip(unrounded).zip(rounded) {
            let (from, to) = (from.to_f64(), to.to_f64());
            let lost = (scale * from).to_bits().wrapping_sub(to.to_bits()) as i32;
            (*remainder, any) = (lost, any | lost);
            exact &= (super::restore(to, lost) * unscale == from) & (to.abs() < f64::INFINITY);
        }
        (any != 0, exact)
    })
}

/// The data of consecutive slices, at the front of two scratch arrays.
#[derive(Default)]
struct Batch<T> {
    values: Vec<T>,
    value_count: usize,
    indices: Vec<u32>,
    index_count: usize,
}

/// The rows of one slice, back to back.
struct Rows<'a, T> {
    starts: [usize; LANES],
    lengths: [usize; LANES],
    longest: usize,
    columns: &'a [u32],
    values: &'a [T],
}

impl<T: Real> Batch<T> {
    fn cut(
        &mut self,
        a: View<'_, T>,
        (first, cols): (usize, usize),
        slices: &mut [Slice],
    ) -> Result<(), OutOfMemory> {
        (self.value_count, self.index_count) = (0, 0);
        vectorised!({
            for (slice, first) in slices.iter_mut().zip((first..).step_by(LANES)) {
                let ends: [usize; LANES + 1] =
                    from_fn(|lane| a.offsets[a.rows().min(first + lane)]);
                let lengths: [usize; LANES] = from_fn(|lane| ends[lane + 1] - ends[lane]);
                let rows = Rows {
                    starts: from_fn(|lane| ends[lane] - ends[0]),
                    lengths,
                    longest: lengths.into_iter().fold(0, usize::max),
                    columns: &a.columns[ends[0]..ends[LANES]],
                    values: &a.values[ends[0]..ends[LANES]],
                };
                *slice = self.add(&rows, cols)?;
            }
            Ok(())
        })
    }

    #[inline(always)]
    fn add(&mut self, rows: &Rows<'_, T>, cols: usize) -> Result<Slice, OutOfMemory> {
        let (values_start, indices_start) = (self.value_count, self.index_count);
        let (steps, entries) = (rows.longest, rows.columns.len());
        let is_ragged = steps * LANES > 3 * entries + 8 * LANES;
        let room = if is_ragged { entries } else { steps * LANES };
        memory::lengthen(&mut self.values, values_start + room)?;
        memory::lengthen(&mut self.indices, indices_start + room + LANES)?;
        let values = &mut self.values[values_start..values_start + room];
        let indices = &mut self.indices[indices_start..];
        let (form, index_count) = if is_ragged {
            indices[..LANES].copy_from_slice(&rows.lengths.map(|len| len as u32));
            indices[LANES..LANES + entries].copy_from_slice(rows.columns);
            values.copy_from_slice(rows.values);
            (Form::Ragged, LANES + entries)
        } else if rows.as_diagonals(cols, values.as_chunks_mut().0, &mut indices[..steps]) {
            (Form::Diagonals, steps)
        } else {
            rows.as_steps(values.as_chunks_mut().0, indices)
        };
        (self.value_count, self.index_count) = (values_start + room, indices_start + index_count);
        let (steps, remainders_start) = (steps as u32, NO_REMAINDERS);
        Ok(Slice { values_start, indices_start, remainders_start, steps, form })
    }
}

impl<T: Real> Rows<'_, T> {
    /// Succeeds if every row lies on the diagonals of the longest, in the same order.
    #[inline(always)]
    fn as_diagonals(&self, cols: usize, steps: &mut [[T; LANES]], firsts: &mut [u32]) -> bool {
        let model = self.lengths.iter().position(|&len| len == self.longest).unwrap_or(0);
        let mut fits = true;
        for (first, &j) in firsts.iter_mut().zip(&self.columns[self.starts[model]..]) {
            fits &= (j as usize >= model) & (j as usize + LANES <= cols + model);
            *first = j.wrapping_sub(model as u32);
        }
        if fits && self.columns.len() == LANES * self.longest {
            // Every row is whole, as in most of a grid.
            let mut differences = 0;
            for (step, (values, &first)) in steps.iter_mut().zip(&*firsts).enumerate() {
                for (lane, value) in values.iter_mut().enumerate() {
                    let place = lane * self.longest + step;
                    differences |= self.columns[place] ^ (first + lane as u32);
                    *value = self.values[place];
                }
            }
            return differences == 0;
        }
        fits && (0..LANES).all(|lane| {
            let span = self.starts[lane]..self.starts[lane] + self.lengths[lane];
            let mut entries = self.columns[span.clone()].iter().zip(&self.values[span]).peekable();
            for (step, first) in steps.iter_mut().zip(&*firsts) {
                let entry = entries.next_if(|&(&j, _)| j == first + lane as u32);
                step[lane] = entry.map_or(T::ZERO, |(_, &value)| value);
            }
            entries.peek().is_none()
        })
    }

    /// Returns the form and the number of indices written. There is at least one entry.
    #[inline(always)]
    fn as_steps(&self, steps: &mut [[T; LANES]], indices: &mut [u32]) -> (Form, usize) {
        const HALF: usize = LANES / 2;
        let (least, greatest) =
            self.columns.iter().fold((u32::MAX, 0), |(a, b), &j| (a.min(j), b.max(j)));
        let (is_near, last) = (greatest - least <= 0xffff, self.columns.len() - 1);
        indices[0] = least;
        for (step, values) in steps.iter_mut().enumerate() {
            // Padding takes the column of some later entry.
            let places: [usize; LANES] = from_fn(|lane| last.min(self.starts[lane] + step));
            // SAFETY: no place is beyond the last entry.
            let (columns, found): ([u32; LANES], [T; LANES]) = unsafe {
                (
                    from_fn(|lane| *self.columns.get_unchecked(places[lane])),
                    from_fn(|lane| *self.values.get_unchecked(places[lane])),
                )
            };
            *values = from_fn(|lane| {
                std::hint::select_unpredictable(step < self.lengths[lane], found[lane], T::ZERO)
            });
            if is_near {
                let pairs: [u32; HALF] =
                    from_fn(|k| (columns[2 * k] - least) | (columns[2 * k + 1] - least) << 16);
                indices[1 + step * HALF..][..HALF].copy_from_slice(&pairs);
            } else {
                indices[step * LANES..][..LANES].copy_from_slice(&columns);
            }
        }
        if is_near {
            (Form::Near, 1 + steps.len() * HALF)
        } else {
            (Form::Far, steps.len() * LANES)
        }
    }
}
