//! Eddy currents by Nédélec's lowest-order edge elements on unit cubes.

use super::Problem;
use super::grid::{Grid, Point, step, sum};
use super::rows::Entries;
use crate::kernels::OutOfMemory;

/// curl curl u + σu, with no tangential field on the boundary. σ is 1 in the lowest third of the
/// cells, and 1e-4 above. The edges along x come first, then those along y and z.
pub(super) fn curlcurl3d(size: usize) -> Result<Problem, OutOfMemory> {
    let per_axis = size * (size - 1) * (size - 1);
    let edge = |axis: usize, start: Point| {
        let mut grid = Grid::cube(size - 1);
        grid.0[axis] = size;
        Some(axis * per_axis + grid.index(step(sum(start, [-1; 3]), axis, 1))?)
    };
    // The integral of the product of two of a cell's linear functions along one axis.
    let overlap = |a: isize, b: isize| if a == b { 1.0 / 3.0 } else { 1.0 / 6.0 };
    let mut entries = Entries::default();
    for cell in Grid::cube(size).points() {
        let sigma = if 3 * (cell[2] as usize) < size { 1.0 } else { 1e-4 };
        for axis in 0..3 {
            let (next, last) = ((axis + 1) % 3, (axis + 2) % 3);
            // The curl along `axis` is linear between its circulations around the two faces.
            let circuit = |side| {
                let corner = step(cell, axis, side);
                [
                    (edge(next, corner), 1.0),
                    (edge(last, step(corner, next, 1)), 1.0),
                    (edge(next, step(corner, last, 1)), -1.0),
                    (edge(last, corner), -1.0),
                ]
            };
            let parallel = |a, b| edge(axis, step(step(cell, next, a), last, b));
            for [a, b, _] in Grid::square(2).points() {
                for ((i, v), (j, u)) in
                    circuit(a).into_iter().flat_map(|v| circuit(b).map(|u| (v, u)))
                {
                    entries.add(i, j, u * v * overlap(a, b))?;
                }
                for [c, d, _] in Grid::square(2).points() {
                    entries.add(
                        parallel(a, b),
                        parallel(c, d),
                        sigma * overlap(a, c) * overlap(b, d),
                    )?;
                }
            }
        }
    }
    entries.finish(3 * per_axis)
}
