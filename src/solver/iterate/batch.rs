//! Right-hand sides that make their first run together, and are then judged one by one.

use std::array::from_fn;

use super::attempts::Attempts;
use super::column::{Column, LeftSearch, Reduced};
use super::krylov::Ending;
use crate::kernels::{Real, SEVERAL};
use crate::krylov::{self, Solve};
use crate::solver::report::{Error, Report};

type Batch<'a, 'b, T> = [Option<(Attempts<'a, T>, Column<'b, T>)>; SEVERAL];

/// Calls `deliver` with each report in turn. The batch is filled from the front.
pub(super) fn solve<T: Real>(
    mut batch: Batch<'_, '_, T>,
    (search, setup_seconds): (&LeftSearch<'_>, f64),
    mut deliver: impl FnMut(&Attempts<'_, T>, Report),
) -> Result<(), Error> {
    for (attempts, column) in batch.iter_mut().flatten().filter(|one| one.0.options.initial_guess) {
        attempts.system.correct_sign(column.x);
    }
    let result = first_runs(&mut batch).and_then(|runs| {
        for ((attempts, column), first) in
            batch.iter_mut().flatten().zip(runs.into_iter().flatten())
        {
            let report = attempts.finish(column, first, search, setup_seconds)?;
            deliver(attempts, report);
        }
        Ok(())
    });
    batch
        .into_iter()
        .flatten()
        .for_each(|(attempts, column)| attempts.system.correct_sign(column.x));
    result
}

fn first_runs<T: Real>(
    batch: &mut Batch<'_, '_, T>,
) -> Result<[Option<(Reduced, Ending)>; SEVERAL], Error> {
    let is_alone = batch[1].is_none();
    let mut runs = each(batch.each_mut(), |(attempts, column)| {
        let reduced = attempts.begin(column)?;
        let mut task = column.task(attempts.system, reduced);
        Ok((attempts.open(&mut task)?, task, reduced))
    })?;
    let mut solves = runs.each_mut().map(|run| {
        let ((operators, settings, workspace), task, _) = run.as_mut()?;
        Some(Solve::new(operators, settings, (task.b, task.x), workspace))
    });
    let outcomes = match solves[0].take_if(|_| is_alone) {
        Some(only) => [Some(only.run()?); SEVERAL],
        None => krylov::solve_together(solves)?,
    };
    Ok(from_fn(|k| {
        let ((operators, ..), _, reduced) = runs[k].as_ref()?;
        Some((*reduced, operators.ending(outcomes[k]?)))
    }))
}

/// The fallible `map`, over those that are given.
fn each<'a, I, O>(
    items: [&'a mut Option<I>; SEVERAL],
    mut map: impl FnMut(&'a mut I) -> Result<O, Error>,
) -> Result<[Option<O>; SEVERAL], Error> {
    let mut results = from_fn(|_| None);
    for (item, result) in items.into_iter().zip(&mut results) {
        *result = item.as_mut().map(&mut map).transpose()?;
    }
    Ok(results)
}
