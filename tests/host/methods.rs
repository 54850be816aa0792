//! The hard inputs again, under every family of preconditioner and every Krylov method.

use crate::matrix::{Matrix, distance, norm};
use crate::mi11::Random;
use crate::native::{self, ROUNDING_LIMIT, SUCCESS};
use crate::problem::Problem;

const FAMILIES: [&str; 10] = [
    "preset=auto",
    "preset=hsl",
    "preconditioner=classical coarse_size=9 precision=single",
    "preconditioner=aggregation coarse_size=9 smoother=chebyshev",
    "preconditioner=aggregation coarse_size=9 smoother=ilu",
    "preconditioner=aggregation coarse_size=9 smoothed=false cycle=w precision=single",
    "fill=0",
    "drop=1e-2 pivoting=complete",
    "preconditioner=jacobi",
    "preconditioner=direct",
];

/// Asserts that `holds` for each family with each method.
#[track_caller]
fn always(holds: impl Fn(&str) -> bool) {
    let methods = ["auto", "cg", "gmres", "bicgstab", "minres", "bicg"];
    let all = FAMILIES.iter().flat_map(|family| methods.map(|m| format!("{family} krylov={m}")));
    let failed: Vec<_> = all.filter(|options| !holds(options)).collect();
    assert!(failed.is_empty(), "{failed:#?}");
}

/// The status, the iterations and x.
fn outcome(p: &Problem, options: &str) -> (i32, f64, Vec<f64>) {
    let (handle, mut x) = (p.native(options), p.b.clone());
    (handle.solve(&p.b, &mut x), handle.report(c"iterations").unwrap(), x)
}

#[test]
fn scale_and_sign_change_no_iteration_count() {
    let grid = || Matrix::poisson(&[18, 17]);
    always(|options| {
        let (status, iterations, _) = outcome(&Problem::new(grid()), options);
        let scales = [(300, 0), (-300, 0), (0, 300), (0, -300), (600, -600), (-600, 600)];
        scales.into_iter().zip([1.0, -1.0].into_iter().cycle()).all(|((of_a, of_x), sign)| {
            let mut p = Problem::new(grid().map(|_, _, value| sign * 2_f64.powi(of_a) * value));
            p.b.iter_mut().for_each(|b| *b *= 2_f64.powi(of_x));
            let scaled = outcome(&p, options);
            (scaled.0, scaled.1) == (status, iterations)
        })
    });
}

#[test]
fn scale_changes_no_iteration_count_in_single_precision() {
    let p = Problem::new(Matrix::poisson(&[18, 17]));
    always(|options| {
        let outcomes =
            [(0, 0), (60, 60), (-60, -60), (0, 90), (0, -70), (70, 0)].map(|(of_a, of_b)| {
                let (mut b, mut a) = p.in_single();
                a.values.iter_mut().for_each(|value| *value *= 2_f32.powi(of_a));
                b.iter_mut().for_each(|b| *b *= 2_f32.powi(of_b));
                let mut handle = native::Handle::new(options).unwrap();
                handle.set_up(&a);
                (handle.solve(&b, &mut b.clone()), handle.report(c"iterations"))
            });
        outcomes.iter().all(|outcome| *outcome == outcomes[0] && outcome.1.is_some())
    });
}

#[test]
fn a_system_with_no_solution_fails_with_a_finite_x() {
    let floating = Matrix::poisson(&[5, 5]).beside(&Matrix::neumann(&[11, 12]));
    let mut p = Problem::new(floating.map(|_, _, value| 0.1 * value));
    // Unless the null space is found, a slight inconsistency looks like the rounding of a huge x.
    for (excess, rule, may_warn) in
        [(1e-3, "auto", false), (0.0, "none", true), (1.0, "none", false)]
    {
        p.b[40] += excess;
        always(|options| {
            let options = format!("{options} null_space={rule} max_iterations=150");
            let (status, _, x) = outcome(&p, &options);
            (status < 0 || (may_warn && status == ROUNDING_LIMIT))
                && x.iter().all(|x| x.is_finite())
        });
    }
}

#[test]
fn a_tolerance_below_rounding_is_a_warning() {
    for a in [Matrix::poisson(&[14, 13]), Matrix::neumann(&[14, 13])] {
        let p = Problem::new(a);
        always(|options| {
            let (status, iterations, x) = outcome(&p, &format!("{options} tol=1e-19"));
            let is_unsuited = outcome(&p, options).0 != SUCCESS;
            is_unsuited || (status == ROUNDING_LIMIT && iterations < 400.0 && p.is_solved_by(&x))
        });
    }
}

#[test]
fn penalties_of_mixed_sizes_leave_the_interior_accurate() {
    let penalty = |i: usize| 10_f64.powi(10 + (i % 7) as i32 * 9);
    let on_edge = |i: usize| i < 16 || i.is_multiple_of(16);
    let a =
        Matrix::neumann(&[16, 16]).map(|i, j, v| if i == j && on_edge(i) { penalty(i) } else { v });
    let (p, expected) = (Problem::new(a), Random(1).vector(256));
    always(|options| {
        let (status, _, x) = outcome(&p, options);
        let must_solve = options.ends_with("auto") || options.ends_with("gmres");
        if status < 0 { !must_solve } else { distance(&x, &expected) < 1e-5 * norm(&expected) }
    });
}
