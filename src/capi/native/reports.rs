//! Reports by key, so that they can grow without a struct having to.

use std::ffi::{c_char, c_int};

use super::arguments::{output, size as checked_size, words, write_all};
use super::factors::with_factors;
use super::handle::Handle;
use super::message::{answer, terminated};
use crate::{Error, Method, Report, Status};

type Table<Source> = &'static [(&'static str, fn(&Source) -> f64)];

const OF_METHOD: Table<Method> = &[
    ("order", |method| method.levels[0].rows as f64),
    ("levels", |method| method.levels.len() as f64),
    ("operator_complexity", |method| method.operator_complexity),
    ("grid_complexity", |method| method.grid_complexity),
    ("bytes", |method| method.bytes as f64),
    ("setup_seconds", |method| method.setup_seconds),
    ("modified_pivots", |method| method.modified_pivots as f64),
    ("null_vectors", |method| method.null_vectors as f64),
    ("fixed_rows", |method| method.fixed_rows as f64),
];

const OF_SOLVE: Table<Report> = &[
    ("status", |report| report.status.code().into()),
    ("column", |report| report.column as f64),
    ("iterations", |report| report.iterations as f64),
    ("residual", |report| report.residual),
    ("relative_residual", |report| report.relative_residual),
    ("backward_error", |report| report.backward_error),
    ("estimated_error", |report| report.estimated_error),
    ("solve_seconds", |report| report.seconds),
    ("attempts", |report| report.attempts.len() as f64),
];

fn find<Source>(table: Table<Source>, key: &str) -> Option<fn(&Source) -> f64> {
    table.iter().find(|row| row.0 == key).map(|row| row.1)
}

fn unknown(key: &str, keys: &str) -> Error {
    let key = format!("{key:.40}");
    Status::BadArgument.because(format_args!("the report has no {key:?}; it has {keys}"))
}

fn of_last_solve<R>(handle: &Handle, read: impl FnOnce(&Report) -> R) -> Result<R, Error> {
    handle.method()?;
    let none = || Status::BadArgument.because("there is no report: the last solve did not run");
    handle.report().as_ref().map(read).ok_or_else(none)
}

/// The methods of the last solve, or else those of the set-up.
fn method(handle: &Handle) -> Result<Method, Error> {
    of_last_solve(handle, |report| report.method.clone()).or_else(|_| handle.method())
}

fn number(handle: &Handle, key: &str) -> Result<f64, Error> {
    match (key, find(OF_METHOD, key), find(OF_SOLVE, key)) {
        (_, Some(read), _) => Ok(read(&method(handle)?)),
        (_, _, Some(read)) => of_last_solve(handle, read),
        ("local_rows", ..) => Ok(handle.rows()? as f64),
        ("factor_entries", ..) => with_factors!(handle, |factors| factors.entry_count() as f64),
        ("blocks", ..) => with_factors!(handle, |factors| factors.modified_pivots().len() as f64),
        _ => Err(unknown(key, &number_keys().join(", "))),
    }
}

fn number_keys() -> Vec<&'static str> {
    let keys = OF_METHOD.iter().map(|row| row.0).chain(OF_SOLVE.iter().map(|row| row.0));
    keys.chain(["local_rows", "factor_entries", "blocks"]).collect()
}

const TEXT_KEYS: &[&str] = &["family", "preconditioner", "krylov", "reason", "options", "summary"];

fn text_of(handle: &Handle, key: &str) -> Result<String, Error> {
    match key {
        "family" => Ok(method(handle)?.family.into()),
        "preconditioner" => Ok(method(handle)?.preconditioner),
        "krylov" => Ok(method(handle)?.krylov.into()),
        "reason" => Ok(method(handle)?.reason),
        "options" => Ok(handle.options.to_string()),
        "summary" => {
            of_last_solve(handle, Report::to_string).or_else(|_| Ok(handle.method()?.to_string()))
        }
        "number_keys" => Ok(number_keys().join(" ")),
        "text_keys" => Ok(TEXT_KEYS.join(" ")),
        _ => Err(unknown(key, &TEXT_KEYS.join(", "))),
    }
}

/// Reads one number of the report.
///
/// After a set-up: "order", "levels", "operator_complexity", "grid_complexity", "bytes",
/// "setup_seconds", "modified_pivots", "null_vectors", "fixed_rows", and with ILU "factor_entries"
/// and "blocks". Of the solve that ended last: "status", "column", "iterations", "residual",
/// "relative_residual", "backward_error", "estimated_error" (relative, in x), "solve_seconds",
/// "attempts". "local_rows" is the order, or under MPI the rows of this rank.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_report(
    solver: *const Handle,
    key: *const c_char,
    value: *mut f64,
) -> c_int {
    answer(|| {
        // SAFETY: the contract of every export.
        let (handle, key, value) =
            unsafe { (Handle::shared(solver)?, words(key), output("value", value, 1)?) };
        number(handle, &key).map(|number| value[0] = number)
    })
}

/// Copies one text of the report into `size` bytes, terminated, and cut short if need be: "family",
/// "preconditioner", "krylov", "reason", "options", or "summary" for the whole report in several
/// lines. "number_keys" and "text_keys" list the keys that this release has, with spaces between.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_report_text(
    solver: *const Handle,
    key: *const c_char,
    text: *mut c_char,
    size: i64,
) -> c_int {
    answer(|| {
        // SAFETY: the contract of every export.
        let whole = unsafe { text_of(Handle::shared(solver)?, &words(key)) }?;
        let room = checked_size("size", size)?;
        let bytes = || terminated(&whole, room);
        // SAFETY: the contract of every export.
        unsafe { write_all(("text", text.cast(), size), bytes().count(), bytes()) }
    })
}

/// Copies the estimated relative residuals after 0, 1, 2, ... iterations of the solve that ended
/// last. `size` needs to be the report's "iterations" plus one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_get_history(
    solver: *const Handle,
    size: i64,
    history: *mut f64,
) -> c_int {
    answer(|| {
        // SAFETY: the contract of every export.
        of_last_solve(unsafe { Handle::shared(solver) }?, |report| unsafe {
            write_all(
                ("history", history, size),
                report.history.len(),
                report.history.iter().copied(),
            )
        })?
    })
}
