mod field;

use std::f64::consts::PI;

use super::*;
use crate::testing::{Dense, assert_close, dense, solve_dense, times_vector, transposed};

fn matrix(problem: &str) -> Dense {
    dense(&csr::<f64>(problem))
}

/// The pivots of elimination without exchanges. For a symmetric matrix their signs are its inertia.
fn pivots(mut a: Dense) -> Vec<f64> {
    for k in 0..a.len() {
        let (above, below) = a.split_at_mut(k + 1);
        for row in below {
            let factor = row[k] / above[k][k];
            row.iter_mut().zip(&above[k]).for_each(|(entry, pivot)| *entry -= factor * pivot);
        }
    }
    (0..a.len()).map(|k| a[k][k]).collect()
}

#[test]
fn every_family_is_sorted_and_repeatable_down_to_its_least_size() {
    for family in families() {
        for size in [family.least_size, 5] {
            let name = format!("{}:{size}", family.name);
            let a = generate(&name).unwrap();
            assert_eq!(a, generate(&name).unwrap());
            assert!(a.order() <= family.unknowns_per_point * size.pow(family.dimensions));
            assert!(a.offsets.windows(2).all(|w| a.columns[w[0]..w[1]].is_sorted_by(|j, k| j < k)));
            assert!(a.rhs.len() == a.order() && a.rhs.iter().all(|&b| 0.0 < b && b < 1.0));
        }
    }
}

#[test]
fn elliptic_problems_are_symmetric_and_positive_definite() {
    let scalar = ["poisson2d:6", "poisson3d:4", "stencil27:4", "aniso2d:6", "porous3d:5"];
    for name in scalar.into_iter().chain(["fem3d:5", "shuffled3d:5", "elasticity3d:4"]) {
        let a = matrix(name);
        assert!(a == transposed(&a), "{name}");
        assert!(pivots(a).iter().all(|&pivot| pivot > 1e-8), "{name}");
    }
}

#[test]
fn stokes_has_one_negative_eigenvalue_for_each_pressure() {
    for (name, pressures) in [("stokes2d:5", 25), ("stokes3d:3", 27)] {
        let a = matrix(name);
        let velocities = a.len() - pressures;
        assert!(a == transposed(&a) && (velocities..a.len()).all(|i| a[i][i] == 0.0));
        let pivots = pivots(a);
        assert!(pivots[..velocities].iter().all(|&pivot| pivot > 1e-6));
        assert!(pivots[velocities..].iter().all(|&pivot| pivot < -1e-6));
    }
}

#[test]
fn a_sine_is_an_eigenvector_of_the_laplacians() {
    let (wave, c) = (|i: usize| (PI * (i % 5 + 1) as f64 / 6.0).sin(), (PI / 6.0).cos());
    for (name, dimensions, eigenvalue) in [
        ("poisson2d:5", 2, 4.0 * (1.0 - c)),
        ("aniso2d:5", 2, 2.002 * (1.0 - c)),
        ("poisson3d:5", 3, 6.0 * (1.0 - c)),
        ("stencil27:5", 3, 27.0 - (1.0 + 2.0 * c).powi(3)),
    ] {
        let height = |i| (0..dimensions).map(|axis| wave(i / 5_usize.pow(axis))).product();
        let x: Vec<f64> = (0..5_usize.pow(dimensions)).map(height).collect();
        let expected: Vec<f64> = x.iter().map(|x| eigenvalue * x).collect();
        assert_close(&times_vector(&matrix(name), &x), &expected, 1e-13);
    }
}

#[test]
fn convection_is_upwind_and_exact_for_linear_functions() {
    let a = matrix("convdiff3d:5");
    let coordinate = |i: usize| (i % 5 + 1) as f64 / 6.0;
    let u: Vec<f64> = (0..125).map(|i| coordinate(i) + 2.0 * coordinate(i / 5)).collect();
    let i = 1 + 5 * (3 + 5 * 2);
    let (x, y) = (PI * coordinate(i), PI * coordinate(i / 5));
    assert_close(
        &times_vector(&a, &u)[i..=i],
        &[x.sin() * y.cos() - 2.0 * x.cos() * y.sin()],
        1e-12,
    );
    assert!((0..125).all(|i| (0..125).all(|j| i == j || a[i][j] <= 0.0)));
}

#[test]
fn jumps_are_joined_by_harmonic_means() {
    let a = matrix("jumps3d:10");
    let (left, face, right) = (-a[6][7], -a[7][8], -a[8][9]);
    assert!(a == transposed(&a) && left != right);
    assert_close(&[face, -a[0][1]], &[2.0 * left * right / (left + right), left], 1e-14);
}

#[test]
fn the_mesh_has_about_sixteen_entries_a_row_and_some_are_positive() {
    let a = generate("fem3d:16").unwrap();
    let positive = a.values.iter().filter(|&&value| value > 0.0).count() - a.order();
    assert!((14 * a.order()..17 * a.order()).contains(&a.values.len()));
    assert!((a.order()..5 * a.order()).contains(&positive));
}

#[test]
fn shuffling_only_renumbers() {
    let sorted_solution = |a: &Dense| {
        let mut x = solve_dense(a, &[1.0; 64]);
        x.sort_by(f64::total_cmp);
        x
    };
    let (ordered, shuffled) = (matrix("fem3d:4"), matrix("shuffled3d:4"));
    assert!(ordered != shuffled);
    assert_close(&sorted_solution(&shuffled), &sorted_solution(&ordered), 1e-10);
}

#[test]
fn rigid_motions_strain_only_the_layer_at_the_wall() {
    let (problem, a) = (generate("elasticity3d:3").unwrap(), matrix("elasticity3d:3"));
    assert_eq!((problem.block_size, problem.near_null_space.len()), (3, 6 * 81));
    for mode in problem.near_null_space.chunks(81) {
        let forces = times_vector(&a, mode);
        assert!(forces.iter().any(|force| force.abs() > 1e-3));
        assert!(forces.iter().enumerate().all(|(i, force)| i / 3 % 3 == 0 || force.abs() < 1e-13));
    }
}

#[test]
fn bad_requests_name_the_choices() {
    let message = |problem| generate(problem).unwrap_err().to_string();
    assert!(message("poison3d:4").contains("\"poison3d\"; it has poisson2d, poisson3d"));
    for size in ["0", "-1", "ten", "", "1291", "99999999999999999999"] {
        let error = generate(&format!("poisson3d:{size}")).unwrap_err();
        assert!(error.to_string().contains("from 1 to 1290"));
    }
    assert!(message("elasticity3d:1").contains("from 2 to 894"));
}
