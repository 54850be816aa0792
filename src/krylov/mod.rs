//! Krylov methods as resumable state machines, and the driver that runs them on a `System`.
//!
//! A method, one a file, only iterates: it takes a residual, improves x, and asks for y = Az or
//! y = Pz on the way. The `Machine` around it decides when a run of iterations begins and whether
//! the true residual bears out its result. Whoever steps the machine owns the `Vectors` and serves
//! its requests: `solve` here, or the caller of a reverse-communication routine.

mod best;
mod bicg;
mod bicgstab;
mod cg;
mod driver;
mod gmres;
mod hessenberg;
mod machine;
mod method;
mod minres;
mod run;
mod settings;
mod stationary;
mod storage;
mod tape;
#[cfg(test)]
mod tests;
mod together;
mod vectors;

pub(crate) use driver::{Operators, Solve, System, Workspace, solve};
pub(crate) use machine::{Machine, Request};
pub(crate) use run::Operator;
pub(crate) use settings::{Breakdown, Method, Outcome, Settings, Side, Stop};
pub(crate) use storage::{Columns, Table};
pub(crate) use tape::Tape;
pub(crate) use together::{Joint, solve_together};
pub(crate) use vectors::{Alone, R, Vectors, X};
