//! Dense blocks stored by columns: the products of a factorization and of its solves.
//!
//! Large matrix products are faer's, which fuse multiplications with additions, so their bits can
//! differ between processors. Everything else here keeps the guarantee of the other kernels.

use std::cell::Cell;

use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, MatMut, MatRef, Par};

use super::simd::vectorised;
use super::threads::Parts;
use super::{OutOfMemory, Real, memory};

/// A matrix whose column `j` begins at `values[j * stride]`.
#[derive(Clone, Copy)]
pub(crate) struct Dense<Values> {
    pub values: Values,
    pub rows: usize,
    pub cols: usize,
    pub stride: usize,
}

impl<Values> Dense<Values> {
    fn extent(&self) -> usize {
        if self.cols == 0 { 0 } else { (self.cols - 1) * self.stride + self.rows }
    }
}

/// The part of a block that a product must get right. The rest may be changed too.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Part {
    All,
    /// On and below the diagonal, in a block with at least as many rows as columns.
    Lower,
}

/// Whose loops form the large products.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Products {
    /// Ours, which need no buffer.
    Plain,
    Faer,
}

/// A precision in which factors are formed and stored.
pub(crate) trait Factored: Real {
    /// C −= ABᵀ by faer, on a thread that has `room_for_faer`.
    fn subtract_packed(c: Dense<&mut [Self]>, part: Part, a: Dense<&[Self]>, b: Dense<&[Self]>);
}

macro_rules! implement_factored {
    ($($real:ty),*) => {$(
        impl Factored for $real {
            fn subtract_packed(c: Dense<&mut [Self]>, part: Part, a: Dense<&[Self]>, b: Dense<&[Self]>) {
                let [a, b] = [a, b].map(|m| {
                    MatRef::from_column_major_slice_with_stride(m.values, m.rows, m.cols, m.stride)
                });
                assert!(c.extent() <= c.values.len() && c.rows <= c.stride);
                // SAFETY: the columns lie within the slice and do not overlap.
                let c = unsafe {
                    let (start, stride) = (c.values.as_mut_ptr(), c.stride as isize);
                    MatMut::from_raw_parts_mut(start, c.rows, c.cols, 1, stride)
                };
                let corner = if part == Part::Lower { c.ncols() } else { 0 };
                let ((c_top, c_rest), (a_top, a_rest)) = (c.split_at_row_mut(corner), a.split_at_row(corner));
                let (lower, whole) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
                if corner > 0 {
                    triangular::matmul(
                        c_top, lower, Accum::Add, a_top, whole, b.transpose(), whole, -1.0, Par::Seq,
                    );
                }
                faer::linalg::matmul::matmul(c_rest, Accum::Add, a_rest, b.transpose(), -1.0, Par::Seq);
            }
        }
    )*};
}
implement_factored!(f32, f64);

/// faer aborts the process if it cannot allocate its packing buffer, which is twice the size of the
/// last cache. With AVX2 each thread keeps one, and elsewhere each product takes its own. So this
/// checks that there is room, and where the buffer is kept makes faer take it at once.
pub(crate) fn room_for_faer() -> Result<(), OutOfMemory> {
    thread_local!(static HAS_BUFFER: Cell<bool> = const { Cell::new(false) });
    if HAS_BUFFER.get() {
        return Ok(());
    }
    memory::check_room(2 * last_cache_bytes() + (1 << 20))?;
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
        // Smaller products do without the buffer.
        const SIDE: usize = 24;
        let (zeros, mut product) = ([0.0; SIDE * SIDE], [0.0; SIDE * SIDE]);
        let factor = Dense { values: &zeros[..], rows: SIDE, cols: SIDE, stride: SIDE };
        let product = Dense { values: &mut product[..], rows: SIDE, cols: SIDE, stride: SIDE };
        f64::subtract_packed(product, Part::All, factor, factor);
        HAS_BUFFER.set(true);
    }
    Ok(())
}

fn last_cache_bytes() -> usize {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: the call only returns a number.
    if let Ok(bytes @ 1..) = usize::try_from(unsafe { libc::sysconf(libc::_SC_LEVEL3_CACHE_SIZE) })
    {
        return bytes;
    }
    64 << 20
}

impl Products {
    /// C −= ABᵀ.
    pub fn subtract<S: Factored>(
        self,
        c: Dense<&mut [S]>,
        part: Part,
        a: Dense<&[S]>,
        b: Dense<&[S]>,
    ) -> Result<(), OutOfMemory> {
        /// Packing pays from this many multiplications, with sums of this length.
        const WORTH_PACKING: (usize, usize) = (1 << 15, 12);
        assert!(a.rows == c.rows && b.rows == c.cols && a.cols == b.cols);
        assert!(a.extent() <= a.values.len() && b.extent() <= b.values.len());
        assert!(c.extent() <= c.values.len());
        let is_large = c.rows * c.cols * a.cols >= WORTH_PACKING.0 && a.cols >= WORTH_PACKING.1;
        if self == Self::Faer && is_large {
            room_for_faer()?;
            S::subtract_packed(c, part, a, b);
        } else if a.cols > 0 {
            subtract_plain(c, part, a, b);
        }
        Ok(())
    }
}

/// The shapes have been checked.
fn subtract_plain<S: Real>(mut c: Dense<&mut [S]>, part: Part, a: Dense<&[S]>, b: Dense<&[S]>) {
    #[inline(always)]
    fn tile<S: Real, const ROWS: usize, const COLS: usize>(
        c: &mut Dense<&mut [S]>,
        (a, b): (Dense<&[S]>, Dense<&[S]>),
        (i, j): (usize, usize),
    ) -> usize {
        let mut sums = [[S::ZERO; ROWS]; COLS];
        // SAFETY: the tile is within C, and so its rows are rows of A and its columns rows of B.
        unsafe {
            for k in 0..a.cols {
                let left = a.values.as_ptr().add(k * a.stride + i).cast::<[S; ROWS]>().read();
                for (col, sums) in sums.iter_mut().enumerate() {
                    let right = *b.values.get_unchecked(k * b.stride + j + col);
                    (0..ROWS).for_each(|row| sums[row] += left[row] * right);
                }
            }
            for (col, sums) in sums.iter().enumerate() {
                let to = c.values.as_mut_ptr().add((j + col) * c.stride + i).cast::<[S; ROWS]>();
                let mut entries = to.read();
                (0..ROWS).for_each(|row| entries[row] -= sums[row]);
                to.write(entries);
            }
        }
        ROWS
    }

    #[inline(always)]
    fn strip<S: Real, const COLS: usize>(
        c: &mut Dense<&mut [S]>,
        factors: (Dense<&[S]>, Dense<&[S]>),
        (mut i, j): (usize, usize),
    ) -> usize {
        while i < c.rows {
            i += match c.rows - i {
                16.. if size_of::<S>() == 4 => tile::<S, 16, COLS>(c, factors, (i, j)),
                8.. => tile::<S, 8, COLS>(c, factors, (i, j)),
                4.. => tile::<S, 4, COLS>(c, factors, (i, j)),
                2.. => tile::<S, 2, COLS>(c, factors, (i, j)),
                _ => tile::<S, 1, COLS>(c, factors, (i, j)),
            };
        }
        COLS
    }

    vectorised!({
        let mut j = 0;
        while j < c.cols {
            let first = if part == Part::Lower { j } else { 0 };
            j += match c.cols - j {
                4.. => strip::<S, 4>(&mut c, (a, b), (first, j)),
                _ => strip::<S, 1>(&mut c, (a, b), (first, j)),
            };
        }
    });
}

/// The largest magnitude, ignoring NaN.
#[inline(always)]
pub(crate) fn largest_in<S: Real>(x: &[S]) -> f64 {
    let (groups, rest) = x.as_chunks::<4>();
    let mut largest = [S::ZERO; 4];
    for x in groups {
        (0..4).for_each(|lane| largest[lane] = largest[lane].larger(x[lane].abs()));
    }
    largest.iter().chain(rest).fold(S::ZERO, |largest, x| largest.larger(x.abs())).to_f64()
}

/// xᵀy.
#[inline(always)]
pub(crate) fn short_dot<S: Real>(x: &[S], y: &[f64]) -> f64 {
    let [sum] = dots([x], y);
    sum
}

#[inline(always)]
fn dots<S: Real, const N: usize>(columns: [&[S]; N], y: &[f64]) -> [f64; N] {
    let (groups, rest) = y.as_chunks::<4>();
    let columns = columns.map(|x| x[..y.len()].as_chunks::<4>());
    let mut sums = [[0.0; 4]; N];
    for (k, y) in groups.iter().enumerate() {
        for (sums, (x, _)) in sums.iter_mut().zip(columns) {
            (0..4).for_each(|lane| sums[lane] += x[k][lane].to_f64() * y[lane]);
        }
    }
    let mut totals = [0.0; N];
    for ((total, [a, b, c, d]), (_, x)) in totals.iter_mut().zip(sums).zip(columns) {
        *total = x.iter().zip(rest).fold((a + c) + (b + d), |sum, (x, y)| sum + x.to_f64() * y);
    }
    totals
}

/// A block with fewer entries is not divided between threads.
const WORTH_DIVIDING: usize = 1 << 15;

/// y = Ax, where `a` holds the whole columns of A.
#[inline(always)]
pub(crate) fn multiply<S: Real>(a: &[S], x: &[f64], y: &mut [f64]) {
    #[inline(always)]
    fn some_rows<S: Real>(a: &[S], stride: usize, x: &[f64], y: &mut [f64]) {
        let len = y.len();
        let column = |j: usize| &a[j * stride..][..len];
        y.fill(0.0);
        let (groups, rest) = x.as_chunks::<4>();
        for (k, x) in groups.iter().enumerate() {
            let (p, q) = (column(4 * k), column(4 * k + 1));
            let (r, s) = (column(4 * k + 2), column(4 * k + 3));
            for i in 0..len {
                y[i] += (p[i].to_f64() * x[0] + q[i].to_f64() * x[1])
                    + (r[i].to_f64() * x[2] + s[i].to_f64() * x[3]);
            }
        }
        for (j, x) in (4 * groups.len()..).zip(rest) {
            y.iter_mut().zip(column(j)).for_each(|(y, a)| *y += a.to_f64() * x);
        }
    }
    let rows = y.len();
    if a.len() < WORTH_DIVIDING {
        return some_rows(a, rows, x, y);
    }
    // Long stretches of each column keep the processor's prefetching going.
    let parts = Parts::new(rows, a.len()).at_least(256);
    parts.for_each(y, |range, y| vectorised!(some_rows(&a[range.start..], rows, x, y)));
}

/// y −= Aᵀx, where `a` holds the whole columns of A.
#[inline(always)]
pub(crate) fn subtract_transposed<S: Real>(a: &[S], x: &[f64], y: &mut [f64]) {
    #[inline(always)]
    fn some_columns<S: Real>(a: &[S], x: &[f64], y: &mut [f64]) {
        let column = |j: usize| &a[j * x.len()..];
        let (groups, rest) = y.as_chunks_mut::<4>();
        for (j, y) in (0..).step_by(4).zip(&mut *groups) {
            let sums = dots([column(j), column(j + 1), column(j + 2), column(j + 3)], x);
            (0..4).for_each(|k| y[k] -= sums[k]);
        }
        for (j, y) in (4 * groups.len()..).zip(rest) {
            *y -= short_dot(column(j), x);
        }
    }
    if a.len() < WORTH_DIVIDING {
        return some_columns(a, x, y);
    }
    Parts::new(y.len(), a.len())
        .for_each(y, |range, y| vectorised!(some_columns(&a[range.start * x.len()..], x, y)));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Random, assert_close, same_bits_everywhere};

    #[test]
    fn products_match_the_plain_sums() {
        for (rows, cols, depth) in [(1, 1, 1), (15, 7, 3), (67, 33, 40), (1100, 42, 37)] {
            let mut random = Random::new(rows as u64);
            let (a, b) = (random.vector::<f64>(rows * depth), random.vector::<f64>(cols * depth));
            let entry = |i: usize, j: usize| -> f64 {
                (0..depth).map(|k| -a[k * rows + i] * b[k * cols + j]).sum()
            };
            for (products, part) in [Products::Plain, Products::Faer]
                .into_iter()
                .flat_map(|products| [(products, Part::All), (products, Part::Lower)])
            {
                let c = same_bits_everywhere(|| {
                    let mut c = vec![0.0; (rows + 1) * cols];
                    let to = Dense { values: &mut c[..], rows, cols, stride: rows + 1 };
                    let left = Dense { values: &a[..], rows, cols: depth, stride: rows };
                    let right = Dense { values: &b[..], rows: cols, cols: depth, stride: cols };
                    products.subtract(to, part, left, right).unwrap();
                    c
                });
                for (j, column) in c.chunks(rows + 1).enumerate() {
                    let first = if part == Part::Lower { j } else { 0 };
                    let expected: Vec<_> =
                        (first..rows).map(|i| entry(i, j)).chain([0.0]).collect();
                    assert_close(&column[first..], &expected, 1e-13);
                }
            }

            let (x, mut y) = (random.vector::<f64>(depth), vec![f64::NAN; rows]);
            multiply(&a, &x, &mut y);
            let row_times = |i: usize| (0..depth).map(|k| a[k * rows + i] * x[k]).sum();
            assert_close(&y, &(0..rows).map(row_times).collect::<Vec<_>>(), 1e-13);
            let mut z = vec![0.0; depth];
            subtract_transposed(&a, &y, &mut z);
            let column_times = |k: usize| (0..rows).map(|i| -a[k * rows + i] * y[i]).sum();
            assert_close(&z, &(0..depth).map(column_times).collect::<Vec<_>>(), 1e-13);
        }
    }
}
