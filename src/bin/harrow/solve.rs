//! `harrow solve`: gather the task, solve it, and deliver the results.

use std::io;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use harrow::{Hints, Options, Progress, Solver, matrix_market};

use crate::activity::Activity;
use crate::arguments::Solve;
use crate::failure::{Failure, Kind};
use crate::input::{System, gathered, is_standard, name_of, read_points, read_table, read_vectors};
use crate::task::{Origin, Solution, Task, known_solution};
use crate::text::printable;
use crate::{output, plot, report};

pub fn run(arguments: &Solve) -> Result<(), Failure> {
    let gather = || check_paths(arguments).and_then(|()| Task::gather(arguments));
    if arguments.mpi {
        #[cfg(feature = "mpi")]
        return crate::ranks::run(gather, |task, solution| deliver(arguments, task, solution));
        #[cfg(not(feature = "mpi"))]
        return Err(Kind::BadInput.because("--mpi needs a harrow that was built with `make MPI=1`"));
    }
    let task = gather()?;
    let solution = task.solve()?;
    deliver(arguments, &task, &solution)
}

impl Task {
    fn gather(arguments: &Solve) -> Result<Self, Failure> {
        // The display of progress does not need the columns in turn.
        let words = format!("batch=8 {}", arguments.options.join(" "));
        // A mistyped option should not wait for a large file to be read.
        let mut options: Options = words.parse()?;
        let mut system = System::load(&arguments.source)?;
        if system.block_size > 1 {
            options = format!("block_size={} {words}", system.block_size).parse()?;
        }
        let order = system.order();
        if let Some(path) = &arguments.near_null_space {
            system.near_null_space = read_vectors(path, order)?;
        }
        if let Some(path) = &arguments.coordinates {
            system.near_null_space.clear();
            system.coordinates = Some(read_points(path)?);
        }
        let (rhs, rhs_origin) = match (&arguments.rhs, system.rhs.take()) {
            (Some(path), _) => {
                let (table, notes) = read_table(path, Some(order))?;
                system.file_notes.extend(notes);
                (table.values, Origin::File(name_of(path)))
            }
            (None, Some(rhs)) if system.format.is_some() => {
                (rhs?, Origin::File(system.name.clone()))
            }
            (None, Some(rhs)) => (rhs?, Origin::Gallery),
            (None, None) => {
                let x = gathered(order, (1..).map(known_solution))?;
                (gathered(order, system.times(|i| x[i - 1]))?, Origin::Made)
            }
        };
        Ok(Self { system, options, rhs, rhs_origin })
    }

    fn solve(&self) -> Result<Solution, Failure> {
        let solver = {
            let _activity = Activity::new("Setting up");
            let mut hints = Hints::default().near_null_space(&self.system.near_null_space);
            if let Some((dimension, points)) = &self.system.coordinates {
                hints = hints.coordinates(*dimension, points);
            }
            Solver::with_hints(&self.system.matrix(), &self.options, &hints)?
        };
        let activity = Activity::new("Solving");
        let show = |Progress { iteration, relative_residual, .. }| {
            activity.note(|| format!("iteration {iteration}, residual {relative_residual:.1e}"));
            ControlFlow::Continue(())
        };
        let mut x = gathered(self.rhs.len(), std::iter::repeat(0.0))?;
        let outcome = solver.solve_with_progress(&self.rhs, &mut x, show);
        let report = outcome.or_else(|error| error.report().cloned().ok_or(error))?;
        Ok(Solution { x, report })
    }
}

fn given<const N: usize>(paths: [&Option<PathBuf>; N]) -> Vec<&Path> {
    paths.into_iter().filter_map(Option::as_deref).collect()
}

fn check_paths(arguments: &Solve) -> Result<(), Failure> {
    let Solve { source, rhs, near_null_space, coordinates, .. } = arguments;
    let inputs = given([&source.matrix, rhs, near_null_space, coordinates]);
    let outputs = given([&arguments.output, &arguments.plot]);
    for (paths, stream) in [(&inputs, "input"), (&outputs, "output")] {
        if paths.iter().filter(|path| is_standard(path)).count() > 1 {
            return Err(Kind::BadInput.because(format!("only one file can be standard {stream}")));
        }
    }
    let is_file = |path: &&Path| !is_standard(path) && !output::is_stream(path);
    let mut used: Vec<_> = inputs.into_iter().filter(is_file).map(output::resolved).collect();
    for path in outputs.into_iter().filter(is_file) {
        if used.contains(&output::resolved(path)) {
            let message = format!("{} is given twice, and would be overwritten", printable(path));
            return Err(Kind::BadInput.because(message));
        }
        output::check_writable(path)?;
        used.push(output::resolved(path));
    }
    Ok(())
}

fn deliver(arguments: &Solve, task: &Task, solution: &Solution) -> Result<(), Failure> {
    let report = match arguments.json {
        true => format!("{}\n", report::json(task, solution)),
        false => report::sheet(task, solution).to_string(),
    };
    if given([&arguments.output, &arguments.plot]).into_iter().any(is_standard) {
        output::print(io::stderr(), report)?;
    } else {
        output::print(io::stdout(), report)?;
    }
    if let Some(path) = &arguments.output {
        let rows = task.system.order();
        output::write(path, |out| matrix_market::write_columns(out, rows, &solution.x))?;
    }
    if let Some(path) = &arguments.plot {
        output::write(path, |out| plot::write(out, &task.system.name, &solution.report))?;
    }
    if solution.report.converged() {
        return Ok(());
    }
    Err(Kind::NotConverged.because(format!("not converged: {}", report::advice(&solution.report))))
}
