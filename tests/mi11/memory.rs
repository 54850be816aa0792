//! MI11 needs no memory of its own, and the native factorizations survive running out of it.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use harrow::gallery::generate;
use harrow::{Matrix, Solver, Status};

use crate::client::Call;

/// Smaller allocations are taken not to grow with the problem.
const LARGE: usize = 1024;

/// One thread's account.
#[derive(Clone, Copy)]
struct Ledger {
    large_requests: usize,
    refused_request: usize,
    live_bytes: isize,
}

thread_local! {
    static LEDGER: Cell<Ledger> = const { Cell::new(Ledger { large_requests: 0, refused_request: 0, live_bytes: 0 }) };
}

struct Rationed;

#[global_allocator]
static ALLOCATOR: Rationed = Rationed;

// SAFETY: it hands on the system's blocks, or null.
unsafe impl GlobalAlloc for Rationed {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let (mut ledger, is_large) = (LEDGER.get(), layout.size() >= LARGE);
        ledger.large_requests += usize::from(is_large);
        let is_refused = is_large && ledger.large_requests == ledger.refused_request;
        ledger.live_bytes += if is_refused { 0 } else { layout.size() as isize };
        LEDGER.set(ledger);
        // SAFETY: the caller's promises are the system's requirements.
        if is_refused { std::ptr::null_mut() } else { unsafe { System.alloc(layout) } }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        let ledger = LEDGER.get();
        LEDGER.set(Ledger { live_bytes: ledger.live_bytes - layout.size() as isize, ..ledger });
        // SAFETY: as in `alloc`.
        unsafe { System.dealloc(block, layout) }
    }
}

/// Runs `work` with this large request refused, counting from one. Asserts that nothing leaks, and
/// returns how many there were. The matrices are too small to start a thread.
fn refusing(refused_request: usize, work: impl FnOnce()) -> usize {
    LEDGER.set(Ledger { large_requests: 0, refused_request, live_bytes: 0 });
    work();
    let ledger = LEDGER.replace(Ledger { refused_request: 0, ..LEDGER.get() });
    assert_eq!(ledger.live_bytes, 0, "refusing request {refused_request} leaked");
    ledger.large_requests
}

#[test]
fn mi11_works_in_the_callers_arrays_alone() {
    let problem = generate("stokes2d:20").unwrap();
    let call = Call::from_csr(&problem.offsets, &problem.columns, &problem.values);
    let (mut factors, [mut y, mut w]) = (call.factorize(), [0, 1].map(|_| problem.rhs.clone()));
    let requests = refusing(0, || {
        call.factorize_into(&mut factors);
        for trans in [0, 1] {
            // SAFETY: the vectors have length N.
            unsafe {
                factors.apply_raw(trans, y.as_mut_ptr(), problem.rhs.as_ptr(), w.as_mut_ptr())
            };
        }
    });
    assert_eq!(requests, 0);
}

#[test]
fn each_factorization_survives_each_refusal_and_applies_without_allocating() {
    let problem = generate("stokes2d:12").unwrap();
    let matrix = Matrix::csr(problem.order(), &problem.offsets, &problem.columns, &problem.values);
    let mut x = problem.rhs.clone();
    let kinds = [
        "fill=0 pivoting=none",
        "fill=1 pivoting=partial modified=true",
        "drop=1e-3 pivoting=complete",
        "fill=complete block_rows=2",
        "preset=auto",
    ];
    for kind in kinds {
        let options = format!("threads=1 {kind}").parse().unwrap();
        let solver = Solver::new(&matrix, &options).unwrap();
        solver.apply(&problem.rhs, &mut x).unwrap();
        assert_eq!(refusing(0, || solver.apply(&problem.rhs, &mut x).unwrap()), 0);

        let set_up = || match Solver::new(&matrix, &options) {
            Ok(solver) => assert_eq!(solver.order(), problem.order()),
            Err(error) => assert_eq!(error.status(), Status::OutOfMemory, "{kind}: {error}"),
        };
        let requests = refusing(0, set_up);
        assert!(requests > 10);
        (1..=requests).for_each(|request| _ = refusing(request, set_up));
    }
}
