//! Flow through the log-normal rock of `porous3d`, with more than one unknown a cell.

use super::Problem;
use super::grid::{Grid, Point, faces, step};
use super::rows::{Entries, from_rows};
use super::stencils::{face_mean, log_normal_field};
use crate::kernels::OutOfMemory;

/// Lowest-order Raviart-Thomas elements on unit cubes: [M Bᵀ; B 0] in the fluxes along x, y and z,
/// and then the pressures. The ends in x are open, and the other sides sealed.
pub(super) fn darcy3d(size: usize) -> Result<Problem, OutOfMemory> {
    let cells = Grid::cube(size);
    let permeability = log_normal_field(cells)?;
    let grids = [[size + 1, size, size], [size, size - 1, size], [size, size, size - 1]].map(Grid);
    let first = |axis: usize| grids[..axis].iter().map(|grid| grid.len()).sum::<usize>();
    // Through the face of `cell` that is nearer the origin.
    let flux = |axis: usize, cell: Point| {
        Some(first(axis) + grids[axis].index(step(cell, axis, -isize::from(axis > 0)))?)
    };
    let mut entries = Entries::default();
    for (number, cell) in cells.points().enumerate() {
        let pressure = Some(first(3) + number);
        for axis in 0..3 {
            let (near, far) = (flux(axis, cell), flux(axis, step(cell, axis, 1)));
            for (own, other, sign) in [(near, far, 1.0), (far, near, -1.0)] {
                entries.add(own, own, 1.0 / (3.0 * permeability[number]))?;
                entries.add(own, other, 1.0 / (6.0 * permeability[number]))?;
                entries.add(own, pressure, sign)?;
                entries.add(pressure, own, sign)?;
            }
        }
    }
    entries.finish(first(3) + cells.len())
}

/// A Newton step for oil and water in a sealed box. Each cell has the balances of the two, in its
/// pressure, in pascals, and its water saturation. The flow runs towards the last cell.
pub(super) fn twophase3d(size: usize) -> Result<Problem, OutOfMemory> {
    const MOBILITY: [f64; 2] = [7e-8, 3e-8];
    const COMPRESSIBILITY: [f64; 2] = [1e-11, 1e-12];
    const FLUX_PER_SATURATION: f64 = 0.1;
    let cells = Grid::cube(size);
    let permeability = log_normal_field(cells)?;
    let mut problem = from_rows(2 * cells.len(), 11, |i, row| {
        let (own, phase) = (i / 2, i % 2);
        let sign = [-1.0, 1.0][phase];
        row.add(2 * own, COMPRESSIBILITY[phase]);
        row.add(2 * own + 1, sign);
        for (axis, direction) in faces(3) {
            let Some(other) = cells.index(step(cells.point(own), axis, direction)) else {
                continue;
            };
            let transmissibility = face_mean(Some(permeability[own]), Some(permeability[other]));
            row.add(2 * own, MOBILITY[phase] * transmissibility);
            row.add(2 * other, -MOBILITY[phase] * transmissibility);
            let outflow = direction as f64 * FLUX_PER_SATURATION * transmissibility;
            row.add(2 * own.min(other) + 1, sign * outflow);
        }
    })?;
    problem.block_size = 2;
    Ok(problem)
}
