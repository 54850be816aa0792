//! Linear elasticity by trilinear elements: a cube clamped at x = 0 and free elsewhere.

use super::Problem;
use super::grid::{Grid, Point, sum};
use super::rows::from_rows;
use crate::kernels::{OutOfMemory, memory};

const POISSON_RATIO: f64 = 0.3;
/// The Lamé constants for a Young's modulus of 1.
const MU: f64 = 0.5 / (1.0 + POISSON_RATIO);
const LAMBDA: f64 = 2.0 * MU * POISSON_RATIO / (1.0 - 2.0 * POISSON_RATIO);

pub(super) fn elasticity3d(size: usize) -> Result<Problem, OutOfMemory> {
    let (nodes, corners) = (Grid::cube(size), Grid::cube(2));
    // The first layer of elements lies between the wall and the first layer of free nodes.
    let elements = Grid([size, size - 1, size - 1]);
    let element: [[f64; 24]; 24] = std::array::from_fn(|i| {
        std::array::from_fn(|j| stiffness(corners.point(i / 3), i % 3, corners.point(j / 3), j % 3))
    });
    let mut problem = from_rows(3 * nodes.len(), 81, |i, row| {
        for (own, corner) in corners.points().enumerate() {
            let origin = sum(nodes.point(i / 3), corner.map(|x| -x));
            if elements.index(sum(origin, [1, 0, 0])).is_none() {
                continue;
            }
            for (corner, block) in corners.points().zip(element[3 * own + i % 3].chunks(3)) {
                if let Some(node) = nodes.index(sum(origin, corner)) {
                    (0..3).for_each(|axis| row.add(3 * node + axis, block[axis]));
                }
            }
        }
    })?;
    problem.block_size = 3;
    problem.near_null_space = rigid_body_modes(nodes)?;
    Ok(problem)
}

/// The coupling of displacement `i` at corner `a` with `j` at `b`, in a unit cube. It is rounded to
/// a multiple of 2⁻⁴⁸, so that sums over elements are exact and the matrix is exactly symmetric.
fn stiffness(a: Point, i: usize, b: Point, j: usize) -> f64 {
    let integral = |i, j| gradient_product(a, i, b, j);
    let trace = if i == j { (0..3).map(|k| integral(k, k)).sum() } else { 0.0 };
    let scale = (1_u64 << 48) as f64;
    ((LAMBDA * integral(i, j) + MU * (integral(j, i) + trace)) * scale).round() / scale
}

/// ∫ ∂ᵢφₐ ∂ⱼφ_b, which is a product of one integral along each axis.
fn gradient_product(a: Point, i: usize, b: Point, j: usize) -> f64 {
    let along = |axis: usize| {
        let slope = |corner: Point| (2 * corner[axis] - 1) as f64;
        match (axis == i, axis == j) {
            (true, true) => slope(a) * slope(b),
            (true, false) => slope(a) / 2.0,
            (false, true) => slope(b) / 2.0,
            (false, false) if a[axis] == b[axis] => 1.0 / 3.0,
            (false, false) => 1.0 / 6.0,
        }
    };
    (0..3).map(along).product()
}

/// Three translations, then three rotations about the centre.
fn rigid_body_modes(nodes: Grid) -> Result<Vec<f64>, OutOfMemory> {
    let side = nodes.0[0] as f64;
    let mut modes = memory::with_capacity(nodes.len().saturating_mul(18))?;
    for mode in 0..6 {
        modes.extend(nodes.points().flat_map(|node| {
            let [x, y, z] = node.map(|x| (x as f64 + 0.5) / side - 0.5);
            let translations = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
            let rotations = [[0.0, -z, y], [z, 0.0, -x], [-y, x, 0.0]];
            [translations, rotations][mode / 3][mode % 3]
        }));
    }
    Ok(modes)
}
