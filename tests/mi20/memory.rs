//! Memory runs out at each large allocation in turn.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::collections::BTreeSet;

use crate::client::double::{Handle, control, method};
use crate::client::{Control, FORMS, Form, Info, METHODS};
use crate::matrix::{Matrix, norm};

/// Smaller allocations are taken not to grow with the problem.
const LARGE: usize = 2048;

thread_local! {
    /// The large allocation that takes this from zero fails.
    static COUNTDOWN: Cell<isize> = const { Cell::new(-1) };
    static LIVE_BYTES: Cell<isize> = const { Cell::new(0) };
    static REQUESTS: Cell<usize> = const { Cell::new(0) };
}

struct Failing;

#[global_allocator]
static ALLOCATOR: Failing = Failing;

// SAFETY: it hands on the system's blocks, or null.
unsafe impl GlobalAlloc for Failing {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        REQUESTS.set(REQUESTS.get() + 1);
        if layout.size() >= LARGE && COUNTDOWN.replace(COUNTDOWN.get() - 1) == 0 {
            return std::ptr::null_mut();
        }
        LIVE_BYTES.set(LIVE_BYTES.get() + layout.size() as isize);
        // SAFETY: the caller's promises are the system's requirements.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        LIVE_BYTES.set(LIVE_BYTES.get() - layout.size() as isize);
        // SAFETY: as in `alloc`.
        unsafe { System.dealloc(block, layout) }
    }
}

/// Runs `work` with its first large allocation failing, then its second, and so on. Asserts that
/// nothing leaks, and returns the flags. The matrices are too small to start a thread.
fn flags_when_memory_runs_out(mut work: impl FnMut() -> Info<f64>) -> BTreeSet<i32> {
    let mut flags = BTreeSet::from([work().flag]);
    for k in 0.. {
        let before = LIVE_BYTES.get();
        COUNTDOWN.set(k);
        let info = work();
        let all_were_granted = COUNTDOWN.replace(-1) >= 0;
        assert_eq!(LIVE_BYTES.get(), before, "failing allocation {k} leaked");
        assert_eq!(info.stat, if info.flag < 0 || info.flag == 10 { -99 } else { 0 }, "{info:?}");
        flags.insert(info.flag);
        if all_were_granted {
            break;
        }
    }
    flags
}

#[test]
fn in_set_up() {
    let a = Matrix::convection(&[40, 40]);
    let (b, mut x) = (a.rhs(), vec![0.0; a.order()]);
    let elaborate = Control { aggressive: 2, trunc_parameter: 0.2, st_method: 1, ..control() };
    for (form, control) in FORMS.into_iter().zip([control(), elaborate, control(), control()]) {
        let (outer, inner, values) = a.arrays(form);
        let flags = flags_when_memory_runs_out(|| {
            let handle = Handle::from_arrays(form, a.order(), (&outer, &inner, &values), control);
            // Whatever was built must work, and what was not must say so.
            let countdown = COUNTDOWN.replace(-1);
            let solved = handle.call(Some(&b), &mut x, Some(&method((2, 1))));
            assert_eq!(solved.flag, if handle.info.flag < 0 { -15 } else { 0 });
            COUNTDOWN.set(countdown);
            handle.info
        });
        let conversion = if form == Form::Strict { -10 } else { -301 };
        let with_memory = Handle::new(&a, control).info.flag;
        assert_eq!(flags, BTreeSet::from([conversion, -10, 10, with_memory]), "{form:?}");
    }
}

#[test]
fn in_each_method_and_coarse_solver() {
    let a = Matrix::poisson(&[24, 24]);
    let (b, mut x) = (a.rhs(), vec![0.0; a.order()]);
    for (choice, coarse_solver) in METHODS.into_iter().zip([1, 2, 3, 4, 3, 3]) {
        let flags = flags_when_memory_runs_out(|| {
            let countdown = COUNTDOWN.replace(-1);
            let control =
                Control { coarse_solver, coarse_solver_its: 50, max_levels: 1, ..control() };
            let handle = Handle::new(&a, control);
            x.copy_from_slice(&b);
            COUNTDOWN.set(countdown);
            let info = handle.call(None, &mut x, Some(&method(choice)));

            // The handle is as good as new once there is memory again.
            let countdown = COUNTDOWN.replace(-1);
            assert_eq!(handle.call(Some(&b), &mut x, Some(&method(choice))).flag, 0);
            assert!(a.residual(&b, &x) <= 1.5e-8 * norm(&b));
            COUNTDOWN.set(countdown);
            info
        });
        let factoring = if coarse_solver == 3 { -18 } else { -10 };
        assert_eq!(flags, BTreeSet::from([factoring, -10, 0]), "{choice:?}");
    }
}

#[test]
fn a_repeated_preconditioning_allocates_nothing() {
    // The second is large enough for threads.
    for a in [Matrix::convection(&[12, 12]), Matrix::poisson(&[30, 30, 30])] {
        let (z, mut x) = (a.rhs(), vec![0.0; a.order()]);
        let mut handle = Handle::new(&a, Control { max_points: 50, ..control() });
        for (smoother, coarse_solver) in [(1, 1), (2, 2), (2, 3), (1, 4)] {
            handle.control = Control { smoother, coarse_solver, v_iterations: 2, ..control() };
            for z in [Some(&z[..]), None] {
                let requests = [(); 2].map(|()| {
                    let before = REQUESTS.get();
                    assert_eq!(handle.call(z, &mut x, None).flag, 0);
                    REQUESTS.get() - before
                });
                assert_eq!(requests[1], 0, "{:?}", handle.control);
            }
        }
    }
}
