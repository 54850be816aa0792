//! Algebraic multigrid: classical and aggregation coarsening, on one hierarchy and one cycle.

mod aggregation;
mod classical;
mod coarse;
mod cycle;
mod formed;
mod growing;
mod hierarchy;
mod level;
mod multigrid;
mod nodes;
mod outcome;
mod recommend;
mod settings;
mod setup;
mod smoother;
mod storage;
mod team;
#[cfg(test)]
mod tests;
mod to_rounding;
mod update;
mod workspace;

pub(crate) use hierarchy::Hierarchy;
pub(crate) use multigrid::{Extras, Multigrid};
pub(crate) use nodes::Nodes;
pub(crate) use outcome::{CycleError, Ending, SetupError, Size};
pub(crate) use recommend::{
    recommend, recommend_classical, recommend_for_advection, recommend_for_stretching,
};
pub(crate) use settings::*;
pub(crate) use to_rounding::ToRounding;

/// What a set-up over several processes builds its hierarchy from.
#[cfg(feature = "mpi")]
pub(crate) mod parts {
    pub(crate) use super::aggregation::{Modes, Tentative};
    pub(crate) use super::classical::prolongation as classical_prolongation;
    pub(crate) use super::formed::Formed;
    pub(crate) use super::hierarchy::Transfer;
    pub(crate) use super::level::Level;
    pub(crate) use super::multigrid::{Stored, diagonal_range, scale_for_range};
    pub(crate) use super::outcome::Halt;
    pub(crate) use super::storage::Storage;
    pub(crate) use super::team::Team;
}
