use super::*;
use crate::gallery;
use crate::kernels::{Csr, Square, vector};
use crate::testing::*;

/// The five-point Laplacian, or the three-point one if `ny` is one.
pub fn laplacian(nx: usize, ny: usize) -> Dense {
    let entry = |i: usize, j: usize| match (i % nx).abs_diff(j % nx) + (i / nx).abs_diff(j / nx) {
        0 if ny == 1 => 2.0,
        0 => 4.0,
        1 => -1.0,
        _ => 0.0,
    };
    (0..nx * ny).map(|i| (0..nx * ny).map(|j| entry(i, j)).collect()).collect()
}

/// A diagonally dominant matrix on a ring with chords. A few of its entries are positive.
pub fn random_diffusion(seed: u64, n: usize, symmetric: bool) -> Dense {
    let (mut random, mut a) = (Random::new(seed), vec![vec![0.0; n]; n]);
    for i in 0..n {
        for j in [(i + 2 + random.below(5)) % n, (i + 2 + random.below(n - 3)) % n] {
            a[i][j] = 0.15 - random.unit();
            a[j][i] = if symmetric { a[i][j] } else { -random.unit().round() * random.unit() };
        }
        a[i][(i + 1) % n] = -0.1 - random.unit();
        a[(i + 1) % n][i] = a[i][(i + 1) % n];
    }
    for (i, row) in a.iter_mut().enumerate() {
        row[i] = 1.01 * row.iter().map(|value: &f64| value.abs()).sum::<f64>();
    }
    a
}

fn mi20(a: &Dense, setup: &Setup) -> Hierarchy<f64> {
    Hierarchy::build(&square(a), setup).unwrap()
}

fn classical(change: impl FnOnce(&mut Classical)) -> Setup {
    let mut settings = Classical::MI20;
    change(&mut settings);
    Setup { coarsening: Coarsening::Classical(settings), ..Setup::MI20 }
}

fn aggregation(smoothed: bool, block_size: usize) -> Setup {
    let settings = Aggregation { relaxed: false, smoothed, strength: 0.25, block_size };
    Setup { coarsening: Coarsening::Aggregation(settings), max_points: 4, ..Setup::MI20 }
}

fn rows_of(hierarchy: &Hierarchy<f64>) -> Vec<usize> {
    hierarchy.sizes().map(|size| size.rows).collect()
}

fn problem(name: &str) -> Square<'static, f64> {
    Square::new(gallery::csr(name)).unwrap()
}

/// The iterations that plain CG needs to reduce the residual by 1e-8.
fn cg_iterations(a: &Square<'_, f64>, precondition: impl Fn(&[f64], &mut [f64])) -> usize {
    let n = a.rows();
    let (mut r, mut z, mut p) = (vec![0.0; n], vec![0.0; n], vec![0.0; n]);
    a.multiply(&Random::new(0).vector(n), &mut r);
    let (target, mut rho) = (1e-8 * vector::norm(&r), f64::INFINITY);
    let converged = (1..200).find(|_| {
        precondition(&r, &mut z);
        let previous = std::mem::replace(&mut rho, vector::dot(&r, &z));
        vector::update(&mut p, &z, |p, z| z + rho / previous * p);
        a.multiply(&p, &mut z);
        vector::add_scaled(&mut r, -rho / vector::dot(&p, &z), &z);
        vector::norm(&r) <= target
    });
    converged.expect("CG converges")
}

mod cycles;
mod setups;
