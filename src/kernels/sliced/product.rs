//! The product of sliced storage with a vector. Each lane sums its row in stored order.

use std::array::from_fn;
use std::ops::Range;

use super::{Form, LANES, Slice, Sliced};
use crate::kernels::simd::{InstructionSet, vectorised};
use crate::kernels::{Action, Real};

impl<T: Real> Sliced<T> {
    /// `rows` begins at a whole slice, and `x` covers every column.
    pub(super) fn apply_to_rows(
        &self,
        rows: Range<usize>,
        x: &[T],
        y: &mut [T],
        action: Action<'_, T>,
    ) {
        assert!(x.len() >= self.cols && rows.start.is_multiple_of(LANES));
        let slices = &self.slices[rows.start / LANES..];
        vectorised!(|set| {
            let firsts = rows.step_by(LANES);
            for ((y, slice), first) in y.chunks_mut(LANES).zip(slices).zip(firsts) {
                // SAFETY: the slice is ours, `x` covers every column, and `set` is the one in use.
                let ax = unsafe { self.slice_times(slice, x.as_ptr(), set) };
                let load = |vector: &[T]| lanes_of(&vector[first..first + y.len()]);
                let result = match action {
                    Action::Store => ax,
                    Action::Add => zip_lanes(lanes_of(y), ax, |y, ax| y + ax),
                    Action::Residual { b } => zip_lanes(load(b), ax, |b, ax| b - ax),
                    Action::Relax { b, scaling, weight } => {
                        let r = zip_lanes(load(b), ax, |b, ax| b - ax);
                        let change = zip_lanes(load(scaling), r, |s, r| weight * s * r);
                        zip_lanes(load(x), change, |x, change| x + change)
                    }
                };
                match y.first_chunk_mut() {
                    Some(whole) => *whole = result,
                    None => y.copy_from_slice(&{ result }[..y.len()]),
                }
            }
        });
    }

    /// # Safety
    /// `slice` is one of ours, `x` covers every column, and the processor has `set`.
    #[inline(always)]
    unsafe fn slice_times(&self, slice: &Slice, x: *const T, set: InstructionSet) -> [T; LANES] {
        let mut sums = [T::ZERO; LANES];
        // SAFETY: by the type's invariant, the slice's data is within the arrays and its columns
        // are within `x`.
        unsafe {
            let values = self.values.as_ptr().add(slice.values_start);
            let indices = self.indices.as_ptr().add(slice.indices_start);
            macro_rules! sum_steps {
                (|$step:ident| $xs:expr) => {
                    for $step in 0..slice.steps as usize {
                        let values = values.add($step * LANES).cast::<[T; LANES]>().read();
                        let terms = zip_lanes(values, $xs, |value, x| value * x);
                        sums = zip_lanes(sums, terms, |sum, term| sum + term);
                    }
                };
            }
            match slice.form {
                Form::Diagonals => {
                    sum_steps!(|step| x
                        .add(*indices.add(step) as usize)
                        .cast::<[T; LANES]>()
                        .read());
                }
                Form::Near => {
                    let (x, pairs) = (x.add(*indices as usize), indices.add(1));
                    sum_steps!(|step| {
                        let pairs = pairs.cast::<[u32; LANES / 2]>().add(step).read();
                        let halves =
                            [pairs.map(|pair| pair & 0xffff), pairs.map(|pair| pair >> 16)];
                        gather(x, std::mem::transmute::<[[u32; 8]; 2], [u32; LANES]>(halves), set)
                    });
                }
                Form::Far => {
                    sum_steps!(|step| gather(
                        x,
                        indices.cast::<[u32; LANES]>().add(step).read(),
                        set
                    ));
                }
                Form::Ragged => sums = ragged_times(values, indices, x),
            }
        }
        sums
    }
}

/// # Safety
/// The pointers are a ragged slice's, and `x` covers its columns.
#[inline(never)]
unsafe fn ragged_times<T: Real>(values: *const T, indices: *const u32, x: *const T) -> [T; LANES] {
    let mut start = 0;
    // SAFETY: the lengths add up to the slice's entries.
    from_fn(|lane| unsafe {
        let span = start..start + *indices.add(lane) as usize;
        start = span.end;
        span.fold(T::ZERO, |sum, k| sum + *values.add(k) * *x.add(*indices.add(LANES + k) as usize))
    })
}

#[inline(always)]
fn zip_lanes<T: Real>(mut a: [T; LANES], b: [T; LANES], combine: impl Fn(T, T) -> T) -> [T; LANES] {
    for lane in 0..LANES {
        a[lane] = combine(a[lane], b[lane]);
    }
    a
}

/// Up to a vector of elements, padded with zeros.
#[inline(always)]
fn lanes_of<T: Real>(part: &[T]) -> [T; LANES] {
    #[cold]
    fn padded<T: Real>(part: &[T]) -> [T; LANES] {
        from_fn(|lane| part.get(lane).copied().unwrap_or(T::ZERO))
    }
    match part.first_chunk() {
        Some(whole) => *whole,
        None => padded(part),
    }
}

/// # Safety
/// `x` can be read at each of `columns`, which are below 2³¹, and the processor has `set`.
#[inline(always)]
unsafe fn gather<T: Real>(x: *const T, columns: [u32; LANES], set: InstructionSet) -> [T; LANES] {
    #[cfg(target_arch = "x86_64")]
    if set == InstructionSet::Avx512 {
        use std::arch::x86_64::{__m256i, __m512i, _mm512_i32gather_pd, _mm512_i32gather_ps};
        use std::mem::transmute_copy;
        // SAFETY: the caller vouches for the reads, and the size tells `f32` from `f64`.
        return unsafe {
            if size_of::<T>() == 4 {
                let columns: __m512i = transmute_copy(&columns);
                transmute_copy(&_mm512_i32gather_ps::<4>(columns, x.cast()))
            } else {
                let [low, high]: [__m256i; 2] = transmute_copy(&columns);
                let low = _mm512_i32gather_pd::<8>(low, x.cast());
                transmute_copy(&[low, _mm512_i32gather_pd::<8>(high, x.cast())])
            }
        };
    }
    let _ = set;
    let mut gathered = [T::ZERO; LANES];
    for lane in 0..LANES {
        // SAFETY: the caller vouches for the reads.
        gathered[lane] = unsafe { *x.add(columns[lane] as usize) };
    }
    gathered
}
