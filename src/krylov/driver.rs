//! Runs a machine to its end on vectors of our own.

use std::ops::ControlFlow;

use super::machine::{Machine, Request};
use super::run::{Operation, Operator};
use super::settings::{Outcome, Settings, Stop};
use super::storage::{Columns, Table};
use super::vectors::{Alone, R, Ranks, Vectors, X};
use crate::kernels::{OutOfMemory, Real};

/// A matrix A, a preconditioner P, and whoever watches the solve. Outputs arrive holding rubbish.
pub(crate) trait System<T> {
    type Error: From<OutOfMemory>;

    /// y = Az.
    fn multiply(&mut self, z: &[T], y: &mut [T]) -> Result<(), Self::Error>;

    /// y = Pz.
    fn precondition(&mut self, z: &[T], y: &mut [T]) -> Result<(), Self::Error>;

    /// y = Aᵀz, for BiCG. The default is for a symmetric A.
    fn multiply_transposed(&mut self, z: &[T], y: &mut [T]) -> Result<(), Self::Error> {
        self.multiply(z, y)
    }

    /// y = Pᵀz, for BiCG. The default is for a symmetric P.
    fn precondition_transposed(&mut self, z: &[T], y: &mut [T]) -> Result<(), Self::Error> {
        self.precondition(z, y)
    }

    /// Hears the estimated ‖b - Ax‖₂ once for each iteration, counted from 0. `Break` cancels.
    fn progress(
        &mut self,
        _iteration: usize,
        _residual: f64,
    ) -> Result<ControlFlow<()>, Self::Error> {
        Ok(ControlFlow::Continue(()))
    }

    /// Replaces each value by its sum over all ranks, with the same bits on each.
    fn sum(&self, _values: &mut [f64]) {}

    /// Replaces each value by its maximum over all ranks.
    fn max(&self, _values: &mut [f64]) {}
}

/// A system of one process that nobody watches.
pub(crate) struct Operators<'a, T, E> {
    pub multiply: &'a dyn Fn(&[T], &mut [T]),
    pub precondition: &'a mut Fallible<'a, T, E>,
}

type Fallible<'a, T, E> = dyn FnMut(&[T], &mut [T]) -> Result<(), E> + 'a;

impl<T, E: From<OutOfMemory>> System<T> for Operators<'_, T, E> {
    type Error = E;

    fn multiply(&mut self, z: &[T], y: &mut [T]) -> Result<(), E> {
        (self.multiply)(z, y);
        Ok(())
    }

    fn precondition(&mut self, z: &[T], y: &mut [T]) -> Result<(), E> {
        (self.precondition)(z, y)
    }
}

/// The vectors that solves have needed so far, kept for the next. Ranks that solve together must
/// renew theirs together.
#[derive(Debug, Default)]
pub(crate) struct Workspace<T> {
    len: usize,
    columns: Vec<Vec<T>>,
    spare: Vec<Vec<T>>,
    table: Vec<T>,
}

impl<T: Real> Workspace<T> {
    #[cfg(test)]
    pub(super) fn bytes(&self) -> usize {
        ((self.columns.len() + self.spare.len()) * self.len + self.table.len()) * size_of::<T>()
    }

    /// b − Ax, after a solve that has converged.
    pub fn residual(&self) -> &[T] {
        &self.columns[R]
    }

    fn lend<'a>(&'a mut self, b: &'a [T], x: &'a mut [T], ranks: &'a dyn Ranks) -> Vectors<'a, T> {
        Vectors {
            b: Some(b),
            x,
            columns: Columns::Owned(&mut self.columns),
            spare: Some(Columns::Owned(&mut self.spare)),
            table: Table::Owned(&mut self.table),
            ranks,
        }
    }
}

/// Solves Ax = b. Unless an error is returned, the outcome's residual is computed from x, and after
/// a failure x is the best iterate. If b or the guess is not finite, x is left alone.
pub(crate) fn solve<T: Real, S: System<T>>(
    system: &mut S,
    settings: &Settings,
    b: &[T],
    x: &mut [T],
    workspace: &mut Workspace<T>,
) -> Result<Outcome, S::Error> {
    Solve::new(system, settings, (b, x), workspace).run()
}

/// A solve that is under way.
pub(crate) struct Solve<'a, T, S> {
    system: &'a mut S,
    settings: &'a Settings,
    b: &'a [T],
    x: &'a mut [T],
    workspace: &'a mut Workspace<T>,
    machine: Machine,
    watch: Watch,
}

impl<'a, T: Real, S: System<T>> Solve<'a, T, S> {
    pub fn new(
        system: &'a mut S,
        settings: &'a Settings,
        (b, x): (&'a [T], &'a mut [T]),
        workspace: &'a mut Workspace<T>,
    ) -> Self {
        assert_eq!(b.len(), x.len());
        if workspace.len != x.len() {
            *workspace = Workspace { len: x.len(), ..Workspace::default() };
        }
        let (machine, watch) = (Machine::new(settings), Watch::default());
        Self { system, settings, b, x, workspace, machine, watch }
    }

    pub fn run(mut self) -> Result<Outcome, S::Error> {
        loop {
            match self.advance()? {
                ControlFlow::Break(outcome) => return Ok(outcome),
                ControlFlow::Continue(operation) => {
                    apply(
                        self.system,
                        operation,
                        &mut self.workspace.lend(self.b, self.x, &Alone),
                    )?;
                }
            }
        }
    }

    /// Goes on until it ends, or needs an operator applied.
    pub(super) fn advance(&mut self) -> Result<ControlFlow<Outcome, Operation>, S::Error> {
        let Self { system, settings, b, x, workspace, machine, watch } = self;
        loop {
            let ranks = Reductions::<S> { system, sum: S::sum, max: S::max };
            let request = machine.step(settings, &mut workspace.lend(b, x, &ranks))?;
            if let Request::Apply(operation) = request {
                return Ok(ControlFlow::Continue(operation));
            }
            let (iterations, residual) = (machine.iterations(), machine.residual());
            if watch.is_news(iterations, residual)
                && system.progress(iterations, residual)?.is_break()
            {
                machine.interrupt(Stop::Cancelled);
            }
            if let Request::Finished(stop) = request {
                let first_residual = watch.first;
                return Ok(ControlFlow::Break(Outcome {
                    stop,
                    iterations,
                    residual,
                    first_residual,
                }));
            }
            let idle = watch.idle_iterations(iterations, residual, request == Request::Checked);
            if settings.patience.is_some_and(|patience| idle >= patience.max(1)) {
                machine.interrupt(Stop::Stagnated);
            }
        }
    }

    /// The system, z and y.
    pub(super) fn operands(
        &mut self,
        Operation { y, z, .. }: Operation,
    ) -> (&mut S, &[T], &mut [T]) {
        let columns = &mut self.workspace.columns;
        if z == X {
            return (self.system, self.x, &mut columns[y]);
        }
        let [z, y] = columns.get_disjoint_mut([z, y]).expect("an operation has two columns");
        (self.system, z, y)
    }
}

pub(super) fn apply<T: Real, S: System<T>>(
    system: &mut S,
    operation: Operation,
    v: &mut Vectors<T>,
) -> Result<(), S::Error> {
    let matrix = operation.operator == Operator::Matrix;
    let (y, z) = v.pair(operation.y, operation.z);
    if matrix {
        system.multiply(z, y)?
    } else {
        system.precondition(z, y)?
    }
    let Some((y, z)) = operation.transposed else { return Ok(()) };
    let (y, z) = v.pair(y, z);
    if matrix { system.multiply_transposed(z, y) } else { system.precondition_transposed(z, y) }
}

struct Reductions<'a, S> {
    system: &'a S,
    sum: fn(&S, &mut [f64]),
    max: fn(&S, &mut [f64]),
}

impl<S> Ranks for Reductions<'_, S> {
    fn sum(&self, values: &mut [f64]) {
        (self.sum)(self.system, values);
    }

    fn max(&self, values: &mut [f64]) {
        (self.max)(self.system, values);
    }
}

/// Follows the residuals of a solve.
#[derive(Default)]
struct Watch {
    first: f64,
    unreported: usize,
    /// The estimate and the true residual at their last gains.
    marks: [f64; 2],
    last_gain: usize,
}

impl Watch {
    fn is_news(&mut self, iteration: usize, residual: f64) -> bool {
        if self.unreported == 0 {
            (self.first, self.marks) = (residual, [residual; 2]);
        }
        let news = iteration >= self.unreported;
        self.unreported = iteration + 1;
        news
    }

    /// The iterations since either kind of residual last fell by 1 per cent.
    fn idle_iterations(&mut self, iteration: usize, residual: f64, is_true: bool) -> usize {
        let kind = usize::from(is_true);
        if residual < 0.99 * self.marks[kind] {
            // A true residual also corrects an estimate that had run ahead of it.
            self.marks[..=kind].fill(residual);
            self.last_gain = iteration;
        }
        iteration - self.last_gain
    }
}
