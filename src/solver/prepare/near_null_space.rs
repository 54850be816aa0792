//! The vectors that coarse levels must represent, from all those that the caller gave.

use super::basis::orthonormalise;
use crate::kernels::{OutOfMemory, Real, Square, memory};
use crate::solver::input::KeptHints;
use crate::solver::ranks::Ranks;

impl<T: Real> KeptHints<T> {
    /// Adds the null vectors of `a` to the near-null space, unless the constants serve as well. The
    /// caller knows row `i` by its `number`.
    pub fn share_null_vectors(
        &mut self,
        (a, ranks): (&Square<'_, T>, &dyn Ranks),
        (block_size, number): (usize, impl Fn(usize) -> usize),
    ) -> Result<(), OutOfMemory> {
        let (n, near) = (a.rows(), &mut self.near_null_space);
        let everywhere = |holds: bool| ranks.greatest(f64::from(!holds)) == 0.0;
        let vectors = || self.null_space.chunks_exact(n.max(1));
        let is_level = |v: &[T]| (0..n).all(|i| a.row(i).indices().all(|j| j >= n || v[j] == v[i]));
        if everywhere(vectors().all(|v| near.is_empty() && is_level(v))) {
            return Ok(());
        }
        // The constants, which are the default, stay where the null vectors cannot replace them.
        let covers = everywhere((0..n).all(|i| vectors().any(|v| v[i] != T::ZERO)));
        let constants = if near.is_empty() && (block_size > 1 || !covers) { block_size } else { 0 };
        memory::reserve_exact(near, constants * n + self.null_space.len())?;
        for component in 0..constants {
            near.extend(
                (0..n).map(|i| if number(i) % block_size == component { T::ONE } else { T::ZERO }),
            );
        }
        near.extend_from_slice(&self.null_space);
        Ok(())
    }

    /// Leaves only the span of the `count` near-null vectors to matter. Rotations about a distant
    /// origin, for one, would pass for translations on each aggregate.
    pub fn orthonormalise_near_null_space(&mut self, ranks: &dyn Ranks, count: usize) {
        orthonormalise(ranks, count, &mut self.near_null_space);
    }
}
