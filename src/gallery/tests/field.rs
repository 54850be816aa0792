//! The families that stand for systems from engineering practice.

use super::*;
use crate::testing::times;

fn dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

fn energy(a: &Dense, x: &[f64]) -> f64 {
    dot(x, &times_vector(a, x))
}

fn negative_pivots(a: Dense) -> usize {
    let pivots = pivots(a);
    assert!(pivots.iter().all(|pivot| pivot.abs() > 1e-9));
    pivots.iter().filter(|&&pivot| pivot < 0.0).count()
}

#[test]
fn symmetric_families_have_the_inertia_of_their_equations() {
    let definite = ["mass3d:4", "heat3d:4", "stretched3d:4", "hierarchical2d:3", "dg2d:3"];
    let more = ["hubs:60", "plate2d:7", "curlcurl3d:4", "truss2d:8"];
    let cases = definite.into_iter().chain(more).map(|name| (name, 0));
    for (name, negative) in cases.chain([("darcy3d:3", 27)]) {
        let a = matrix(name);
        assert!(a == transposed(&a), "{name}");
        assert_eq!(negative_pivots(a), negative, "{name}");
    }
}

#[test]
fn helmholtz_has_a_negative_eigenvalue_for_each_mode_below_its_frequency() {
    let along = |k: usize| (2.0 * 13.0 * (PI * k as f64 / 26.0).sin()).powi(2);
    let below = (0..144).filter(|k| along(k % 12 + 1) + along(k / 12 + 1) < 19.0 * 19.0).count();
    assert!(below > 20);
    assert_eq!(negative_pivots(matrix("helmholtz2d:12")), below);
}

#[test]
fn a_sine_is_an_eigenvector_of_the_trilinear_matrices() {
    let (wave, c) = (|i: usize| (PI * (i % 5 + 1) as f64 / 6.0).sin(), (PI / 6.0).cos());
    let (m, k) = ((2.0 + c) / 3.0, 2.0 * (1.0 - c));
    let x: Vec<f64> = (0..125).map(|i| wave(i) * wave(i / 5) * wave(i / 25)).collect();
    for (name, eigenvalue) in [("mass3d:5", m * m * m), ("heat3d:5", m * m * (m + 0.75 * k))] {
        let expected: Vec<f64> = x.iter().map(|x| eigenvalue * x).collect();
        assert_close(&times_vector(&matrix(name), &x), &expected, 1e-13);
    }
}

#[test]
fn stretched_elements_pass_the_patch_test_with_large_positive_entries() {
    let a = matrix("stretched3d:4");
    let height =
        |layer: usize| (0..=layer).map(|k| 10_f64.powf(0.75 * k as f64 - 3.0)).sum::<f64>();
    let u: Vec<f64> = (0..64).map(|i| (i % 4) as f64 + 50.0 * height(i / 16)).collect();
    let i = 1 + 4 * (2 + 4);
    assert!(dot(&a[i], &u).abs() < 1e-11 && a[i][i + 1] > 0.2 * a[i][i]);
}

/// u = x(2 - x) y(2 - y) is in both spaces, and has ∫ |∇u|² = 256/45 on (0, 2)².
#[test]
fn high_order_elements_give_a_polynomial_its_exact_energy() {
    let bubble = -(6_f64.sqrt()) / 6.0;
    let line = [bubble, 0.0, 0.0, 1.0, bubble, 0.0, 0.0];
    let u: Vec<f64> = (0..49).map(|i| line[i % 7] * line[i / 7]).collect();
    assert_close(&[energy(&matrix("hierarchical2d:2"), &u)], &[256.0 / 45.0], 1e-13);

    let legendre = [[2.0 / 3.0, 0.5, -1.0 / 6.0], [2.0 / 3.0, -0.5, -1.0 / 6.0]];
    let term = |i: usize| legendre[i / 9 % 2][i % 3] * legendre[i / 18][i / 3 % 3];
    let (a, u) = (matrix("dg2d:2"), (0..36).map(term).collect::<Vec<f64>>());
    assert_close(&[energy(&a, &u)], &[256.0 / 45.0], 1e-12);
    // Consistency: the constant of a cell tests ∫ -Δu = 8/3 over it.
    assert_close(&[dot(&a[0], &u)], &[8.0 / 3.0], 1e-12);
}

#[test]
fn advection_differentiates_along_the_wind() {
    let coordinate = |i: usize| (i % 19 + 1) as f64 / 10.0 - 1.0;
    let u: Vec<f64> = (0..361).map(|i| 5.0 + coordinate(i) + 2.0 * coordinate(i / 19)).collect();
    let i = 5 + 19 * 13;
    let (x, y) = (coordinate(i), coordinate(i / 19));
    let along = 2.0 * y * (1.0 - x * x) - 4.0 * x * (1.0 - y * y);
    assert_close(&[dot(&matrix("supg2d:19")[i], &u) / 0.01], &[along], 0.1);

    // The two upwind problems differ only in their diffusion.
    let (weak, usual, laplacian) =
        (matrix("upwind3d:3"), matrix("convdiff3d:3"), matrix("poisson3d:3"));
    let diffusion =
        (0..27 * 27).map(|k| (usual[k / 27][k % 27] - weak[k / 27][k % 27]) / (16.0 * 0.0099));
    assert_close(&diffusion.collect::<Vec<_>>(), &laplacian.concat(), 1e-12);
}

#[test]
fn the_graph_is_a_shifted_laplacian_with_hubs() {
    let a = generate("hubs:4000").unwrap();
    let rows = || a.offsets.windows(2).map(|ends| &a.values[ends[0]..ends[1]]);
    assert!(rows().all(|row| (row.iter().sum::<f64>() - 1e-4).abs() < 1e-10));
    assert!(a.values.len() <= 9 * 4000 && rows().any(|row| row.len() > 100));
}

#[test]
fn the_plate_is_the_squared_laplacian_but_for_its_clamped_edge() {
    let (a, laplacian) = (matrix("plate2d:5"), matrix("poisson2d:5"));
    let mut expected = times(&laplacian, &laplacian);
    for (i, row) in expected.iter_mut().enumerate() {
        row[i] += 2.0 * (f64::from(i % 5 % 4 == 0) + f64::from(i / 5 % 4 == 0));
    }
    assert_eq!(a, expected);
}

#[test]
fn gradients_have_no_curl() {
    let a = matrix("curlcurl3d:3");
    // The gradient of the hat function at (1, 1, 2), which lies wholly where σ = 1e-4.
    let mut gradient = [0.0; 36];
    for (into, out_of) in [(6, 7), (12 + 6, 12 + 8), (24 + 4, 24 + 8)] {
        (gradient[into], gradient[out_of]) = (1.0, -1.0);
    }
    assert_close(&[energy(&a, &gradient)], &[1e-4 * 8.0 / 3.0], 1e-9);
    assert_close(&[a[6][6]], &[8.0 / 3.0 + 1e-4 * 4.0 / 9.0], 1e-13);
}

#[test]
fn the_truss_has_rigid_motions_and_a_contrast_of_a_million() {
    let (problem, a) = (generate("truss2d:16").unwrap(), matrix("truss2d:16"));
    assert_eq!((problem.block_size, problem.near_null_space.len()), (2, 3 * 512));
    for mode in problem.near_null_space.chunks(512) {
        let forces = times_vector(&a, mode);
        assert!(forces.iter().any(|force| force.abs() > 1e-3));
        assert!(forces.iter().enumerate().all(|(i, force)| i / 2 % 16 == 0 || force.abs() < 1e-13));
    }
    let diagonal = || (0..512).map(|i| a[i][i]);
    assert!(diagonal().fold(0.0, f64::max) >= 0.99e6 * diagonal().fold(1.0, f64::min));
}

#[test]
fn oseen_adds_to_stokes_a_transport_that_does_no_work() {
    let (oseen, stokes) = (matrix("oseen2d:6"), matrix("stokes2d:6"));
    let velocities = oseen.len() - 36;
    let transport = |i: usize, j: usize| {
        oseen[i][j] - stokes[i][j] * if i.max(j) < velocities { 0.01 } else { 1.0 }
    };
    let pairs = || (0..oseen.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
    assert!(pairs().all(|(i, j)| (transport(i, j) + transport(j, i)).abs() < 1e-15));
    assert!(pairs().all(|(i, j)| i < velocities || transport(i, j) == 0.0));
    assert!((0..velocities).all(|i| transport(i, i) > -1e-15));
    assert!(pairs().any(|(i, j)| transport(i, j).abs() > 0.05));
}

#[test]
fn porous_flows_conserve_mass() {
    // A uniform flux along x has no divergence, and a uniform pressure drives only the open ends.
    let a = matrix("darcy3d:3");
    assert!(a[72..].iter().all(|row| row[..36].iter().sum::<f64>() == 0.0));
    let drive = |i: usize| a[i][72..].iter().sum::<f64>();
    assert!((0..72).all(|i| (drive(i) != 0.0) == (i < 36 && i % 4 % 3 == 0)));

    // Summed over a sealed box, the fluxes of each phase cancel and leave its storage.
    let a = matrix("twophase3d:3");
    for (phase, storage) in [[1e-11, -1.0], [1e-12, 1.0]].into_iter().enumerate() {
        for j in 0..54 {
            let total: f64 = a[phase..].iter().step_by(2).map(|row| row[j]).sum();
            assert_close(&[total], &[storage[j % 2]], 1e-8);
        }
    }
}
