//! What `harrow solve` is asked, and what it finds.

use harrow::{Options, Report};

use crate::input::System;

/// All that a solve needs.
pub struct Task {
    pub system: System,
    pub options: Options,
    /// One or more right-hand sides.
    pub rhs: Vec<f64>,
    pub rhs_origin: Origin,
}

pub enum Origin {
    File(String),
    Gallery,
    /// b = Ax for the x of `known_solution`. It is consistent even if A is singular.
    Made,
}

/// The best x that was found, whether or not it converged.
pub struct Solution {
    pub x: Vec<f64>,
    pub report: Report,
}

/// Entry `i`, from 1, of the solution that a right-hand side is made from.
pub fn known_solution(i: usize) -> f64 {
    1.0 + (i as f64).sin()
}
