//! The methods against their defining properties, and the driver against hard inputs.

mod hard;
mod methods;
mod ranks;

use std::ops::ControlFlow;

use super::*;
use crate::kernels::{Csr, OutOfMemory, Real, vector};
use crate::testing::{Dense, Random, sparse, transposed};

const METHODS: [Method; 10] = [
    Method::Cg,
    Method::FlexibleCg,
    Method::Minres,
    Method::Gmres { restart: 20, side: Side::Left },
    Method::Gmres { restart: 20, side: Side::Right },
    Method::Gmres { restart: 50, side: Side::Both },
    Method::FlexibleGmres { restart: 20 },
    Method::BiCgStab,
    Method::BiCg,
    Method::Stationary,
];

/// Every method with and without a preconditioner, which the stationary iteration must have.
fn every_setting(tolerance: f64, limit: usize) -> impl Iterator<Item = Settings> {
    let both = move |method| {
        [true, false].map(|preconditioned| Settings {
            preconditioned,
            breakdown_tolerance: f64::EPSILON.sqrt(),
            ..Settings::new(method, tolerance, limit)
        })
    };
    METHODS
        .into_iter()
        .flat_map(both)
        .filter(|s| s.preconditioned || s.method != Method::Stationary)
}

/// Diffusion on an m × m grid with a wind along x. `shift(i)` is added to zero row sums.
fn grid(m: usize, wind: f64, shift: impl Fn(usize) -> f64) -> Dense {
    let mut a = vec![vec![0.0; m * m]; m * m];
    for (i, row) in a.iter_mut().enumerate() {
        let (x, y) = (i % m, i / m);
        let neighbours =
            [(x > 0, -1), (x + 1 < m, 1), (y > 0, -(m as isize)), (y + 1 < m, m as isize)];
        for (_, offset) in neighbours.into_iter().filter(|&(inside, _)| inside) {
            let weight = if offset == -1 { 0.1 + wind } else { 0.1 };
            row[i.wrapping_add_signed(offset)] = -weight;
            row[i] += weight;
        }
        row[i] += shift(i);
    }
    a
}

fn definite(m: usize) -> Dense {
    grid(m, 0.0, |i| 0.01 * (1 + i % 7) as f64)
}

fn diagonal(entries: &[f64]) -> Dense {
    let row = |i| (0..entries.len()).map(|j| if i == j { entries[i] } else { 0.0 }).collect();
    (0..entries.len()).map(row).collect()
}

/// A matrix with a diagonal preconditioner, which keeps count of what it is asked.
struct Model<T> {
    a: Csr<T>,
    transpose: Csr<T>,
    weights: Vec<T>,
    /// Makes the preconditioner vary.
    noise: Option<Random>,
    products: usize,
    applications: usize,
    history: Vec<f64>,
    cancel_at: usize,
}

impl<T: Real> Model<T> {
    fn new(a: &Dense) -> Self {
        let weight = |i: usize| if a[i][i] == 0.0 { 1.0 } else { 1.0 / a[i][i].abs() };
        Self {
            a: sparse(a),
            transpose: sparse(&transposed(a)),
            weights: (0..a.len()).map(|i| T::from_f64(weight(i))).collect(),
            noise: None,
            products: 0,
            applications: 0,
            history: Vec::new(),
            cancel_at: usize::MAX,
        }
    }

    fn times(&self, x: &[T]) -> Vec<T> {
        let mut y = vec![T::ZERO; x.len()];
        self.a.multiply(x, &mut y);
        y
    }

    fn residual(&self, b: &[T], x: &[T]) -> f64 {
        vector::norm(&self.times(x).into_iter().zip(b).map(|(y, &b)| b - y).collect::<Vec<_>>())
    }

    /// Solves, and asserts what every outcome owes: a finite x, its true residual, an honest
    /// success and a whole history.
    #[track_caller]
    fn solve_from(&mut self, settings: &Settings, b: &[T], x: &mut [T]) -> Outcome {
        (self.products, self.applications) = (0, 0);
        let outcome = solve(self, settings, b, x, &mut Workspace::default()).unwrap();
        let residual = self.residual(b, x);
        let context = format!("{outcome:?}, true residual {residual:e}, {settings:?}");
        assert!(x.iter().all(|x| x.is_finite()), "{context}");
        assert!((outcome.residual - residual).abs() <= 1e-12 * residual, "{context}");
        let wanted = settings.relative_tolerance * outcome.first_residual;
        assert_eq!(outcome.stop == Stop::Converged, residual <= wanted, "{context}");
        assert_eq!(self.history.len(), outcome.iterations + 1, "{context}");
        outcome
    }

    #[track_caller]
    fn solve(&mut self, settings: &Settings, b: &[T]) -> (Outcome, Vec<T>) {
        let mut x = vec![T::from_f64(f64::NAN); b.len()];
        (self.solve_from(settings, b, &mut x), x)
    }
}

impl<T: Real> System<T> for Model<T> {
    type Error = OutOfMemory;

    fn multiply(&mut self, z: &[T], y: &mut [T]) -> Result<(), OutOfMemory> {
        self.products += 1;
        self.a.multiply(z, y);
        Ok(())
    }

    fn multiply_transposed(&mut self, z: &[T], y: &mut [T]) -> Result<(), OutOfMemory> {
        self.transpose.multiply(z, y);
        Ok(())
    }

    fn precondition(&mut self, z: &[T], y: &mut [T]) -> Result<(), OutOfMemory> {
        self.applications += 1;
        for ((y, &z), &weight) in y.iter_mut().zip(z).zip(&self.weights) {
            let factor = self.noise.as_mut().map_or(1.0, |random| 1.0 + random.unit());
            *y = T::from_f64(factor) * weight * z;
        }
        Ok(())
    }

    fn progress(
        &mut self,
        iteration: usize,
        residual: f64,
    ) -> Result<ControlFlow<()>, OutOfMemory> {
        if iteration == 0 {
            self.history.clear();
        }
        assert_eq!(iteration, self.history.len());
        self.history.push(residual);
        Ok(if iteration == self.cancel_at {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        })
    }
}
