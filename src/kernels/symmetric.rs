//! A symmetric matrix held as its diagonal and upper triangle.

use std::ops::Range;

use super::bands::Bands;
use super::group::{before, find};
use super::simd::vectorised;
use super::{
    Action, Csr, Operator, OutOfMemory, Real, RowWriter, Square, build_rows, memory, transpose,
    vector,
};

/// A = Uᵀ + D + U. Concurrent sweeps rely on U being strictly upper.
pub(crate) struct Symmetric<T> {
    diagonal: Vec<T>,
    /// The first diagonal of U, and a zero. It links each row to the next, so that a sweep can carry
    /// the newest unknown in a register rather than wait for it to pass through memory.
    pub(super) links: Vec<T>,
    /// The rest of U.
    pub(super) upper: Csr<T>,
    bands: Bands,
    entry_count: usize,
}

impl<T: Real> Symmetric<T> {
    /// `scale` times A, rounded to this precision. What lies below the diagonal is not read.
    pub fn new<U: Real>(a: &Square<'_, U>, scale: f64) -> Result<Self, OutOfMemory> {
        let narrow = |value: U| T::from_f64(scale * value.to_f64());
        let write_rows =
            |_: &mut (), rows: Range<usize>, links: &mut [T], [out]: &mut [RowWriter<T>; 1]| {
                let a = a.view();
                out.reserve(a.offsets[rows.end] - a.offsets[rows.start])?;
                vectorised!(|set| for (i, link) in rows.zip(links) {
                    out.select(
                        set,
                        (a, i),
                        #[inline(always)]
                        |j, _| !before(set, j, a.cols().min(i + 2)),
                        narrow,
                    );
                    out.end_row();
                    *link = find(set, (a, i), i + 1).map_or(T::ZERO, narrow);
                });
                Ok::<_, OutOfMemory>(())
            };
        let (mut diagonal, mut links) = (memory::zeroed(a.rows())?, memory::zeroed(a.rows())?);
        let [upper] = build_rows(
            (a.rows(), a.cols()),
            a.entry_count(),
            &mut links[..],
            || Ok(()),
            write_rows,
        )?;
        vector::update(&mut diagonal, a.diagonal(), |_, value| narrow(value));
        Ok(Self {
            diagonal,
            links,
            bands: Bands::new(upper.view())?,
            upper,
            entry_count: a.entry_count(),
        })
    }

    /// y = Lx, or y += Lx if `add`, where L is the transpose of `upper`.
    pub(super) fn multiply_lower(&self, x: &[T], y: &mut [T], add: bool) {
        // SAFETY: the bands were made for this matrix.
        unsafe { self.bands.multiply_transposed(self.upper.view(), x, y, add) };
    }

    /// The entry of row `i` just left of the diagonal, times its element of `x`.
    #[inline(always)]
    pub(super) fn link_before(&self, i: usize, x: &[T]) -> T {
        i.checked_sub(1).map_or(T::ZERO, |before| self.links[before] * x[before])
    }
}

impl<T: Real> Operator<T> for Symmetric<T> {
    fn rows(&self) -> usize {
        self.diagonal.len()
    }

    fn entry_count(&self) -> usize {
        self.entry_count
    }

    fn bytes(&self) -> usize {
        self.upper.bytes() + 2 * size_of_val(&*self.diagonal)
    }

    fn apply(&self, x: &[T], y: &mut [T], action: Action<'_, T>) {
        self.multiply_lower(x, y, matches!(action, Action::Add));
        self.upper.multiply_with(x, y, |i, lower, upper| {
            let after = x.get(i + 1).map_or(T::ZERO, |&x| self.links[i] * x);
            let middle = self.link_before(i, x) + self.diagonal[i] * x[i] + after;
            action.result(i, x, T::ZERO, lower + middle + upper)
        });
    }

    fn to_csr(&self) -> Result<Csr<T>, OutOfMemory> {
        let (n, lower) = (self.rows(), transpose(&self.upper)?);
        Csr::from_rows((n, n), self.entry_count, |i, out| {
            out.reserve(lower.row(i).len() + 3 + self.upper.row(i).len())?;
            let before = i.checked_sub(1).map(|before| (before, self.links[before]));
            let middle = before.into_iter().chain([(i, self.diagonal[i]), (i + 1, self.links[i])]);
            let entries = lower.row(i).entries().chain(middle).chain(self.upper.row(i).entries());
            out.extend_if(entries.map(|(j, value)| (value != T::ZERO, j, value)));
            Ok(())
        })
    }
}
