//! Arbitrary matrices, and the judge of a claimed solution.

use super::Dice;
use crate::client::Form;
use crate::matrix::{Matrix, norm};
use crate::native::Arrays;
use crate::reverse::Precision;

pub fn narrow<R: Precision>(values: &[f64]) -> Vec<R> {
    values.iter().map(|&value| R::from_f64(value)).collect()
}

pub fn widen<R: Precision>(values: &[R]) -> Vec<f64> {
    values.iter().map(|&value| value.into()).collect()
}

/// A grid's matrix, a diagonal or nothing, with changes.
pub fn matrix<R: Precision>(dice: &mut Dice) -> Matrix {
    let sides = [1 + dice.below(12), dice.pick(&[1, 2, 1, 3, 5, 11])];
    let (n, scale) = (sides[0] * sides[1], if dice.one_in(4) { dice.real() } else { 1.0 });
    let mut a = match dice.below(6) {
        0 | 1 => Matrix::poisson(&sides),
        2 => Matrix::neumann(&sides),
        3 => Matrix::convection(&sides),
        4 => Matrix((0..n).map(|i| vec![(i, 3.0)]).collect()),
        _ => Matrix(vec![vec![]; n]),
    };
    a = a.map(|_, _, value| scale * value);
    change::<R>(&mut a, dice);
    a
}

/// Sets, repeats and scales entries, and rounds them all to `R`.
pub fn change<R: Precision>(a: &mut Matrix, dice: &mut Dice) {
    let (n, most) = (a.order(), dice.pick(&[1, 4, 12, 60]));
    let set = |row: &mut Vec<(usize, f64)>, j, value| {
        row.retain(|entry| entry.0 != j);
        row.push((j, value));
    };
    for _ in 0..dice.below(most) {
        let (i, j, value) = (dice.below(n), dice.below(n), dice.real());
        match dice.below(12) {
            0..4 => set(&mut a.0[i], j, value),
            4..7 => [(i, j), (j, i)].into_iter().for_each(|(i, j)| set(&mut a.0[i], j, value)),
            7 => a.0[i].push((j, value)),
            8 => a.0[i] = vec![(i, value.abs())],
            9 => set(&mut a.0[i], i, value.abs()),
            10 => a.0[i].iter_mut().for_each(|entry| entry.1 *= value.abs()),
            _ => (0..n).filter(|&j| j != i).for_each(|j| set(&mut a.0[i], j, value)),
        }
    }
    a.0.iter_mut().flatten().for_each(|entry| entry.1 = R::from_f64(entry.1).into());
}

/// A right-hand side, which is often in the range of `a`.
pub fn rhs<R: Precision>(a: &Matrix, dice: &mut Dice) -> Vec<R> {
    let vector = dice.vector(a.order());
    narrow(&if dice.one_in(2) { vector } else { a.times(&vector) })
}

/// The arrays of `a`, counted from `base`. The format is left to the caller.
pub fn arrays<R: Precision>(a: &Matrix, form: Form, base: i32) -> Arrays<R> {
    let (mut outer, mut inner, values) = a.arrays(form);
    outer.iter_mut().chain(&mut inner).for_each(|index| *index += base);
    Arrays { format: 0, n: a.order(), outer, inner, values: narrow(&values) }
}

/// Sometimes overwrites an index, and says so. The last offset is the caller's promise of the
/// arrays' length, so it stays.
pub fn corrupt<R>(a: &mut Arrays<R>, dice: &mut Dice) -> bool {
    let is_corrupt = dice.one_in(8) && a.inner.len() > 1;
    if is_corrupt {
        let (value, offsets) = (dice.index(a.inner.len()), a.outer.len() - 1);
        let array = if dice.one_in(2) { &mut a.outer[..offsets] } else { &mut a.inner[..] };
        array[dice.below(array.len())] = value;
    }
    is_corrupt
}

/// ‖b − Ax‖, and how far a sum of the same terms in precision `R` may be from it.
pub fn residual<R: Precision>(a: &Matrix, b: &[f64], x: &[f64]) -> (f64, f64) {
    let least = if size_of::<R>() == 4 { 1.5e-45 } else { 5e-324 };
    let rounding = |(row, b): (&Vec<(usize, f64)>, &f64)| {
        let terms: f64 = row.iter().map(|&(j, value)| (value * x[j]).abs()).sum();
        (row.len() + 2) as f64 * (R::EPSILON * (terms + b.abs()) + least)
    };
    (a.residual(b, x), norm(&a.0.iter().zip(b).map(rounding).collect::<Vec<_>>()))
}

/// Whether x is finite, and not shown to have a residual above `target`.
pub fn is_solution<R: Precision>(a: &Matrix, b: &[f64], x: &[f64], target: f64) -> bool {
    let (residual, rounding) = residual::<R>(a, b, x);
    let is_above = residual > 1.01 * target + rounding;
    x.iter().chain(b).all(|value| value.is_finite()) && !is_above
}
