//! Each of the native interface's large allocations fails in turn.

use crate::allocator::Shortage::{self, Lasting, Passing};
use crate::allocator::{allocations, codes_under, with_plenty};
use crate::matrix::Matrix;
use crate::native::{self, Arrays, OUT_OF_MEMORY, Real, SUCCESS};
use crate::problem::Problem;
use crate::process::{alone, workers};

/// Hints, set-up, solve, update and apply. Wherever it ran short, the handle then solves.
fn survives(
    p: &Problem,
    options: &str,
    hint: impl Fn(&mut native::Handle) -> i32,
    shortage: Shortage,
) {
    let mut x = p.b.clone();
    let work = || {
        let mut handle = with_plenty(|| native::Handle::new(options).unwrap());
        let mut step = |step: usize, handle: &mut native::Handle| match step {
            0 => hint(handle),
            1 => handle.set_up(&p.arrays),
            2 => handle.update(&p.arrays),
            3 => handle.map(f64::APPLY, &p.b, &mut x),
            _ => {
                let status = handle.solve(&p.b, &mut x);
                assert!(status != SUCCESS || p.is_solved_by(&x));
                status
            }
        };
        let failure = (0..5).map(|k| (k, step(k, &mut handle))).find(|end| end.1 != SUCCESS);
        if let Some((failed, _)) = failure {
            assert!(native::message().contains("memory"), "{}", native::message());
            // A failed update leaves the old matrix in force.
            let mut rest = (failed..5).filter(|&k| k != 2 && k != 3);
            with_plenty(|| assert!(rest.all(|k| step(k, &mut handle) == SUCCESS), "{options}"));
        }
        failure.map_or(SUCCESS, |end| end.1)
    };
    assert_eq!(codes_under(shortage, work), [OUT_OF_MEMORY, SUCCESS], "{options}");
}

#[test]
fn in_each_family() {
    alone(&[], || {
        let grid = || Matrix::poisson(&[20, 20]);
        for (a, options) in [
            (grid(), "precision=single"),
            (grid(), "preset=hsl coarse_size=100 coarse_solver=dense_lu"),
            (grid(), "smoother=ilu krylov=bicg"),
            (grid(), "fill=2 pivoting=complete block_rows=200"),
            (grid().map(|i, j, value| if i % 2 == 0 && i == j { 1e30 } else { value }), ""),
            (Matrix::neumann(&[20, 20]).beside(&Matrix::neumann(&[9])), "preconditioner=direct"),
            (grid().shifted(-1.0), ""),
        ] {
            survives(&Problem::new(a), options, |_| SUCCESS, Passing);
        }
    });
}

#[test]
fn in_each_incomplete_factorization() {
    alone(&[], || {
        let p = Problem::gallery("stokes2d:12");
        for options in [
            "fill=0 pivoting=none",
            "fill=1 pivoting=partial modified=true",
            "drop=1e-3 pivoting=complete",
            "fill=complete block_rows=2",
            "preset=auto",
        ] {
            assert_eq!(set_up_codes(&p, options), [OUT_OF_MEMORY, SUCCESS], "{options}");
        }
    });
}

fn set_up_codes(p: &Problem, options: &str) -> Vec<i32> {
    codes_under(Passing, || with_plenty(|| native::Handle::new(options).unwrap()).set_up(&p.arrays))
}

#[test]
fn on_several_threads() {
    alone(&[], || {
        let p = Problem::new(Matrix::poisson(&[105, 105]));
        for options in ["threads=2", "threads=2 fill=1 block_rows=4000"] {
            assert_eq!(set_up_codes(&p, options), [OUT_OF_MEMORY, SUCCESS], "{options}");
        }
        assert_eq!(workers().len(), 1);
    });
}

#[test]
fn with_no_memory_left() {
    alone(&[], || {
        let p = Problem::new(Matrix::convection(&[18, 18]));
        for options in [
            "preconditioner=classical aggressive=2 coarse_size=50 krylov=gmres",
            "smoother=ilu coarse_size=100 coarse_solver=dense_lu",
            "drop=1e-3 pivoting=partial",
            "preconditioner=direct",
        ] {
            survives(&p, options, |_| SUCCESS, Lasting);
        }
        survives(&Problem::gallery("stokes2d:10"), "", |_| SUCCESS, Lasting);
    });
}

#[test]
fn with_hints() {
    alone(&[], || {
        let p = Problem::new(Matrix::neumann(&[18, 18]));
        let (ones, order): (Vec<_>, Vec<_>) = (0..18 * 18).rev().map(|i| (1.0, i)).unzip();
        survives(&p, "", |h| h.hint(f64::NULL_SPACE, ones.len(), &ones), Passing);
        let p = Problem::new(Matrix::poisson(&[18, 18]));
        survives(&p, "fill=1", |h| h.set_pivots(&order, &order), Passing);

        let modes = harrow::gallery::generate("elasticity3d:4").unwrap().near_null_space;
        let p = Problem::gallery("elasticity3d:4");
        let hint = |h: &mut native::Handle| h.hint(f64::NEAR_NULL_SPACE, p.b.len(), &modes);
        survives(&p, "block_size=3 coarse_size=20", hint, Passing);
    });
}

#[test]
fn in_inspecting_a_matrix() {
    alone(&[], || {
        let p = Problem::new(Matrix::poisson(&[20, 20]).beside(&Matrix::poisson(&[1])));
        let Arrays { n, outer, inner, values, .. } = &p.arrays;
        let inspect = || {
            let summary = harrow::Matrix::csr(*n, outer, inner, values).inspect();
            summary.map_or_else(|error| error.status().code(), |_| SUCCESS)
        };
        assert_eq!(codes_under(Passing, inspect), [OUT_OF_MEMORY, SUCCESS]);
    });
}

#[test]
fn applying_allocates_only_the_first_time() {
    alone(&[], || {
        let pinned = Matrix::poisson(&[20, 20]).map(|i, j, v| if i + j == 0 { 1e30 } else { v });
        let (pinned, saddle) = (Problem::new(pinned), Problem::gallery("stokes2d:12"));
        for (p, options) in [
            (&pinned, ""),
            (&pinned, "cycle=k precision=single"),
            (&pinned, "fill=1"),
            (&pinned, "preconditioner=direct"),
            (&saddle, "drop=1e-3 pivoting=complete"),
            (&saddle, "fill=complete block_rows=2"),
            (&saddle, ""),
        ] {
            let (handle, mut x) = (p.native(options), p.b.clone());
            let mut apply = || assert_eq!(handle.map(f64::APPLY, &p.b, &mut x), SUCCESS);
            apply();
            assert_eq!(allocations(apply), 0, "{options}");
        }
    });
}
