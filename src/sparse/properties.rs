//! What one pass over a matrix tells about the methods that suit it.

use super::Square;
use crate::kernels::{OutOfMemory, Real, View, memory, multiply_transposed};

/// Differences up to this many roundings of a row's entries count as none.
const ROUNDINGS: f64 = 32.0;

/// Counts are of rows unless they say otherwise, and rows are numbered from zero.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Properties {
    pub rows: usize,
    /// Entries off the diagonal.
    pub off_diagonal_entries: usize,
    /// Entries off the diagonal whose sign is that of their row's diagonal entry.
    pub same_sign_entries: usize,
    /// The most entries off the diagonal in one row.
    pub longest_row: usize,
    pub positive_diagonals: usize,
    pub negative_diagonals: usize,
    /// Rows with nothing off the diagonal.
    pub diagonal_rows: usize,
    /// Rows whose diagonal entry is, up to rounding, at least the sum of the others' magnitudes.
    pub dominant_rows: usize,
    /// Rows that sum to zero, up to rounding.
    pub zero_sum_rows: usize,
    pub symmetric_pattern: bool,
    /// Symmetric up to rounding.
    pub symmetric: bool,
}

/// What parts of the rows add up to.
#[derive(Clone, Copy, Default)]
struct Tally {
    counts: Properties,
    /// The sum of a hash of each entry's place and value, negated above the diagonal. It vanishes
    /// for a symmetric matrix, which is thus recognised without a search.
    value_hash: u64,
}

impl Tally {
    #[inline(always)]
    fn join(self, other: Self) -> Self {
        let (a, b) = (self.counts, other.counts);
        let counts = Properties {
            rows: a.rows + b.rows,
            off_diagonal_entries: a.off_diagonal_entries + b.off_diagonal_entries,
            same_sign_entries: a.same_sign_entries + b.same_sign_entries,
            longest_row: a.longest_row.max(b.longest_row),
            positive_diagonals: a.positive_diagonals + b.positive_diagonals,
            negative_diagonals: a.negative_diagonals + b.negative_diagonals,
            diagonal_rows: a.diagonal_rows + b.diagonal_rows,
            dominant_rows: a.dominant_rows + b.dominant_rows,
            zero_sum_rows: a.zero_sum_rows + b.zero_sum_rows,
            ..a
        };
        Self { counts, value_hash: self.value_hash.wrapping_add(other.value_hash) }
    }

    #[inline(always)]
    fn of_row<T: Real>(a: &Square<'_, T>, i: usize) -> Self {
        let diagonal = a.diagonal()[i].to_f64();
        let sign = if diagonal < 0.0 { -1.0 } else { 1.0 };
        let (mut sum, mut magnitude, mut same_sign) = (0.0, 0.0, 0);
        let mut value_hash = 0_u64;
        for (j, value) in a.row(i).entries() {
            let value = value.to_f64();
            sum += value;
            magnitude += value.abs();
            same_sign += usize::from(sign * value > 0.0);
            let (place, side) = place_and_side(i, j);
            value_hash =
                value_hash.wrapping_add(side.wrapping_mul(scramble(place ^ value.to_bits())));
        }
        let noise = ROUNDINGS * T::EPSILON.to_f64() * 0.5 * magnitude;
        let counts = Properties {
            rows: 1,
            off_diagonal_entries: a.row_len(i),
            same_sign_entries: same_sign - usize::from(diagonal != 0.0),
            longest_row: a.row_len(i),
            positive_diagonals: usize::from(diagonal > 0.0),
            negative_diagonals: usize::from(diagonal < 0.0),
            diagonal_rows: usize::from(a.row_len(i) == 0),
            dominant_rows: usize::from(
                diagonal != 0.0 && 2.0 * diagonal.abs() >= magnitude - noise,
            ),
            zero_sum_rows: usize::from(sum.abs() <= noise),
            ..Properties::default()
        };
        Self { counts, value_hash }
    }
}

/// A number that an entry shares with its mirror alone, and a sign that it does not.
#[inline(always)]
fn place_and_side(i: usize, j: usize) -> (u64, u64) {
    (
        ((i.min(j) as u64) << 32 | i.max(j) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15),
        i.cmp(&j) as i64 as u64,
    )
}

/// Both halves of a wide product, so that each bit of the input reaches all of the result.
#[inline(always)]
pub(crate) fn scramble(bits: u64) -> u64 {
    let product =
        u128::from(bits ^ 0x9e37_79b9_7f4a_7c15) * u128::from(bits ^ 0xbf58_476d_1ce4_e5b9);
    (product >> 64) as u64 ^ product as u64
}

/// Examines a matrix with sorted rows, as `assemble` makes them. Columns beyond the rows count
/// against symmetry.
pub(crate) fn properties<T: Real>(a: &Square<'_, T>) -> Result<Properties, OutOfMemory> {
    const SAMPLES: usize = 64;
    let none = Tally::default();
    let tally = a.row_parts().reduce((), none, Tally::join, |rows, ()| {
        rows.fold(none, |sum, i| sum.join(Tally::of_row(a, i)))
    });
    let is_mirrored = |i: usize| a.row(i).entries().all(|(j, value)| has_mirror(a, i, j, value));
    let may_be =
        || a.rows() == a.cols() && (0..a.rows()).step_by(a.rows() / SAMPLES + 1).all(is_mirrored);
    let noise = |i: usize| {
        let size: f64 = a.row(i).values.iter().map(|value| value.abs().to_f64()).sum();
        (0.5 + (a.row(i).len() as f64).sqrt() / ROUNDINGS) * T::EPSILON.to_f64() * size
    };
    let symmetric = tally.value_hash == 0 || (may_be() && looks_symmetric(a.view(), noise)?);
    let symmetric_pattern =
        tally.value_hash == 0 || (a.rows() == a.cols() && has_symmetric_pattern(a.pattern()));
    Ok(Properties { symmetric_pattern, symmetric, ..tally.counts })
}

/// Whether a square graph is its own transpose. Its rows may be in any order.
pub(crate) fn has_symmetric_pattern(a: View<'_, ()>) -> bool {
    const SAMPLES: usize = 64;
    let is_mirrored =
        |i: usize| a.row(i).indices().take(SAMPLES).all(|j| a.row(j).columns.contains(&(i as u32)));
    let hash = |rows: std::ops::Range<usize>, ()| {
        let add_row = |sum: u64, i| {
            let terms = a.row(i).indices().map(|j| place_and_side(i, j));
            terms.fold(sum, |sum, (place, side)| {
                sum.wrapping_add(side.wrapping_mul(scramble(place)))
            })
        };
        rows.fold(0, add_row)
    };
    (0..a.rows()).step_by(a.rows() / SAMPLES + 1).all(is_mirrored)
        && a.row_parts().reduce((), 0, u64::wrapping_add, hash) == 0
}

/// Whether a matrix with sorted rows equals its transpose to the last bit.
pub(crate) fn is_exactly_symmetric<T: Real>(a: &Square<'_, T>) -> bool {
    let count_above = |rows: std::ops::Range<usize>, ()| {
        let (a, mut count) = (a.view(), 0);
        for i in rows {
            // In a stencil, an entry is as far from its row's end as its mirror is from the start.
            for (guess, (j, value)) in
                a.row(i).entries().rev().take_while(|&(j, _)| j > i).enumerate()
            {
                let (mirror, i) = (a.row(j), i as u32);
                let place = if mirror.columns.get(guess) == Some(&i) {
                    guess
                } else {
                    mirror.columns.binary_search(&i).ok()?
                };
                count += (mirror.values[place] == value).then_some(1)?;
            }
        }
        Some(count)
    };
    let on_diagonal = || a.diagonal().iter().filter(|&&entry| entry != T::ZERO).count();
    a.rows() == a.cols()
        && a.row_parts()
            .reduce((), Some(0), |a, b| Some(a? + b?), count_above)
            .is_some_and(|above| 2 * above + on_diagonal() == a.entry_count())
}

/// Whether A is symmetric up to the rounding `noise` in each row. It compares Av with Aᵀv for one
/// irregular v, which needs neither a transpose nor sorted rows.
pub(crate) fn looks_symmetric<T: Real>(
    a: View<'_, T>,
    noise: impl Fn(usize) -> f64 + Sync,
) -> Result<bool, OutOfMemory> {
    let irregular = |i: u64| T::from_f64(0.5 + (scramble(i) >> 41) as f64 / (1 << 24) as f64);
    let v = memory::collect((0..a.rows() as u64).map(irregular))?;
    let mut mirrored = memory::zeroed(a.rows())?;
    multiply_transposed(a, &v, &mut mirrored)?;
    let differs = |i: usize| {
        let product = a.row(i).entries().fold(T::ZERO, |sum, (j, value)| sum + value * v[j]);
        let is_alike = (product - mirrored[i]).abs().to_f64() <= ROUNDINGS * noise(i);
        (!is_alike).then_some(())
    };
    Ok(a.row_parts().find_first(differs).is_none())
}

/// Whether aⱼᵢ is `value`, but for what rounding can leave in an assembled matrix.
fn has_mirror<T: Real>(a: &Square<'_, T>, i: usize, j: usize, value: T) -> bool {
    let size = a.diagonal()[i].abs().smaller(a.diagonal()[j].abs()).larger(value.abs());
    (value - a.entry(j, i)).abs() <= T::from_f64(ROUNDINGS) * T::EPSILON * size
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::square;

    fn of(rows: [[f64; 3]; 3]) -> Properties {
        properties(&square::<f64>(&rows.map(Vec::from).to_vec())).unwrap()
    }

    #[test]
    fn counts_rows_of_each_kind() {
        let found = of([[1.0, -1.0, 0.0], [-1.0, -0.5, 0.0], [0.0, 0.0, 7.0]]);
        assert!(found.symmetric && found.symmetric_pattern);
        assert_eq!((found.positive_diagonals, found.negative_diagonals), (2, 1));
        assert_eq!((found.dominant_rows, found.zero_sum_rows, found.diagonal_rows), (2, 1, 1));
        assert_eq!((found.same_sign_entries, found.off_diagonal_entries), (1, 2));
    }

    #[test]
    fn a_random_matrix_plus_its_transpose_is_symmetric() {
        let a = crate::testing::Random::new(1).dense(60, 60, 0.1);
        let sum = (0..60).map(|i| (0..60).map(|j| a[i][j] + a[j][i]).collect()).collect();
        assert!(
            is_exactly_symmetric(&square::<f64>(&sum))
                && properties(&square::<f64>(&sum)).unwrap().symmetric
        );
    }

    #[test]
    fn one_entry_without_a_mirror_makes_a_pattern_unsymmetric() {
        let band = |i: usize, j: usize| f64::from(i.abs_diff(j) <= 1);
        let mut a: Vec<Vec<f64>> =
            (0..300).map(|i| (0..300).map(|j| band(i, j)).collect()).collect();
        assert!(has_symmetric_pattern(square::<f64>(&a).pattern()));
        a[101][7] = 1.0;
        assert!(!has_symmetric_pattern(square::<f64>(&a).pattern()));
    }

    #[test]
    fn one_unsymmetric_entry_in_a_small_row_is_seen_among_rounding_errors() {
        let scale = |i: usize| if i > 150 { 1e-6 } else { 1.0 };
        let entry = |i: usize, j: usize| {
            f64::from(i.abs_diff(j) <= 2) * scale(i) * scale(j) * (1.0 + 4e-16 * f64::from(i < j))
        };
        let mut a: Vec<Vec<f64>> =
            (0..300).map(|i| (0..300).map(|j| entry(i, j)).collect()).collect();
        assert!(properties(&square::<f64>(&a)).unwrap().symmetric);
        a[201][202] *= 1.0 + 1e-11;
        assert!(!properties(&square::<f64>(&a)).unwrap().symmetric);
    }

    #[test]
    fn asymmetry_is_seen_in_either_triangle_unless_it_is_rounding() {
        for (i, j) in [(0, 2), (2, 0), (0, 1), (1, 0)] {
            for (change, symmetric) in [(1e-3, false), (1e-15, true)] {
                let mut rows = [[2.0, -1.0, 0.0], [-1.0, 2.0, 0.0], [0.0, 0.0, 2.0]];
                rows[i][j] += change;
                let found = of(rows);
                assert!(!is_exactly_symmetric(&square::<f64>(&rows.map(Vec::from).to_vec())));
                assert_eq!((found.symmetric, found.symmetric_pattern), (symmetric, i + j == 1));
            }
        }
    }
}
