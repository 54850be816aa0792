//! What a sample of the rows says about the equation behind a matrix. Each measure is a ratio within
//! one row, so it does not depend on that row's units.

use crate::kernels::{Real, Square};
use crate::sparse::scramble;

/// The shares that are compared with thresholds are then good to a few per cent.
const SAMPLES: usize = 400;

/// A row's sum is small up to this fraction of its magnitudes. It is 0.09 beside the boundary of a
/// 7-point Laplacian, and about 0.3 for bases whose functions do not add up to one.
const SMALL_SUM: f64 = 0.05;

/// A spread of rows, the same at every call, that does not fall into step with a grid or its blocks.
pub(super) fn sample(order: usize) -> impl Iterator<Item = usize> + Clone {
    let count = order.min(SAMPLES);
    (0..count).map(move |k| {
        let (first, end) = (k * order / count, (k + 1) * order / count);
        first + (scramble(k as u64) % (end - first) as u64) as usize
    })
}

/// A vector of this order stays in the second-level cache, in any numbering.
const CACHED_ORDER: usize = 100_000;

/// The share of row `i`'s entries whose part of a vector the last few rows have not fetched.
fn scattered_share<T: Real>(a: &Square<'_, T>, i: usize) -> f64 {
    const ROWS: usize = 16;
    const NEAR: u32 = 64;
    const MOST: usize = 32;
    if a.rows() < CACHED_ORDER {
        return 0.0;
    }
    let has_fetched = |k: usize, j: u32| {
        let columns = a.row(k).columns;
        let next = columns.partition_point(|&other| other + NEAR < j);
        columns.get(next).is_some_and(|&other| other <= j + NEAR)
    };
    let columns = a.row(i).columns.iter().step_by(a.row(i).len().div_ceil(MOST));
    let is_far = |&&j: &&u32| !(i.saturating_sub(ROWS)..i).rev().any(|k| has_fetched(k, j));
    columns.clone().filter(is_far).count() as f64 / columns.count() as f64
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Rows {
    /// The lower and upper quartiles of a row's sum over its diagonal entry. They are zero for
    /// diffusion, positive for a time step, and negative for waves.
    pub shift: [f64; 2],
    /// The share of rows that are neither a diffusion's nor a shifted one's. Constants are then not
    /// smooth, as with hierarchical, discontinuous or edge elements.
    pub rough: f64,
    /// The mean weight of the entries that have the diagonal's sign, over the diagonal's.
    pub positive: f64,
    /// The mean of Σ|aᵢⱼ − aⱼᵢ| / Σ(|aᵢⱼ| + |aⱼᵢ|), which grows with the Péclet number of a cell.
    pub skew: f64,
    /// The greatest weight of the other entries over the diagonal's.
    pub off_diagonal: f64,
    /// The mean share of a row's entries that are far from those of the rows before it.
    pub scattered: f64,
}

impl Rows {
    /// For the principal submatrix on the unknowns that are `included`, whose diagonal has no zero.
    pub fn of<T: Real>(
        a: &Square<'_, T>,
        symmetric: bool,
        included: impl Fn(usize) -> bool,
    ) -> Self {
        let (mut found, mut shifts, mut count) = (Self::default(), [0.0; SAMPLES], 0);
        for i in sample(a.rows()).filter(|&i| included(i) && a.row_len(i) > 0) {
            let diagonal = a.diagonal()[i].to_f64();
            let (mut positive, mut negative, mut skew, mut both) = (0.0, 0.0, 0.0, 0.0);
            for (j, value) in a.off_diagonal(i).filter(|&(j, _)| included(j)) {
                let share = value.to_f64() / diagonal;
                (positive, negative) = (positive + share.max(0.0), negative - share.min(0.0));
                // Another rank's row cannot be read.
                let is_known = !symmetric && j < a.rows();
                let mirror = if is_known { a.entry(j, i).to_f64() / diagonal } else { share };
                skew += (share - mirror).abs();
                both += share.abs() + mirror.abs();
            }
            let (sum, small) = (1.0 + positive - negative, SMALL_SUM * (1.0 + positive + negative));
            found.rough += f64::from(sum < -small || (sum > small && positive > 0.1));
            found.positive += positive.min(2.0);
            found.skew += if both > 0.0 { skew / both } else { 0.0 };
            found.off_diagonal = found.off_diagonal.max(positive + negative);
            found.scattered += scattered_share(a, i);
            shifts[count] = sum;
            count += 1;
        }
        shifts[..count].sort_unstable_by(f64::total_cmp);
        let mean = |total: f64| total / count.max(1) as f64;
        Self {
            shift: [shifts[count / 4], shifts[3 * count / 4]],
            rough: mean(found.rough),
            positive: mean(found.positive),
            skew: mean(found.skew),
            scattered: mean(found.scattered),
            ..found
        }
    }

    /// Whether they are those of a diffusion, perhaps with upwinded advection.
    pub fn are_plain(&self) -> bool {
        let is_unstable = self.is_advective() && (self.positive > 0.01 || self.has_mixed_units());
        !(self.is_rough()
            || self.is_wave_like()
            || self.has_large_positive_entries()
            || is_unstable)
    }

    /// A third leaves room for the rows beside a boundary, in all but the smallest meshes.
    pub fn is_rough(&self) -> bool {
        self.rough > 0.35
    }

    /// Sums of both signs are left by a scaling of the unknowns, as to a unit diagonal.
    pub fn has_uneven_sums(&self) -> bool {
        self.shift[0] < -1e-4 && self.shift[1] > 1e-4
    }

    /// Entries that were written with seven digits leave sums smaller than this.
    pub fn is_wave_like(&self) -> bool {
        self.shift[1] < -1e-6
    }

    /// Linear elements have under 0.2, and rotated anisotropy 0.3. Plates, elasticity, quadratic
    /// tetrahedra and stretched elements have 0.45 or more.
    pub fn has_large_positive_entries(&self) -> bool {
        self.positive > 0.4
    }

    /// Grids have none, meshes in their generators' orders under 0.3, and a random order over 0.8.
    pub fn is_scattered(&self) -> bool {
        self.scattered > 0.5
    }

    /// No equation outweighs its diagonal so far unless its unknowns differ in their units.
    pub fn has_mixed_units(&self) -> bool {
        self.off_diagonal > 100.0
    }

    /// Smoothed aggregation does well at 0.13, and diverges at 0.25.
    pub fn is_advective(&self) -> bool {
        self.skew > 0.18
    }

    /// Polynomial smoothers are twice as quick as sweeps at 0.25, and diverge at 0.9.
    pub fn is_nearly_one_sided(&self) -> bool {
        self.skew > 0.35
    }
}
