//! Memory running out at each allocation in turn, and calls that must not allocate.

use std::alloc::{GlobalAlloc, Layout, System as Heap};
use std::cell::Cell;

use harrow::{Error, Hints, Status};

use crate::system::System;

/// Reports and messages are smaller than this, whatever the problem.
const GROWS_WITH_THE_PROBLEM: usize = 1500;

thread_local! {
    /// The large allocations that succeed before one fails.
    static ALLOWED: Cell<Option<usize>> = const { Cell::new(None) };
    static CALLS: Cell<usize> = const { Cell::new(0) };
    static HELD: Cell<isize> = const { Cell::new(0) };
}

struct Failing;

#[global_allocator]
static ALLOCATOR: Failing = Failing;

// SAFETY: it gives the system's blocks, or null.
unsafe impl GlobalAlloc for Failing {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        CALLS.set(CALLS.get() + 1);
        if let Some(allowed) = ALLOWED.get().filter(|_| layout.size() >= GROWS_WITH_THE_PROBLEM) {
            ALLOWED.set(allowed.checked_sub(1));
            if allowed == 0 {
                return std::ptr::null_mut();
            }
        }
        HELD.set(HELD.get() + layout.size() as isize);
        // SAFETY: our caller's promise.
        unsafe { Heap.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        HELD.set(HELD.get() - layout.size() as isize);
        // SAFETY: our caller's promise.
        unsafe { Heap.dealloc(block, layout) }
    }
}

fn fail_each_allocation(work: impl Fn() -> Result<(), Error>) {
    work().unwrap();
    for allowed in 0.. {
        let held = HELD.get();
        ALLOWED.set(Some(allowed));
        let status = work().map_err(|error| error.status());
        let none_failed = ALLOWED.take().is_some();
        assert!(matches!(status, Ok(()) | Err(Status::OutOfMemory)), "{allowed}: {status:?}");
        assert_eq!(HELD.get(), held, "failing allocation {allowed} leaks");
        if none_failed {
            return assert!(allowed > 5 && status.is_ok());
        }
    }
}

#[test]
fn every_allocation_may_fail() {
    let grid = System::poisson(&[20, 20]);
    let pinned = grid.map(|(i, j, value)| if i % 2 == 0 && i == j { 1e30 } else { value });
    let floating = System::neumann(&[20, 20]).beside(&System::neumann(&[9]));
    let cases = [
        (&grid, "precision=single"),
        (&grid, "preset=hsl coarse_size=100 coarse_solver=dense_lu"),
        (&grid, "smoother=ilu krylov=bicg"),
        (&grid, "fill=2 pivoting=complete block_rows=200"),
        (&pinned, ""),
        (&floating, "preconditioner=direct"),
        (&grid.shifted(-1.0), ""),
        (&System::gallery("stokes2d:12"), ""),
    ];
    for (a, options) in cases {
        let (b, ones) = (a.rhs(), vec![1.0; a.n]);
        fail_each_allocation(|| {
            let hints = Hints::default().near_null_space(&ones);
            let mut solver = a.set_up_with(&format!("{options} threads=1"), hints)?;
            let allowed = ALLOWED.take();
            let mut x = b.clone();
            ALLOWED.set(allowed);
            let outcome = solver.solve(&b, &mut x).and_then(|_| solver.update(&a.matrix()));
            // Whatever failed, the solver is still usable.
            outcome.or_else(|error| solver.solve(&b, &mut x).and(Err(error)))
        });
    }
    fail_each_allocation(|| pinned.matrix().inspect().map(drop));
}

#[test]
fn applying_allocates_only_the_first_time() {
    let a = System::poisson(&[20, 20]).map(|(i, j, value)| if i + j == 0 { 1e30 } else { value });
    let (b, mut x) = (a.rhs(), vec![0.0; a.n]);
    for options in ["", "cycle=k precision=single", "fill=1", "preconditioner=direct"] {
        let solver = a.set_up(options).unwrap();
        solver.apply(&b, &mut x).unwrap();
        let calls = CALLS.get();
        solver.apply(&b, &mut x).unwrap();
        assert_eq!(CALLS.get(), calls, "{options}");
    }
}
