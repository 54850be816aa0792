//! Each of MI20's large allocations fails in turn.

use crate::allocator::Shortage::{self, Lasting, Passing};
use crate::allocator::{allocations, codes_under, with_plenty};
use crate::client::double::{Handle, control, method};
use crate::client::{Control, FORMS, Form, Info, METHODS, single};
use crate::matrix::Matrix;
use crate::problem::{GMRES, Problem};
use crate::process::{alone, workers};

/// Checks `stat` on the way.
fn flag_of(info: Info<f64>) -> i32 {
    assert_eq!(info.stat, if info.flag < 0 || info.flag == 10 { -99 } else { 0 }, "{info:?}");
    info.flag
}

#[test]
fn in_each_set_up_routine() {
    alone(&[], || {
        let p = Problem::new(Matrix::convection(&[40, 40]));
        let mut x = p.b.clone();
        let elaborate = Control { aggressive: 2, trunc_parameter: 0.2, st_method: 1, ..control() };
        for (form, control) in FORMS.into_iter().zip([control(), elaborate, control(), control()]) {
            let (outer, inner, values) = p.a.arrays(form);
            let set_up = || {
                let handle = Handle::from_arrays(form, x.len(), (&outer, &inner, &values), control);
                // Whatever was built must work, and what was not must say so.
                let solved = with_plenty(|| handle.call(Some(&p.b), &mut x, Some(&method(GMRES))));
                assert_eq!(solved.flag, if handle.info.flag < 0 { -15 } else { 0 });
                flag_of(handle.info)
            };
            let mut expected = vec![-10, 10, Handle::new(&p.a, control).info.flag];
            expected.extend((form != Form::Strict).then_some(-301));
            expected.sort_unstable();
            assert_eq!(codes_under(Passing, set_up), expected, "{form:?}");
        }
    });
}

#[test]
fn in_each_method_and_coarse_solver() {
    alone(&[], || {
        let p = Problem::new(Matrix::poisson(&[24, 24]));
        let mut x = p.b.clone();
        for (choice, coarse_solver) in METHODS.into_iter().zip([1, 2, 3, 4, 3, 3]) {
            let control =
                Control { coarse_solver, coarse_solver_its: 50, max_levels: 1, ..control() };
            let solve = || {
                let handle = with_plenty(|| Handle::new(&p.a, control));
                x.copy_from_slice(&p.b);
                let info = handle.call(None, &mut x, Some(&method(choice)));
                // The handle is as good as new once there is memory again.
                let again = with_plenty(|| handle.call(Some(&p.b), &mut x, Some(&method(choice))));
                assert!(again.flag == 0 && p.is_solved_by(&x));
                flag_of(info)
            };
            let expected = if coarse_solver == 3 { &[-18, -10, 0][..] } else { &[-10, 0] };
            assert_eq!(codes_under(Passing, solve), expected, "{choice:?}");
        }
    });
}

/// The flag of the first call that ran short, or zero.
fn flags(p: &Problem, shortage: Shortage) -> Vec<i32> {
    let mut x = p.b.clone();
    codes_under(shortage, || {
        let handle = p.mi20();
        let solved = handle.call(Some(&p.b), &mut x, Some(&method(GMRES)));
        if handle.info.flag < 0 {
            assert_eq!((handle.info.stat, solved.flag), (-99, -15));
        } else {
            assert!(if solved.flag == 0 { p.is_solved_by(&x) } else { solved.stat == -99 });
        }
        if matches!(handle.info.flag, ..0 | 10) { handle.info.flag } else { solved.flag }
    })
}

#[test]
fn on_several_threads() {
    alone(&[("HARROW_NUM_THREADS", "2")], || {
        let flags = flags(&Problem::new(Matrix::poisson(&[105, 105])), Passing);
        assert_eq!((flags, workers().len()), (vec![-301, -10, 0, 10], 1));
    });
}

#[test]
fn with_no_memory_left() {
    alone(&[], || {
        // There is no warning 10, because even the levels that were formed cannot be stored.
        let flags = flags(&Problem::new(Matrix::convection(&[36, 36])), Lasting);
        assert_eq!(flags, [-301, -10, 0]);
    });
}

#[test]
fn with_another_preconditioner() {
    for options in ["preset=auto", "preconditioner=ilu fill=3"] {
        alone(&[("HARROW_OPTIONS", options)], || {
            let p = Problem::new(Matrix::poisson(&[36, 36]));
            for shortage in [Passing, Lasting] {
                assert_eq!(flags(&p, shortage), [-301, -10, 0]);
            }
        });
    }
}

#[test]
fn factorizations_in_single_precision() {
    alone(&[], || {
        let a = Matrix::poisson(&[18, 18]);
        let (ptr, col, val) = a.arrays(Form::Strict);
        let val: Vec<_> = val.iter().map(|&value| value as f32).collect();
        let mut x = vec![0.0; a.order()];
        for (coarse_solver, flags) in [(3, &[-18, -10, 0][..]), (4, &[-10, 0])] {
            let control = Control { coarse_solver, levels: 0, ..single::control() };
            let work = || {
                let set_up = || {
                    single::Handle::from_arrays(Form::Strict, x.len(), (&ptr, &col, &val), control)
                };
                let handle = with_plenty(set_up);
                x.fill(1.0);
                handle.call(None, &mut x, None).flag
            };
            assert_eq!(codes_under(Lasting, work), flags);
        }
    });
}

#[test]
fn a_repeated_preconditioning_allocates_nothing() {
    alone(&[], || {
        // The second is large enough for threads.
        for a in [Matrix::convection(&[12, 12]), Matrix::poisson(&[30, 30, 30])] {
            let (z, mut x) = (a.rhs(), vec![0.0; a.order()]);
            let mut handle = Handle::new(&a, Control { max_points: 50, ..control() });
            for (smoother, coarse_solver) in [(1, 1), (2, 2), (2, 3), (1, 4)] {
                handle.control = Control { smoother, coarse_solver, v_iterations: 2, ..control() };
                for z in [Some(&z[..]), None] {
                    let mut apply = || assert_eq!(handle.call(z, &mut x, None).flag, 0);
                    apply();
                    assert_eq!(allocations(apply), 0, "{:?}", handle.control);
                }
            }
        }
    });
}
