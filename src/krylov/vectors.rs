//! The vectors of a solve, and the few operations that the methods are written in.

use super::storage::{Columns, Table};
use crate::kernels::{OutOfMemory, Real, fused, vector};

/// The column that holds the residual when a run begins.
pub(crate) const R: usize = 0;
/// Stands for x where a column is only read.
pub(crate) const X: usize = usize::MAX;

/// Combines numbers, in place, over the processes that share the vectors.
pub(crate) trait Ranks {
    fn sum(&self, _values: &mut [f64]) {}
    fn max(&self, _values: &mut [f64]) {}
}

/// One process holds everything.
pub(crate) struct Alone;

impl Ranks for Alone {}

/// An inner product xᵀy.
#[derive(Clone, Copy, Debug)]
pub(super) struct Product {
    pub value: f64,
    /// Σ|xᵢyᵢ|.
    pub size: f64,
}

/// Everything of the problem's size that a machine works on.
pub(crate) struct Vectors<'a, T> {
    /// `None` if there is no room to keep b, which then arrives in column `R`.
    pub b: Option<&'a [T]>,
    pub x: &'a mut [T],
    pub columns: Columns<'a, T>,
    /// One column for the best x so far, if there is room.
    pub spare: Option<Columns<'a, T>>,
    pub table: Table<'a, T>,
    pub ranks: &'a dyn Ranks,
}

impl<T: Real> Vectors<'_, T> {
    /// Makes sure of so many columns and table entries, on every rank or on none.
    pub(super) fn reserve(&mut self, columns: usize, entries: usize) -> Result<(), OutOfMemory> {
        let had = (self.columns.count(), self.table.count());
        if columns > had.0 || entries > had.1 {
            let grown = self.resize((columns.max(had.0), entries.max(had.1)));
            self.agree(grown).or_else(|error| self.resize(had).and(Err(error)))?;
        }
        Ok(())
    }

    fn resize(&mut self, (columns, entries): (usize, usize)) -> Result<(), OutOfMemory> {
        self.columns.resize(columns, self.x.len())?;
        self.table.resize(entries)
    }

    fn agree(&self, result: Result<(), OutOfMemory>) -> Result<(), OutOfMemory> {
        let mut bytes = [result.map_or_else(|error| error.bytes as f64, |()| -1.0)];
        self.ranks.max(&mut bytes);
        if bytes[0] < 0.0 { Ok(()) } else { Err(OutOfMemory { bytes: bytes[0] as usize }) }
    }

    /// Copies x to the spare column. Returns whether there is one.
    pub(super) fn keep_x(&mut self) -> Result<bool, OutOfMemory> {
        let Some(mut spare) = self.spare.take() else { return Ok(false) };
        let ready =
            if spare.count() == 0 { self.agree(spare.resize(1, self.x.len())) } else { Ok(()) };
        match ready {
            Ok(()) => vector::copy(spare.split(0).0, self.x),
            Err(_) => spare.resize(0, 0)?,
        }
        self.spare = Some(spare);
        ready.map(|()| true)
    }

    pub(super) fn get(&self, k: usize) -> &[T] {
        if k == X { self.x } else { self.columns.get(k) }
    }

    pub(super) fn get_mut(&mut self, k: usize) -> &mut [T] {
        self.columns.split(k).0
    }

    /// Column `y` for writing, and `z`, which may be `X`, for reading.
    pub(super) fn pair(&mut self, y: usize, z: usize) -> (&mut [T], &[T]) {
        let (y, others) = self.columns.split(y);
        (y, if z == X { self.x } else { others.get(z) })
    }

    pub(super) fn sum(&self, mut value: f64) -> f64 {
        self.ranks.sum(std::slice::from_mut(&mut value));
        value
    }

    /// Inner products of pairs of columns, in one pass and one reduction.
    pub(super) fn products<const N: usize>(&self, pairs: [[usize; 2]; N]) -> [Product; N] {
        let mut sums = fused::products(pairs.map(|pair| pair.map(|k| self.get(k))));
        self.ranks.sum(sums.as_flattened_mut());
        sums.map(|[value, size]| Product { value, size })
    }

    pub(super) fn dot(&self, x: usize, y: usize) -> Product {
        self.products([[x, y]])[0]
    }

    pub(super) fn norm(&self, x: &[T]) -> f64 {
        self.norm_from_squares(x, vector::dot(x, x))
    }

    /// ‖x‖₂ from this rank's share of xᵀx, which may have overflowed or underflowed.
    pub(super) fn norm_from_squares(&self, x: &[T], squares: f64) -> f64 {
        let squares = self.sum(squares);
        if squares.is_nan() || (1e-280..f64::INFINITY).contains(&squares) {
            return squares.sqrt();
        }
        let share = vector::norm(x);
        let mut largest = share;
        self.ranks.max(std::slice::from_mut(&mut largest));
        if largest == 0.0 || largest.is_infinite() {
            return largest;
        }
        largest * self.sum((share / largest) * (share / largest)).sqrt()
    }

    /// y = z.
    pub(super) fn copy(&mut self, y: usize, z: usize) {
        let (y, z) = self.pair(y, z);
        vector::copy(y, z);
    }

    /// y = 0.
    pub(super) fn clear(&mut self, y: usize) {
        vector::fill(self.get_mut(y), T::ZERO);
    }

    /// y = αy.
    pub(super) fn scale(&mut self, y: usize, alpha: f64) {
        if alpha != 1.0 {
            fused::scale(self.get_mut(y), alpha);
        }
    }

    /// y = βz, where y and z may be one column.
    pub(super) fn assign(&mut self, y: usize, (beta, z): (f64, usize)) {
        if y == z {
            return self.scale(y, beta);
        }
        let (y, z) = self.pair(y, z);
        vector::update(y, z, move |_, z| T::from_f64(beta * z.to_f64()));
    }

    /// y = αy + βz.
    pub(super) fn combine(&mut self, (alpha, y): (f64, usize), (beta, z): (f64, usize)) {
        let (y, z) = self.pair(y, z);
        combine(y, alpha, beta, z);
    }

    /// y = αy + βz. Returns ‖y‖₂.
    pub(super) fn combine_and_norm(&mut self, y: (f64, usize), z: (f64, usize)) -> f64 {
        let (target, source) = self.pair(y.1, z.1);
        let squares = fused::combine_and_square(target, y.0, z.0, source);
        self.norm_from_squares(self.get(y.1), squares)
    }

    /// y = b - y, where b is kept. Returns ‖y‖₂.
    pub(super) fn subtract_from_b(&mut self, y: usize) -> f64 {
        let b = self.b.expect("b is kept");
        let squares = fused::combine_and_square(self.get_mut(y), -1.0, 1.0, b);
        self.norm_from_squares(self.get(y), squares)
    }

    /// y = αy + βu + γw.
    pub(super) fn combine_three(&mut self, terms: [(f64, usize); 3]) {
        let [(alpha, y), (beta, u), (gamma, w)] = terms;
        let (y, others) = self.columns.split(y);
        vector::update_from_two(y, others.get(u), others.get(w), move |y, u, w| {
            T::from_f64(alpha * y.to_f64() + beta * u.to_f64() + gamma * w.to_f64())
        });
    }

    /// x += βz.
    pub(super) fn add_to_x(&mut self, (beta, z): (f64, usize)) {
        combine(self.x, 1.0, beta, self.columns.get(z));
    }
}

fn combine<T: Real>(y: &mut [T], alpha: f64, beta: f64, z: &[T]) {
    vector::update(y, z, move |y, z| T::from_f64(alpha * y.to_f64() + beta * z.to_f64()));
}
