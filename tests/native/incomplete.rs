//! The ILU family through options and hints.

use harrow::{Hints, Options, Status};

use crate::system::{System, assert_refused, distance, random};

#[test]
fn complete_fill_is_exact_under_every_pivoting() {
    let a = System::gallery("convdiff3d:5").scaled(-1.0);
    let (x, backwards): (_, Vec<_>) = (random(a.n, 1), (0..a.n).rev().collect());
    for fill in ["fill=complete", "drop=0"] {
        for pivoting in ["none", "user", "partial", "complete"] {
            let hints = Hints::default().pivots(&backwards, &backwards);
            let solver = a.set_up_with(&format!("{fill} pivoting={pivoting}"), hints).unwrap();
            let mut found = vec![0.0; a.n];
            solver.apply(&a.times(&x), &mut found).unwrap();
            assert!(distance(&found, &x) < 1e-12);
            solver.apply_transposed(&a.transposed().times(&x), &mut found).unwrap();
            assert!(distance(&found, &x) < 1e-12);
        }
    }
}

#[test]
fn the_factor_is_that_of_a_whatever_its_sign() {
    for sign in [1.0, -1.0] {
        let a = System::new(2, [(0, 0, 2.0), (0, 1, 1.0), (1, 0, 4.0), (1, 1, 6.0)]).scaled(sign);
        let solver = a.set_up("preconditioner=ilu").unwrap();
        let entries: Vec<_> = solver.incomplete_factors().unwrap().entries().collect();
        assert_eq!(entries, [(0, 0, sign * 0.5), (0, 1, 0.5), (1, 0, 2.0), (1, 1, sign * 0.25)]);
    }
}

#[test]
fn the_modified_form_preserves_row_sums() {
    let a = System::gallery("convdiff3d:6");
    let (ones, mut x) = (vec![1.0; a.n], vec![0.0; a.n]);
    a.set_up("modified=true").unwrap().apply(&a.times(&ones), &mut x).unwrap();
    assert!(distance(&x, &ones) < 1e-12);
}

#[test]
fn more_fill_takes_fewer_iterations() {
    let a = System::gallery("convdiff3d:12");
    let iterations =
        ["block_rows=100", "fill=0", "fill=2", "drop=1e-6"].map(|o| a.solves(o).iterations);
    assert!(iterations.is_sorted_by(|a, b| a > b), "{iterations:?}");
}

#[test]
fn each_block_follows_its_own_options() {
    let block = System::poisson(&[6, 6]);
    let words = ["fill=0", "fill=complete", "drop=0.01 modified=true"];
    let blocks: [Options; 3] = words.map(|words| words.parse().unwrap());
    let a = block.beside(&block).beside(&block);
    let (b, mut x, mut alone) = (random(a.n, 1), vec![0.0; a.n], vec![0.0; block.n]);
    let solver = a.set_up_with("block_rows=36", Hints::default().blocks(&blocks)).unwrap();
    solver.apply(&b, &mut x).unwrap();
    for ((words, b), x) in words.iter().zip(b.chunks(36)).zip(x.chunks(36)) {
        block.set_up(words).unwrap().apply(b, &mut alone).unwrap();
        assert!(distance(x, &alone) < 1e-14);
    }
    let too_few = a.set_up_with("block_rows=36", Hints::default().blocks(&blocks[..2]));
    assert_refused(too_few, Status::BadArgument, "2 blocks");
}

#[test]
fn a_zero_pivot_is_changed_and_counted() {
    let a = System::poisson(&[3]).map(|_| 1.0);
    let solver = a.set_up("preconditioner=ilu").unwrap();
    let factors = solver.incomplete_factors().unwrap();
    assert!(factors.entries().all(|entry| entry.2.is_finite()));
    assert!(factors.modified_pivots()[0] > 0 && solver.method().modified_pivots > 0);
    assert!(a.run(&solver, &a.rhs()).0.converged());
}

#[test]
fn bad_requests_name_their_cause() {
    let a = System::poisson(&[20, 20]);
    assert_refused(a.set_up("pivoting=user"), Status::BadArgument, "none were given");
    assert_refused(a.set_up("fill=complete memory_limit=50K"), Status::MemoryLimit, "51200");
    let outside = Hints::default().pivots(&[usize::MAX; 400], &[0; 400]);
    assert_refused(a.set_up_with("", outside), Status::BadArgument, "permutation");
    assert!(a.set_up("").unwrap().incomplete_factors().is_none());
}
