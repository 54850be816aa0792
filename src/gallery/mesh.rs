//! The Laplacian by linear elements on the Delaunay mesh of a jittered lattice.

use super::Problem;
use super::delaunay::{Delaunay, EXTENT, Position, cross, dot, minus, orientation};
use super::grid::{Grid, sum};
use super::random::Random;
use super::rows::from_rows;
use crate::kernels::{OutOfMemory, memory};

/// Each coordinate moves by up to this fraction of the lattice spacing.
const JITTER: f64 = 0.3;

pub(super) fn fem3d(size: usize) -> Result<Problem, OutOfMemory> {
    Mesh::new(size)?.laplacian()
}

pub(super) fn shuffled3d(size: usize) -> Result<Problem, OutOfMemory> {
    let ordered = fem3d(size)?;
    let order = ordered.order();
    let mut old = memory::collect(0..order)?;
    let mut random = Random::new(5);
    (1..order).rev().for_each(|i| old.swap(i, random.below(i + 1)));
    let mut new = memory::zeroed(order)?;
    old.iter().enumerate().for_each(|(i, &was)| new[was] = i);
    from_rows(order, ordered.values.len().div_ceil(order), |i, row| {
        for at in ordered.offsets[old[i]]..ordered.offsets[old[i] + 1] {
            row.add(new[ordered.columns[at] as usize], ordered.values[at]);
        }
    })
}

/// The unknowns are the first vertices. The boundary layer around them follows, and last come four
/// corners that enclose everything, too far away to share a tetrahedron with an unknown.
struct Mesh {
    unknowns: usize,
    spacing: i64,
    positions: Vec<Position>,
    tetrahedra: Vec<[u32; 4]>,
}

impl Mesh {
    fn new(size: usize) -> Result<Self, OutOfMemory> {
        const MARGIN: i64 = 8;
        let (interior, lattice) = (Grid::cube(size), Grid::cube(size + 2));
        let spacing = EXTENT / (3 * (size as i64 + 2 * MARGIN));
        let mut positions = memory::zeroed(lattice.len() + 4)?;
        let mut insertions = memory::with_capacity(lattice.len())?;
        let mut random = Random::new(4);
        let mut next_on_boundary = interior.len();
        for (index, point) in lattice.points().enumerate() {
            let vertex = interior.index(sum(point, [-1; 3])).unwrap_or_else(|| {
                next_on_boundary += 1;
                next_on_boundary - 1
            });
            positions[vertex] = point.map(|x| {
                (((x as i64 + MARGIN) as f64 + random.within(JITTER)) * spacing as f64) as i64
            });
            // Coarse sub-lattices go in first, which keeps every cavity small.
            let coarseness = (point[0] | point[1] | point[2]).trailing_zeros();
            insertions.push((std::cmp::Reverse(coarseness), index as u32, vertex as u32));
        }
        insertions.sort_unstable();
        let corners = [[0, 0, 0], [EXTENT, 0, 0], [0, EXTENT, 0], [0, 0, EXTENT]];
        positions[lattice.len()..].copy_from_slice(&corners);
        let mut mesh = Delaunay::new(&positions, [0, 1, 2, 3].map(|k| lattice.len() as u32 + k))?;
        insertions.into_iter().try_for_each(|(_, _, vertex)| mesh.insert(vertex))?;
        let tetrahedra = mesh.finish()?;
        Ok(Self { unknowns: interior.len(), spacing, positions, tetrahedra })
    }

    fn laplacian(&self) -> Result<Problem, OutOfMemory> {
        let (offsets, around) = self.tetrahedra_around_unknowns()?;
        from_rows(self.unknowns, 17, |i, row| {
            for &tetrahedron in &around[offsets[i]..offsets[i + 1]] {
                let vertices = self.tetrahedra[tetrahedron as usize].map(|vertex| vertex as usize);
                let corners = vertices.map(|vertex| self.positions[vertex]);
                let normals = face_normals(corners);
                let own = normals[vertices.iter().take_while(|&&vertex| vertex != i).count()];
                let scale = 6.0 * orientation(corners) as f64 * self.spacing as f64;
                for (j, normal) in vertices.into_iter().zip(normals) {
                    if j < self.unknowns {
                        row.add(j, dot(own, normal) as f64 / scale);
                    }
                }
            }
        })
    }

    /// For each unknown, the tetrahedra that meet there, as offsets into one list.
    fn tetrahedra_around_unknowns(&self) -> Result<(Vec<usize>, Vec<u32>), OutOfMemory> {
        let meetings = (0_u32..).zip(&self.tetrahedra).flat_map(|(tetrahedron, vertices)| {
            vertices.map(|vertex| (vertex as usize, tetrahedron))
        });
        let meetings = meetings.filter(|&(vertex, _)| vertex < self.unknowns);
        let mut offsets = memory::zeroed::<usize>(self.unknowns + 1)?;
        meetings.clone().for_each(|(vertex, _)| offsets[vertex] += 1);
        (0..self.unknowns).for_each(|i| offsets[i + 1] += offsets[i]);
        let mut around = memory::zeroed(offsets[self.unknowns])?;
        meetings.for_each(|(vertex, tetrahedron)| {
            offsets[vertex] -= 1;
            around[offsets[vertex]] = tetrahedron;
        });
        Ok((offsets, around))
    }
}

/// The gradient of each corner's basis function, times six times the volume.
fn face_normals([a, b, c, d]: [Position; 4]) -> [Position; 4] {
    let normal = |p, q, r| cross(minus(q, p), minus(r, p));
    [normal(b, d, c), normal(a, c, d), normal(a, d, b), normal(a, b, c)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn linear_functions_are_harmonic_away_from_the_boundary() {
        let mesh = Mesh::new(9).unwrap();
        let a = mesh.laplacian().unwrap();
        let u = |j: u32| dot(mesh.positions[j as usize], [1, -2, 3]) as f64 / mesh.spacing as f64;
        for point in Grid::cube(5).points() {
            let i = Grid::cube(9).index(sum(point, [2; 3])).unwrap();
            let terms = (a.offsets[i]..a.offsets[i + 1]).map(|at| a.values[at] * u(a.columns[at]));
            assert!(terms.sum::<f64>().abs() < 1e-9);
        }
    }

    #[test]
    fn the_enclosure_touches_no_unknown() {
        for size in [1, 2, 7] {
            let mesh = Mesh::new(size).unwrap();
            for vertices in mesh.tetrahedra.iter().map(|all| all.map(|vertex| vertex as usize)) {
                let on_enclosure = vertices.iter().any(|&v| v >= mesh.positions.len() - 4);
                assert!(!on_enclosure || vertices.iter().all(|&v| v >= mesh.unknowns));
            }
        }
    }
}
