//! The serial solver's steps from a matrix to a session, on every rank.

use std::sync::{Arc, Mutex};
use std::time::Instant;

use super::collective::{Outcome, locked};
use super::comm::Comm;
use super::coupled::Coupled;
use super::diagnose::diagnose;
use super::hints::SharedHints;
use super::multigrid::Step;
use super::placement::Placement;
use super::precondition::{Context, in_blocks};
use super::prepare::Prepared;
use super::share::Matrix;
use crate::kernels::{Operator, Real};
use crate::solver::Preconditioner;
use crate::solver::diagnose::Fields;
use crate::solver::iterate::{Built, Failures, Session};
use crate::solver::plan::{self, Recipe};
use crate::solver::prepare::{Balance, System};
use crate::solver::update::{Lineage, probation};
use crate::{Options, Status};

/// What an update does not change.
pub(super) struct Setting<T> {
    pub comm: Arc<Comm>,
    pub placement: Placement,
    pub hints: SharedHints<T>,
    /// That of the caller's cyclic blocks, or zero.
    pub block: usize,
}

/// One matrix, ready for solving.
pub(super) struct Ready<T> {
    pub session: Session<T>,
    /// The session's operator.
    a: Arc<Coupled<T>>,
    fields: Option<Fields>,
    base: usize,
    lineage: Lineage,
    /// Those of the multigrid that was built last.
    steps: Mutex<Vec<Step>>,
}

/// A set-up consumes its matrix, so each method that cannot be built calls for it again.
pub(super) type Source<'a, T> = &'a dyn Fn() -> Outcome<Matrix<'a, T>>;

impl<T: Real> Setting<T> {
    /// Diagnoses, plans and builds, keeping the coarsening of an `old` matrix that was much the same.
    pub fn set_up<'a>(
        &self,
        (prepared, again): (Prepared<'a, T>, Source<'a, T>),
        (options, base): (&Options, usize),
        old: Option<&Ready<T>>,
        start: Instant,
    ) -> Outcome<Ready<T>> {
        let Self { comm, placement, hints, block } = self;
        let (facts, fields) = diagnose((&prepared, placement), (options, hints), base)?;
        let plan = plan::first(&facts, options)?;
        let null_space = prepared.null_space(hints, options.null_space)?;
        let mut lineage = Lineage::new(&prepared.free().a, &plan)?;
        let balance = Balance::of(&prepared.whole.a, &**comm)?;
        let Prepared { whole, fixed, negated, neighbours, .. } = prepared;
        drop(neighbours);
        let fixed = fixed.map(|(rows, _)| Arc::new(rows));

        let for_blocks = &in_blocks(options, *block);
        let context = Context {
            comm,
            placement,
            hints,
            facts: &facts,
            fields,
            fixed: fixed.as_ref(),
            options: for_blocks,
            base,
            kept: None,
        };
        let (mut unused, mut stored) = (Some(whole), None);
        let mut build = |recipe: &Recipe, kept: Option<&[Step]>| {
            comm.together(|| {
                let remade = || {
                    let mut matrix = again()?;
                    if negated {
                        matrix.a.negate()?;
                    }
                    Outcome::Ok(matrix)
                };
                let a = unused.take().map_or_else(remade, Ok)?;
                let (preconditioner, rest) = Context { kept, ..context }.build(recipe, a)?;
                stored = Some(rest);
                Ok(preconditioner)
            })
        };
        let (mut inherited, mut not_built) = (None, Failures::default());
        if let Some(old) = old {
            let built = old.session.built();
            let is_alike =
                built.plan.recipe.is_multigrid() && lineage.follows(&old.lineage, &built)?;
            if !comm.any(!is_alike)? {
                inherited = match build(&built.plan.recipe, Some(&locked(&old.steps))) {
                    Ok(new) => Some(Built {
                        probation: Some(probation(&old.session)),
                        ..Built::new(built.plan, new)
                    }),
                    Err(error) if error.status() == Status::OutOfMemory => return Err(error),
                    Err(_) => None,
                };
            }
        }
        let usual = inherited.as_ref().and(old).and_then(|old| old.session.usual_iterations());
        let built = match inherited {
            Some(built) => built,
            None => {
                Built::first_possible(plan, (&facts, options), &mut not_built, &mut |recipe| {
                    build(recipe, None)
                })?
            }
        };
        let stored = stored.expect("a method has been built");
        let transposed: Arc<dyn Operator<T>> = stored.transposed.unwrap_or(stored.a.clone());
        let (ranks, operator, transposed) = (comm.clone(), stored.a.clone(), transposed.into());
        let system = System {
            ranks,
            operator,
            transposed,
            negated,
            scales: None,
            balance,
            fixed,
            null_space,
        };
        let [seconds] = comm.maxima([start.elapsed().as_secs_f64()])?;
        let session = Session::new((facts, *options), system, (built, not_built), seconds);
        session.note_iterations(usual.unwrap_or(0));
        Ok(Ready { session, a: stored.a, fields, base, lineage, steps: Mutex::new(stored.steps) })
    }

    /// Builds a method that a solve has come to need.
    pub fn build_later(
        &self,
        ready: &Ready<T>,
        recipe: &Recipe,
    ) -> Outcome<Arc<dyn Preconditioner<T>>> {
        let (Self { comm, placement, hints, .. }, Ready { fields, base, .. }) = (self, ready);
        let Session { facts, options, system, .. } = &ready.session;
        let (fields, base, fixed) = (*fields, *base, system.fixed.as_ref());
        let context =
            Context { comm, placement, hints, facts, fields, fixed, options, base, kept: None };
        let (preconditioner, stored) =
            comm.together(|| context.build(recipe, ready.a.to_matrix(placement.partition())?))?;
        if recipe.is_multigrid() {
            *locked(&ready.steps) = stored.steps;
        }
        Ok(preconditioner)
    }
}
