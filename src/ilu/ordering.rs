//! Symmetric orderings that make an incomplete factorization more accurate for its size.

use crate::direct;
use crate::kernels::{OutOfMemory, Pattern, memory};
use crate::sparse::transpose;

/// The approximate minimum degree order of A + Aᵀ.
pub(super) fn minimum_degree(a: &Pattern) -> Result<Vec<u32>, OutOfMemory> {
    direct::minimum_degree(a.view(), false)
}

/// The reverse Cuthill-McKee order of A + Aᵀ. Dense rows and columns would join everything to
/// everything, so they are left out of the search and come last.
pub(super) fn reverse_cuthill_mckee(a: &Pattern) -> Result<Vec<u32>, OutOfMemory> {
    let (n, transposed) = (a.rows(), transpose(a)?);
    let degree = |i: u32| a.row(i as usize).len() + transposed.row(i as usize).len();
    let dense = 20 * (a.entry_count() / n.max(1) + 4);
    let mut order = memory::with_capacity(n)?;
    order.extend((0..n as u32).filter(|&i| degree(i) > dense));
    let mut is_placed = memory::zeroed::<bool>(n)?;
    order.iter().for_each(|&i| is_placed[i as usize] = true);

    for seed in 0..n {
        // Each search ends far from where it began, which is a better place to begin.
        let (start, mut root) = (order.len(), seed as u32);
        for _ in 0..if is_placed[seed] { 0 } else { 3 } {
            order.drain(start..).for_each(|i| is_placed[i as usize] = false);
            order.push(root);
            is_placed[root as usize] = true;
            let mut next = start;
            while let Some(&i) = order.get(next) {
                let (i, found) = (i as usize, order.len());
                let neighbours = a.row(i).columns.iter().chain(transposed.row(i).columns);
                order.extend(
                    neighbours.filter(|&&j| !std::mem::replace(&mut is_placed[j as usize], true)),
                );
                order[found..].sort_unstable_by_key(|&j| (degree(j), j));
                (root, next) = (i as u32, next + 1);
            }
        }
    }
    order.reverse();
    Ok(order)
}
