//! Saddle points: the rows that constrain the other unknowns, wherever they stand.

use super::rows::{Rows, sample};
use crate::kernels::{Real, Square};
use crate::solver::ranks::{Ranks, Serial};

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
        Self::among((a, a.diagonal(), &Serial), symmetric)
    }

    /// `diagonal` has an entry for each column of `a`. `primal` describes this rank's rows alone.
    pub fn among<T: Real>(
        (a, diagonal, ranks): (&Square<'_, T>, &[T], &dyn Ranks),
        symmetric: bool,
    ) -> Option<Self> {
        let with_sign = |sign: f64| a.diagonal().iter().filter(|d| sign * d.to_f64() > 0.0).count();
        let mut counts = [a.rows(), with_sign(1.0), with_sign(-1.0)].map(|count| count as f64);
        ranks.sum(&mut counts);
        let [order, positive, negative] = counts.map(|count| count as usize);
        let (sign, primal) =
            [(1.0, positive), (-1.0, negative)].into_iter().find(|kind| 2 * kind.1 >= order)?;
        let is_primal = |i: usize| sign * diagonal[i].to_f64() > 0.0;
        // Each constraint acts on some of the unknowns that it reads.
        let acts = |i: usize| {
            a.row(i).indices().any(|j| is_primal(j) && (j >= a.rows() || a.entry(j, i) != T::ZERO))
        };
        let all_act = sample(a.rows()).filter(|&i| !is_primal(i)).all(acts);
        let is_saddle = primal < order && ranks.greatest(f64::from(!all_act)) == 0.0;
        is_saddle.then(|| Self {
            count: order - primal,
            sign,
            primal: Rows::of(a, symmetric, is_primal),
        })
    }
}
