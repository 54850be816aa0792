//! Breadth-first levels, which tell cheaply how dear a factorization will be.

use crate::kernels::simd::prefetch;
use crate::kernels::{OutOfMemory, View, memory};

/// The operations of nested dissection over the cube of the widest level. It is 20 for a square grid
/// and 11 for a cubic one, and about 3 on unstructured meshes, whose levels are ragged.
const OPERATIONS_PER_CUBE: f64 = 3.0;

/// The vertices of a graph by their distance from one end of each component.
pub(super) struct Levels {
    /// Hubs are left out, since they would join everything to everything.
    pub order: Vec<u32>,
    /// An estimate of the operations in LDLᵀ, good to a factor of about five on meshes. It is far
    /// too high for a graph like a tree.
    pub operations: f64,
}

/// Minimum degree sets aside the same vertices.
pub(super) fn is_hub(a: View<'_, ()>, vertex: usize) -> bool {
    let degree = a.row(vertex).len();
    degree > 16 && degree * degree > 100 * a.rows()
}

impl Levels {
    pub fn new(a: View<'_, ()>, weight: impl Fn(usize) -> u32) -> Result<Self, OutOfMemory> {
        let n = a.rows();
        let mut is_met = memory::collect((0..n).map(|vertex| is_hub(a, vertex)))?;
        // One spare element takes the writes that are not wanted.
        let (mut order, mut len, mut operations) = (memory::zeroed::<u32>(n + 1)?, 0, 0.0);
        for seed in 0..n {
            // An unsymmetric pattern may need more than one search to take in the seed.
            while !is_met[seed] {
                let found = search(a, seed, &mut is_met, &mut order[len..], |_| ());
                let far = order[len + found - 1] as usize;
                order[len..len + found].iter().for_each(|&vertex| is_met[vertex as usize] = false);
                let (mut widest, mut total) = (0.0_f64, 0.0);
                let mut count = search(a, far, &mut is_met, &mut order[len..], |level| {
                    let width = level.iter().map(|&v| f64::from(weight(v as usize))).sum();
                    (widest, total) = (widest.max(width), total + width);
                });
                if !is_met[seed] {
                    count += search(a, seed, &mut is_met, &mut order[len + count..], |_| ());
                    (widest, total) = (widest.max((count as f64).powf(2.0 / 3.0)), count as f64);
                }
                operations += (OPERATIONS_PER_CUBE * widest.powi(3)).min(total.powi(3) / 3.0);
                len += count;
            }
        }
        order.truncate(len);
        Ok(Self { order, operations })
    }
}

/// All the vertices, in an order that keeps neighbours close together.
pub(crate) fn breadth_first(a: View<'_, ()>) -> Result<Vec<u32>, OutOfMemory> {
    let n = a.rows();
    let (mut is_met, mut order, mut len) = (memory::zeroed::<bool>(n)?, memory::zeroed(n + 1)?, 0);
    for seed in 0..n {
        if !is_met[seed] {
            len += search(a, seed, &mut is_met, &mut order[len..], |_| ());
        }
    }
    order.truncate(n);
    Ok(order)
}

/// Writes the vertices that `root` reaches into `order`, and returns how many there are.
fn search(
    a: View<'_, ()>,
    root: usize,
    is_met: &mut [bool],
    order: &mut [u32],
    mut see_level: impl FnMut(&[u32]),
) -> usize {
    (order[0], is_met[root]) = (root as u32, true);
    let (mut level, mut len) = (0..1, 1);
    while !level.is_empty() {
        see_level(&order[level.clone()]);
        for k in level.clone() {
            if k + 8 < len {
                prefetch(a.offsets(), order[k + 8] as usize);
                prefetch(a.columns(), a.offsets()[order[k + 4] as usize]);
            }
            for &j in a.row(order[k] as usize).columns {
                order[len] = j;
                len += usize::from(!std::mem::replace(&mut is_met[j as usize], true));
            }
        }
        level = level.end..len;
    }
    len
}
