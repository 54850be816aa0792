//! Absurd sizes are served lazily or refused at once.

use crate::allocator::within;
use crate::client::double::{Handle, control, method};
use crate::client::{Control, Form, SolveControl};
use crate::matrix::Matrix;
use crate::native::{self, Arrays, COORDINATE};
use crate::problem::{GMRES, Problem};
use crate::process::alone;

const BUDGET: isize = 4 << 20;

#[test]
fn absurd_options_cost_what_the_problem_needs() {
    alone(&[], || {
        let p = Problem::new(Matrix::convection(&[20, 20]));
        for words in [
            "krylov=gmres restart=N max_iterations=N",
            "krylov=gmres cycle=k restart=N",
            "max_levels=N coarse_size=1",
            "preset=hsl max_levels=N",
            "coarse_size=N",
            "fill=N",
            "block_rows=N",
            "preconditioner=direct memory_limit=N",
        ] {
            for size in [i32::MAX as u64, u32::MAX.into(), 1 << 32, i64::MAX as u64, u64::MAX] {
                let options = words.replace('N', &size.to_string());
                if native::Handle::new(&*options).is_ok() {
                    within(BUDGET, || p.solve_natively(&options));
                } else {
                    assert!(size > i32::MAX as u64 && native::message().contains("cannot be"));
                }
            }
        }
    });
}

#[test]
fn absurd_controls_cost_what_the_problem_needs() {
    alone(&[], || {
        let p = Problem::new(Matrix::convection(&[20, 20]));
        let most = i32::MAX;
        let control = Control { max_levels: most, levels: most, aggressive: most, ..control() };
        let gmres = SolveControl { gmres_restart: most, max_its: most, ..method(GMRES) };
        let (x, info) = within(BUDGET, || Handle::new(&p.a, control).solve(&p.b, &gmres));
        assert!(info.flag == 20 && p.is_solved_by(&x), "{info:?}");
    });
}

/// Only coordinates can claim an order that their arrays do not pay for.
#[test]
fn an_absurd_order_is_refused_before_memory_is_taken() {
    alone(&[], || {
        let (n, index, values) = (i32::MAX as usize, vec![0, 1], vec![1.0, 1.0]);
        let arrays = (&index[..], &index[..], &values[..]);
        let info =
            within(BUDGET, || Handle::from_arrays(Form::Coordinate, n, arrays, control()).info);
        assert_eq!(info.flag, -2);
        let a = Arrays { format: COORDINATE, n, outer: index.clone(), inner: index, values };
        assert_eq!(within(BUDGET, || native::Handle::new("").unwrap().set_up(&a)), -11);
        assert!(native::message().contains("2147483647"), "{}", native::message());
    });
}
