//! Linear triangles with streamline upwinding (SUPG; Brooks and Hughes, 1982).

use super::Problem;
use super::grid::{Grid, Point, sum};
use super::rows::Entries;
use crate::kernels::OutOfMemory;

const DIFFUSIVITY: f64 = 1e-5;

/// The two halves of a cell: each corner, with h times the gradient of its hat function.
const TRIANGLES: [[(Point, [f64; 2]); 3]; 2] = [
    [([0, 0, 0], [-1.0, 0.0]), ([1, 0, 0], [1.0, -1.0]), ([1, 1, 0], [0.0, 1.0])],
    [([0, 0, 0], [0.0, -1.0]), ([1, 1, 0], [1.0, 0.0]), ([0, 1, 0], [-1.0, 1.0])],
];

/// On (-1, 1)², in the recirculating wind (2y(1 - x²), -2x(1 - y²)), taken at each centroid.
pub(super) fn supg2d(size: usize) -> Result<Problem, OutOfMemory> {
    let (nodes, h) = (Grid::square(size), 2.0 / (size + 1) as f64);
    let dot = |a: [f64; 2], b: [f64; 2]| a[0] * b[0] + a[1] * b[1];
    let mut entries = Entries::default();
    for cell in Grid::square(size + 1).points() {
        let unknown = |corner| nodes.index(sum(sum(cell, corner), [-1, -1, 0]));
        for corners in TRIANGLES {
            let [x, y] = [0, 1].map(|axis| {
                let thirds: isize = corners.iter().map(|corner| cell[axis] + corner.0[axis]).sum();
                h * thirds as f64 / 3.0 - 1.0
            });
            let wind = [2.0 * y * (1.0 - x * x), -2.0 * x * (1.0 - y * y)];
            let tau = 1.0 / (2.0 * dot(wind, wind).sqrt() / h).hypot(12.0 * DIFFUSIVITY / (h * h));
            for ((i, v), (j, u)) in corners.into_iter().flat_map(|v| corners.map(|u| (v, u))) {
                let transport = dot(wind, u) * (h / 3.0 + tau * dot(wind, v));
                entries.add(unknown(i), unknown(j), (DIFFUSIVITY * dot(u, v) + transport) / 2.0)?;
            }
        }
    }
    entries.finish(nodes.len())
}
