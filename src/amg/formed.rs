//! A level's matrix as the set-up forms it, before it is stored for the cycle.

use crate::kernels::{Csr, OutOfMemory, Real, Square, memory};
use crate::sparse::{galerkin, transpose};

pub(crate) enum Formed<'a, T: Clone> {
    Given(&'a Square<'a, T>),
    /// With the rounding error that each row may have gathered on its way from the finest level.
    Coarse(Square<'a, T>, Vec<f64>),
}

/// P and R = Pᵀ.
pub(crate) struct Interpolation<S> {
    pub p: Csr<S>,
    pub r: Csr<S>,
}

impl<S: Real> Interpolation<S> {
    pub fn new(p: Csr<S>) -> Result<Self, OutOfMemory> {
        Ok(Self { r: transpose(&p)?, p })
    }
}

impl<T: Real> Formed<'_, T> {
    #[inline(always)]
    pub fn a(&self) -> &Square<'_, T> {
        match self {
            Self::Given(a) => a,
            Self::Coarse(a, _) => a,
        }
    }

    /// The size below which a sum of row `i`'s entries cannot be told from zero.
    #[inline(always)]
    pub fn noise_in(&self, i: usize) -> f64 {
        match self {
            Self::Given(a) => 2.0 * T::EPSILON.to_f64() * a.diagonal()[i].to_f64().abs(),
            Self::Coarse(_, noise) => noise[i],
        }
    }

    /// RAP.
    pub fn galerkin<S: Real>(
        &self,
        r: &Csr<S>,
        p: &Csr<S>,
    ) -> Result<Formed<'static, T>, OutOfMemory> {
        let mut noise = memory::zeroed::<f64>(r.rows())?;
        r.row_parts().for_each(&mut noise[..], |rows, noise| {
            let carried = |(i, weight): (usize, S)| weight.to_f64().abs() * self.noise_in(i);
            rows.zip(noise)
                .for_each(|(row, noise)| *noise = r.row(row).entries().map(carried).sum());
        });
        Ok(Formed::Coarse(galerkin(r, self.a(), p)?, noise))
    }

    /// About how many entries RAP has, from a few of its rows.
    pub fn sampled_galerkin_entries<S: Real>(
        &self,
        to: &Interpolation<S>,
    ) -> Result<f64, OutOfMemory> {
        const SAMPLES: usize = 16;
        let (a, rows) = (self.a(), to.r.rows());
        let (mut met_fine, mut met_coarse) =
            (memory::zeroed::<u8>(a.cols())?, memory::zeroed::<u8>(rows)?);
        let mut entries = 0_usize;
        for (mark, k) in (1..).zip(0..SAMPLES) {
            let is_new = |met: &mut u8| std::mem::replace(met, mark) != mark;
            let reached =
                to.r.row((2 * k + 1) * rows / (2 * SAMPLES))
                    .indices()
                    .flat_map(|i| a.row(i).indices());
            for j in reached.filter(|&j| is_new(&mut met_fine[j])) {
                entries += to.p.row(j).indices().filter(|&k| is_new(&mut met_coarse[k])).count();
            }
        }
        Ok(entries as f64 * rows as f64 / SAMPLES as f64)
    }

    /// The first row of a coarse matrix whose diagonal entry is not positive. A row that is nothing
    /// but rounding noise is what remains of a singular component, and does no harm.
    pub fn first_unusable_row(&self) -> Option<usize> {
        let Self::Coarse(a, noise) = self else { return None };
        a.diagonal().iter().zip(0..).position(|(diagonal, i)| {
            let is_null = || a.row_len(i) == 0 && diagonal.to_f64().abs() <= noise[i];
            !((*diagonal > T::ZERO && diagonal.is_finite()) || is_null())
        })
    }

    /// 1 / (`scale` · `divisor(i)`) for each row, or zero where the diagonal entry is noise.
    pub fn reciprocals<S: Real>(
        &self,
        scale: f64,
        divisor: impl Fn(usize) -> T + Sync,
    ) -> Result<Vec<S>, OutOfMemory> {
        let a = self.a();
        let mut reciprocals = memory::zeroed::<S>(a.rows())?;
        a.row_parts().for_each(&mut reciprocals[..], |rows, reciprocals| {
            for (i, reciprocal) in rows.zip(reciprocals) {
                if a.diagonal()[i].to_f64().abs() > self.noise_in(i) {
                    *reciprocal = S::from_f64(1.0 / (scale * divisor(i).to_f64()));
                }
            }
        });
        Ok(reciprocals)
    }
}
