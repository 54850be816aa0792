//! A native preconditioner for a caller who iterates by other means.

use std::sync::Arc;

use super::diagnose::Facts;
use super::input::{KeptHints, Options, Precision};
use super::plan::{self, Recipe};
use super::precondition::{self, Preconditioner};
use super::prepare::Prepared;
use super::report::Error;
use crate::amg::Shape;
use crate::kernels::{Real, Square};

/// The preconditioner that `options` begin with, as a fixed linear operator: a K-cycle becomes a
/// W-cycle, and single precision is used only if it is asked for.
pub(crate) fn linear_preconditioner<T: Real>(
    a: &Arc<Square<'_, T>>,
    options: &Options,
) -> Result<Box<dyn Preconditioner<T>>, Error> {
    let precision = options.precision.or(Some(Precision::Double));
    let options = &Options { precision, krylov: None, ..*options };
    let (prepared, hints) = (Prepared::new(a.clone(), 1, false)?, &KeptHints::default());
    let mut recipe = plan::first(&Facts::of(&prepared, hints), options)?.recipe;
    if let Recipe::Multigrid { cycle, .. } = &mut recipe
        && cycle.shape == Shape::K
    {
        cycle.shape = Shape::W;
    }
    precondition::build_prepared(&recipe, &prepared, options, hints)
}
