//! Boxes of lattice points, numbered with x fastest.

/// Lattice coordinates. They are signed so that a step can leave the box.
pub(super) type Point = [isize; 3];

/// The number of points along each axis.
#[derive(Clone, Copy)]
pub(super) struct Grid(pub [usize; 3]);

impl Grid {
    pub fn square(side: usize) -> Self {
        Self([side, side, 1])
    }

    pub fn cube(side: usize) -> Self {
        Self([side; 3])
    }

    pub fn len(self) -> usize {
        self.0.iter().product()
    }

    pub fn point(self, index: usize) -> Point {
        let [nx, ny, _] = self.0;
        [index % nx, index / nx % ny, index / nx / ny].map(|x| x as isize)
    }

    pub fn points(self) -> impl Iterator<Item = Point> {
        (0..self.len()).map(move |index| self.point(index))
    }

    /// The number of `point`, if it is in the box.
    pub fn index(self, point: Point) -> Option<usize> {
        let ([x, y, z], [nx, ny, nz]) = (point.map(|x| x as usize), self.0);
        (x < nx && y < ny && z < nz).then(|| x + nx * (y + ny * z))
    }
}

pub(super) fn step(mut point: Point, axis: usize, distance: isize) -> Point {
    point[axis] += distance;
    point
}

pub(super) fn sum(a: Point, b: Point) -> Point {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

/// The axis and direction of each face of a cell.
pub(super) fn faces(dimensions: usize) -> impl Iterator<Item = (usize, isize)> {
    (0..dimensions).flat_map(|axis| [(axis, -1), (axis, 1)])
}
