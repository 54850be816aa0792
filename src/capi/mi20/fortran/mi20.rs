//! MI20 for Fortran: as for C, but with tickets for handles and messages on Fortran's units.

use std::ffi::{c_int, c_void};

use super::{Receiver, deliver, tickets};
use crate::capi::guard;
use crate::capi::mi20::apply::Vectors;
use crate::capi::mi20::calls::call;
use crate::capi::mi20::flags::Failure;
use crate::capi::mi20::keep::{Keep, Solver};
use crate::capi::mi20::matrix::{Form, Matrix};
use crate::capi::mi20::messages::{Caller, Messages, Writer};
use crate::capi::mi20::preconditioner::Stage;
use crate::capi::mi20::types::{Control, Info, SolveControl, saturated};
use crate::kernels::{Operator, Real, threads};

/// `call`, for the solver that `id` names.
///
/// # Safety
/// As `call`.
unsafe fn call_solver<T: Real>(
    (routine, writer): (&'static str, Writer),
    id: i64,
    control: *const Control<T>,
    info: *mut Info<T>,
    work: impl FnOnce(&Solver<T>, &Control<T>, &Messages, &mut Info<T>) -> Result<(), Failure>,
) {
    // SAFETY: the caller vouches for the pointers.
    unsafe {
        call(Caller { routine, writer: Some(writer) }, control, info, |control, messages, info| {
            work(Keep::solver(tickets::find(id).as_ref())?, control, messages, info)
        });
    }
}

macro_rules! exports {
    ($module:ident, $T:ty, $suffix:literal) => {
        mod $module {
            use super::*;

            /// An array that is not allocated is null. `id` is zero after an error.
            #[unsafe(export_name = concat!("harrow_hsl_setup", $suffix))]
            unsafe extern "C" fn setup(
                form: Form,
                n: c_int,
                ne: c_int,
                &lengths: &[usize; 3],
                outer: *const c_int,
                inner: *const c_int,
                values: *const $T,
                id: *mut i64,
                control: *const Control<$T>,
                info: *mut Info<$T>,
                writer: Writer,
            ) {
                let matrix = Matrix { form, n, ne, outer, inner, values, lengths };
                let caller = Caller { routine: form.routine(), writer: Some(writer) };
                // SAFETY: the module passes its own variables, and the arrays' true lengths.
                unsafe {
                    id.write(0);
                    call(caller, control, info, |control, messages, info| {
                        let mut solver = Solver::new(&matrix, control, messages, info)?;
                        if form == Form::Strict {
                            solver.fingerprint =
                                threads::with_count(solver.threads, || matrix.fingerprint());
                        }
                        id.write(tickets::issue(Keep::new(solver), id)?);
                        Ok(())
                    });
                }
            }

            /// Delivers the matrix of coarse level `level`, or the interpolation from it. Returns
            /// zero if it could.
            #[unsafe(export_name = concat!("harrow_hsl_level", $suffix))]
            unsafe extern "C" fn level(
                id: i64,
                level: c_int,
                interpolation: c_int,
                receiver: Receiver<$T>,
                context: *mut c_void,
            ) -> c_int {
                let delivered = guard::run(|| {
                    let keep = tickets::find(id);
                    let solver = Keep::solver::<$T>(keep.as_ref())?;
                    let copy = || solver.preconditioner.level(level as usize, interpolation != 0);
                    let matrix = threads::with_count(solver.threads, copy)?;
                    // SAFETY: the module passes the context that its receiver expects.
                    Ok::<_, Failure>(unsafe { deliver(&matrix, receiver, context) }?)
                });
                c_int::from(!matches!(delivered, Ok(Ok(()))))
            }

            /// Checks the controls and takes the coarsest level's LU as far as `stage`. The
            /// ranks are the structural and the numerical one.
            #[unsafe(export_name = concat!("harrow_hsl_factor", $suffix))]
            unsafe extern "C" fn factor(
                id: i64,
                stage: Stage,
                solving: c_int,
                ranks: &mut [c_int; 2],
                control: *const Control<$T>,
                info: *mut Info<$T>,
                writer: Writer,
            ) {
                let routine = if solving == 0 { "mi20_precondition" } else { "mi20_solve" };
                // SAFETY: the module passes its own variables.
                unsafe {
                    call_solver(
                        (routine, writer),
                        id,
                        control,
                        info,
                        |solver, control, _, info| {
                            *info = solver.sizes;
                            let cycle = control.cycle()?;
                            let advance = || solver.preconditioner.factor(&cycle, stage);
                            *ranks = threads::with_count(solver.threads, advance)?.map(saturated);
                            Ok(())
                        },
                    );
                }
            }

            #[unsafe(export_name = concat!("harrow_hsl_precondition", $suffix))]
            unsafe extern "C" fn precondition(
                id: i64,
                rhs: *const $T,
                solution: *mut $T,
                control: *const Control<$T>,
                info: *mut Info<$T>,
                writer: Writer,
            ) {
                let (caller, vectors) = (("mi20_precondition", writer), Vectors { rhs, solution });
                // SAFETY: the module has checked the vectors' sizes.
                unsafe {
                    call_solver(caller, id, control, info, |solver, control, messages, info| {
                        solver.precondition(vectors, control, messages, info)
                    });
                }
            }

            #[unsafe(export_name = concat!("harrow_hsl_solve", $suffix))]
            unsafe extern "C" fn solve(
                id: i64,
                rhs: *const $T,
                solution: *mut $T,
                control: *const Control<$T>,
                solve_control: *const SolveControl<$T>,
                info: *mut Info<$T>,
                writer: Writer,
            ) {
                let (caller, vectors) = (("mi20_solve", writer), Vectors { rhs, solution });
                // SAFETY: the module has checked the vectors' sizes.
                unsafe {
                    call_solver(caller, id, control, info, |solver, control, messages, info| {
                        solver.solve(None, vectors, control, solve_control, messages, info)
                    });
                }
            }

            /// `solve` after `mi20_setup`, with the matrix as it is now.
            #[unsafe(export_name = concat!("harrow_hsl_solve_with", $suffix))]
            unsafe extern "C" fn solve_with(
                id: i64,
                &lengths: &[usize; 3],
                outer: *const c_int,
                inner: *const c_int,
                values: *const $T,
                rhs: *const $T,
                solution: *mut $T,
                control: *const Control<$T>,
                solve_control: *const SolveControl<$T>,
                info: *mut Info<$T>,
                writer: Writer,
            ) {
                let (caller, vectors) = (("mi20_solve", writer), Vectors { rhs, solution });
                // SAFETY: the module has checked the vectors' sizes, and passes the arrays' own.
                unsafe {
                    call_solver(caller, id, control, info, |solver, control, messages, info| {
                        *info = solver.sizes;
                        let (form, n) = (Form::Strict, saturated(solver.a.rows()));
                        let matrix = Matrix { form, n, ne: 0, outer, inner, values, lengths };
                        let copy = || matrix.if_changed(solver.fingerprint);
                        let changed = threads::with_count(solver.threads, copy)?;
                        let a = changed.as_ref().map(|a| a as &dyn Operator<$T>);
                        solver.solve(a, vectors, control, solve_control, messages, info)
                    });
                }
            }
        }
    };
}

exports!(double, f64, "_d");
exports!(single, f32, "_s");
