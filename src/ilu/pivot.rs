//! When a pivot is too small, and what takes its place.

use crate::kernels::Real;

/// A pivot, with the largest other magnitudes in its row and column of the active matrix.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pivot<T> {
    pub value: T,
    pub row_largest: T,
    pub column_largest: T,
}

impl<T: Real> Pivot<T> {
    /// Another value for a pivot that is no more than `least`, or is rounding noise beside the terms
    /// that it was `formed_from` or beside both its row and its column. The new one has the size of
    /// the rest of the row; failing that, of the `original` row, or of the block.
    pub(super) fn replacement(
        self,
        formed_from: T,
        least: T,
        original: &[T],
        block_largest: T,
    ) -> Option<T> {
        let neighbours = self.row_largest.smaller(self.column_largest);
        let noise = (T::from_f64(8.0) * T::EPSILON * formed_from).larger(T::EPSILON * neighbours);
        let is_usable = |size: T| size > noise.larger(least) && (T::ONE / size).is_finite();
        // An overflow is left for the caller to report.
        if is_usable(self.value.abs()) || !self.value.is_finite() {
            return None;
        }
        let sizes =
            [self.row_largest, largest(original.iter().copied()), block_largest, formed_from];
        let size = sizes.into_iter().find(|&size| is_usable(size)).unwrap_or(T::ONE);
        Some(if self.value < T::ZERO { -size } else { size })
    }
}

/// The largest magnitude among `values`, or zero.
pub(super) fn largest<T: Real>(values: impl IntoIterator<Item = T>) -> T {
    values.into_iter().fold(T::ZERO, |most, value| most.larger(value.abs()))
}
