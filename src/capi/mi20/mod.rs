//! HSL_MI20: algebraic multigrid.
