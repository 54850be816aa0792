//! Gaussian elimination in one block of columns, with threshold pivoting (Duff and Reid, 1983).
//!
//! A = LDU, where L and U have unit diagonals. Side 0 of a block holds columns of A. An unsymmetric
//! matrix has a side 1 too, which holds the same rows, as columns. So both are treated alike, and a
//! symmetric matrix is its own other side. An eliminated column is left as a column of LD or of UᵀD.

use std::ops::Range;

use super::noise::{self, TRIALS};
use crate::kernels::dense::{Dense, Factored, Part, Products, largest_in};
use crate::kernels::simd::vectorised;
use crate::kernels::threads::try_for_each_task;
use crate::kernels::{OutOfMemory, Real};

/// A pivot may be this fraction of its column's largest entry.
const THRESHOLD: f64 = 0.01;

/// The entries beside a pivot that is noise may be this much larger and still be noise, since their
/// own rows bring errors that are not known yet.
const NULL_COLUMN: f64 = 16.0;

/// Columns are eliminated in windows of these widths, one within another.
const WINDOWS: [usize; 2] = [32, 8];

/// A diagonal entry of D⁻¹, and the entry below it, which only a 2 × 2 pivot has.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Inverse<S> {
    pub diagonal: S,
    pub coupling: S,
}

#[derive(Clone, Copy)]
enum Pivot {
    Single {
        row: usize,
        column: usize,
    },
    Pair {
        first: usize,
        second: usize,
    },
    /// A row and column of rounding noise. Its unknown is set to zero.
    Null(usize),
}

pub(super) struct Panel<'a, S> {
    /// Each side in turn, by columns. The last rows are the trial errors.
    pub values: &'a mut [S],
    pub sides: usize,
    pub height: usize,
    pub width: usize,
    /// For each side, the step that each row began as.
    pub labels: &'a mut [[u32; 2]],
    /// For each side, the top square of L or Uᵀ.
    pub multipliers: &'a mut [S],
    pub inverses: &'a mut [Inverse<S>],
    /// The least noise in any entry.
    pub noise: f64,
    pub products: Products,
    /// The columns that have been eliminated, and those of them that were null.
    pub done: usize,
    pub nulls: usize,
}

impl<S: Factored> Panel<'_, S> {
    /// Eliminates what it can, and leaves the other columns after those, fully reduced. Each side
    /// arrives as a lower trapezoid.
    pub fn factorize(&mut self) -> Result<(), OutOfMemory> {
        for side in 0..self.sides {
            for (i, j) in (1..self.width).flat_map(|j| (0..j).map(move |i| (i, j))) {
                self.values[self.start(side, j) + i] =
                    self.values[self.start(self.other(side), i) + j];
            }
        }
        self.eliminate_in(self.width, &WINDOWS)?;
        // With no later rows every pivot is open to us, so what is left must be noise.
        while self.done < self.width && self.height == self.width + TRIALS {
            self.eliminate(Pivot::Null(self.done), self.width);
        }
        Ok(())
    }

    #[inline(always)]
    fn other(&self, side: usize) -> usize {
        self.sides - 1 - side
    }

    #[inline(always)]
    fn start(&self, side: usize, column: usize) -> usize {
        (side * self.width + column) * self.height
    }

    #[inline(always)]
    pub fn column(&self, side: usize, column: usize) -> &[S] {
        &self.values[self.start(side, column)..][..self.height]
    }

    /// Looks for pivots among the columns before `end`, and reduces no others.
    fn eliminate_in(&mut self, end: usize, widths: &[usize]) -> Result<(), OutOfMemory> {
        let Some((width, narrower)) = widths.split_first() else {
            self.eliminate_singly(end);
            return Ok(());
        };
        let mut window = self.done;
        while window < end {
            window = end.min(window + width);
            let before = self.done;
            self.eliminate_in(window, narrower)?;
            self.reduce(window..end, before)?;
        }
        Ok(())
    }

    fn eliminate_singly(&mut self, end: usize) {
        vectorised!({
            let (mut candidate, mut refused) = (self.done, 0);
            while refused < end - self.done {
                refused += 1;
                if let Some(pivot) = self.pivot_in(candidate, end) {
                    self.eliminate(pivot, end);
                    refused = 0;
                }
                candidate = if candidate + 1 < end { self.done.max(candidate + 1) } else { end };
                if candidate == end {
                    candidate = self.done;
                }
            }
        });
    }

    /// Subtracts from `columns` what the pivots from `first` on give them.
    fn reduce(&mut self, columns: Range<usize>, first: usize) -> Result<(), OutOfMemory> {
        let Self { sides, height, width, done, products, .. } = *self;
        let (rows, depth) = (height - done, done - first);
        if depth == 0 || columns.is_empty() {
            return Ok(());
        }
        for (side, values) in self.values.chunks_exact_mut(height * width).enumerate() {
            let (earlier, later) =
                values[..columns.end * height].split_at_mut(columns.start * height);
            let left = Dense {
                values: &earlier[first * height + done..],
                rows,
                cols: depth,
                stride: height,
            };
            let multipliers = &self.multipliers[((sides - 1 - side) * width + first) * width..];
            let subtract = |(k, values): (usize, &mut [S])| {
                let (cols, right) =
                    (values.len() / height, &multipliers[columns.start + k * SHARE..]);
                let right = Dense { values: right, rows: cols, cols: depth, stride: width };
                let to = Dense { values: &mut values[done..], rows, cols, stride: height };
                products.subtract(to, Part::All, left, right)
            };
            const SHARE: usize = 24;
            if columns.len() <= SHARE {
                subtract((0, later))?;
            } else {
                let work = rows * columns.len() * depth / 8;
                try_for_each_task(later.chunks_mut(SHARE * height).enumerate(), work, subtract)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn largest(&self, side: usize, column: usize) -> f64 {
        largest_in(&self.column(side, column)[self.done..self.height - TRIALS])
    }

    /// The rounding noise where a row meets a column.
    #[inline(always)]
    fn noise_at(&self, row: usize, column: usize) -> f64 {
        let of = |side, k| noise::gathered(&self.column(side, k)[self.height - TRIALS..]);
        (of(self.other(0), row) * of(0, column)).sqrt().max(self.noise)
    }

    /// A stable pivot in `column`, from the rows before `end`.
    #[inline(always)]
    fn pivot_in(&self, column: usize, end: usize) -> Option<Pivot> {
        let size = |row: usize| self.column(0, column)[row].to_f64().abs();
        let (largest, noise) = (self.largest(0, column), self.noise_at(column, column));
        let in_row = || self.largest(self.other(0), column);
        // The scaled entries began near one. A small pivot in a small row, as in any definite
        // matrix, makes them grow no more than the threshold allows.
        let least = THRESHOLD * largest;
        if size(column) > noise && (size(column) >= least || size(column) >= least * in_row()) {
            return Some(Pivot::Single { row: column, column });
        }
        if size(column) <= noise && largest.max(in_row()) <= NULL_COLUMN * noise {
            return Some(Pivot::Null(column));
        }
        let others = (self.done..end).filter(|&row| row != column);
        let row = others.max_by(|&a, &b| size(a).total_cmp(&size(b)))?;
        let is_stable = size(row) > self.noise_at(row, column)
            && if self.sides == 2 { size(row) >= least } else { self.is_stable_pair(column, row) };
        is_stable.then_some(match self.sides {
            2 => Pivot::Single { row, column },
            _ => Pivot::Pair { first: column.min(row), second: column.max(row) },
        })
    }

    /// The entries a, b and c of the block [a b; b c].
    fn pair(&self, first: usize, second: usize) -> [f64; 3] {
        [(first, first), (first.max(second), first.min(second)), (second, second)]
            .map(|(i, j)| self.column(0, j)[i].to_f64())
    }

    fn is_stable_pair(&self, first: usize, second: usize) -> bool {
        let [a, b, c] = self.pair(first, second);
        let (determinant, [a, b, c]) = ((a * c - b * b).abs(), [a, b, c].map(f64::abs));
        let (p, q) = (self.largest(0, first), self.largest(0, second));
        let noise = c * self.noise_at(first, first)
            + 2.0 * b * self.noise_at(second, first)
            + a * self.noise_at(second, second);
        determinant > noise && determinant >= THRESHOLD * (c * p + b * q).max(b * p + a * q)
    }

    /// Exchanges two rows of `side`, which are columns of the other.
    fn exchange(&mut self, side: usize, a: usize, b: usize) {
        if a == b {
            return;
        }
        let Self { height, width, .. } = *self;
        for column in 0..width {
            let start = self.start(side, column);
            self.values.swap(start + a, start + b);
        }
        let multipliers = self.multipliers[side * width * width..].chunks_exact_mut(width);
        multipliers.take(self.done).for_each(|column| column.swap(a, b));
        let [first, second] =
            [a.min(b), a.max(b)].map(|column| self.start(self.other(side), column));
        let (earlier, later) = self.values.split_at_mut(second);
        earlier[first..first + height].swap_with_slice(&mut later[..height]);
        let label = self.labels[a][side];
        self.labels[a][side] = std::mem::replace(&mut self.labels[b][side], label);
        if self.sides == 1 {
            [a, b].into_iter().for_each(|k| self.labels[k][1] = self.labels[k][0]);
        }
    }

    /// Brings the pivot to the next place, and reduces the columns before `end`.
    #[inline(always)]
    fn eliminate(&mut self, pivot: Pivot, end: usize) {
        let (Self { sides, height, width, .. }, k) = (&*self, self.done);
        let (sides, height, width) = (*sides, *height, *width);
        let inverse = |diagonal: f64, coupling: f64| Inverse {
            diagonal: S::from_f64(diagonal),
            coupling: S::from_f64(coupling),
        };
        match pivot {
            Pivot::Single { row, column } => {
                (0..sides).for_each(|side| self.exchange(side, k, [row, column][side]));
                self.inverses[k] = inverse(1.0 / self.column(0, k)[k].to_f64(), 0.0);
                self.done += 1;
            }
            Pivot::Pair { first, second } => {
                self.exchange(0, k, first);
                self.exchange(0, k + 1, second);
                let [a, b, c] = self.pair(k, k + 1);
                let determinant = a * c - b * b;
                self.inverses[k] = inverse(c / determinant, -b / determinant);
                self.inverses[k + 1] = inverse(a / determinant, 0.0);
                self.done += 2;
            }
            Pivot::Null(column) => {
                for side in 0..sides {
                    self.exchange(side, k, column);
                }
                for start in (0..sides).map(|side| (side * width + k) * height) {
                    self.values[start..start + height].fill(S::ZERO);
                }
                self.inverses[k] = Inverse::default();
                (self.done, self.nulls) = (k + 1, self.nulls + 1);
            }
        }
        let done = self.done;
        let multipliers = std::mem::take(&mut self.multipliers);
        for (side, j) in (0..sides).flat_map(|side| (k..done).map(move |j| (side, j))) {
            let column = &mut multipliers[(side * width + j) * width..][..width];
            column[k..done].fill(S::ZERO);
            self.write_multipliers(side, j, done, &mut column[done..]);
        }
        for (side, values) in self.values.chunks_exact_mut(height * width).enumerate() {
            let (earlier, later) = values[..end * height].split_at_mut(done * height);
            for j in k..done {
                let from = &earlier[j * height + done..(j + 1) * height];
                let factors = &multipliers[((sides - 1 - side) * width + j) * width + done..];
                for (to, &factor) in later.chunks_exact_mut(height).zip(factors) {
                    to[done..].iter_mut().zip(from).for_each(|(to, &from)| *to -= from * factor);
                }
            }
        }
        self.multipliers = multipliers;
    }

    /// Writes column `j` of L or Uᵀ, from the row `first` on.
    #[inline(always)]
    pub fn write_multipliers(&self, side: usize, j: usize, first: usize, to: &mut [S]) {
        let (own, scale) = (&self.column(side, j)[first..], self.inverses[j].diagonal);
        let above = if j > 0 { self.inverses[j - 1].coupling } else { S::ZERO };
        let (partner, coupling) = match above.is_zero() {
            true => (j + 1, self.inverses[j].coupling),
            false => (j - 1, above),
        };
        if coupling.is_zero() {
            to.iter_mut().zip(own).for_each(|(to, &own)| *to = flushed(own * scale));
        } else {
            let terms = own.iter().zip(&self.column(side, partner)[first..]);
            for (to, (&own, &other)) in to.iter_mut().zip(terms) {
                *to = flushed(own * scale + other * coupling);
            }
        }
    }
}

/// Fill can decay without end, and products of such entries would be subnormal and very slow.
#[inline(always)]
fn flushed<S: Real>(multiplier: S) -> S {
    if multiplier.abs() < S::MIN_POSITIVE.sqrt() { S::ZERO } else { multiplier }
}
