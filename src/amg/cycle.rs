//! V, W and K cycles. The last is from Y. Notay and P. S. Vassilevski, "Recursive Krylov-based
//! multigrid cycles" (2008).

use super::workspace::{Stack, room};
use super::{CoarseSolver, Cycle, CycleError, Hierarchy, Shape, Smoother, Smoothing};
use crate::kernels::{Action, Direction, Real, SEVERAL, vector};

/// The K-cycle takes no second step when the first has cut the residual to this fraction.
const ENOUGH_REDUCTION: f64 = 0.25;

/// One application of a hierarchy.
pub(super) struct Walk<'a, T> {
    hierarchy: &'a Hierarchy<T>,
    cycle: &'a Cycle,
    bottom: usize,
    /// The vectors that are interleaved: one, or `SEVERAL`.
    width: usize,
    /// What stands in for the cycle's own coarse solver.
    solve_coarsest: Option<&'a CoarsestSolve<'a, T>>,
}

/// Given b, it writes x.
type CoarsestSolve<'a, T> = dyn Fn(&[T], &mut [T]) + 'a;

impl<T: Real> Hierarchy<T> {
    /// x ≈ A⁻¹b. It allocates only the first time, and several threads may call it at once.
    pub fn apply(&self, cycle: &Cycle, b: &[T], x: &mut [T]) -> Result<(), CycleError> {
        self.walk(cycle, 0, |walk, stack| walk.run(b, x, stack))
    }

    /// As `apply`, with another solver on the coarsest level.
    pub(super) fn apply_over(
        &self,
        cycle: &Cycle,
        solve_coarsest: &CoarsestSolve<'_, T>,
        b: &[T],
        x: &mut [T],
    ) -> Result<(), CycleError> {
        self.walk_over(cycle, Some(solve_coarsest), (0, 1), |walk, stack| walk.run(b, x, stack))
    }

    /// Prepares a cycle, and calls `work` with `spare` more fine vectors than the cycle needs.
    pub(super) fn walk(
        &self,
        cycle: &Cycle,
        spare: usize,
        work: impl FnOnce(&Walk<'_, T>, Stack<'_, T>),
    ) -> Result<(), CycleError> {
        self.factorize(cycle)?;
        self.walk_over(cycle, None, (spare, 1), work)
    }

    /// Whether `walk_interleaved` can be used.
    pub(super) fn takes_interleaved(&self, cycle: &Cycle) -> bool {
        let sweeps = cycle.smooths_with(|s| matches!(s, Smoother::GaussSeidel | Smoother::Ilu));
        let is_factored =
            matches!(cycle.coarse_solver, CoarseSolver::SparseLu | CoarseSolver::DenseLu);
        cycle.shape != Shape::K && is_factored && !sweeps
    }

    /// `walk`, where each vector holds `SEVERAL`.
    pub(super) fn walk_interleaved(
        &self,
        cycle: &Cycle,
        spare: usize,
        work: impl FnOnce(&Walk<'_, T>, Stack<'_, T>),
    ) -> Result<(), CycleError> {
        self.factorize(cycle)?;
        self.walk_over(cycle, None, (spare, SEVERAL), work)
    }

    fn walk_over(
        &self,
        cycle: &Cycle,
        solve_coarsest: Option<&CoarsestSolve<'_, T>>,
        (spare, width): (usize, usize),
        work: impl FnOnce(&Walk<'_, T>, Stack<'_, T>),
    ) -> Result<(), CycleError> {
        let walk =
            Walk { hierarchy: self, cycle, bottom: self.bottom(cycle), width, solve_coarsest };
        let wide = self.levels[walk.bottom].wide_len(cycle.coarse_solver);
        let for_ilu = usize::from(cycle.smooths_with(|smoother| smoother == Smoother::Ilu));
        let for_sweeps = 2 * usize::from(cycle.smooths_with(|s| self.sweeps_apart(s)));
        // A process that gathers a coarse level may have more of its rows than of the finest's.
        let most_rows = (0..=walk.bottom).map(|level| walk.rows(level)).fold(0, usize::max);
        let fine_vectors = spare + if cycle.repeats > 1 { 3 } else { 1 };
        let coarse_vectors = if cycle.shape == Shape::V { 3 } else { 6 };
        let coarse_room: usize = (1..=walk.bottom).map(|level| room(walk.rows(level))).sum();
        let len = fine_vectors * room(walk.rows(0))
            + for_ilu.max(for_sweeps) * room(most_rows)
            + coarse_vectors * coarse_room;
        Ok(self.workspaces.with((len, wide), |stack| work(&walk, stack))?)
    }
}

impl<T: Real> Walk<'_, T> {
    /// The length of a level's vectors.
    fn rows(&self, level: usize) -> usize {
        self.width * self.hierarchy.levels[level].a.rows()
    }

    pub fn run(&self, b: &[T], x: &mut [T], stack: Stack<'_, T>) {
        self.iterate(0, 1, self.cycle.repeats, b, x, stack);
    }

    pub fn run_below_finest(&self, b: &[T], x: &mut [T], stack: Stack<'_, T>) {
        self.cycle(1, 1, b, x, stack);
    }

    /// One cycle from x = 0 on a level that each application `visits` so often.
    fn cycle(&self, level: usize, visits: usize, b: &[T], x: &mut [T], mut stack: Stack<'_, T>) {
        let (here, scratch) = (&self.hierarchy.levels[level], stack.take(b.len()));
        if level == self.bottom && !here.is_only_smoothed {
            return match self.solve_coarsest {
                Some(solve) => solve(b, x),
                None if self.width == 1 => {
                    here.solve(self.cycle.coarse_solver, b, x, scratch, stack.wide)
                }
                None => {
                    let (one_b, rest) = scratch.split_at_mut(here.a.rows());
                    for k in 0..self.width.min(b.len()) {
                        let one_x = &mut rest[..one_b.len()];
                        one_b
                            .iter_mut()
                            .zip(b[k..].iter().step_by(self.width))
                            .for_each(|(to, b)| *to = *b);
                        here.solve(self.cycle.coarse_solver, one_b, one_x, &mut [], stack.wide);
                        x[k..]
                            .iter_mut()
                            .step_by(self.width)
                            .zip(one_x)
                            .for_each(|(to, x)| *to = *x);
                    }
                }
            };
        }
        let Cycle { pre, post, .. } = *self.cycle;
        let (x, r) = if post.moves_x() { (scratch, x) } else { (x, scratch) };

        let is_apart =
            |side: Smoothing| side.sweeps > 0 && self.hierarchy.sweeps_apart(side.smoother);
        if is_apart(pre) {
            here.pre_sweep_apart(pre.sweeps, b, x, r, stack.lend());
        } else {
            here.pre_smooth(pre, b, x, r, stack.lend());
        }
        if level < self.bottom {
            let (transfer, coarse_rows) = (&self.hierarchy.transfers[level], self.rows(level + 1));
            let (coarse_b, coarse_x) = (stack.take(coarse_rows), stack.take(coarse_rows));
            transfer.restriction.apply_to_all(r, coarse_b, Action::Store);
            if let (0, Some(drift)) = (level, self.hierarchy.drift) {
                vector::scale(coarse_b, T::from_f64(drift.gain()));
            }
            self.correct(level + 1, visits, coarse_b, coarse_x, stack.lend());
            transfer.prolongation.apply_to_all(coarse_x, x, Action::Add);
        }
        if is_apart(post) {
            here.sweep_apart((Direction::Forward, post.sweeps), b, x, r, stack);
        } else {
            here.post_smooth(post, b, x, r, stack);
        }
    }

    /// Solves on a coarse level. It gets a second cycle only if its visits together then have no
    /// more rows than the finest level, so that slow coarsening cannot make the work exponential.
    fn correct(&self, level: usize, visits: usize, b: &mut [T], x: &mut [T], stack: Stack<'_, T>) {
        let twice = level >= self.cycle.first_revisited
            && level < self.bottom
            && 2 * visits * self.hierarchy.all_rows(level) <= self.hierarchy.all_rows(0);
        match self.cycle.shape {
            Shape::W if twice => self.iterate(level, 2 * visits, 2, b, x, stack),
            Shape::K if twice => self.accelerate(level, 2 * visits, b, x, stack),
            _ => self.cycle(level, visits, b, x, stack),
        }
    }

    /// `count` cycles, each on the residual of those before it.
    fn iterate(
        &self,
        level: usize,
        visits: usize,
        count: usize,
        b: &[T],
        x: &mut [T],
        mut stack: Stack<'_, T>,
    ) {
        self.cycle(level, visits, b, x, stack.lend());
        if count > 1 {
            let (r, correction) = (stack.take(b.len()), stack.take(b.len()));
            for _ in 1..count {
                self.hierarchy.levels[level].a.apply_to_all(x, r, Action::Residual { b });
                self.cycle(level, visits, r, correction, stack.lend());
                vector::add_scaled(x, T::ONE, correction);
            }
        }
    }

    /// Two steps of flexible CG, or of GCR for unsymmetric A, with the cycle as preconditioner.
    /// `r` arrives as the right-hand side and is overwritten.
    fn accelerate(
        &self,
        level: usize,
        visits: usize,
        r: &mut [T],
        x: &mut [T],
        mut stack: Stack<'_, T>,
    ) {
        let (a, symmetric) = (&self.hierarchy.levels[level].a, self.hierarchy.symmetric);
        let (v, d, w) = (stack.take(r.len()), stack.take(r.len()), stack.take(r.len()));

        self.cycle(level, visits, r, x, stack.lend());
        a.multiply(x, v);
        let test: &[T] = if symmetric { x } else { v };
        let [rho, squares_before, along] =
            self.hierarchy.dots(level, [(test, v), (r, r), (test, r)]);
        let alpha = along / rho;
        if !(rho > 0.0 && alpha.is_finite()) {
            return;
        }
        vector::add_scaled(r, T::from_f64(-alpha), v);
        let [squares] = self.hierarchy.dots(level, [(r, r)]);
        if squares <= ENOUGH_REDUCTION * ENOUGH_REDUCTION * squares_before {
            return vector::scale(x, T::from_f64(alpha));
        }

        self.cycle(level, visits, r, d, stack);
        a.multiply(d, w);
        let test: &[T] = if symmetric { d } else { w };
        let [gamma, beta, along] = self.hierarchy.dots(level, [(test, v), (test, w), (test, r)]);
        let second_rho = beta - gamma * (gamma / rho);
        let is_new_direction = second_rho > 8.0 * T::EPSILON.to_f64() * beta.abs();
        let second = if is_new_direction { along / second_rho } else { 0.0 };
        let (first, second) = (T::from_f64(alpha - second * gamma / rho), T::from_f64(second));
        vector::update(x, d, |x, d| first * x + second * d);
    }
}
