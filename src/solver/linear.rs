//! A native preconditioner for a caller who iterates by other means.

use std::sync::Arc;

use super::diagnose::Facts;
use super::input::{KeptHints, Options, Precision};
use super::iterate::{Built, Failures};
use super::plan::{self, Recipe};
use super::precondition::{self, Preconditioner};
use super::prepare::Prepared;
use super::report::Error;
use crate::kernels::{Real, Square};

/// The preconditioner that `options` begin with, as a fixed linear operator: a K-cycle becomes a
/// W-cycle, and single precision is used only if it is asked for.
pub(crate) fn linear_preconditioner<T: Real>(
    a: &Arc<Square<'_, T>>,
    options: &Options,
) -> Result<Arc<dyn Preconditioner<T>>, Error> {
    let precision = options.precision.or(Some(Precision::Double));
    let options = &Options { precision, krylov: None, ..*options };
    let (prepared, hints) = (Prepared::new(a.clone(), 1, false)?, &KeptHints::default());
    let facts = &Facts::of(&prepared, options, hints)?;
    let build = &mut |recipe: &Recipe| {
        precondition::build_prepared(&recipe.clone().linear(), &prepared, options, hints)
            .map(Arc::from)
    };
    let plan = plan::first(facts, options)?;
    Ok(Built::first_possible(plan, (facts, options), &mut Failures::default(), build)?
        .preconditioner)
}
