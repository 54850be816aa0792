//! The Arnoldi process and its least-squares problem.
//!
//! Gram-Schmidt reads the basis V twice a step. The first pass finds Vᵀw and also how far the newest
//! vector is from orthogonal to the rest. With those overlaps a symmetric Gauss-Seidel sweep on
//! VᵀV h = Vᵀw does in small numbers what a second orthogonalisation would do in long vectors.
//! Its forward half alone is modified Gram-Schmidt.
//!
//! Step j appends to the table its column of H, rotated to upper triangular form (j + 1 entries),
//! vⱼ's overlaps with the earlier vectors (j), its rotation (2) and its entry of the right-hand
//! side (1). So m steps take m(m + 3) entries, which an (m + 1) × (m + 2) array has room for.

use std::ops::Range;

use super::best::Anchor;
use super::storage::Table;
use super::vectors::Vectors;
use crate::kernels::Real;
use crate::kernels::fused::{self, BLOCK};

/// The table's length after `steps` steps.
pub(super) fn entries(steps: usize) -> usize {
    steps.saturating_mul(steps.saturating_add(3))
}

fn h(i: usize, j: usize) -> usize {
    entries(j) + i
}

fn overlap(earlier: usize, j: usize) -> usize {
    entries(j) + j + 1 + earlier
}

fn cos(j: usize) -> usize {
    entries(j + 1) - 3
}

fn sin(j: usize) -> usize {
    entries(j + 1) - 2
}

fn g(j: usize) -> usize {
    entries(j + 1) - 1
}

/// Entry j of the least-squares solution takes the place of a rotation when the cycle is over.
fn weight(j: usize) -> usize {
    sin(j)
}

/// Maps the number of a basis vector to its column.
pub(super) type Basis<'a> = &'a dyn Fn(usize) -> usize;

fn blocks(count: usize) -> impl Iterator<Item = Range<usize>> {
    (0..count).step_by(BLOCK).map(move |start| start..count.min(start + BLOCK))
}

fn gather<E: Copy>(block: &Range<usize>, item: impl Fn(usize) -> E) -> [E; BLOCK] {
    std::array::from_fn(|k| item((block.start + k).min(block.end - 1)))
}

/// Column `y` += Σ weight(i) basis(i), over the first `count` vectors. Returns this rank's yᵀy.
fn add_combination<T: Real>(
    v: &mut Vectors<T>,
    y: usize,
    (basis, count): (Basis, usize),
    weight: &dyn Fn(&Table<T>, usize) -> f64,
) -> f64 {
    let (y, others) = v.columns.split(y);
    blocks(count).fold(0.0, |_, block| {
        let columns = gather(&block, |i| others.get(basis(i)));
        let weights = gather(&block, |i| T::from_f64(weight(&v.table, i)));
        fused::add_combination(y, &columns[..block.len()], &weights[..block.len()])
    })
}

/// Makes vector j + 1 orthogonal to those before it, fills in column j of H, and returns the norm
/// of what is left. `None` if vector j has turned out to be no new direction.
pub(super) fn orthogonalise<T: Real>(v: &mut Vectors<T>, basis: Basis, j: usize) -> Option<f64> {
    const TOO_OBLIQUE: f64 = 0.1;
    let w = basis(j + 1);
    for block in blocks(j + 1) {
        let columns = gather(&block, |i| v.get(basis(i)));
        let mut sums = fused::project(&columns[..block.len()], v.get(basis(j)), v.get(w));
        v.ranks.sum(sums[..block.len()].as_flattened_mut());
        for (i, [with_newest, with_w]) in block.zip(sums) {
            v.table.set(h(i, j), with_w);
            if i < j {
                if with_newest.abs() > TOO_OBLIQUE {
                    return None;
                }
                v.table.set(overlap(i, j), with_newest);
            }
        }
    }
    let table = &mut v.table;
    for i in 1..=j {
        let known: f64 = (0..i).map(|k| table.get(overlap(k, i)) * table.get(h(k, j))).sum();
        table.set(h(i, j), table.get(h(i, j)) - known);
    }
    for i in (0..j).rev() {
        let later = i + 1..j + 1;
        let known: f64 = later.map(|k| table.get(overlap(i, k)) * table.get(h(k, j))).sum();
        table.set(h(i, j), table.get(h(i, j)) - known);
    }
    let squares = add_combination(v, w, (basis, j + 1), &|table, i| -table.get(h(i, j)));
    Some(v.norm_from_squares(v.get(w), squares))
}

/// The 2-norm of column j of H, whose entry under the diagonal is `below`.
pub(super) fn column_norm<T: Real>(table: &Table<T>, j: usize, below: f64) -> f64 {
    (0..=j).fold(below, |norm, i| norm.hypot(table.get(h(i, j))))
}

/// Rotates column j to triangular form, and with it the right-hand side, whose last entry was
/// `tail`. Returns the new last entry, or `None` if the column's pivot is at most `noise`.
pub(super) fn rotate<T: Real>(
    table: &mut Table<T>,
    j: usize,
    (below, noise): (f64, f64),
    tail: f64,
) -> Option<f64> {
    let mut upper = table.get(h(0, j));
    for i in 0..j {
        let (cos, sin, lower) = (table.get(cos(i)), table.get(sin(i)), table.get(h(i + 1, j)));
        table.set(h(i, j), cos * upper + sin * lower);
        upper = cos * lower - sin * upper;
    }
    let pivot = upper.hypot(below);
    (pivot > noise).then(|| {
        table.set(h(j, j), pivot);
        table.set(cos(j), upper / pivot);
        table.set(sin(j), below / pivot);
        table.set(g(j), upper / pivot * tail);
        -below / pivot * tail
    })
}

/// Solves the least-squares problem of the first `steps` steps, and returns its solution's norm.
fn back_substitute<T: Real>(table: &mut Table<T>, steps: usize) -> f64 {
    (0..steps).rev().fold(0.0, |norm, i| {
        let known: f64 = (i + 1..steps).map(|k| table.get(h(i, k)) * table.get(weight(k))).sum();
        let value = (table.get(g(i)) - known) / table.get(h(i, i));
        table.set(weight(i), value);
        value.hypot(norm)
    })
}

/// How many of a cycle's `steps` steps came before its solution may have begun to blow up: on a
/// plateau of the residual over which it grew enormously, or else on the flat one over which it grew
/// most. `tail` is the last entry of the right-hand side.
pub(super) fn sound_steps<T: Real>(table: &mut Table<T>, steps: usize, tail: f64) -> usize {
    let least = 1.0 / (0..steps).map(|j| column_norm(table, j, 0.0)).fold(0.0, f64::max);
    let mut after = |k: usize| Anchor {
        residual: (k..steps).fold(tail.abs(), |norm, i| norm.hypot(table.get(g(i)))),
        size: back_substitute(table, k).max(least),
    };
    let (mut start, mut plateau, mut is_flat) = (1, after(1), false);
    let (mut sound, mut most_growth, mut previous) = (steps, 1.05, plateau.residual);
    for k in 2..=steps {
        let now = after(k);
        let growth = now.size / plateau.size;
        if growth > Anchor::FREE_GROWTH {
            return start;
        }
        // A cycle that has not halved the residual is merely slow.
        is_flat |= now.residual > 0.99 * previous && plateau.residual < 0.5;
        if is_flat && growth > most_growth {
            (sound, most_growth) = (start, growth);
        }
        if now.residual < 0.9 * plateau.residual {
            (start, plateau, is_flat) = (k, now, false);
        }
        previous = now.residual;
    }
    sound
}

/// Puts in column `y` the combination of `basis` that the first `steps` steps add to x. They are
/// then spent, so that a later call gives only what further steps add.
pub(super) fn solve<T: Real>(v: &mut Vectors<T>, y: usize, basis: Basis, steps: usize) {
    back_substitute(&mut v.table, steps);
    (0..steps).for_each(|i| v.table.set(g(i), 0.0));
    v.clear(y);
    add_combination(v, y, (basis, steps), &|table, i| table.get(weight(i)));
}
