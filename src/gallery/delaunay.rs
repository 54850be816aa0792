//! Delaunay tetrahedralisation by Bowyer and Watson's insertion. Coordinates are integers, so the
//! geometric tests are exact and rounding cannot tangle the mesh.

use crate::kernels::{OutOfMemory, memory};

pub(super) type Position = [i64; 3];

/// Coordinates differ by at most this, which keeps the in-sphere determinant within 128 bits.
pub(super) const EXTENT: i64 = 1 << 24;

const NONE: u32 = u32::MAX;

/// Face `k` is opposite vertex `k`. The vertices are ordered so that the volume is positive.
#[derive(Clone, Copy)]
struct Tetrahedron {
    vertices: [u32; 4],
    neighbours: [u32; 4],
}

pub(super) struct Delaunay<'a> {
    positions: &'a [Position],
    /// A removed tetrahedron has `NONE` as its first vertex until its place is used again.
    cells: Vec<Tetrahedron>,
    vacant: Vec<u32>,
    newest: u32,
    cavity: Vec<(u32, Tetrahedron)>,
    /// The new tetrahedra, each with its face on the cavity's wall.
    filling: Vec<(Tetrahedron, usize)>,
    /// Faces of new tetrahedra that await their neighbour: (edge on the wall, tetrahedron, face).
    unmatched: Vec<(u64, u32, usize)>,
}

impl<'a> Delaunay<'a> {
    /// Starts from one tetrahedron of positive volume, which must enclose every other point.
    pub fn new(positions: &'a [Position], enclosure: [u32; 4]) -> Result<Self, OutOfMemory> {
        let mut cells = memory::with_capacity(positions.len().saturating_mul(7))?;
        cells.push(Tetrahedron { vertices: enclosure, neighbours: [NONE; 4] });
        let (vacant, cavity, filling, unmatched) = Default::default();
        Ok(Self { positions, cells, vacant, newest: 0, cavity, filling, unmatched })
    }

    /// Adds a point. This is fastest when it is near the one before.
    pub fn insert(&mut self, vertex: u32) -> Result<(), OutOfMemory> {
        self.dig_cavity(vertex)?;
        while let Some((cell, wall)) = self.filling.pop() {
            self.attach(cell, wall)?;
        }
        Ok(())
    }

    /// The vertices of each tetrahedron.
    pub fn finish(self) -> Result<Vec<[u32; 4]>, OutOfMemory> {
        let all = self.cells.iter().map(|cell| cell.vertices);
        memory::collect(all.filter(|vertices| vertices[0] != NONE))
    }

    fn corners(&self, cell: u32) -> [Position; 4] {
        self.cells[cell as usize].vertices.map(|vertex| self.positions[vertex as usize])
    }

    /// Walks to the tetrahedron that holds `point`. In a Delaunay mesh the walk cannot cycle.
    fn locate(&self, point: Position) -> u32 {
        let mut cell = self.newest;
        loop {
            let corners = self.corners(cell);
            let is_beyond = |&face: &usize| {
                let mut corners = corners;
                corners[face] = point;
                orientation(corners) < 0
            };
            match (0..4).find(is_beyond) {
                Some(face) => cell = self.cells[cell as usize].neighbours[face],
                None => return cell,
            }
        }
    }

    /// Removes each tetrahedron whose circumsphere holds `vertex`, and plans their replacements.
    fn dig_cavity(&mut self, vertex: u32) -> Result<(), OutOfMemory> {
        let point = self.positions[vertex as usize];
        self.remove(self.locate(point))?;
        while let Some((place, cell)) = self.cavity.pop() {
            for (face, beyond) in cell.neighbours.into_iter().enumerate() {
                if beyond != NONE && self.cells[beyond as usize].vertices[0] == NONE {
                    continue;
                }
                if beyond != NONE && in_sphere(self.corners(beyond), point) {
                    self.remove(beyond)?;
                } else {
                    let mut replacement = cell;
                    replacement.vertices[face] = vertex;
                    memory::push(&mut self.filling, (replacement, face))?;
                }
            }
            memory::push(&mut self.vacant, place)?;
        }
        Ok(())
    }

    fn remove(&mut self, place: u32) -> Result<(), OutOfMemory> {
        memory::push(&mut self.cavity, (place, self.cells[place as usize]))?;
        self.cells[place as usize].vertices[0] = NONE;
        Ok(())
    }

    /// Stores a new tetrahedron, and links it to the wall and to the new ones beside it.
    fn attach(&mut self, mut cell: Tetrahedron, wall: usize) -> Result<(), OutOfMemory> {
        let place = self.vacancy(cell)?;
        if let Some(outer) = self.cells.get_mut(cell.neighbours[wall] as usize) {
            for face in (0..4).filter(|&face| !cell.vertices.contains(&outer.vertices[face])) {
                outer.neighbours[face] = place;
            }
        }
        for turn in 1..4 {
            let [face, a, b] = [turn, turn % 3 + 1, (turn + 1) % 3 + 1].map(|k| (wall + k) % 4);
            let (a, b) = (cell.vertices[a], cell.vertices[b]);
            let edge = u64::from(a.min(b)) << 32 | u64::from(a.max(b));
            if let Some(at) = self.unmatched.iter().rposition(|other| other.0 == edge) {
                let (_, other, its_face) = self.unmatched.swap_remove(at);
                self.cells[other as usize].neighbours[its_face] = place;
                cell.neighbours[face] = other;
            } else {
                memory::push(&mut self.unmatched, (edge, place, face))?;
            }
        }
        self.cells[place as usize] = cell;
        self.newest = place;
        Ok(())
    }

    fn vacancy(&mut self, cell: Tetrahedron) -> Result<u32, OutOfMemory> {
        if let Some(place) = self.vacant.pop() {
            return Ok(place);
        }
        let place = self.cells.len();
        if place >= NONE as usize {
            return Err(OutOfMemory::of::<Tetrahedron>(place));
        }
        memory::push(&mut self.cells, cell).map(|()| place as u32)
    }
}

pub(super) fn minus(a: Position, b: Position) -> Position {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

pub(super) fn cross(a: Position, b: Position) -> Position {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

pub(super) fn dot(a: Position, b: Position) -> i128 {
    let product = |axis: usize| i128::from(a[axis]) * i128::from(b[axis]);
    product(0) + product(1) + product(2)
}

/// Six times the signed volume.
pub(super) fn orientation([a, b, c, d]: [Position; 4]) -> i128 {
    dot(minus(b, a), cross(minus(c, a), minus(d, a)))
}

/// Whether `point` is strictly inside the circumsphere of a tetrahedron of positive volume.
fn in_sphere(corners: [Position; 4], point: Position) -> bool {
    let [a, b, c, d] = corners.map(|corner| minus(corner, point));
    let (ab, cd) = (cross(a, b), cross(c, d));
    dot(a, a) * dot(b, cd) + dot(c, c) * dot(d, ab)
        > dot(b, b) * dot(a, cd) + dot(d, d) * dot(c, ab)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    /// The tetrahedra must fill the enclosure exactly, with no point inside a circumsphere.
    fn check(mut positions: Vec<Position>) {
        let count = positions.len() as u32;
        let enclosure = [[-9, -9, -9], [4000, -9, -9], [-9, 4000, -9], [-9, -9, 4000]];
        positions.extend(enclosure);
        let mut mesh = Delaunay::new(&positions, [0, 1, 2, 3].map(|k| count + k)).unwrap();
        (0..count).for_each(|vertex| mesh.insert(vertex).unwrap());
        let mut total = 0;
        for vertices in mesh.finish().unwrap() {
            let corners = vertices.map(|vertex| positions[vertex as usize]);
            assert!(orientation(corners) > 0);
            total += orientation(corners);
            // The centre, from the first corner, is `centre` / (2 orientation).
            let [u, v, w] = [1, 2, 3].map(|k| minus(corners[k], corners[0]));
            let centre = [(u, cross(v, w)), (v, cross(w, u)), (w, cross(u, v))];
            for p in positions.iter().map(|&point| minus(point, corners[0])) {
                let reach: i128 = centre.iter().map(|&(e, face)| dot(e, e) * dot(face, p)).sum();
                assert!(dot(p, p) * orientation(corners) >= reach);
            }
        }
        assert_eq!(total, orientation(enclosure));
    }

    #[test]
    fn random_points_give_empty_spheres() {
        let mut random = Random::new(1);
        check((0..200).map(|_| [(); 3].map(|()| random.below(1000) as i64)).collect());
    }

    #[test]
    fn points_on_common_spheres_give_a_valid_mesh() {
        check((0..125).map(|i| [i % 5 * 100, i / 5 % 5 * 100, i / 25 * 100]).collect());
    }
}
