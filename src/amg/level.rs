//! One level: its matrix as set-up forms it, and as the cycle uses it.

use std::any::Any;
use std::sync::Arc;

use super::coarse::Factorizations;
use super::setup::Interpolation;
use super::{CoarseSolver, Size, timed};
use crate::kernels::{Operator, OutOfMemory, Real, Sliced, Split, Sweeper, memory};
use crate::sparse::galerkin;

/// A level's matrix in the precision of the set-up.
pub(super) struct Formed<T> {
    pub a: Arc<Split<T>>,
    /// For each row, the rounding error that its entries may have gathered on the way from the
    /// finest level. Empty there, since nothing has been computed yet.
    pub noise: Vec<f64>,
}

impl<T: Real> Formed<T> {
    pub fn given(a: Arc<Split<T>>) -> Self {
        Self { a, noise: Vec::new() }
    }

    #[inline(always)]
    pub fn noise_in(&self, i: usize) -> f64 {
        let rounding = || 2.0 * T::EPSILON.to_f64() * self.a.diagonal()[i].to_f64().abs();
        self.noise.get(i).copied().unwrap_or_else(rounding)
    }

    /// RAP.
    pub fn galerkin<S: Real>(&self, to: &Interpolation<S>) -> Result<Self, OutOfMemory> {
        let mut noise = memory::zeroed::<f64>(to.r.rows())?;
        to.r.row_parts().for_each(&mut noise[..], |rows, noise| {
            let carried = |(i, weight): (usize, S)| weight.to_f64().abs() * self.noise_in(i);
            rows.zip(noise)
                .for_each(|(row, noise)| *noise = to.r.row(row).entries().map(carried).sum());
        });
        Ok(Self { a: Arc::new(timed("rap", || galerkin(&to.r, &self.a, &to.p))?), noise })
    }

    /// The first row whose diagonal entry is not positive. A row that is nothing but rounding noise
    /// is what remains of a singular component, and does no harm.
    pub fn first_unusable_row(&self) -> Option<usize> {
        let is_unusable = |i: usize| {
            let diagonal = self.a.diagonal()[i].to_f64();
            let is_null = || self.a.row_len(i) == 0 && diagonal.abs() <= self.noise[i];
            (!(diagonal > 0.0 && diagonal.is_finite()) && !is_null()).then_some(i)
        };
        (0..self.noise.len()).find_map(is_unusable)
    }

    /// 1 / (`scale` · `divisor(i)`) for each row, or zero where the diagonal entry is noise.
    fn reciprocals<S: Real>(
        &self,
        scale: f64,
        divisor: impl Fn(usize) -> T + Sync,
    ) -> Result<Vec<S>, OutOfMemory> {
        let mut reciprocals = memory::zeroed::<S>(self.a.rows())?;
        self.a.row_parts().for_each(&mut reciprocals[..], |rows, reciprocals| {
            for (i, reciprocal) in rows.zip(reciprocals) {
                if self.a.diagonal()[i].to_f64().abs() > self.noise_in(i) {
                    *reciprocal = S::from_f64(1.0 / (scale * divisor(i).to_f64()));
                }
            }
        });
        Ok(reciprocals)
    }
}

/// What the cycle will need of each level.
#[derive(Clone, Copy, Debug)]
pub(super) struct Storage {
    /// A power of two by which the stored matrices are multiplied.
    pub scale: f64,
    pub gauss_seidel: bool,
    pub jacobi: bool,
    /// For ℓ1-Jacobi and Chebyshev.
    pub l1: bool,
    pub chebyshev: bool,
    pub ilu: bool,
    /// The coarse solver to prepare during the set-up.
    pub coarse_solver: Option<CoarseSolver>,
    pub symmetric: bool,
}

impl Storage {
    pub const AS_GIVEN: Self = Self {
        scale: 1.0,
        gauss_seidel: true,
        jacobi: true,
        l1: false,
        chebyshev: false,
        ilu: false,
        coarse_solver: None,
        symmetric: false,
    };
}

/// Whatever `Storage` does not ask for is empty.
pub(super) struct Level<T> {
    pub a: Arc<dyn Operator<T>>,
    pub sweeper: Option<Sweeper<T>>,
    pub inverse_diagonal: Vec<T>,
    /// The reciprocals of the rows' ℓ1 norms.
    pub inverse_l1: Vec<T>,
    /// A bound on the spectrum of A with its rows scaled by `inverse_l1`.
    pub radius: f64,
    /// `Formed::noise`, if the coarse solver is still to be chosen.
    pub noise: Vec<f64>,
    pub factorizations: Factorizations,
}

impl<S: Real> Level<S> {
    pub fn new<T: Real>(formed: &Formed<T>, storage: &Storage) -> Result<Self, OutOfMemory> {
        let (a, scale) = (&formed.a, storage.scale);
        let (mut inverse_diagonal, mut inverse_l1) = (Vec::new(), Vec::new());
        if storage.gauss_seidel || storage.jacobi {
            inverse_diagonal = formed.reciprocals(scale, |i| a.diagonal()[i])?;
        }
        if storage.l1 {
            let add = |sum: T, (_, value): (usize, T)| sum + value.abs();
            let norm = |i| a.off_diagonal(i).fold(a.diagonal()[i].abs(), add);
            inverse_l1 = timed("l1", || formed.reciprocals(scale, norm))?;
        }
        let (stored, sweeper): (Arc<dyn Operator<S>>, _) = if storage.gauss_seidel {
            let split = match (a.clone() as Arc<dyn Any + Send + Sync>).downcast() {
                Ok(same) if scale == 1.0 => same,
                _ => Arc::new(a.map(|value| S::from_f64(scale * value.to_f64()))?),
            };
            (split.clone(), Some(Sweeper::new(split)?))
        } else {
            (Arc::new(timed("slice", || Sliced::from_split_scaled(a, scale))?), None)
        };
        let is_open = storage.coarse_solver.is_none();
        let mut level = Self {
            a: stored,
            sweeper,
            inverse_diagonal,
            inverse_l1,
            radius: 1.0,
            noise: if is_open { memory::copied(&formed.noise)? } else { Vec::new() },
            factorizations: Factorizations::default(),
        };
        if storage.chebyshev && storage.symmetric {
            level.radius = timed("radius", || level.estimate_radius())?;
        }
        Ok(level)
    }

    pub fn size(&self) -> Size {
        Size { rows: self.a.rows(), entries: self.a.entry_count() }
    }

    pub fn bytes(&self) -> usize {
        let diagonals = size_of_val(&*self.inverse_diagonal) + size_of_val(&*self.inverse_l1);
        self.a.bytes() + diagonals + size_of_val(&*self.noise) + self.factorizations.bytes()
    }
}
