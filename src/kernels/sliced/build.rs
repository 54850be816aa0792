//! Cuts a matrix into slices and chooses the form of each.

use std::ops::Range;

use super::{Form, LANES, Slice, Sliced};
use crate::kernels::build::{Arena, in_batches};
use crate::kernels::simd::vectorised;
use crate::kernels::threads::SharedSlice;
use crate::kernels::{Csr, OutOfMemory, Real, RowWriter, Split, memory};

impl<T: Real> Sliced<T> {
    pub fn from_split(a: &Split<T>) -> Result<Self, OutOfMemory> {
        Self::from_split_scaled(a, 1.0)
    }

    /// `scale` times A, rounded to this precision.
    pub fn from_split_scaled<U: Real>(a: &Split<U>, scale: f64) -> Result<Self, OutOfMemory> {
        let narrow = |value: U| T::from_f64(scale * value.to_f64());
        Self::build((a.rows(), a.cols()), a.entry_count(), &|rows, out| {
            vectorised!({
                for i in rows {
                    out.reserve(a.row_len(i) + 1)?;
                    out.copy_row(a.lower(), i, narrow);
                    out.push(i, narrow(a.diagonal()[i]));
                    out.copy_row(a.upper(), i, narrow);
                    out.end_row();
                }
                Ok(())
            })
        })
    }

    /// A, rounded to this precision.
    pub fn from_csr<U: Real>(a: &Csr<U>) -> Result<Self, OutOfMemory> {
        Self::build((a.rows(), a.cols()), a.entry_count(), &|rows, out| {
            vectorised!({
                for i in rows {
                    out.reserve(a.row(i).len())?;
                    out.copy_row(a, i, |value| T::from_f64(value.to_f64()));
                    out.end_row();
                }
                Ok(())
            })
        })
    }

    fn build(
        (rows, cols): (usize, usize),
        entry_count: usize,
        write_rows: &WriteRows<'_, T>,
    ) -> Result<Self, OutOfMemory> {
        let mut slices = memory::filled(rows.div_ceil(LANES), Slice::default())?;
        let shared = SharedSlice::new(&mut slices);
        let (values, indices) = (Arena::default(), Arena::default());
        let new_state = || Ok((RowWriter::default(), Batch::default()));
        in_batches::<_, OutOfMemory>(rows, entry_count, LANES, new_state, |state, range, turn| {
            let (source, batch) = state;
            // SAFETY: batches are disjoint and begin at whole slices.
            let slices = unsafe { shared.part(range.start / LANES..range.end.div_ceil(LANES)) };
            batch.values.clear();
            batch.indices.clear();
            for (slice, first) in slices.iter_mut().zip(range.clone().step_by(LANES)) {
                source.begin_batch(LANES)?;
                write_rows(first..rows.min(first + LANES), source)?;
                let mut ends = [source.len; LANES + 1];
                ends[0] = 0;
                ends[1..=source.ends.len()].copy_from_slice(&source.ends);
                let (columns, values) = (&source.columns[..source.len], &source.values[..]);
                *slice = batch.add(&Rows { ends, columns, values }, cols)?;
            }
            let (progress, mut places) = (range.end as f64 / rows as f64, None);
            turn.take(|| {
                let value_place = values.claim(&batch.values, progress)?;
                places = Some((value_place, indices.claim(&batch.indices, progress)?));
                Ok(())
            })?;
            let (value_place, index_place) = places.expect("the turn was taken");
            for slice in slices {
                slice.values_start += value_place.start;
                slice.indices_start += index_place.start;
            }
            Ok(())
        })?;
        let (values, indices) = (values.finish(), indices.finish());
        Ok(Self { rows, cols, entry_count, slices, values, indices })
    }
}

type WriteRows<'a, T> =
    dyn Fn(Range<usize>, &mut RowWriter<T>) -> Result<(), OutOfMemory> + Sync + 'a;

/// The rows of one slice, back to back. Their columns are those of a valid matrix.
struct Rows<'a, T> {
    ends: [usize; LANES + 1],
    columns: &'a [u32],
    values: &'a [T],
}

impl<T> Rows<'_, T> {
    fn span(&self, lane: usize) -> Range<usize> {
        self.ends[lane]..self.ends[lane + 1]
    }
}

/// The data of consecutive slices.
#[derive(Default)]
struct Batch<T> {
    values: Vec<T>,
    indices: Vec<u32>,
}

impl<T: Real> Batch<T> {
    fn add(&mut self, rows: &Rows<'_, T>, cols: usize) -> Result<Slice, OutOfMemory> {
        let (values_start, indices_start) = (self.values.len(), self.indices.len());
        let longest = (0..LANES).max_by_key(|&lane| rows.span(lane).len()).unwrap_or(0);
        let (steps, entries) = (rows.span(longest).len(), rows.columns.len());
        let is_ragged = steps * LANES > 3 * entries + 8 * LANES;
        let room = if is_ragged { entries } else { steps * LANES };
        memory::reserve(&mut self.values, room)?;
        memory::reserve(&mut self.indices, room + LANES)?;
        let form = if is_ragged {
            self.indices.extend((0..LANES).map(|lane| rows.span(lane).len() as u32));
            self.indices.extend_from_slice(rows.columns);
            self.values.extend_from_slice(&rows.values[..entries]);
            Form::Ragged
        } else if self.try_diagonals(rows, longest, cols) {
            Form::Diagonals
        } else {
            self.values.truncate(values_start);
            self.indices.truncate(indices_start);
            self.add_steps(rows, steps)
        };
        Ok(Slice { values_start, indices_start, steps: steps as u32, form })
    }

    /// Succeeds if every row lies on the diagonals of the `longest`, in the same order.
    fn try_diagonals(&mut self, rows: &Rows<'_, T>, longest: usize, cols: usize) -> bool {
        let pattern = &rows.columns[rows.span(longest)];
        let fits = |&j: &u32| j as usize >= longest && j as usize - longest + LANES <= cols;
        if !pattern.iter().all(fits) {
            return false;
        }
        let firsts = extend(&mut self.indices, pattern.len(), 0);
        firsts.iter_mut().zip(pattern).for_each(|(first, &j)| *first = j - longest as u32);
        let steps = extend(&mut self.values, pattern.len() * LANES, T::ZERO).as_chunks_mut().0;
        (0..LANES).all(|lane| {
            let Range { start: mut k, end } = rows.span(lane);
            for (step, &first) in steps.iter_mut().zip(&*firsts) {
                let step: &mut [T; LANES] = step;
                if k < end && rows.columns[k] == first + lane as u32 {
                    step[lane] = rows.values[k];
                    k += 1;
                }
            }
            k == end
        })
    }

    fn add_steps(&mut self, rows: &Rows<'_, T>, steps: usize) -> Form {
        let (least, greatest) = crate::kernels::transpose::extent_of(rows.columns);
        let is_near = greatest - least <= 0xffff;
        let values = extend(&mut self.values, steps * LANES, T::ZERO);
        if is_near {
            self.indices.push(least);
        }
        let (width, padding) = if is_near { (LANES / 2, 0) } else { (LANES, least) };
        let indices = extend(&mut self.indices, steps * width, padding);
        for lane in 0..LANES {
            let entries = rows.columns[rows.span(lane)].iter().zip(&rows.values[rows.span(lane)]);
            for (step, (&j, &value)) in entries.enumerate() {
                values[step * LANES + lane] = value;
                if is_near {
                    indices[step * width + lane % width] |= (j - least) << (lane / width * 16);
                } else {
                    indices[step * width + lane] = j;
                }
            }
        }
        if is_near { Form::Near } else { Form::Far }
    }
}

/// Appends `count` copies of `value`, for which there is room, and returns them.
#[inline(always)]
fn extend<T: Copy>(vector: &mut Vec<T>, count: usize, value: T) -> &mut [T] {
    let start = vector.len();
    vector.resize(start + count, value);
    &mut vector[start..]
}
