//! More inputs of the kinds that break solvers. Each must solve through MI20 and through `auto`.

use crate::allocator::within;
use crate::client::double::method;
use crate::client::{SolveControl, single};
use crate::matrix::{Matrix, norm};
use crate::mi11::Random;
use crate::native::{self, SUCCESS};
use crate::problem::{GMRES, Problem};
use crate::process::alone;

#[track_caller]
fn each_solves<const N: usize>(matrices: [Matrix; N]) {
    let mut failures = String::new();
    for (k, p) in matrices.into_iter().map(Problem::new).enumerate() {
        let (mut x, info) = p.solve_with_mi20();
        if info.flag != 0 || !p.is_solved_by(&x) {
            failures += &format!("matrix {k}, MI20: {info:?}\n");
        }
        let handle = p.native("");
        let is_solved = handle.solve(&p.b, &mut x) == SUCCESS && p.is_solved_by(&x);
        let linear = 100.0 * (p.arrays.values.len() + 1000) as f64;
        if !is_solved || handle.report(c"bytes").unwrap() > linear {
            failures += &format!("matrix {k}, auto: {}\n", handle.summary());
        }
    }
    assert!(failures.is_empty(), "{failures}");
}

/// The Laplacian of a graph with weighted edges.
fn graph(n: usize, edges: impl Iterator<Item = (usize, usize, f64)>) -> Matrix {
    let mut a = Matrix((0..n).map(|i| vec![(i, 0.0)]).collect());
    for (i, j, weight) in edges.flat_map(|(i, j, weight)| [(i, j, weight), (j, i, weight)]) {
        a.0[i][0].1 += weight;
        a.0[i].push((j, -weight));
    }
    a
}

fn copies(block: &Matrix, count: usize) -> Matrix {
    (1..count).fold(block.clone(), |a, _| a.beside(block))
}

fn bordered(borders: usize, has_rows: bool, has_columns: bool) -> Matrix {
    let (mut a, n) = (Matrix::poisson(&[80, 80]).shifted(1.0), 6400);
    for border in n..n + borders {
        a.0[..n].iter_mut().for_each(|row| row.extend(has_columns.then_some((border, -0.2))));
        let dense = (0..n).filter(|_| has_rows).map(|j| (j, -0.2));
        a.0.push(dense.chain([(border, n as f64)]).collect());
    }
    a
}

#[test]
fn singular() {
    let mut random = Random(3);
    let mut weight = |decades: f64| 10_f64.powf(decades * random.vector(1)[0]);
    let torus = |i: usize| [(i, i / 30 * 30 + (i + 1) % 30), (i, (i + 30) % 900)];
    each_solves([
        Matrix::neumann(&[2]),
        Matrix::neumann(&[3000]).map(|_, _, value| value / 3.0),
        Matrix::neumann(&[45, 31]).map(|_, _, value| 7e-5 * value),
        graph(900, (0..900).flat_map(torus).map(|(i, j)| (i, j, 0.1))),
        graph(900, (0..900).flat_map(torus).map(|(i, j)| (i, j, weight(2.0)))),
        graph(2047, (1..2047).map(|i| (i, (i - 1) / 2, weight(1.0)))),
        graph(60, (0..60).flat_map(|i| (0..i).map(move |j| (i, j, 0.3)))),
        copies(&Matrix::neumann(&[3, 3]).map(|_, _, value| 0.1 * value), 700),
        Matrix::neumann(&[20, 20]).map(|_, _, value| 1e6 * value).beside(&Matrix::poisson(&[9, 9])),
        Matrix::neumann(&[30, 30]).shifted(1e-13),
    ]);
}

/// Grids of several shapes and coefficients. The large get a hierarchy in single precision.
fn floating_grids() -> [Matrix; 7] {
    let layered = |i: usize, j: usize| if (i + j) % 6000 < 3000 { 0.3 } else { 70.0 };
    let edges = (0..9000_usize).flat_map(|i| [(i, i + 1), (i, i + 100)]).filter(|e| e.1 < 9000);
    let scaled = |sides: &[usize], scale: f64| Matrix::neumann(sides).map(|_, _, v| scale * v);
    [
        scaled(&[7, 5, 3], 0.7),
        scaled(&[500], 0.1),
        scaled(&[25, 22, 23], 0.1),
        scaled(&[110, 90], 1e-7),
        scaled(&[60, 60], 0.3).beside(&scaled(&[13, 13, 13], 3e3)).beside(&scaled(&[2], 0.1)),
        copies(&scaled(&[6, 5], 0.1), 300),
        graph(9000, edges.map(|(i, j)| (i, j, layered(i, j)))),
    ]
}

#[test]
fn singular_in_both_precisions() {
    each_solves(floating_grids());
    for (k, p) in floating_grids().into_iter().map(Problem::new).enumerate() {
        let (b, arrays) = p.in_single();
        let error = |x: &[f32]| {
            p.a.residual(&p.b, &x.iter().map(|&x| x.into()).collect::<Vec<_>>()) / norm(&p.b)
        };
        let handle = single::Handle::new(&p.a, single::control());
        let (mut x, info) = handle.solve(&b, &single::method(GMRES));
        assert!(info.flag == 0 && error(&x) <= 3.5e-4, "matrix {k}: {info:?}");
        let mut handle = native::Handle::new("").unwrap();
        let statuses = [handle.set_up(&arrays), handle.solve(&b, &mut x)];
        assert!(statuses == [SUCCESS; 2] && error(&x) <= 1.01e-4, "{k}: {}", handle.summary());
    }
}

#[test]
fn singular_with_no_solution() {
    for (k, mut p) in floating_grids().into_iter().map(Problem::new).enumerate() {
        let excess = 0.01 * norm(&p.b) / (p.b.len() as f64).sqrt();
        p.b.iter_mut().for_each(|b| *b += excess);
        let (mut x, info) = p.mi20().solve(&p.b, &SolveControl { max_its: 60, ..method(GMRES) });
        assert!(info.flag < 0 && x.iter().all(|x| x.is_finite()), "matrix {k}: {info:?}");
        let status = p.native("").solve(&p.b, &mut x);
        assert!(status == -5 && x.iter().all(|x| x.is_finite()), "{k}: {}", native::message());
    }
}

#[test]
fn little_to_coarsen() {
    let bidiagonal = |j: fn(usize) -> usize| {
        let row = |i| [(i, 1.0), (j(i), -1.0)].into_iter().filter(|entry| entry.0 < 4000).collect();
        Matrix((0..4000).map(row).collect())
    };
    each_solves([
        Matrix((0..5000).map(|i| vec![(i, 1.01_f64.powi(i as i32 % 900))]).collect()),
        Matrix::poisson(&[90, 90]).shifted(1e9),
        copies(&Matrix::convection(&[3]), 4000),
        copies(&Matrix::poisson(&[1]), 5000).beside(&Matrix::poisson(&[20, 20])),
        bidiagonal(|i| i + 1),
        bidiagonal(|i| i.wrapping_sub(1)),
    ]);
}

#[test]
fn dense_rows_or_columns() {
    each_solves([
        bordered(4, true, true),
        bordered(1, true, false),
        bordered(1, false, true),
        graph(9000, (1..9000).map(|i| (0, i, 1.0))).shifted(0.01),
        graph(9000, (2..9000).flat_map(|i| [(0, i, 1.0), (1, i, 0.5)])),
    ]);
}

#[test]
fn boundary_rows() {
    let on_edge = |i: usize| i < 40 || i.is_multiple_of(40);
    let identity = |scale: f64| {
        let row = |i, j, value| if on_edge(i) { scale * f64::from(i == j) } else { value };
        Matrix::neumann(&[40, 40]).map(row)
    };
    let penalty = |size: f64| {
        Matrix::convection(&[40, 40])
            .map(|i, j, value| if i == j && on_edge(i) { size } else { value })
    };
    each_solves([identity(1e-8), identity(1.0), identity(1e12), penalty(1e8), penalty(1e200)]);
}

#[test]
fn a_boundary_value_that_overflows_is_named_though_the_iteration_fails_too() {
    let mut p = Problem::new(Matrix(vec![vec![(0, 1e-300)]]).beside(&Matrix::poisson(&[9, 9])));
    p.b[0] = 1e300;
    let status = p.native("preconditioner=none max_iterations=1").solve(&p.b, &mut p.b.clone());
    assert_eq!((status, native::message().contains("overflowed")), (-13, true));
}

#[test]
fn scaled() {
    let scale = |i: usize| 10_f64.powi((i * 7 % 5) as i32 - 2);
    let grid = || Matrix::poisson(&[70, 70]);
    each_solves([
        grid().map(|_, _, value| 1e290 * value),
        grid().map(|i, _, value| scale(i) * value),
        grid().map(|i, j, value| scale(i) * scale(j) * value),
        grid().beside(&grid().map(|_, _, value| 1e60 * value)),
    ]);
}

#[test]
fn memory_stays_linear_in_mi20() {
    alone(&[], || {
        let star = graph(9000, (1..9000).map(|i| (0, i, 1.0))).shifted(0.01);
        let (identity, pairs) = (Matrix::poisson(&[1]), Matrix::poisson(&[2]));
        for a in [copies(&identity, 3500), copies(&pairs, 30_000), bordered(1, true, true), star] {
            let p = Problem::new(a);
            let (x, info) = within(1000 * p.arrays.values.len() as isize, || p.solve_with_mi20());
            assert!(info.flag == 0 && p.is_solved_by(&x), "{info:?}");
        }
    });
}

#[test]
fn zeros_on_the_diagonal() {
    let constrained = |mut a: Matrix, constraints: usize, scale: f64| {
        for k in 0..constraints {
            let (n, terms) = (a.order(), [(3 * k, scale), (3 * k + 1, -scale)]);
            terms.iter().for_each(|&(j, value)| a.0[j].push((n, value)));
            a.0.push(terms.into());
        }
        a
    };
    let mut mean_is_zero = Matrix::neumann(&[30, 30]);
    mean_is_zero.0.iter_mut().for_each(|row| row.push((900, 1.0)));
    mean_is_zero.0.push((0..900).map(|j| (j, 1.0)).collect());
    let mut rotated = Matrix::convection(&[30, 30]);
    rotated.0.rotate_left(77);
    let skew = Matrix::poisson(&[400]).map(|i, j, _| j as f64 - i as f64);
    let grid = || Matrix::poisson(&[30, 30]);
    let saddles = [1.0, 1e-6, 1e6].map(|scale| constrained(grid(), 200, scale));
    for a in saddles.into_iter().chain([mean_is_zero, rotated, skew]) {
        let p = Problem::new(a);
        assert!(matches!(p.mi20().info.flag, -3 | -2));
        p.solve_natively("");
    }
}

#[test]
fn a_zero_pivot_in_mi11_is_changed_and_counted() {
    let factors = Problem::new(Matrix::poisson(&[3]).map(|_, _, _| 1.0)).mi11().factorize();
    assert!(factors.entries().iter().all(|entry| entry.2.is_finite()) && factors.info[5] > 0);
}
