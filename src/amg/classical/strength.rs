//! Strong connections.

use super::graph::Graph;
use crate::kernels::group::at_most;
use crate::kernels::simd::vectorised;
use crate::kernels::{Csr, OutOfMemory, Real, Square, memory};

/// Point i is connected to j if aᵢⱼ < 0, and strongly if aᵢⱼ is at most `limits[i]`.
pub(super) struct Strength<'a, T: Clone> {
    pub a: &'a Square<'a, T>,
    /// Negative, or zero for an unconnected point.
    limits: Vec<T>,
    /// Whether each point has no negative entry; empty if none is like that. Connections to such
    /// points are ignored, so Dirichlet rows coarsen as if they had been eliminated.
    unconnected: Vec<bool>,
    /// The first row with positive entries off the diagonal but no negative ones.
    pub first_positive_row: Option<usize>,
}

impl<'a, T: Real> Strength<'a, T> {
    pub fn new(a: &'a Square<'a, T>, threshold: f64) -> Result<Self, OutOfMemory> {
        let mut limits = memory::zeroed(a.rows())?;
        let threshold = T::from_f64(threshold);
        let mut strength =
            Self { a, limits: Vec::new(), unconnected: Vec::new(), first_positive_row: None };
        if strength.find_limits(threshold, &mut limits) {
            strength.unconnected = memory::collect(limits.iter().map(|&limit| limit == T::ZERO))?;
            let is_positive = |i: usize| (limits[i] == T::ZERO && a.row_len(i) > 0).then_some(i);
            strength.first_positive_row = a.row_parts().find_first(is_positive);
            strength.find_limits(threshold, &mut limits);
        }
        Ok(Self { limits, ..strength })
    }

    /// Returns whether some point has no connection.
    fn find_limits(&self, threshold: T, limits: &mut [T]) -> bool {
        let any = |a, b| a | b;
        self.a.row_parts().reduce(limits, false, any, |rows, limits| {
            for (i, limit) in rows.zip(&mut *limits) {
                let least = self.entries(i).fold(T::ZERO, |least, (_, value)| least.smaller(value));
                // A threshold of zero must still leave out what is not negative.
                let below_zero = (threshold * least).smaller(least.larger(-T::MIN_POSITIVE));
                *limit =
                    if least < T::ZERO && self.a.row_len(i) > 0 { below_zero } else { T::ZERO };
            }
            limits.contains(&T::ZERO)
        })
    }

    /// Row `i`, with zero for each connection that is ignored.
    #[inline(always)]
    pub fn entries(&self, i: usize) -> impl Iterator<Item = (usize, T)> {
        let unconnected = &self.unconnected[..];
        self.a.row(i).entries().map(move |(j, value)| match unconnected.get(j) {
            Some(true) => (j, value.larger(T::ZERO)),
            _ => (j, value),
        })
    }

    #[inline(always)]
    fn limit(&self, i: usize) -> T {
        if self.limits[i] < T::ZERO { self.limits[i] } else { -T::MAX }
    }

    /// The test of strength for the entries of row `i`.
    #[inline(always)]
    pub fn test(&self, i: usize) -> impl Fn(T) -> bool {
        let limit = self.limit(i);
        move |value| value <= limit
    }

    /// Whether row `i` has its diagonal entry and nothing else that is not strong.
    fn is_all_strong(&self, i: usize) -> bool {
        let is_strong = self.test(i);
        let weak = self.a.row(i).values.iter().filter(|&&value| !is_strong(value)).count();
        weak == 1 && self.a.diagonal()[i] > T::ZERO
    }

    pub fn graph(&self) -> Result<Graph<'a>, OutOfMemory> {
        let (n, exception) = (self.a.rows(), |i| (!self.is_all_strong(i)).then_some(()));
        if self.unconnected.is_empty() && self.a.row_parts().find_first(exception).is_none() {
            return Ok(Graph::Whole(self.a.pattern()));
        }
        let selected = Csr::from_rows((n, n), self.a.entry_count(), |i, out| {
            let is_strong = self.test(i);
            out.reserve(self.a.row(i).len())?;
            if self.unconnected.is_empty() {
                let (a, limit) = (self.a.view(), self.limit(i));
                vectorised!(|set| out.select(
                    set,
                    (a, i),
                    #[inline(always)]
                    |_, values| at_most(set, values, limit),
                    drop
                ));
            } else {
                out.extend_if(self.entries(i).map(|(j, value)| (is_strong(value), j, ())));
            }
            Ok(())
        });
        selected.map(Graph::Selected)
    }
}
