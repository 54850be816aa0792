//! The limit that `ulimit -v` sets, under which a thread may fail to start.

use std::hint::black_box;

use crate::client::double::method;
use crate::matrix::Matrix;
use crate::native::{self, OUT_OF_MEMORY, Real, SUCCESS};
use crate::problem::{GMRES, Problem};
use crate::process::{alone, kilobytes, passes_in_a_child};

/// Without this, the test thread's arena holds address space in reserve that the limit cannot take.
const ONE_ARENA: (&str, &str) = ("MALLOC_ARENA_MAX", "1");

fn limit_growth(kilobytes_to_spare: usize) {
    let bytes = 1024 * (kilobytes("VmSize:") + kilobytes_to_spare) as libc::rlim_t;
    let limit = libc::rlimit { rlim_cur: bytes, rlim_max: bytes };
    // SAFETY: the pointer is to a local.
    assert_eq!(unsafe { libc::setrlimit(libc::RLIMIT_AS, &limit) }, 0);
}

/// Takes all that the heap has or can get, but for one block.
fn fill_the_heap(kilobytes_to_spare: usize) {
    let spared = black_box(Vec::<u8>::with_capacity(1024 * kilobytes_to_spare));
    limit_growth(0);
    // The heap keeps small free blocks apart by size.
    for size in [1 << 20, 1 << 14].into_iter().chain((1..=1024).rev().step_by(8)) {
        // SAFETY: the blocks are never used.
        while !black_box(unsafe { libc::malloc(size) }).is_null() {}
    }
    drop(spared);
}

/// The numbers of kilobytes to spare with which `test` does not pass.
fn failures(
    restrict: fn(usize),
    spares: impl Iterator<Item = usize>,
    mut test: impl FnMut(),
) -> Vec<usize> {
    let mut passes = |spare: usize| {
        passes_in_a_child(|| {
            restrict(spare);
            test();
        })
    };
    spares.filter(|&spare| !passes(spare)).collect()
}

fn solve_natively(p: &Problem, options: &str, x: &mut [f64]) {
    let status = native::Handle::new(options).map(|mut handle| match handle.set_up(&p.arrays) {
        SUCCESS => handle.solve(&p.b, x),
        status => status,
    });
    let (Ok(status) | Err(status)) = status;
    assert!(status == OUT_OF_MEMORY || (status == SUCCESS && p.is_solved_by(x)));
}

fn solve_with_mi20(p: &Problem, x: &mut [f64]) {
    match p.mi20().call(Some(&p.b), x, Some(&method(GMRES))).flag {
        0 => assert!(p.is_solved_by(x)),
        flag => assert!([-10, -15, -18].contains(&flag)),
    }
}

#[test]
fn a_whole_solve_succeeds_or_reports_the_shortage() {
    alone(&[ONE_ARENA, ("HARROW_NUM_THREADS", "4")], || {
        let p = Problem::new(Matrix::poisson(&[30, 30, 30]));
        let mut x = p.b.clone();
        let spares = || (0..20).map(|k| 16 + 100 * k * k);
        let natively = || solve_natively(&p, "", &mut x);
        assert_eq!(failures(limit_growth, spares(), natively), []);
        assert_eq!(failures(limit_growth, spares(), || solve_with_mi20(&p, &mut x)), []);
    });
}

/// A large block that takes the last of the heap must not leave a small one to abort the process.
#[test]
fn the_heap_may_end_at_any_kilobyte() {
    alone(&[ONE_ARENA], || {
        let p = Problem::new(Matrix::poisson(&[18, 18]));
        let mut x = p.b.clone();
        let mut failed = vec![failures(fill_the_heap, 0..400, || solve_with_mi20(&p, &mut x))];
        for options in ["coarse_size=4", "fill=1 pivoting=complete", "preconditioner=direct"] {
            let natively = || solve_natively(&p, options, &mut x);
            failed.push(failures(fill_the_heap, 16..400, natively));
        }
        assert!(failed.iter().all(Vec::is_empty), "{failed:?}");
    });
}

/// A thread's stack takes 2 MiB. The hard case is room for that and little else.
#[test]
fn threads_that_barely_fit_or_do_not_change_nothing() {
    for arenas in [&[ONE_ARENA][..], &[]] {
        alone(arenas, || {
            let p = Problem::new(Matrix::poisson(&[150, 150]));
            let (mut handle, mut x) = (p.native("threads=1"), p.b.clone());
            assert_eq!(handle.map(f64::APPLY, &p.b, &mut x), SUCCESS);
            let expected = x.clone();
            assert_eq!(handle.set_options(c"threads=3"), SUCCESS);
            let spares = (0..4).flat_map(|stacks| (0..24).map(move |k| 2048 * stacks + 4 * k));
            let apply =
                || assert!(handle.map(f64::APPLY, &p.b, &mut x) == SUCCESS && x == expected);
            assert_eq!(failures(limit_growth, spares, apply), []);
        });
    }
}
