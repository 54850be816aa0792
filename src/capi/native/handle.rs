//! What a `harrow_solver` holds.

use std::ffi::{c_int, c_void};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::arguments::missing;
use super::engine::Engine;
use super::hints::HeldHints;
use crate::{Error, Method, Options, Real, Report, Status};

/// Called on the solving thread before the first iteration and after each, with the `data` that
/// was registered and the right-hand side in hand, from zero. A result other than zero cancels.
pub type ProgressCallback = Option<
    unsafe extern "C" fn(
        data: *mut c_void,
        column: i64,
        iteration: i64,
        relative_residual: f64,
    ) -> c_int,
>;

/// Options, and after a set-up a matrix with its preconditioner.
#[derive(Default)]
pub struct Handle {
    pub(crate) options: Options,
    pub(crate) hints: HeldHints,
    pub(super) progress: (ProgressCallback, *mut c_void),
    /// At most one of these is set up.
    pub(super) single: Option<Engine<f32>>,
    pub(super) double: Option<Engine<f64>>,
    /// The number of the first row in the arrays of the set-up.
    pub(crate) base: usize,
    /// Whether `dump` wrote its matrix.
    pub(super) is_dumped: bool,
    report: Mutex<Option<Report>>,
    /// The ranks that share the solver, if `harrow_mpi_create` made it.
    #[cfg(feature = "mpi")]
    pub(crate) ranks: Option<std::sync::Arc<crate::mpi::Comm>>,
}

/// A precision of the C interface.
pub(crate) trait Precision: Real {
    const NAME: &str;
    fn slot(handle: &Handle) -> &Option<Engine<Self>>;
    fn slot_mut(handle: &mut Handle) -> &mut Option<Engine<Self>>;
}

macro_rules! implement_precision {
    ($real:ty, $field:ident) => {
        impl Precision for $real {
            const NAME: &str = stringify!($field);

            fn slot(handle: &Handle) -> &Option<Engine<Self>> {
                &handle.$field
            }

            fn slot_mut(handle: &mut Handle) -> &mut Option<Engine<Self>> {
                &mut handle.$field
            }
        }
    };
}
implement_precision!(f32, single);
implement_precision!(f64, double);

impl Handle {
    /// # Safety
    /// `solver` is null, or came from `harrow_create` and is not being changed.
    pub(super) unsafe fn shared<'a>(solver: *const Self) -> Result<&'a Self, Error> {
        // SAFETY: the caller vouches for it.
        unsafe { solver.as_ref() }.ok_or_else(|| missing("solver"))
    }

    /// # Safety
    /// `solver` is null, or came from `harrow_create` and is not otherwise in use.
    pub(crate) unsafe fn exclusive<'a>(solver: *mut Self) -> Result<&'a mut Self, Error> {
        // SAFETY: the caller vouches for it.
        unsafe { solver.as_mut() }.ok_or_else(|| missing("solver"))
    }

    /// Drops the matrix. A host that ignores a failed set-up must not solve with the one before.
    pub(crate) fn clear(&mut self) {
        (self.single, self.double, self.is_dumped) = (None, None, false);
        *self.report() = None;
    }

    /// `result`, or an error on every rank if it is one on any.
    pub(super) fn agree<R>(&self, result: Result<R, Error>) -> Result<R, Error> {
        #[cfg(feature = "mpi")]
        if let Some(ranks) = &self.ranks {
            return ranks.together(|| result);
        }
        result
    }

    /// The same, where a collective call follows. Its first reduction hears of an error here.
    pub(crate) fn agree_later<R>(&self, result: Result<R, Error>) -> Result<R, Error> {
        if result.is_ok() { result } else { self.agree(result) }
    }

    /// The options after `words`. Ranks that share the solver must arrive at the same.
    pub(super) fn options_with(&self, words: &str) -> Result<Options, Error> {
        let mut options = self.options;
        self.agree(options.set(words))?;
        #[cfg(feature = "mpi")]
        if let Some(ranks) = &self.ranks {
            ranks.together(|| ranks.require_same_options(&options))?;
        }
        Ok(options)
    }

    /// Refuses a solver that ranks share.
    pub(super) fn require_serial(&self) -> Result<(), Error> {
        #[cfg(feature = "mpi")]
        if self.ranks.is_some() {
            let cause = "a solver from harrow_mpi_create takes its matrices from harrow_mpi_setup";
            return Err(Status::BadArgument.because(cause));
        }
        Ok(())
    }

    pub(crate) fn solver<T: Precision>(&self) -> Result<&Engine<T>, Error> {
        T::slot(self).as_ref().ok_or_else(not_set_up::<T>)
    }

    /// The rows that this process holds.
    pub(super) fn rows(&self) -> Result<usize, Error> {
        let rows = self.single.as_ref().map(Engine::rows);
        rows.or(self.double.as_ref().map(Engine::rows)).ok_or_else(never_set_up)
    }

    pub(super) fn method(&self) -> Result<Method, Error> {
        let method = self.single.as_ref().map(Engine::method);
        let method = method.or_else(|| self.double.as_ref().map(Engine::method));
        method.ok_or_else(never_set_up)
    }

    /// That of the solve that ended last, if it ran.
    pub(super) fn report(&self) -> MutexGuard<'_, Option<Report>> {
        self.report.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn never_set_up() -> Error {
    Status::NotSetUp.because("the solver has had no successful set-up")
}

pub(super) fn not_set_up<T: Precision>() -> Error {
    let cause = format!("the solver has had no successful set-up in {} precision", T::NAME);
    Status::NotSetUp.because(cause)
}
