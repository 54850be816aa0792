//! Saddle points: the rows that constrain the other unknowns, wherever they stand.

use super::rows::{Rows, sample};
use crate::kernels::{Real, Square};

/// The matrix is [K G; B C] in some order, where K's diagonal has one sign and C's is zero or has
/// the other.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Constraints {
    pub count: usize,
    /// The sign of K's diagonal.
    pub sign: f64,
    /// Those of K.
    pub primal: Rows,
}

impl Constraints {
    pub fn find<T: Real>(a: &Square<'_, T>, symmetric: bool) -> Option<Self> {
        let with_sign = |sign: f64| a.diagonal().iter().filter(|d| sign * d.to_f64() > 0.0).count();
        let sign = [1.0, -1.0].into_iter().find(|&sign| 2 * with_sign(sign) >= a.rows())?;
        let guess = Self { count: a.rows() - with_sign(sign), sign, primal: Rows::default() };
        // Each constraint acts on some of the unknowns that it reads.
        let acts = |i: usize| {
            a.row(i).indices().any(|j| !guess.includes(a, j) && a.entry(j, i) != T::ZERO)
        };
        let is_saddle =
            guess.count > 0 && sample(a.rows()).filter(|&i| guess.includes(a, i)).all(acts);
        is_saddle
            .then(|| Self { primal: Rows::of(a, symmetric, |i| !guess.includes(a, i)), ..guess })
    }

    #[inline(always)]
    pub fn includes<T: Real>(&self, a: &Square<'_, T>, i: usize) -> bool {
        self.sign * a.diagonal()[i].to_f64() <= 0.0
    }
}
