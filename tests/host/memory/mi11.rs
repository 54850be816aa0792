//! MI11 and the reverse-communication routines work in the caller's arrays.

use crate::allocator::{Shortage, allocations, codes_under};
use crate::matrix::Matrix;
use crate::problem::Problem;
use crate::process::alone;
use crate::reverse::{Precision, every_client};

#[test]
fn mi11_allocates_nothing() {
    alone(&[], || {
        let p = Problem::gallery("stokes2d:20");
        let call = p.mi11();
        let (mut factors, [mut y, mut w]) = (call.factorize(), [0, 1].map(|_| p.b.clone()));
        let count = allocations(|| {
            call.factorize_into(&mut factors);
            for trans in [0, 1] {
                // SAFETY: the vectors have length N.
                unsafe { factors.apply_raw(trans, y.as_mut_ptr(), p.b.as_ptr(), w.as_mut_ptr()) };
            }
        });
        assert_eq!(count, 0);
    });
}

#[test]
fn reverse_communication_allocates_nothing() {
    alone(&[], || {
        for mut client in every_client::<f64>(300, 5) {
            while client.step() {
                let mut copy = client.clone();
                assert_eq!(allocations(|| f64::iterate(&mut copy)), 0);
            }
            assert_eq!(client.iact, 1);
        }
    });
}

#[test]
fn mi11_applied_in_place() {
    alone(&[], || {
        let p = Problem::new(Matrix::convection(&[20, 20]));
        let (factors, mut y) = (p.mi11().factorize(), p.b.clone());
        let expected = factors.apply(0, &p.b);
        let is_refused = || {
            y.copy_from_slice(&p.b);
            let both = y.as_mut_ptr();
            // SAFETY: Y and Z have length N, and W is not needed.
            unsafe { factors.apply_raw(0, both, both, std::ptr::null_mut()) };
            assert!(y == expected || y.iter().all(|y| y.is_nan()));
            i32::from(y != expected)
        };
        assert_eq!(codes_under(Shortage::Passing, is_refused), [0, 1]);
    });
}
