//! What one pass over the rows tells of the whole matrix.

use super::collective::Outcome;
use super::comm::Comm;
use super::share::Matrix;
use crate::kernels::{Real, memory};

/// Differences up to this many roundings count as none.
const ROUNDINGS: f64 = 32.0;

#[derive(Clone, Copy)]
pub(super) struct Survey {
    pub symmetric: bool,
    pub positive_diagonal: bool,
    pub negative_diagonal: bool,
    /// Some rows sum to zero and the pattern is symmetric, so constants may be a null space.
    pub may_float: bool,
}

impl Survey {
    /// Symmetry is tested as xᵀAy = yᵀAx for pseudo-random x and y. They are functions of the ids,
    /// so no entry has to meet its mirror image.
    pub fn new<T: Real>(comm: &Comm, matrix: &Matrix<'_, T>) -> Outcome<Self> {
        let (a, epsilon, order) = (&matrix.a, T::EPSILON.to_f64(), matrix.partition.total() as f64);
        let probes = memory::collect(matrix.columns.ids().map(probe))?;
        let cross = |i: usize, j: usize| {
            let ([x, y], [other_x, other_y]) = (probes[i].map(f64::from), probes[j].map(f64::from));
            x * other_y - y * other_x
        };
        let add = |a: [f64; 5], b: [f64; 5]| std::array::from_fn(|k| a[k] + b[k]);
        let of_row = |i: usize| {
            let (mut skew, mut sum, mut size) = (0.0, 0.0, 0.0);
            for (j, value) in a.row(i).entries().map(|(j, value)| (j, value.to_f64())) {
                skew += value * cross(i, j);
                (sum, size) = (sum + value, size + value.abs());
            }
            let (diagonal, floats) = (a.diagonal()[i], sum.abs() <= ROUNDINGS * epsilon * size);
            [
                skew,
                skew.abs(),
                (diagonal > T::ZERO).into(),
                (diagonal < T::ZERO).into(),
                floats.into(),
            ]
        };
        let sums = a
            .row_parts()
            .reduce((), [0.0; 5], add, |rows, ()| rows.map(of_row).fold([0.0; 5], add));
        let [skew, size, positive, negative, floating] = comm.sums(sums)?;

        // The entries' own roundings cancel as a random walk does, and those of our sum may not.
        let symmetric = skew.abs() <= ROUNDINGS * size * (epsilon / order.sqrt() + f64::EPSILON);
        let mut may_float = floating > 0.0;
        if may_float && !symmetric {
            let rows = (0..a.rows()).map(|i| a.row(i).indices().map(|j| cross(i, j)).sum::<f64>());
            let [skew, size] =
                comm.sums(rows.fold([0.0; 2], |all, row| [all[0] + row, all[1] + row.abs()]))?;
            may_float = skew.abs() <= ROUNDINGS * size * f64::EPSILON;
        }
        let (positive_diagonal, negative_diagonal) = (positive == order, negative == order);
        Ok(Self { symmetric, positive_diagonal, negative_diagonal, may_float })
    }
}

/// Two numbers between −1 and 1, so short that their products are exact in double precision.
fn probe(id: u64) -> [f32; 2] {
    let mix = |bits: u64| (bits ^ bits >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let bits = mix(mix(mix(id + 1)));
    [bits >> 48, bits >> 32].map(|half| f32::from(half as i16) / 32768.0)
}
