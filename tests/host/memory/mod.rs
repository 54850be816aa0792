//! Memory that runs out, once or for good and on any thread, and memory that is given back.

mod address_space;
mod mi11;
mod mi20;
mod native;

use harrow::matrix_market::{read_columns, read_matrix};

use crate::allocator::{Shortage, codes_under, live_bytes};
use crate::matrix::Matrix;
use crate::native::Arrays;
use crate::problem::Problem;
use crate::process::{alone, kilobytes};

#[test]
fn reading_a_file() {
    alone(&[], || {
        let entries: String = (1..=900).map(|j| format!("900 {j} 0.5\n")).collect();
        let file =
            format!("%%MatrixMarket matrix coordinate real symmetric\n900 900 900\n{entries}");
        let column = "0.5\n".repeat(900);
        let is_refused = || {
            let read = read_matrix(file.as_bytes()).and(read_columns(column.as_bytes(), 900));
            read.inspect_err(|error| assert!(error.to_string().contains("memory"))).is_err().into()
        };
        assert_eq!(codes_under(Shortage::Passing, is_refused), [0, 1]);
    });
}

#[test]
fn ten_thousand_rounds_do_not_grow_the_process() {
    alone(&[], || {
        let p = Problem::new(Matrix::poisson(&[5, 5]));
        let bad = Arrays { values: vec![f64::NAN; p.arrays.values.len()], ..p.arrays.clone() };
        let round = |k: usize| {
            assert_eq!(p.solve_with_mi20().1.flag, 0);
            let options = ["coarse_size=2", "fill=1", "preconditioner=direct", "preset=hsl"][k % 4];
            assert!(p.native(options).update(&bad) < 0);
            p.solve_natively(options);
        };
        (0..100).for_each(round);
        let (mapped, live) = (kilobytes("VmData:"), live_bytes());
        (0..10_000).for_each(round);
        assert_eq!(live_bytes(), live);
        assert!(kilobytes("VmData:") < mapped + 256);
    });
}
