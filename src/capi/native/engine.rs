//! The solver behind a handle: this process's own, or its part of one that ranks share.

use crate::solver::Watcher;
use crate::{Error, IncompleteFactors, Method, Options, Real, Report, Solver};

#[allow(clippy::large_enum_variant, reason = "a handle holds one")]
pub(crate) enum Engine<T> {
    Serial(Solver<T>),
    #[cfg(feature = "mpi")]
    Distributed(crate::mpi::Solver<T>),
}

macro_rules! either {
    ($engine:expr, |$solver:ident| $both:expr) => {
        either!($engine, |$solver| $both, $both)
    };
    ($engine:expr, |$solver:ident| $serial:expr, $distributed:expr) => {
        match $engine {
            Engine::Serial($solver) => $serial,
            #[cfg(feature = "mpi")]
            Engine::Distributed($solver) => $distributed,
        }
    };
}

/// Only a rank with no rows needs to be told the `count` of vectors.
#[cfg_attr(not(feature = "mpi"), allow(unused_variables))]
impl<T: Real> Engine<T> {
    /// The length of this process's vectors.
    pub fn rows(&self) -> usize {
        either!(self, |solver| solver.order(), solver.rows())
    }

    pub fn method(&self) -> Method {
        either!(self, |solver| solver.method())
    }

    pub fn set_options(&mut self, options: &Options) {
        either!(self, |solver| solver.set_options(options));
    }

    pub fn incomplete_factors(&self) -> Option<IncompleteFactors<'_, T>> {
        either!(self, |solver| solver.incomplete_factors())
    }

    pub fn solve(
        &self,
        count: usize,
        b: &[T],
        x: &mut [T],
        watcher: Option<&mut Watcher<'_>>,
    ) -> Result<Report, Error> {
        either!(
            self,
            |solver| solver.solve_watched(b, x, watcher),
            solver.solve_watched(count, b, x, watcher)
        )
    }

    pub fn apply(&self, transposed: bool, count: usize, b: &[T], x: &mut [T]) -> Result<(), Error> {
        either!(
            self,
            |solver| if transposed { solver.apply_transposed(b, x) } else { solver.apply(b, x) },
            solver.apply(transposed, count, b, x)
        )
    }
}
