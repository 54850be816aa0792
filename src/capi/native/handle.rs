//! What a `harrow_solver` holds.

use std::ffi::{c_int, c_void};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::arguments::missing;
use super::hints::HeldHints;
use crate::{Error, Method, Options, Real, Report, Solver, Status};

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
    pub(super) options: Options,
    pub(super) hints: HeldHints,
    pub(super) progress: (ProgressCallback, *mut c_void),
    /// At most one of these is set up.
    pub(super) single: Option<Solver<f32>>,
    pub(super) double: Option<Solver<f64>>,
    /// The number of the first row in the arrays of the set-up.
    pub(super) base: usize,
    report: Mutex<Option<Report>>,
}

/// A precision of the C interface.
pub(super) trait Precision: Real {
    const NAME: &str;
    fn slot(handle: &Handle) -> &Option<Solver<Self>>;
    fn slot_mut(handle: &mut Handle) -> &mut Option<Solver<Self>>;
}

macro_rules! implement_precision {
    ($real:ty, $field:ident) => {
        impl Precision for $real {
            const NAME: &str = stringify!($field);

            fn slot(handle: &Handle) -> &Option<Solver<Self>> {
                &handle.$field
            }

            fn slot_mut(handle: &mut Handle) -> &mut Option<Solver<Self>> {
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
    pub(super) unsafe fn exclusive<'a>(solver: *mut Self) -> Result<&'a mut Self, Error> {
        // SAFETY: the caller vouches for it.
        unsafe { solver.as_mut() }.ok_or_else(|| missing("solver"))
    }

    pub(super) fn solver<T: Precision>(&self) -> Result<&Solver<T>, Error> {
        T::slot(self).as_ref().ok_or_else(not_set_up::<T>)
    }

    pub(super) fn method(&self) -> Result<Method, Error> {
        let method = self.single.as_ref().map(Solver::method);
        let method = method.or_else(|| self.double.as_ref().map(Solver::method));
        method.ok_or_else(|| Status::NotSetUp.because("the solver has had no successful set-up"))
    }

    /// That of the solve that ended last, if it ran.
    pub(super) fn report(&self) -> MutexGuard<'_, Option<Report>> {
        self.report.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(super) fn not_set_up<T: Precision>() -> Error {
    let cause = format!("the solver has had no successful set-up in {} precision", T::NAME);
    Status::NotSetUp.because(cause)
}
