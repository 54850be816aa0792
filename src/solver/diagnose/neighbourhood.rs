//! What the surroundings of a few unknowns say about the whole.

use super::rows::sample;
use crate::kernels::{OutOfMemory, Real, Square, memory};

/// A hub's row is over this many times the mean. A graph grown by preferential attachment has under
/// 2 per cent of such rows, and expands without them.
const HUB: usize = 5;

/// The unknowns nearest to a seed, by distance.
struct Ball {
    members: Vec<u32>,
    /// Where each whole shell ends among them.
    ends: Vec<usize>,
}

impl Ball {
    /// Whole shells, until it has `size` members. A hub other than the seed leads nowhere, since a few
    /// borders or supply lines would make any mesh or circuit look small.
    fn around<T: Real>(a: &Square<'_, T>, seed: usize, size: usize) -> Result<Self, OutOfMemory> {
        let longest = HUB * a.entry_count().div_ceil(a.rows());
        let mut is_met = memory::zeroed::<bool>(a.rows())?;
        let mut ball =
            Self { members: memory::filled(1, seed as u32)?, ends: memory::filled(1, 1)? };
        is_met[seed] = true;
        let mut shell = 0..1;
        while !shell.is_empty() && ball.members.len() < size {
            for k in shell.clone() {
                let row = a.row(ball.members[k] as usize);
                if row.len() * row.len() <= 100 * a.rows() && (k == 0 || row.len() <= longest) {
                    memory::reserve(&mut ball.members, row.len())?;
                    let is_new = |j: &u32| !std::mem::replace(&mut is_met[*j as usize], true);
                    ball.members.extend(row.columns.iter().copied().filter(is_new));
                }
            }
            shell = shell.end..ball.members.len();
            memory::push(&mut ball.ends, shell.end)?;
        }
        Ok(ball)
    }
}

fn seeds(order: usize) -> impl Iterator<Item = usize> {
    let rows = sample(order);
    rows.clone().skip(rows.clone().count() / 7).step_by(rows.count() / 3 + 1)
}

/// Whether each step from a vertex reaches several times as many as all the steps before. No such
/// graph has small separators or smooth vectors, but for the constant. In a mesh the third shell
/// holds at most 0.64 of its ball, and later ones less.
pub(super) fn is_expander<T: Real>(a: &Square<'_, T>) -> Result<bool, OutOfMemory> {
    const BALL: usize = 1000;
    const OUTER_SHARE: f64 = 0.7;
    if a.rows() < 5 * BALL {
        return Ok(false);
    }
    for seed in seeds(a.rows()) {
        let Ball { members, ends } = Ball::around(a, seed, BALL)?;
        let (steps, inner) = (ends.len() - 1, ends[ends.len() - 2]);
        let needed = if steps < 3 { 0.95 } else { OUTER_SHARE };
        if ((members.len() - inner) as f64) < needed * members.len() as f64 {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether small patches of a symmetric matrix are nearly singular though their rims are held. Edge
/// elements are, through their gradients, and no smoother or aggregate can see those.
pub(super) fn has_local_null_vectors<T: Real>(a: &Square<'_, T>) -> Result<bool, OutOfMemory> {
    const PATCH: usize = 120;
    /// The pivots of an elliptic problem's patch stay above a tenth of their diagonal entries, and
    /// with high-order bases above a hundredth.
    const SMALL_PIVOT: f64 = 2e-3;
    let mut patch = memory::zeroed::<f64>(PATCH * PATCH)?;
    for seed in seeds(a.rows()) {
        let mut members = Ball::around(a, seed, PATCH)?.members;
        members.truncate(PATCH);
        let n = members.len();
        for (k, &i) in members.iter().enumerate() {
            let row = members[..=k].iter().map(|&j| a.entry(i as usize, j as usize).to_f64());
            patch[k * n..].iter_mut().zip(row).for_each(|(to, value)| *to = value);
        }
        // Cholesky's method, by rows.
        for k in 0..n {
            let (above, row) = patch.split_at_mut(k * n);
            for j in 0..k {
                let sum: f64 = row[..j].iter().zip(&above[j * n..]).map(|(a, b)| a * b).sum();
                row[j] = (row[j] - sum) / above[j * n + j];
            }
            let pivot = row[k] - row[..k].iter().map(|entry| entry * entry).sum::<f64>();
            if pivot <= SMALL_PIVOT * row[k] {
                return Ok(true);
            }
            row[k] = pivot.sqrt();
        }
    }
    Ok(false)
}
