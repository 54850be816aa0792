//! MI11A. It allocates nothing: IW is all the workspace it needs.

use super::input::Input;
use super::layout::{Rows, span};
use super::report::{Counts, Error};
use crate::ilu::{Pivot, zero_fill};
use crate::kernels::{Real, vector};
use crate::sparse::matching::{TRANSVERSAL_WORK, extend_transversal, match_largest_entries};

/// The words of IW that are used for each row. NZ is at least N, so there are this many.
pub(super) const IW_WORDS: usize = 6;
const _: () = assert!(TRANSVERSAL_WORK < IW_WORDS && zero_fill::WORK < IW_WORDS);

/// CNTL(1) and CNTL(2).
#[derive(Clone, Copy)]
pub(super) struct PivotRule<T> {
    pub threshold: T,
    pub substitute: T,
}

impl<T: Real> PivotRule<T> {
    pub fn default() -> Self {
        Self { threshold: T::from_f64(1e-4), substitute: T::ONE }
    }

    pub fn new([threshold, substitute]: [T; 2]) -> Result<Self, Error> {
        if let Some(place) = [threshold, substitute].iter().position(|value| !value.is_finite()) {
            return Err(Error::NotFinite("CNTL", place + 1));
        }
        let is_usable = substitute >= T::EPSILON.sqrt();
        Ok(Self {
            threshold,
            substitute: if is_usable { substitute } else { Self::default().substitute },
        })
    }

    /// The value to which a pivot is increased, if it is.
    fn increase(self, Pivot { value, row_largest, column_largest }: Pivot<T>) -> Option<T> {
        let is_below = |largest: T| value.abs() < self.threshold * largest;
        let increased = (is_below(row_largest) && is_below(column_largest))
            .then(|| row_largest.smaller(column_largest));
        // With a threshold of zero the rule alone would divide by zero.
        let size = increased.unwrap_or(value).abs();
        let is_small = size < self.threshold || !(T::ONE / size).is_finite() && size.is_finite();
        if is_small { Some(self.substitute) } else { increased }
    }
}

/// Leaves the factors in `rows`, and in `iw` the permutation and the cuts.
pub(super) fn factorize<T: Real>(
    input: &Input<'_, T>,
    rule: PivotRule<T>,
    mut rows: Rows<'_, T>,
    iw: &mut [u32],
    counts: &mut Counts,
) -> Result<(), Error> {
    let n = rows.order();
    let (original, work) = iw.split_at_mut(n);
    original.iter_mut().zip(0..).for_each(|(row, i)| *row = i);
    *counts = input.gather(original, &mut rows, work);

    if !(0..n).all(|i| rows.row(i).columns.contains(&(i as u32))) {
        match_largest_entries(|i| rows.row(i), original);
        let rank = extend_transversal(|i| rows.row(i).columns, original, work);
        if rank < n {
            return Err(Error::Singular(rank));
        }
        input.gather(original, &mut rows, work);
    }

    let starts = &*rows.starts;
    zero_fill::eliminate(
        n,
        |i| span(starts, i),
        rows.columns,
        rows.values,
        work,
        |_, pivot| {
            rule.increase(pivot).inspect(|_| counts.raised_pivots += 1).unwrap_or(pivot.value)
        },
    );
    let entries = rows.entry_count();
    if let Some(place) = vector::first_non_finite(&rows.values[..entries]) {
        return Err(Error::Overflow(starts.partition_point(|&start| start as usize <= place)));
    }
    rows.write_cuts(&mut work[..n]);

    // After an error IFPTR(1) stays zero, by which MI11B knows that there are no factors.
    for indices in [original, rows.starts, &mut rows.columns[..entries]] {
        indices.iter_mut().for_each(|index| *index += 1);
    }
    Ok(())
}
