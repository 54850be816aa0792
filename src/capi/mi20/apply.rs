//! Preconditioning and solving.

use std::ops::ControlFlow;
use std::sync::PoisonError;

use super::divergence::{self, Progress};
use super::flags::{Failure, Flag};
use super::keep::Solver;
use super::messages::Messages;
use super::preconditioner::Preconditioner;
use super::types::{Control, Info, SolveControl, saturated};
use crate::amg::Cycle;
use crate::capi::{dump, pointer};
use crate::kernels::{Operator, Real, memory, threads, vector};
use crate::krylov::{self, Method, Outcome, Settings, Stop, Workspace};

/// The caller's two vectors, which may overlap.
pub(super) struct Vectors<T> {
    pub rhs: *const T,
    pub solution: *mut T,
}

impl<T: Real> Solver<T> {
    /// # Safety
    /// Each vector is null or has n elements.
    pub unsafe fn precondition(
        &self,
        vectors: Vectors<T>,
        control: &Control<T>,
        messages: &Messages,
        info: &mut Info<T>,
    ) -> Result<(), Failure> {
        let cycle = self.begin(control, messages, info)?;
        let work = |z: &[T], x: &mut [T], _: &mut Workspace<T>| {
            self.apply_within(control.err_tol, Flag::PreconditionerGrowth, &cycle, z, x).or_else(
                |failure| {
                    require_finite("the vector to precondition", z, control).and(Err(failure))
                },
            )
        };
        // SAFETY: the caller vouches for the vectors.
        unsafe { self.with_vectors(vectors, work) }
    }

    /// Solves with `a`, or else with the matrix of the set-up.
    ///
    /// # Safety
    /// Each vector is null or has n elements, and `solve_control` is null or valid.
    pub unsafe fn solve(
        &self,
        a: Option<&dyn Operator<T>>,
        vectors: Vectors<T>,
        control: &Control<T>,
        solve_control: *const SolveControl<T>,
        messages: &Messages,
        info: &mut Info<T>,
    ) -> Result<(), Failure> {
        let cycle = self.begin(control, messages, info)?;
        // SAFETY: the caller vouches for it.
        let solve_control = unsafe { solve_control.as_ref() };
        let solve_control = solve_control.ok_or_else(|| Failure::null("solve_control"))?;
        let settings = solve_control.settings(self.a.rows(), messages)?;
        let work = |b: &[T], x: &mut [T], workspace: &mut Workspace<T>| {
            let a = a.unwrap_or(&*self.a);
            let progress = (settings.method != Method::Stationary).then(Progress::new);
            let mut system = System {
                solver: self,
                a,
                cycle,
                control,
                messages,
                info,
                progress,
                replacement: None,
                earlier: 0,
            };
            let outcome = system.solve(&settings, b, x, workspace)?;
            if outcome.stop == Stop::NotFinite {
                require_finite("the right-hand side", b, control)?;
                if settings.first_guess && outcome.iterations == 0 {
                    require_finite("the first guess", x, control)?;
                }
            }
            conclude(&outcome, messages, info)
        };
        // SAFETY: the caller vouches for the vectors.
        unsafe { self.with_vectors(vectors, work) }
    }

    fn begin(
        &self,
        control: &Control<T>,
        messages: &Messages,
        info: &mut Info<T>,
    ) -> Result<Cycle, Failure> {
        *info = self.sizes;
        let cycle = control.cycle()?;
        let (asked, built) = (control.levels, info.clevels);
        if asked > built && matches!(self.preconditioner, Preconditioner::Hsl(_)) {
            let cause = format_args!("levels is {asked}, but there are only {built} coarse levels");
            messages.warning(Flag::TooManyLevels, cause);
        }
        Ok(cycle)
    }

    /// Runs `work` on this solver's threads, with a right-hand side that is apart from the solution.
    ///
    /// # Safety
    /// Each vector is null or has n elements.
    unsafe fn with_vectors(
        &self,
        Vectors { rhs, solution }: Vectors<T>,
        work: impl FnOnce(&[T], &mut [T], &mut Workspace<T>) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let n = self.a.rows();
        let spare = || self.spare_scratch.lock().unwrap_or_else(PoisonError::into_inner);
        let mut scratch = spare().pop().unwrap_or_default();
        let result = threads::with_count(self.threads, || {
            // SAFETY: the caller vouches for it, and this slice is dropped if the two overlap.
            let mut b = unsafe { pointer::slice(rhs, n) }.ok_or_else(|| Failure::null("rhs"))?;
            if self.is_dumped {
                dump::rhs(b);
            }
            if pointer::overlap(rhs, n, solution, n) {
                memory::lengthen(&mut scratch.rhs, n)?;
                vector::copy(&mut scratch.rhs[..n], b);
                b = &scratch.rhs[..n];
            }
            // SAFETY: the caller vouches for it, and it does not overlap `b`.
            let x = unsafe { pointer::slice_mut(solution, n) };
            work(b, x.ok_or_else(|| Failure::null("solution"))?, &mut scratch.workspace)
        });
        // Scratch that cannot be kept is made again next time.
        let _ = memory::push(&mut spare(), scratch);
        result
    }

    /// x = Mz, or the error `flag` if that is more than `err_tol` times as long as z.
    fn apply_within(
        &self,
        err_tol: T,
        flag: Flag,
        cycle: &Cycle,
        z: &[T],
        x: &mut [T],
    ) -> Result<(), Failure> {
        let before = vector::norm(z);
        if !before.is_finite() {
            return Err(flag
                .because("the vector to precondition has a NaN, an infinity or an infinite norm"));
        }
        self.preconditioner.apply(cycle, z, x)?;
        let after = vector::norm(x);
        if after.is_finite() && after <= err_tol.to_f64() * before {
            return Ok(());
        }
        Err(flag.because(format_args!(
            "the preconditioner took a vector's norm from {before:.3e} to {after:.3e}, and err_tol is {err_tol:e}"
        )))
    }
}

fn require_finite<T: Real>(name: &str, x: &[T], control: &Control<T>) -> Result<(), Failure> {
    let Some(i) = vector::first_non_finite(x) else { return Ok(()) };
    let row = i + control.base();
    Err(Flag::NotFinite.because(format_args!("{name} is {} in row {row}", x[i])))
}

fn conclude<T: Real>(
    outcome: &Outcome,
    messages: &Messages,
    info: &mut Info<T>,
) -> Result<(), Failure> {
    let &Outcome { stop, iterations, residual, .. } = outcome;
    (info.iterations, info.residual) = (saturated(iterations), T::from_f64(residual));
    let account = format_args!("{stop} (iterations {iterations}, residual {residual:.4e})");
    match stop {
        Stop::Converged => messages.diagnostic(account),
        Stop::Rounding => messages.warning(Flag::RoundingLimit, account),
        Stop::Breakdown(_) | Stop::NotFinite => return Err(Flag::Breakdown.because(account)),
        _ => return Err(Flag::NotConverged.because(account)),
    }
    Ok(())
}

struct System<'a, T: Real> {
    solver: &'a Solver<T>,
    a: &'a dyn Operator<T>,
    cycle: Cycle,
    control: &'a Control<T>,
    messages: &'a Messages,
    info: &'a mut Info<T>,
    /// While the cycle may still be replaced.
    progress: Option<Progress>,
    replacement: Option<Cycle>,
    /// The iterations before it was.
    earlier: usize,
}

impl<T: Real> System<'_, T> {
    /// Goes on with another preconditioner if `progress` asks for it.
    fn solve(
        &mut self,
        settings: &Settings,
        b: &[T],
        x: &mut [T],
        workspace: &mut Workspace<T>,
    ) -> Result<Outcome, Failure> {
        let first = krylov::solve(self, settings, b, x, workspace)?;
        let Some(replacement) = self.replacement.take() else { return Ok(first) };
        self.messages.diagnostic(format_args!("the cycle diverges, so its coarse solver takes A"));
        let goal = settings.relative_tolerance * first.first_residual;
        let rest = Settings {
            first_guess: true,
            relative_tolerance: 0.0,
            absolute_tolerance: settings.absolute_tolerance.max(goal),
            max_iterations: settings.max_iterations.saturating_sub(first.iterations),
            ..*settings
        };
        (self.cycle, self.progress, self.earlier) = (replacement, None, first.iterations);
        let second = krylov::solve(self, &rest, b, x, workspace)?;
        Ok(Outcome { iterations: first.iterations + second.iterations, ..second })
    }
}

impl<T: Real> krylov::System<T> for System<'_, T> {
    type Error = Failure;

    fn multiply(&mut self, z: &[T], y: &mut [T]) -> Result<(), Failure> {
        self.a.multiply(z, y);
        Ok(())
    }

    fn precondition(&mut self, z: &[T], y: &mut [T]) -> Result<(), Failure> {
        self.solver.apply_within(self.control.err_tol, Flag::GrowthInSolve, &self.cycle, z, y)
    }

    /// Keeps `info` current, for a solve that the preconditioner's failure cuts short.
    fn progress(&mut self, iteration: usize, residual: f64) -> Result<ControlFlow<()>, Failure> {
        let iteration = self.earlier + iteration;
        (self.info.iterations, self.info.residual) = (saturated(iteration), T::from_f64(residual));
        self.messages.diagnostic(format_args!("iteration {iteration:4}, residual {residual:.4e}"));
        if self.progress.as_mut().is_some_and(|progress| progress.has_stalled(iteration, residual))
        {
            let cycle = (&self.cycle, self.info.clevels as usize);
            self.replacement = divergence::replacement(&self.solver.preconditioner, self.a, cycle);
            if self.replacement.is_some() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }
}
