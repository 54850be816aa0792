//! Stokes and Oseen flow by finite volumes on a staggered (marker-and-cell) grid.
//!
//! The matrix is [K Bᵀ; B 0]: each velocity component in turn, then the pressures, whose rows have
//! no diagonal entry. The side x = 1 is open and the others are walls, so it is not singular.

use super::Problem;
use super::grid::{Grid, Point, faces, step};
use super::rows::{Row, from_rows};
use crate::kernels::OutOfMemory;

pub(super) fn stokes2d(size: usize) -> Result<Problem, OutOfMemory> {
    Staggered { cells: Grid::square(size), dimensions: 2, viscosity: 1.0, speed: 0.0 }.problem()
}

pub(super) fn stokes3d(size: usize) -> Result<Problem, OutOfMemory> {
    Staggered { cells: Grid::cube(size), dimensions: 3, viscosity: 1.0, speed: 0.0 }.problem()
}

/// A Picard step of the Navier-Stokes equations at a Reynolds number of 100, about the flow
/// (4y(1 - y), 0), with central differences.
pub(super) fn oseen2d(size: usize) -> Result<Problem, OutOfMemory> {
    Staggered { cells: Grid::square(size), dimensions: 2, viscosity: 0.01, speed: 1.0 }.problem()
}

/// A field is a velocity component or, last, the pressure. A velocity has the coordinates of the
/// cell on whose far face it lies.
struct Staggered {
    cells: Grid,
    dimensions: usize,
    viscosity: f64,
    /// Of the flow along x that carries momentum, at its fastest.
    speed: f64,
}

impl Staggered {
    fn problem(&self) -> Result<Problem, OutOfMemory> {
        let pressure = self.dimensions;
        from_rows(self.first(pressure + 1), 2 * self.dimensions + 3, |i, row| {
            let field = (1..=pressure).filter(|&field| self.first(field) <= i).count();
            let cell = self.grid(field).point(i - self.first(field));
            if field == pressure {
                self.continuity(cell, row);
            } else {
                self.momentum(i, field, cell, row);
            }
        })
    }

    fn grid(&self, field: usize) -> Grid {
        let mut grid = self.cells;
        if (1..self.dimensions).contains(&field) {
            grid.0[field] -= 1;
        }
        grid
    }

    fn first(&self, field: usize) -> usize {
        (0..field).map(|field| self.grid(field).len()).sum()
    }

    fn unknown(&self, field: usize, cell: Point) -> Option<usize> {
        self.grid(field).index(cell).map(|index| self.first(field) + index)
    }

    /// Adds h times the difference of `field` from `cell` to the next cell along `axis`.
    fn difference(&self, field: usize, cell: Point, axis: usize, sign: f64, row: &mut Row) {
        let h = 1.0 / self.cells.0[0] as f64;
        for (cell, weight) in [(cell, -h), (step(cell, axis, 1), h)] {
            if let Some(j) = self.unknown(field, cell) {
                row.add(j, sign * weight);
            }
        }
    }

    fn momentum(&self, i: usize, component: usize, cell: Point, row: &mut Row) {
        let h = 1.0 / self.cells.0[0] as f64;
        let y = h * (cell[1] as f64 + if component == 1 { 1.0 } else { 0.5 });
        let half_flux = 2.0 * y * (1.0 - y) * self.speed * h;
        for (axis, direction) in faces(self.dimensions) {
            let transport = if axis == 0 { direction as f64 * half_flux } else { 0.0 };
            match self.unknown(component, step(cell, axis, direction)) {
                Some(j) => {
                    row.add(i, self.viscosity);
                    row.add(j, transport - self.viscosity);
                }
                None if (axis, direction) == (0, 1) => row.add(i, transport),
                // A wall that the flow runs along is only half a cell away.
                None => row.add(i, self.viscosity * if axis == component { 1.0 } else { 2.0 }),
            }
        }
        self.difference(self.dimensions, cell, component, 1.0, row);
    }

    fn continuity(&self, cell: Point, row: &mut Row) {
        for axis in 0..self.dimensions {
            self.difference(axis, step(cell, axis, -1), axis, -1.0, row);
        }
    }
}
