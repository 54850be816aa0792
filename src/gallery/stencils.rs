//! Finite differences and finite volumes on regular grids.

use std::f64::consts::{PI, TAU};

use super::Problem;
use super::grid::{Grid, Point, faces, step, sum};
use super::random::Random;
use super::rows::from_rows;
use crate::kernels::{OutOfMemory, memory};

pub(super) fn poisson2d(size: usize) -> Result<Problem, OutOfMemory> {
    star(Grid::square(size), 2, |_, _, _| 1.0)
}

pub(super) fn poisson3d(size: usize) -> Result<Problem, OutOfMemory> {
    star(Grid::cube(size), 3, |_, _, _| 1.0)
}

pub(super) fn aniso2d(size: usize) -> Result<Problem, OutOfMemory> {
    star(Grid::square(size), 2, |_, axis, _| [1e-3, 1.0][axis])
}

pub(super) fn stencil27(size: usize) -> Result<Problem, OutOfMemory> {
    let grid = Grid::cube(size);
    from_rows(grid.len(), 27, |i, row| {
        let corner = sum(grid.point(i), [-1; 3]);
        for j in Grid::cube(3).points().filter_map(|shift| grid.index(sum(corner, shift))) {
            row.add(j, if j == i { 26.0 } else { -1.0 });
        }
    })
}

/// -Δu - k²u on the unit square, which is three wavelengths across, times h².
pub(super) fn helmholtz2d(size: usize) -> Result<Problem, OutOfMemory> {
    const WAVENUMBER: f64 = 19.0;
    let (grid, h) = (Grid::square(size), 1.0 / (size + 1) as f64);
    from_rows(grid.len(), 5, |i, row| {
        row.add(i, 4.0 - (WAVENUMBER * h).powi(2));
        let neighbours =
            faces(2).filter_map(|(axis, way)| grid.index(step(grid.point(i), axis, way)));
        neighbours.for_each(|j| row.add(j, -1.0));
    })
}

/// The 13-point stencil of Δ²u. At a clamped edge, the point beyond mirrors the one within.
pub(super) fn plate2d(size: usize) -> Result<Problem, OutOfMemory> {
    let grid = Grid::square(size);
    let laplacian = |point| {
        faces(2).map(move |(axis, way)| (step(point, axis, way), -1.0)).chain([(point, 4.0)])
    };
    let mirror = |x: isize| {
        if x == -2 {
            0
        } else if x == size as isize + 1 {
            x - 2
        } else {
            x
        }
    };
    from_rows(grid.len(), 13, |i, row| {
        for (middle, outer) in laplacian(grid.point(i)) {
            for (point, inner) in laplacian(middle) {
                if let Some(j) = grid.index(point.map(mirror)) {
                    row.add(j, outer * inner);
                }
            }
        }
    })
}

pub(super) fn convdiff3d(size: usize) -> Result<Problem, OutOfMemory> {
    vortex(size, 0.01)
}

pub(super) fn upwind3d(size: usize) -> Result<Problem, OutOfMemory> {
    vortex(size, 1e-4)
}

/// -`diffusivity` Δu + w·∇u on the unit cube, with w = (sin πx cos πy, -cos πx sin πy, 0).
fn vortex(size: usize, diffusivity: f64) -> Result<Problem, OutOfMemory> {
    let h = 1.0 / (size + 1) as f64;
    let waves = memory::collect((1..=size).map(|i| (PI * i as f64 * h).sin_cos()))?;
    star(Grid::cube(size), 3, |[x, y, _], axis, direction| {
        let ((sin_x, cos_x), (sin_y, cos_y)) = (waves[x as usize], waves[y as usize]);
        let wind = [sin_x * cos_y, -cos_x * sin_y, 0.0][axis];
        let inflow = (-wind * direction as f64).max(0.0);
        diffusivity / (h * h) + inflow / h
    })
}

/// The conductivity is 10^U(-3, 3), constant on cubes of 8³ cells.
pub(super) fn jumps3d(size: usize) -> Result<Problem, OutOfMemory> {
    let (grid, cubes) = (Grid::cube(size), Grid::cube(size.div_ceil(8)));
    let mut random = Random::new(2);
    let conductivity = memory::collect(cubes.points().map(|_| 10_f64.powf(random.within(3.0))))?;
    let at = |cell: Point| {
        grid.index(cell).and(cubes.index(cell.map(|x| x / 8))).map(|cube| conductivity[cube])
    };
    star(grid, 3, |cell, axis, direction| face_mean(at(cell), at(step(cell, axis, direction))))
}

/// Darcy flow between two open ends; the other four sides are sealed. The cells are flat, which
/// makes the vertical coupling ten times the horizontal.
pub(super) fn porous3d(size: usize) -> Result<Problem, OutOfMemory> {
    let grid = Grid::cube(size);
    let permeability = log_normal_field(grid)?;
    let at = |cell| grid.index(cell).map(|cell| permeability[cell]);
    star(grid, 3, |cell, axis, direction| match at(step(cell, axis, direction)) {
        None if axis > 0 => 0.0,
        beyond => [1.0, 1.0, 10.0][axis] * face_mean(at(cell), beyond),
    })
}

/// The exponential of a sum of random waves, which are shortest across the layers.
pub(super) fn log_normal_field(grid: Grid) -> Result<Vec<f64>, OutOfMemory> {
    const WAVES: usize = 24;
    const DEVIATION_OF_LOGARITHM: f64 = 1.6;
    const SHORTEST_WAVELENGTHS: [f64; 3] = [24.0, 12.0, 4.0];
    let mut random = Random::new(3);
    let waves: [_; WAVES] = std::array::from_fn(|_| {
        (SHORTEST_WAVELENGTHS.map(|cells| random.within(TAU / cells)), random.within(PI))
    });
    let amplitude = DEVIATION_OF_LOGARITHM * (2.0 / WAVES as f64).sqrt();
    memory::collect(grid.points().map(|cell| {
        let [x, y, z] = cell.map(|x| x as f64);
        let heights = waves.iter().map(|(k, phase)| (k[0] * x + k[1] * y + k[2] * z + phase).cos());
        (amplitude * heights.sum::<f64>()).exp()
    }))
}

/// The harmonic mean of the cells on either side of a face. A boundary is half a cell away.
pub(super) fn face_mean(near: Option<f64>, far: Option<f64>) -> f64 {
    let resistance = |cell: Option<f64>| cell.map_or(0.0, f64::recip);
    2.0 / (resistance(near) + resistance(far))
}

/// A 5- or 7-point stencil from `coupling(point, axis, direction)`, with u = 0 outside the grid.
fn star(
    grid: Grid,
    dimensions: usize,
    coupling: impl Fn(Point, usize, isize) -> f64,
) -> Result<Problem, OutOfMemory> {
    from_rows(grid.len(), 2 * dimensions + 1, |i, row| {
        let point = grid.point(i);
        let mut diagonal = 0.0;
        for (axis, direction) in faces(dimensions) {
            let coupling = coupling(point, axis, direction);
            diagonal += coupling;
            if let Some(j) = grid.index(step(point, axis, direction)) {
                row.add(j, -coupling);
            }
        }
        row.add(i, diagonal);
    })
}
