//! The C interface, declared as a foreign caller would declare it, behind a safe handle.

use std::ffi::c_void;

use crate::matrix::Matrix;

#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Control<R> {
    pub f_arrays: i32,
    pub aggressive: i32,
    pub c_fail: i32,
    pub max_levels: i32,
    pub max_points: i32,
    pub reduction: R,
    pub st_method: i32,
    pub st_parameter: R,
    pub testing: i32,
    pub trunc_parameter: R,
    pub coarse_solver: i32,
    pub coarse_solver_its: i32,
    pub damping: R,
    pub err_tol: R,
    pub levels: i32,
    pub pre_smoothing: i32,
    pub smoother: i32,
    pub post_smoothing: i32,
    pub v_iterations: i32,
    pub print_level: i32,
    pub print: i32,
    pub error: i32,
    pub one_pass_coarsen: i32,
}

#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct SolveControl<R> {
    pub abs_tol: R,
    pub breakdown_tol: R,
    pub gmres_restart: i32,
    pub init_guess: bool,
    pub krylov_solver: i32,
    pub max_its: i32,
    pub preconditioner_side: i32,
    pub rel_tol: R,
}

#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Info<R> {
    pub flag: i32,
    pub clevels: i32,
    pub cpoints: i32,
    pub cnnz: i32,
    pub stat: i32,
    pub getrf_info: i32,
    pub iterations: i32,
    pub residual: R,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    Strict,
    Csr,
    Csc,
    Coordinate,
}

pub const FORMS: [Form; 4] = [Form::Strict, Form::Csr, Form::Csc, Form::Coordinate];

/// `krylov_solver` and `preconditioner_side` of each method.
pub const METHODS: [(i32, i32); 6] = [(0, 1), (1, 1), (2, 1), (2, -1), (3, 1), (4, 1)];

type Keep = *mut *mut c_void;

macro_rules! precision {
    ($module:ident, $R:ty, $suffix:literal) => {
        pub mod $module {
            use super::*;

            type C = *const Control<$R>;
            type I = *mut Info<$R>;
            type Ints = *const i32;

            unsafe extern "C" {
                #[link_name = concat!("mi20_default_control", $suffix)]
                safe fn default_control(control: &mut Control<$R>);
                #[link_name = concat!("mi20_default_solve_control", $suffix)]
                safe fn default_solve_control(control: &mut SolveControl<$R>);
                #[link_name = concat!("mi20_setup", $suffix)]
                fn strict(n: i32, ptr: Ints, col: Ints, val: *const $R, k: Keep, c: C, i: I);
                #[link_name = concat!("mi20_setup_csr", $suffix)]
                fn csr(n: i32, ptr: Ints, col: Ints, val: *const $R, k: Keep, c: C, i: I);
                #[link_name = concat!("mi20_setup_csc", $suffix)]
                fn csc(n: i32, ptr: Ints, row: Ints, val: *const $R, k: Keep, c: C, i: I);
                #[link_name = concat!("mi20_setup_coord", $suffix)]
                fn coord(n: i32, ne: i32, r: Ints, col: Ints, v: *const $R, k: Keep, c: C, i: I);
                #[link_name = concat!("mi20_precondition", $suffix)]
                fn precondition(z: *const $R, x: *mut $R, k: Keep, c: C, i: I);
                #[link_name = concat!("mi20_solve", $suffix)]
                fn solve(b: *const $R, x: *mut $R, k: Keep, c: C, s: &SolveControl<$R>, i: I);
                #[link_name = concat!("mi20_finalize", $suffix)]
                fn finalize(k: Keep, c: C, i: I);
            }

            /// The defaults, but silent.
            pub fn control() -> Control<$R> {
                let mut control = Control::default();
                default_control(&mut control);
                Control { print_level: 0, ..control }
            }

            pub fn method((krylov_solver, preconditioner_side): (i32, i32)) -> SolveControl<$R> {
                let mut control = SolveControl::default();
                default_solve_control(&mut control);
                SolveControl { krylov_solver, preconditioner_side, ..control }
            }

            pub struct Handle {
                keep: *mut c_void,
                order: usize,
                pub control: Control<$R>,
                pub info: Info<$R>,
            }

            // SAFETY: the library lets several threads use one handle.
            unsafe impl Sync for Handle {}

            impl Handle {
                pub fn new(a: &Matrix, control: Control<$R>) -> Self {
                    let (ptr, col, val) = a.arrays(Form::Strict);
                    let val: Vec<_> = val.iter().map(|&value| value as $R).collect();
                    Self::from_arrays(Form::Strict, a.order(), (&ptr, &col, &val), control)
                }

                pub fn from_arrays(
                    form: Form,
                    order: usize,
                    (outer, inner, val): (&[i32], &[i32], &[$R]),
                    control: Control<$R>,
                ) -> Self {
                    let (n, ne) = (order as i32, val.len() as i32);
                    assert_eq!(inner.len(), val.len());
                    match form {
                        Form::Coordinate => assert_eq!(outer.len(), val.len()),
                        _ => assert!(outer[order] <= ne + i32::from(control.f_arrays != 0)),
                    }
                    let mut this = Self {
                        keep: std::ptr::dangling_mut(),
                        order,
                        control,
                        info: Info::default(),
                    };
                    let (outer, inner, val) = (outer.as_ptr(), inner.as_ptr(), val.as_ptr());
                    let (keep, info) = (&raw mut this.keep, &raw mut this.info);
                    // SAFETY: the arrays are as long as the sizes and the last offset say.
                    unsafe {
                        match form {
                            Form::Strict => strict(n, outer, inner, val, keep, &control, info),
                            Form::Csr => csr(n, outer, inner, val, keep, &control, info),
                            Form::Csc => csc(n, outer, inner, val, keep, &control, info),
                            Form::Coordinate => {
                                coord(n, ne, outer, inner, val, keep, &control, info)
                            }
                        }
                    }
                    this
                }

                /// Solves if there is a method, and otherwise preconditions. With no `b`, `x` is
                /// passed as both vectors.
                pub fn call(
                    &self,
                    b: Option<&[$R]>,
                    x: &mut [$R],
                    method: Option<&SolveControl<$R>>,
                ) -> Info<$R> {
                    assert!(x.len() == self.order && b.is_none_or(|b| b.len() == self.order));
                    let (mut keep, mut info, x) = (self.keep, Info::default(), x.as_mut_ptr());
                    let b = b.map_or(x.cast_const(), <[$R]>::as_ptr);
                    // SAFETY: the vectors are as long as the matrix's order.
                    unsafe {
                        match method {
                            Some(method) => {
                                solve(b, x, &mut keep, &self.control, method, &mut info)
                            }
                            None => precondition(b, x, &mut keep, &self.control, &mut info),
                        }
                    }
                    info
                }

                pub fn solve(&self, b: &[$R], method: &SolveControl<$R>) -> (Vec<$R>, Info<$R>) {
                    let mut x = vec![<$R>::NAN; b.len()];
                    let info = self.call(Some(b), &mut x, Some(method));
                    (x, info)
                }

                #[track_caller]
                pub fn precondition(&self, z: &[$R]) -> Vec<$R> {
                    let mut x = vec![<$R>::NAN; z.len()];
                    assert_eq!(self.call(Some(z), &mut x, None).flag, 0);
                    x
                }
            }

            impl Drop for Handle {
                fn drop(&mut self) {
                    // SAFETY: set-up wrote `keep`.
                    unsafe { finalize(&mut self.keep, &self.control, &mut self.info) };
                }
            }
        }
    };
}

precision!(double, f64, "_d");
precision!(single, f32, "_s");
