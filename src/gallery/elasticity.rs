//! Linear elasticity by multilinear elements: a cube or square clamped at x = 0 and free elsewhere.

use super::Problem;
use super::grid::{Grid, Point, sum};
use super::rows::{Entries, from_rows};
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
    problem.near_null_space = rigid_body_modes(nodes, 3, &[0, 1, 2, 3, 4, 5])?;
    Ok(problem)
}

/// Plane strain in a lattice of bars: a frame and diagonals, in a void a million times as soft.
pub(super) fn truss2d(size: usize) -> Result<Problem, OutOfMemory> {
    let (nodes, corners) = (Grid::square(size), Grid::square(2));
    // Summing over both faces of a cube gives the element of a field that is constant along z.
    let plane = |a: Point, i, b: Point, j| -> f64 {
        corners.points().map(|[p, q, _]| stiffness([a[0], a[1], p], i, [b[0], b[1], q], j)).sum()
    };
    let element: [[f64; 8]; 8] = std::array::from_fn(|i| {
        std::array::from_fn(|j| plane(corners.point(i / 2), i % 2, corners.point(j / 2), j % 2))
    });
    let mut entries = Entries::default();
    for cell in Grid([size, size - 1, 1]).points() {
        let (x, y) =
            ((cell[0] as f64 + 0.5) / size as f64, (cell[1] as f64 + 0.5) / (size - 1) as f64);
        let distances = [y, 1.0 - y, 1.0 - x, (x - y).abs(), (x + y - 1.0).abs()];
        let young = if distances.iter().any(|&distance| distance < 0.1) { 1.0 } else { 1e-6 };
        let unknown = |k: usize| {
            Some(2 * nodes.index(sum(sum(cell, corners.point(k / 2)), [-1, 0, 0]))? + k % 2)
        };
        for (k, value) in element.as_flattened().iter().enumerate() {
            entries.add(unknown(k / 8), unknown(k % 8), young * value)?;
        }
    }
    let mut problem = entries.finish(2 * nodes.len())?;
    problem.block_size = 2;
    problem.near_null_space = rigid_body_modes(nodes, 2, &[0, 1, 5])?;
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

/// Those `wanted` of three translations, then three rotations about the centre.
fn rigid_body_modes(
    nodes: Grid,
    dimensions: usize,
    wanted: &[usize],
) -> Result<Vec<f64>, OutOfMemory> {
    let side = nodes.0[0] as f64;
    let mut modes = memory::with_capacity(nodes.len().saturating_mul(dimensions * wanted.len()))?;
    for mode in wanted {
        modes.extend(nodes.points().flat_map(|node| {
            let [x, y, z] = node.map(|x| (x as f64 + 0.5) / side - 0.5);
            let translations = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
            let rotations = [[0.0, -z, y], [z, 0.0, -x], [-y, x, 0.0]];
            [translations, rotations][mode / 3][mode % 3].into_iter().take(dimensions)
        }));
    }
    Ok(modes)
}
