//! A graph with hubs, grown by preferential attachment (Barabási and Albert, 1999).

use super::Problem;
use super::random::Random;
use super::rows::Entries;
use crate::kernels::{OutOfMemory, memory};

const LINKS: usize = 4;
const SHIFT: f64 = 1e-4;

/// Each new node draws its links in proportion to the degrees so far. A repeat doubles a weight.
pub(super) fn hubs(size: usize) -> Result<Problem, OutOfMemory> {
    let mut ends = memory::with_capacity(size.saturating_mul(2 * LINKS))?;
    let (mut entries, mut random) = (Entries::default(), Random::new(6));
    for new in 0..size {
        entries.add(Some(new), Some(new), SHIFT)?;
        let earlier = ends.len();
        for _ in 0..if new == 0 { 0 } else { LINKS } {
            let old = if new == 1 { 0 } else { ends[random.below(earlier)] };
            ends.extend([new, old]);
            for (i, j, value) in
                [(new, new, 1.0), (old, old, 1.0), (new, old, -1.0), (old, new, -1.0)]
            {
                entries.add(Some(i), Some(j), value)?;
            }
        }
    }
    entries.finish(size)
}
