//! One right-hand side from start to verdict. Every decision rests on numbers that all ranks share.

use std::ops::ControlFlow;

use super::collective::Outcome;
use super::comm::Comm;
use super::method::Context;
use super::solver::Solver;
use super::system::{Together, norm, remove_mean};
use crate::kernels::{Action, Operator, Real, memory, vector};
use crate::solver::Watcher;
use crate::solver::parts::{Climb, Goal, NullSpaceRule, ROUNDINGS, sized};
use crate::{Progress, Report, Status, krylov};

#[derive(Default)]
pub(super) struct Scratch<T> {
    krylov: krylov::Workspace<T>,
    /// With fixed rows or a null space: what is left of b without them, and one more vector.
    rhs: Vec<T>,
    spare: Vec<T>,
}

impl<T: Real> Solver<T> {
    /// If any rank has a `watcher`, all have.
    pub(super) fn solve_column(
        &self,
        (column, b): (usize, &[T]),
        x: &mut [T],
        scratch: &mut Scratch<T>,
        mut watcher: Option<&mut Watcher<'_>>,
    ) -> Outcome<Report> {
        let context @ Context { comm, options, survey, fixed, .. } = &self.context;
        let (is_singular, a) = (context.is_singular(), self.built().a);
        let is_plain = !is_singular && fixed.total == 0;
        let len = if is_plain { 0 } else { b.len() };
        let (rhs, spare) = (sized(&mut scratch.rhs, len)?, sized(&mut scratch.spare, len)?);
        comm.check()?;

        let mut goal = Goal::new::<T>(norm(comm, b), options);
        if !goal.norm.is_finite() {
            return Err(Status::NotFinite.because("the norm of b overflows").into());
        } else if is_singular {
            self.project(b, rhs, &mut goal);
        } else if !is_plain {
            fixed.lift(&*a, b, rhs, spare);
            goal.inner_norm = norm(comm, rhs);
            goal.inner_target = options.target::<T>(goal.inner_norm.min(goal.norm));
        }
        let rhs = if is_plain { b } else { rhs };
        let projects_b = goal.outside.is_some() && options.null_space == NullSpaceRule::Constant;
        let guess = options.initial_guess && goal.inner_norm > 0.0;
        if guess {
            self.correct_sign(x);
            fixed.clear(x);
        }

        let record = &mut |history: &mut Vec<f64>, progress: Progress| {
            push_together(comm, history, progress.relative_residual)?;
            let Some(watcher) = &mut watcher else { return Ok(ControlFlow::Continue(())) };
            let mut votes = [f64::from(watcher(progress).is_break())];
            comm.max(&mut votes);
            Ok(if votes[0] > 0.0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        };
        let mut climb = Climb::new(options, survey.order, column, goal, record);
        let workspace = &mut scratch.krylov;
        let climbed = climb.run(&mut Together { solver: self, b: rhs, x, workspace, spare }, guess);
        let solved = climbed.map(|(built, outcome)| {
            if is_plain {
                return (built.method, outcome.stop, outcome.residual);
            }
            fixed.add_lifted(b, x);
            if is_singular {
                remove_mean(comm, survey.order, x);
            }
            a.apply(x, spare, Action::Residual { b: if projects_b { rhs } else { b } });
            (built.method, outcome.stop, norm(comm, spare))
        });
        self.correct_sign(x);
        let (method, stop, residual) = solved?;
        Ok(climb.into_report::<T>(method, stop, residual, projects_b))
    }

    /// Puts the part of b that is in the range of a singular matrix into `rhs`.
    fn project(&self, b: &[T], rhs: &mut [T], goal: &mut Goal) {
        let Context { comm, options, survey, .. } = &self.context;
        vector::copy(rhs, b);
        // The second pass takes out the first one's rounding.
        let mean = remove_mean(comm, survey.order, rhs) + remove_mean(comm, survey.order, rhs);
        let outside = mean.abs() * (survey.order as f64).sqrt();
        let rounding = ROUNDINGS * T::EPSILON.to_f64() * goal.norm;
        goal.inner_norm = norm(comm, rhs);
        let room = goal.allow_for(outside, rounding);
        if goal.outside.is_some() && goal.inner_norm <= rounding {
            vector::fill(rhs, T::ZERO);
            goal.inner_norm = 0.0;
        }
        goal.inner_target = room * options.target::<T>(goal.inner_norm);
        if goal.outside.is_some() && options.null_space == NullSpaceRule::Constant {
            (goal.norm, goal.target) = (goal.inner_norm, goal.inner_target);
        }
    }
}

/// Pushes on every rank or on none. They have to agree only when the history doubles.
fn push_together(comm: &Comm, history: &mut Vec<f64>, value: f64) -> Outcome<()> {
    const FIRST_ROOM: usize = 64;
    let len = history.len();
    if len == 0 || (len >= FIRST_ROOM && len.is_power_of_two()) {
        memory::reserve_exact(history, len.max(FIRST_ROOM))?;
        comm.check()?;
    }
    history.push(value);
    Ok(())
}
