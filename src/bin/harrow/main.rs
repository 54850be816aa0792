//! The `harrow` command: try Harrow on your own matrix before you link anything.

mod activity;
mod arguments;
mod failure;
mod formats;
mod input;
mod inspect;
mod output;
mod plot;
#[cfg(feature = "mpi")]
mod ranks;
mod report;
mod solve;
mod task;
mod text;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

use arguments::Command;

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Solve(arguments) => solve::run(&arguments),
        Command::Inspect(arguments) => inspect::run(&arguments),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            // If standard error is closed, the exit status still tells.
            let _ = writeln!(io::stderr(), "harrow: {}", failure.message);
            ExitCode::from(failure.kind as u8)
        }
    }
}
