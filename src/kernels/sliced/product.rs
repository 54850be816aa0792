//! The product of sliced storage with a vector. Each lane sums its row in stored order.

use std::array::from_fn;
use std::ops::Range;

use super::{Form, LANES, NO_REMAINDERS, Slice, Sliced, near, restore};
use crate::kernels::simd::vectorised;
use crate::kernels::{Action, Real};

impl<T: Real> Sliced<T> {
    /// `rows` begins at a whole slice. If `WIDEN`, values get back their remainders, and sums are
    /// multiplied by `unscale`.
    pub(super) fn apply_to_rows<X: Real, const WIDEN: bool>(
        &self,
        rows: Range<usize>,
        x: &[X],
        y: &mut [X],
        action: Action<'_, X>,
        unscale: X,
    ) {
        assert!(x.len() >= self.cols && rows.start.is_multiple_of(LANES));
        let slices = &self.slices[rows.start / LANES..rows.end.div_ceil(LANES)];
        vectorised!({
            for ((slice, y), first) in
                slices.iter().zip(y.chunks_mut(LANES)).zip(rows.step_by(LANES))
            {
                // SAFETY: the slice is ours, and `x` covers every column.
                let ax = unsafe {
                    if WIDEN && slice.remainders_start != NO_REMAINDERS {
                        self.slice_times::<X, true>(slice, x.as_ptr())
                    } else {
                        self.slice_times::<X, false>(slice, x.as_ptr())
                    }
                };
                let ax = if WIDEN { from_fn(|lane| unscale * ax[lane]) } else { ax };
                match y.first_chunk_mut() {
                    Some(y) => {
                        let load =
                            |vector: &[X]| *vector[first..].first_chunk().expect("a whole slice");
                        *y = act(action, x, *y, ax, load);
                    }
                    None => act_on_the_rest(action, x, y, ax, first),
                }
            }
        });
    }

    /// # Safety
    /// `slice` is one of ours, with remainders if `RESTORE`, and `x` covers every column.
    #[inline(always)]
    unsafe fn slice_times<X: Real, const RESTORE: bool>(
        &self,
        slice: &Slice,
        x: *const X,
    ) -> [X; LANES] {
        let mut sums = [X::ZERO; LANES];
        // SAFETY: by the type's invariant, the slice's data is within the arrays and its columns
        // are within `x`.
        unsafe {
            let values = self.values.as_ptr().add(slice.values_start);
            let indices = self.indices.as_ptr().add(slice.indices_start);
            let remainders = self.remainders.as_ptr().wrapping_add(slice.remainders_start);
            let value = |place: usize| {
                let rounded = (*values.add(place)).to_f64();
                X::from_f64(if RESTORE {
                    restore(rounded, *remainders.add(place))
                } else {
                    rounded
                })
            };
            macro_rules! sum_steps {
                (|$step:ident| $xs:expr) => {
                    for $step in 0..slice.steps as usize {
                        let xs: [X; LANES] = $xs;
                        for lane in 0..LANES {
                            sums[lane] += value($step * LANES + lane) * xs[lane];
                        }
                    }
                };
            }
            match slice.form {
                Form::Diagonals => {
                    sum_steps!(|step| x
                        .add(*indices.add(step) as usize)
                        .cast::<[X; LANES]>()
                        .read());
                }
                Form::Near => {
                    let (x, pairs) = (x.add(*indices as usize), indices.add(1));
                    sum_steps!(|step| gather(x, |lane| near(
                        *pairs.add((step * LANES + lane) / 2),
                        lane
                    )));
                }
                Form::Far => sum_steps!(|step| gather(x, |lane| *indices.add(step * LANES + lane))),
                Form::Ragged => {
                    let lengths = indices.cast::<[u32; LANES]>().read();
                    sums =
                        sum_rows(lengths, |k| value(k) * *x.add(*indices.add(LANES + k) as usize));
                }
            }
        }
        sums
    }
}

/// The sums of consecutive terms, for rows of these `lengths`.
#[inline(never)]
fn sum_rows<T: Real>(lengths: [u32; LANES], term: impl Fn(usize) -> T) -> [T; LANES] {
    let mut end = 0;
    lengths.map(|len| {
        end += len as usize;
        (end - len as usize..end).fold(T::ZERO, |sum, k| sum + term(k))
    })
}

/// The new y of one slice. `load` gives the slice's part of a vector.
#[inline(always)]
fn act<T: Real>(
    action: Action<'_, T>,
    x: &[T],
    y: [T; LANES],
    ax: [T; LANES],
    load: impl Fn(&[T]) -> [T; LANES],
) -> [T; LANES] {
    match action {
        Action::Store => ax,
        Action::Add => zip_lanes(y, ax, |y, ax| y + ax),
        Action::Residual { b } => zip_lanes(load(b), ax, |b, ax| b - ax),
        Action::Relax { b, scaling, weight } => {
            let r = zip_lanes(load(b), ax, |b, ax| b - ax);
            let change = zip_lanes(load(scaling), r, |scaling, r| weight * scaling * r);
            zip_lanes(load(x), change, |x, change| x + change)
        }
    }
}

/// `act` for a last slice that is not full.
#[cold]
#[inline(never)]
fn act_on_the_rest<T: Real>(
    action: Action<'_, T>,
    x: &[T],
    y: &mut [T],
    ax: [T; LANES],
    first: usize,
) {
    let padded = |part: &[T]| from_fn(|lane| part.get(lane).copied().unwrap_or(T::ZERO));
    let result = act(action, x, padded(y), ax, |vector| padded(&vector[first..]));
    y.copy_from_slice(&result[..y.len()]);
}

#[inline(always)]
fn zip_lanes<T: Real>(mut a: [T; LANES], b: [T; LANES], combine: impl Fn(T, T) -> T) -> [T; LANES] {
    for lane in 0..LANES {
        a[lane] = combine(a[lane], b[lane]);
    }
    a
}

/// Separate loads, which here are no slower than a gather instruction and on some processors are
/// much faster.
///
/// # Safety
/// `x` can be read at each `column(lane)`.
#[inline(always)]
unsafe fn gather<T: Real>(x: *const T, column: impl Fn(usize) -> u32) -> [T; LANES] {
    let mut gathered = [T::ZERO; LANES];
    for (lane, element) in gathered.iter_mut().enumerate() {
        // SAFETY: the caller vouches for the reads. Being volatile keeps them separate.
        *element = unsafe { x.add(column(lane) as usize).read_volatile() };
    }
    gathered
}
