mod hard_inputs;
mod properties;
mod reference;
mod robust;

use super::*;
use crate::kernels::Real;
use crate::testing::{Dense, Random, sparse, times};

const PIVOTINGS: [Pivoting; 4] =
    [Pivoting::None, Pivoting::User, Pivoting::Partial, Pivoting::Complete];
const NO_LIMIT: usize = usize::MAX;

fn settings(fill: Fill, pivoting: Pivoting, modified: bool) -> Settings {
    Settings { fill, pivoting, modified }
}

fn shuffled(n: usize, random: &mut Random) -> Vec<u32> {
    let mut order: Vec<u32> = (0..n as u32).collect();
    (1..n).for_each(|i| order.swap(i, random.below(i + 1)));
    order
}

/// A sparse matrix with a strong diagonal.
fn dominant(n: usize, density: f64, random: &mut Random) -> Dense {
    let mut a = random.dense(n, n, density);
    (0..n).for_each(|i| a[i][i] = 2.0 + n as f64 * density + random.unit());
    a
}

/// Factors one block. A user's pivots are the diagonal in a shuffled order.
fn factor<T: Real>(a: &Dense, settings: Settings) -> Factors<T> {
    let order = shuffled(a.len(), &mut Random::new(5));
    let plan = Plan { pivots: Some([&order, &order]), ..Plan::one_block(&settings, NO_LIMIT) };
    Factors::in_blocks(&sparse(a), &plan).unwrap()
}

/// M = P L D U Q, multiplied out from what a caller can read.
fn preconditioner<T: Real>(factors: &Factors<T>) -> Dense {
    let pivots: Vec<_> = factors.pivots().collect();
    let zeros = || vec![vec![0.0; pivots.len()]; pivots.len()];
    let (mut lower, mut diagonal, mut upper) = (zeros(), zeros(), zeros());
    for (i, j, value) in factors.entries() {
        let unit = if i == j { 1.0 } else { value.to_f64() };
        lower[pivots[i].0][j] = if j <= i { unit } else { 0.0 };
        upper[i][pivots[j].1] = if j >= i { unit } else { 0.0 };
        diagonal[i][j] = if i == j { 1.0 / value.to_f64() } else { 0.0 };
    }
    times(&times(&lower, &diagonal), &upper)
}

fn solved<T: Real>(factors: &Factors<T>, b: &[T]) -> Vec<T> {
    let mut x = vec![T::MAX; b.len()];
    factors.solve(b, &mut x);
    x
}
