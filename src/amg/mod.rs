//! Algebraic multigrid: classical and aggregation coarsening, on one hierarchy and one cycle.

mod settings;

pub(crate) use settings::*;
