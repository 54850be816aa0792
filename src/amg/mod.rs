//! Algebraic multigrid: classical and aggregation coarsening, on one hierarchy and one cycle.

mod aggregation;
mod classical;
mod coarse;
mod cycle;
mod formed;
mod hierarchy;
mod level;
mod multigrid;
mod recommend;
mod settings;
mod setup;
mod smoother;
mod storage;
#[cfg(test)]
mod tests;
mod workspace;

pub(crate) use hierarchy::{CycleError, Ending, Hierarchy, SetupError, Size};
pub(crate) use multigrid::{Extras, Multigrid};
pub(crate) use recommend::{recommend, recommend_classical};
pub(crate) use settings::*;
