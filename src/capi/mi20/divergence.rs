//! Finds out when a solve has stalled because the documented cycle diverges on its matrix, as
//! Gauss-Seidel does under streamline upwinding. A relinked program could only wait for `max_its`.

use super::flags::Failure;
use super::preconditioner::Preconditioner;
use crate::amg::{CoarseSolver, Cycle};
use crate::kernels::{Operator, Real, fused, memory, vector};

/// A solve has stalled if so many iterations leave this share of its residual. Eight digits would
/// then take 7,000, where a cycle that works takes tens.
const STALL: (usize, f64) = (40, 0.9);

/// A cycle diverges if so many of them double an error, after as many to let it settle. On a singular
/// matrix the error only stays.
const CYCLES: usize = 3;

/// The least residual so far, and what it was a while ago.
pub(super) struct Progress {
    least: f64,
    earlier: f64,
    next_look: usize,
}

impl Progress {
    pub fn new() -> Self {
        Self { least: f64::INFINITY, earlier: f64::INFINITY, next_look: 0 }
    }

    /// It is true at most once.
    pub fn has_stalled(&mut self, iteration: usize, residual: f64) -> bool {
        self.least = self.least.min(residual);
        if iteration < self.next_look {
            return false;
        }
        let has_stalled = self.least > STALL.1 * self.earlier;
        self.earlier = self.least;
        self.next_look = if has_stalled { usize::MAX } else { iteration + STALL.0 };
        has_stalled
    }
}

/// The coarse solver on A itself, if `cycle` diverges, has all its `levels`, and can be replaced so.
pub(super) fn replacement<T: Real>(
    preconditioner: &Preconditioner<T>,
    a: &dyn Operator<T>,
    (cycle, levels): (&Cycle, usize),
) -> Option<Cycle> {
    let Preconditioner::Hsl(hsl) = preconditioner else { return None };
    let is_usual = cycle.coarse_solver == CoarseSolver::SparseLu && cycle.levels >= levels.max(1);
    let exact = Cycle { levels: 0, ..*cycle };
    let is_needed = is_usual && diverges(preconditioner, a, cycle).unwrap_or(false);
    (is_needed && hsl.factorize(&exact).is_ok()).then_some(exact)
}

/// By the power method on I − MA.
fn diverges<T: Real>(
    preconditioner: &Preconditioner<T>,
    a: &dyn Operator<T>,
    cycle: &Cycle,
) -> Result<bool, Failure> {
    let n = a.rows();
    let (mut error, mut product) = (memory::zeroed(n)?, memory::zeroed(n)?);
    let mut correction = memory::filled(n, T::ONE)?;
    fused::scramble(&mut error, &correction, 0);
    let mut sizes = [0.0; 2];
    for size in &mut sizes {
        for _ in 0..CYCLES {
            a.multiply(&error, &mut product);
            preconditioner.apply(cycle, &product, &mut correction)?;
            vector::add_scaled(&mut error, -T::ONE, &correction);
        }
        *size = vector::norm(&error);
    }
    Ok(!sizes[1].is_finite() || sizes[1] > 2.0 * sizes[0])
}
