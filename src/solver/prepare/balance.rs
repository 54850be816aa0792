//! The sizes of the rows, by which a residual is judged in each row's own units.

use crate::kernels::{Real, Square, memory};
use crate::solver::ranks::Ranks;
use crate::solver::report::Error;

/// Rows, and unknowns, whose sizes agree within this factor need no test but the residual's norm.
/// The rows of one equation on a mesh of good quality differ by less.
const BALANCED: f64 = 100.0;

pub(crate) struct Balance {
    /// ‖aᵢ‖₁ for each of this rank's rows, as the leading half of a double: six digits, in any range.
    row_norms: Vec<u32>,
    /// The greatest of those on any rank, over the least that is not zero.
    row_range: f64,
    /// How far the units of the unknowns may differ. It is at least one.
    pub column_range: f64,
}

impl Balance {
    /// A column in other units shows as a row whose diagonal entry is a small part of it. Without a
    /// diagonal that cannot be seen, and the rows' range stands in, as symmetry would make it.
    pub fn of<T: Real>(a: &Square<'_, T>, ranks: &dyn Ranks) -> Result<Self, Error> {
        let mut row_norms = memory::zeroed::<u32>(a.rows())?;
        let none = [f64::NEG_INFINITY; 4];
        let join = |a: [f64; 4], b: [f64; 4]| std::array::from_fn(|k| a[k].max(b[k]));
        let mut most = a.row_parts().reduce(&mut row_norms[..], none, join, |rows, norms| {
            let (mut greatest, mut least, mut weakest, mut hollow) = (0.0, f64::MAX, 2.0, 0.0);
            for (i, stored) in rows.zip(norms) {
                let norm: f64 = a.row(i).values.iter().map(|value| value.abs().to_f64()).sum();
                *stored = (norm.min(T::MAX.to_f64()).to_bits() >> 32) as u32;
                let diagonal = a.diagonal()[i].abs().to_f64();
                if norm > greatest {
                    greatest = norm;
                }
                if norm < least && norm > 0.0 {
                    least = norm;
                }
                if diagonal == 0.0 {
                    hollow = 1.0;
                } else if norm > weakest * diagonal {
                    weakest = norm / diagonal;
                }
            }
            [greatest, -least, weakest, hollow]
        });
        ranks.agree()?;
        ranks.max(&mut most);
        let [greatest, least, weakest, hollow] = most;
        let row_range = (greatest / -least).clamp(1.0, f64::MAX);
        let column_range = (weakest / 2.0).max(if hollow > 0.0 { row_range } else { 1.0 });
        Ok(Self { row_norms, row_range, column_range })
    }

    #[inline(always)]
    pub fn row_norm(&self, i: usize) -> f64 {
        f64::from_bits(u64::from(self.row_norms[i]) << 32)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.row_norms)
    }

    pub fn is_even(&self) -> bool {
        self.row_range <= BALANCED && self.column_range <= BALANCED
    }
}
