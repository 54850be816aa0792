//! The report of a solve, for people and as JSON.

use harrow::{Attempt, Level, Method, Report, Status};
use serde_json::{Value, json};

use crate::task::{Origin, Solution, Task, known_solution};
use crate::text::{Sheet, counted, duration, grouped, memory};

/// A relative error that leaves fewer than three digits.
const FEW_DIGITS: f64 = 1e-3;

pub fn sheet(task: &Task, solution: &Solution) -> Sheet {
    let (system, report) = (&task.system, &solution.report);
    let mut sheet = Sheet::default();
    let (rows, entries) = (counted(system.order(), "row"), counted(system.entry_count(), "entry"));
    sheet.line("Matrix", format!("{}: {rows}, {entries}", system.name));
    sheet.line("Right-hand side", rhs_origin(task));
    system.file_notes.iter().for_each(|note| sheet.line("Note", note));
    sheet.gap();
    describe_method(&mut sheet, &report.method);
    if report.attempts.len() > 1 {
        for (number, Attempt { method, iterations, outcome, .. }) in (1..).zip(&report.attempts) {
            let iterations = counted(*iterations, "iteration");
            sheet.line(&format!("Attempt {number}"), format!("{method}: {outcome} ({iterations})"));
        }
    }
    sheet.gap();
    let setup = duration(report.method.setup_seconds);
    sheet.line("Set-up", format!("{setup}, {}", memory(report.method.bytes)));
    let iterations = counted(report.iterations, "iteration");
    sheet.line("Solve", format!("{}, {iterations}", duration(report.seconds)));
    let Report { relative_residual, tolerance, .. } = report;
    sheet.line(
        "True residual",
        format!("{relative_residual:.2e} relative, tolerance {tolerance:e}"),
    );
    let Report { estimated_error, backward_error, .. } = report;
    sheet.line(
        "Estimated error",
        format!("{estimated_error:.0e} relative in x, backward error {backward_error:.0e}"),
    );
    if report.status.code() >= 0 && *estimated_error > FEW_DIGITS {
        sheet.line("Warning", "x may have few correct digits; a lower tol gives more, if any can");
    }
    if let Some(error) = solution_error(task, solution) {
        sheet.line("Error in x", format!("{error:.2e} in the worst entry"));
    }
    sheet.line("Result", verdict(report));
    sheet
}

fn rhs_origin(task: &Task) -> String {
    match (&task.rhs_origin, task.rhs.len() / task.system.order()) {
        (Origin::File(name), 1) => name.clone(),
        (Origin::File(name), count) => format!("{name}: {count} columns; the worst is reported"),
        (Origin::Gallery, _) => "none given; made uniform in (0, 1) from a fixed seed".into(),
        (Origin::Made, _) => "none given; made as b = Ax with x(i) = 1 + sin(i)".into(),
    }
}

fn describe_method(sheet: &mut Sheet, method: &Method) {
    sheet.line("Preconditioner", &method.preconditioner);
    sheet.line("Krylov method", method.krylov);
    sheet.line("Reason", &method.reason);
    if let [finest, _, ..] = method.levels[..] {
        let most = method.levels.iter().map(|level| level.entries).max().unwrap_or_default();
        let (left, right) = (grouped(finest.rows).len().max(4), grouped(most).len().max(7));
        sheet.line("Levels", format!("{:>left$}  {:>right$}", "rows", "entries"));
        for &Level { rows, entries, .. } in &method.levels {
            sheet.line("", format!("{:>left$}  {:>right$}", grouped(rows), grouped(entries)));
        }
        let (operator, grid) = (method.operator_complexity, method.grid_complexity);
        sheet.line("Complexity", format!("operator {operator:.2}, grid {grid:.2}"));
    } else if matches!(method.family, "ilu" | "direct") {
        sheet.line("Factors", format!("{:.2} times the entries of A", method.operator_complexity));
    }
    method.notes.iter().for_each(|note| sheet.line("Note", note));
}

pub fn verdict(report: &Report) -> String {
    match report.status {
        Status::Success => "converged".into(),
        Status::Projected => "converged, for b without its part in the null space".into(),
        status => format!("not converged: {status}"),
    }
}

/// Why a solve did not converge, and what might help.
pub fn advice(report: &Report) -> &'static str {
    match report.status {
        Status::RoundingLimit => "x is as accurate as rounding allows; raise tol",
        Status::IterationLimit => "raise max_iterations, or try a stronger preconditioner",
        Status::Inconsistent => "the matrix is singular, and b is not in its range",
        _ => "the method does not suit this matrix, or the system has no solution",
    }
}

/// The largest error in an entry of x, where the solution is known and is the only one.
fn solution_error(task: &Task, Solution { x, report }: &Solution) -> Option<f64> {
    let errors = (1..).zip(x).map(|(i, x)| (x - known_solution(i)).abs());
    let is_known = matches!(task.rhs_origin, Origin::Made) && report.method.null_vectors == 0;
    is_known.then(|| errors.fold(0.0, f64::max))
}

pub fn json(task: &Task, solution: &Solution) -> Value {
    let (report, method) = (&solution.report, &solution.report.method);
    let level = |level: &Level| json!({ "rows": level.rows, "entries": level.entries });
    let attempt = |Attempt { method, iterations, outcome, .. }: &Attempt| json!({ "method": method, "iterations": iterations, "outcome": outcome });
    json!({
        "converged": report.converged(),
        "status": report.status.name(),
        "iterations": report.iterations,
        "relative_residual": report.relative_residual,
        "backward_error": report.backward_error,
        "estimated_error": report.estimated_error,
        "tolerance": report.tolerance,
        "history": report.history,
        "solution_error": solution_error(task, solution),
        "matrix": task.system.name,
        "format": task.system.format,
        "file_notes": task.system.file_notes,
        "rows": task.system.order(),
        "entries": task.system.entry_count(),
        "rhs": rhs_origin(task),
        "preconditioner": method.family,
        "description": method.preconditioner,
        "krylov": method.krylov,
        "reason": method.reason,
        "levels": method.levels.iter().map(level).collect::<Value>(),
        "operator_complexity": method.operator_complexity,
        "grid_complexity": method.grid_complexity,
        "attempts": report.attempts.iter().map(attempt).collect::<Value>(),
        "notes": method.notes,
        "bytes": method.bytes,
        "read_seconds": task.system.seconds,
        "setup_seconds": method.setup_seconds,
        "solve_seconds": report.seconds,
    })
}
