//! A recipe, built. Each family has a file, and is known elsewhere only as a `Preconditioner`.

mod exact;
mod fixed_rows;
mod gauss_seidel;
mod identity;
mod incomplete;
mod jacobi;
mod least_norm;
mod matched;
pub(crate) mod multigrid;
pub(crate) mod near_null_space;
mod pressure_correction;
mod renumbered;
pub(crate) mod saddle_point;
mod traits;

pub(crate) use traits::{Preconditioner, Size, Source};

use super::input::{KeptHints, Options};
use super::plan::Recipe;
use super::prepare::Prepared;
use super::report::Error;
use crate::kernels::Real;

/// The preconditioner of any square matrix.
pub(crate) fn build<T: Real>(
    recipe: &Recipe,
    source: &Source<'_, T>,
) -> Result<Box<dyn Preconditioner<T>>, Error> {
    Ok(match recipe {
        Recipe::Identity => Box::new(identity::Identity),
        Recipe::Jacobi { absolute } => Box::new(jacobi::Jacobi::new(source.a, *absolute)?),
        Recipe::GaussSeidel => Box::new(gauss_seidel::GaussSeidel::new(source)?),
        Recipe::Multigrid(method) if method.renumbered => {
            Box::new(renumbered::Renumbered::new(source, **method)?)
        }
        Recipe::Multigrid(method) => Box::new(multigrid::Cycled::new(source, **method)?),
        Recipe::SaddlePoint { schur, primal, pressure } => {
            Box::new(saddle_point::SaddlePoint::new(source, *schur, [**primal, **pressure])?)
        }
        Recipe::PressureCorrection { pressure } => {
            Box::new(pressure_correction::PressureCorrection::new(source, **pressure)?)
        }
        Recipe::Schwarz { .. } => Box::new(exact::Exact::new(source, false, None)?),
        Recipe::LeastNorm => Box::new(least_norm::LeastNorm::new(source)?),
        Recipe::Ilu => Box::new(incomplete::Incomplete::new(source)?),
        Recipe::MatchedIlu { level, capped } => {
            let generous = || exact::Exact::generous_bytes(source);
            Box::new(matched::Matched::new(source, *level, capped.then(generous).transpose()?)?)
        }
        Recipe::Exact { single, most_operations } => {
            Box::new(exact::Exact::new(source, *single, *most_operations)?)
        }
    })
}

/// The preconditioner of `prepared.whole`. Multigrid, alone or in blocks, is built without its fixed rows.
pub(crate) fn build_prepared<T: Real>(
    recipe: &Recipe,
    prepared: &Prepared<'_, T>,
    options: &Options,
    hints: &KeptHints<T>,
) -> Result<Box<dyn Preconditioner<T>>, Error> {
    let free = Source::free(prepared, options, hints);
    if recipe.leaves_out_fixed_rows() {
        return with_fixed_rows(build(recipe, &free)?, prepared);
    }
    let symmetric = free.symmetric && prepared.fixed.is_none();
    build(recipe, &Source { a: &prepared.whole, symmetric, ..free })
}

/// `old` for a new matrix, if it has a coarsening or an analysis to reuse. If it `may_keep` its
/// coarse matrices too, it does so when the change is small.
pub(crate) fn update<T: Real>(
    old: &dyn Preconditioner<T>,
    prepared: &Prepared<'_, T>,
    may_keep: bool,
) -> Result<Option<Box<dyn Preconditioner<T>>>, Error> {
    if old.multigrid().is_none() {
        let symmetric = prepared.properties.symmetric && prepared.fixed.is_none();
        return old.updated(&prepared.whole, symmetric, may_keep);
    }
    let updated = old.updated(&prepared.free, prepared.properties.symmetric, may_keep)?;
    updated.map(|free| with_fixed_rows(free, prepared)).transpose()
}

/// Extends a preconditioner of `prepared.free` to the whole matrix.
fn with_fixed_rows<T: Real>(
    free: Box<dyn Preconditioner<T>>,
    prepared: &Prepared<'_, T>,
) -> Result<Box<dyn Preconditioner<T>>, Error> {
    Ok(match &prepared.fixed {
        Some(fixed) => Box::new(fixed_rows::Extended::new(free, &prepared.whole, fixed.clone())?),
        None => free,
    })
}
