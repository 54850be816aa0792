//! What one pass over a matrix tells about the methods that suit it.

use super::Split;
use crate::kernels::{Real, Row};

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
    /// The least and greatest magnitude on the diagonal.
    pub diagonal_range: (f64, f64),
    /// The sum over the rows of the share, by magnitude, that same-sign entries have off the diagonal.
    pub same_sign_share: f64,
    /// The sum over the rows of ‖row − column‖₁ / ‖row‖₁, roughly.
    pub skew_share: f64,
    pub symmetric_pattern: bool,
    /// Symmetric up to rounding.
    pub symmetric: bool,
}

impl Properties {
    const OF_NO_ROWS: Self = Self {
        rows: 0,
        off_diagonal_entries: 0,
        same_sign_entries: 0,
        longest_row: 0,
        positive_diagonals: 0,
        negative_diagonals: 0,
        diagonal_rows: 0,
        dominant_rows: 0,
        zero_sum_rows: 0,
        diagonal_range: (f64::INFINITY, 0.0),
        same_sign_share: 0.0,
        skew_share: 0.0,
        symmetric_pattern: true,
        symmetric: true,
    };

    #[inline(always)]
    fn join(self, other: Self) -> Self {
        let (ours, theirs) = (self.diagonal_range, other.diagonal_range);
        Self {
            rows: self.rows + other.rows,
            off_diagonal_entries: self.off_diagonal_entries + other.off_diagonal_entries,
            same_sign_entries: self.same_sign_entries + other.same_sign_entries,
            longest_row: self.longest_row.max(other.longest_row),
            positive_diagonals: self.positive_diagonals + other.positive_diagonals,
            negative_diagonals: self.negative_diagonals + other.negative_diagonals,
            diagonal_rows: self.diagonal_rows + other.diagonal_rows,
            dominant_rows: self.dominant_rows + other.dominant_rows,
            zero_sum_rows: self.zero_sum_rows + other.zero_sum_rows,
            diagonal_range: (ours.0.min(theirs.0), ours.1.max(theirs.1)),
            same_sign_share: self.same_sign_share + other.same_sign_share,
            skew_share: self.skew_share + other.skew_share,
            symmetric_pattern: self.symmetric_pattern & other.symmetric_pattern,
            symmetric: self.symmetric & other.symmetric,
        }
    }
}

/// Examines a square matrix with sorted rows, as `assemble` makes them.
pub(crate) fn properties<T: Real>(a: &Split<T>) -> Properties {
    let none = Properties::OF_NO_ROWS;
    let mut all = a.row_parts().reduce((), none, Properties::join, |rows, ()| {
        rows.fold(none, |sum, i| sum.join(of_row(a, i)))
    });
    // Each entry of L has been looked up in U, which leaves only U's surplus unseen.
    if a.lower().entry_count() != a.upper().entry_count() {
        all.symmetric_pattern = false;
    }
    if all.symmetric && !all.symmetric_pattern {
        let unmatched = |i: usize| {
            let is_matched = |(j, _)| j >= a.rows() || find(a.lower().row(j), i).is_some();
            let mut strays = a.upper().row(i).entries().filter(|&entry| !is_matched(entry));
            strays.any(|(j, value)| value.to_f64().abs() > noise(a, i, j)).then_some(())
        };
        all.symmetric = a.row_parts().find_first(unmatched).is_none();
    }
    all
}

/// The asymmetry that rounding can leave in the entries (i, j) and (j, i).
#[inline(always)]
fn noise<T: Real>(a: &Split<T>, i: usize, j: usize) -> f64 {
    let smaller_diagonal = a.diagonal()[i].abs().smaller(a.diagonal()[j].abs());
    ROUNDINGS * T::EPSILON.to_f64() * smaller_diagonal.to_f64()
}

#[inline(always)]
fn find<T: Real>(row: Row<'_, T>, column: usize) -> Option<f64> {
    row.columns.binary_search(&(column as u32)).ok().map(|k| row.values[k].to_f64())
}

#[inline(always)]
fn of_row<T: Real>(a: &Split<T>, i: usize) -> Properties {
    let diagonal = a.diagonal()[i].to_f64();
    let sign = if diagonal < 0.0 { -1.0 } else { 1.0 };
    let (mut sum, mut magnitude, mut same_sign_entries) = (0.0, 0.0, 0);
    a.off_diagonal(i).for_each(|(_, value)| {
        let value = sign * value.to_f64();
        sum += value;
        magnitude += value.abs();
        same_sign_entries += usize::from(value > 0.0);
    });
    let rounding = ROUNDINGS * T::EPSILON.to_f64();
    let (mut symmetric_pattern, mut symmetric, mut skew) = (true, true, 0.0);
    for (j, value) in a.lower().row(i).entries() {
        let mirror = find(a.upper().row(j), i);
        symmetric_pattern &= mirror.is_some();
        let difference = (value.to_f64() - mirror.unwrap_or(0.0)).abs();
        if difference > 0.0 {
            symmetric &= difference <= noise(a, i, j).max(rounding * value.to_f64().abs());
            skew += difference;
        }
    }
    let share = |part: f64| if part > 0.0 { (part / magnitude).min(1.0) } else { 0.0 };
    Properties {
        rows: 1,
        off_diagonal_entries: a.row_len(i),
        same_sign_entries,
        longest_row: a.row_len(i),
        positive_diagonals: usize::from(diagonal > 0.0),
        negative_diagonals: usize::from(diagonal < 0.0),
        diagonal_rows: usize::from(a.row_len(i) == 0),
        dominant_rows: usize::from(
            diagonal != 0.0 && diagonal.abs() >= magnitude * (1.0 - rounding),
        ),
        zero_sum_rows: usize::from((diagonal.abs() + sum).abs() <= rounding * magnitude),
        diagonal_range: (diagonal.abs(), diagonal.abs()),
        same_sign_share: share(0.5 * (magnitude + sum)),
        skew_share: share(2.0 * skew),
        symmetric_pattern,
        symmetric,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::split;

    fn of(rows: [[f64; 3]; 3]) -> Properties {
        properties(&split::<f64>(&rows.map(Vec::from).to_vec()))
    }

    #[test]
    fn counts_rows_of_each_kind() {
        let found = of([[1.0, -1.0, 0.0], [-1.0, -0.5, 0.0], [0.0, 0.0, 7.0]]);
        assert!(found.symmetric && found.symmetric_pattern);
        assert_eq!((found.positive_diagonals, found.negative_diagonals), (2, 1));
        assert_eq!((found.dominant_rows, found.zero_sum_rows, found.diagonal_rows), (2, 1, 1));
        assert_eq!((found.same_sign_entries, found.diagonal_range), (1, (0.5, 7.0)));
    }

    #[test]
    fn asymmetry_is_seen_in_either_triangle_unless_it_is_rounding() {
        for (i, j) in [(0, 2), (2, 0), (0, 1), (1, 0)] {
            for (change, symmetric) in [(1e-3, false), (1e-15, true)] {
                let mut rows = [[2.0, -1.0, 0.0], [-1.0, 2.0, 0.0], [0.0, 0.0, 2.0]];
                rows[i][j] += change;
                let found = of(rows);
                assert_eq!((found.symmetric, found.symmetric_pattern), (symmetric, i + j == 1));
            }
        }
    }
}
