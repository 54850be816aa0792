//! Follows one run of a Krylov method: it keeps the history, tells the caller, and judges the pace.

use std::ops::ControlFlow;

use super::pace::Pace;
use crate::kernels::memory;
use crate::solver::ranks::Ranks;
use crate::solver::report::{Error, Progress};

pub(super) struct Listener<'a> {
    pub ranks: &'a dyn Ranks,
    pub watcher: &'a dyn Fn(Progress) -> ControlFlow<()>,
    pub column: usize,
    pub history: &'a mut Vec<f64>,
    /// What residuals are divided by for the history.
    pub unit: f64,
    /// The iterations of earlier runs, and those that remain.
    pub done: usize,
    pub left: usize,
    pub pace: Option<Pace>,
    pub has_stalled: bool,
}

impl Listener<'_> {
    /// Hears the run's `step` and its estimated residual.
    pub fn hear(&mut self, step: usize, residual: f64) -> Result<ControlFlow<()>, Error> {
        let (column, iteration, relative_residual) =
            (self.column, self.done + step, residual / self.unit);
        if iteration == self.history.len() {
            self.record(relative_residual)?;
            if (self.watcher)(Progress { column, iteration, relative_residual }).is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        let left = self.left - step;
        self.has_stalled |=
            self.pace.as_mut().is_some_and(|pace| pace.has_stalled(step, residual, left));
        Ok(if self.has_stalled { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    }

    /// Pushes on every rank or on none. They have to agree only when the history doubles.
    fn record(&mut self, value: f64) -> Result<(), Error> {
        const FIRST_ROOM: usize = 64;
        let len = self.history.len();
        if len == 0 || (len >= FIRST_ROOM && len.is_power_of_two()) {
            memory::reserve_exact(self.history, len.max(FIRST_ROOM))?;
            self.ranks.agree()?;
        }
        self.history.push(value);
        Ok(())
    }
}
