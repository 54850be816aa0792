//! Test matrices, and the plain arithmetic that checks the library's answers.

use crate::client::Form;

/// The (column, value) pairs of each row.
#[derive(Clone)]
pub struct Matrix(pub Vec<Vec<(usize, f64)>>);

impl Matrix {
    /// The Laplacian on a grid with Dirichlet boundaries.
    pub fn poisson(sides: &[usize]) -> Self {
        let row = |i: usize| {
            let (mut row, mut stride) = (vec![(i, 2.0 * sides.len() as f64)], 1);
            for &side in sides {
                let place = i / stride % side;
                row.extend((place > 0).then(|| (i - stride, -1.0)));
                row.extend((place + 1 < side).then(|| (i + stride, -1.0)));
                stride *= side;
            }
            row
        };
        Self((0..sides.iter().product()).map(row).collect())
    }

    /// The same with zero row sums.
    pub fn neumann(sides: &[usize]) -> Self {
        let mut a = Self::poisson(sides);
        a.0.iter_mut().for_each(|row| row[0].1 = (row.len() - 1) as f64);
        a
    }

    /// Upwind convection and diffusion: unsymmetric, and still an M-matrix.
    pub fn convection(sides: &[usize]) -> Self {
        let upwind = |i: usize, j| f64::from(i == j) - f64::from(i == j + 1);
        Self::poisson(sides).map(|i, j, value| value + 3.0 * upwind(i, j))
    }

    pub fn order(&self) -> usize {
        self.0.len()
    }

    pub fn map(mut self, new: impl Fn(usize, usize, f64) -> f64) -> Self {
        for (i, row) in self.0.iter_mut().enumerate() {
            row.iter_mut().for_each(|(j, value)| *value = new(i, *j, *value));
        }
        self
    }

    pub fn shifted(self, shift: f64) -> Self {
        self.map(|i, j, value| if i == j { value + shift } else { value })
    }

    /// The block diagonal matrix of the two.
    pub fn beside(mut self, other: &Self) -> Self {
        let shift = self.order();
        self.0.extend(other.0.iter().map(|row| row.iter().map(|&(j, v)| (j + shift, v)).collect()));
        self
    }

    /// The three arrays of a set-up routine, counted from zero.
    pub fn arrays(&self, form: Form) -> (Vec<i32>, Vec<i32>, Vec<f64>) {
        let rows = self.0.iter().enumerate();
        let mut entries: Vec<_> =
            rows.flat_map(|(i, row)| row.iter().map(move |&(j, v)| (i, j, v))).collect();
        if form == Form::Csc {
            entries.iter_mut().for_each(|entry| *entry = (entry.1, entry.0, entry.2));
            entries.sort_by_key(|entry| entry.0);
        }
        let outer = if form == Form::Coordinate {
            entries.reverse();
            entries.iter().map(|entry| entry.0 as i32).collect()
        } else {
            (0..=self.order())
                .map(|i| entries.partition_point(|entry| entry.0 < i) as i32)
                .collect()
        };
        let (inner, values) = entries.iter().map(|entry| (entry.1 as i32, entry.2)).unzip();
        (outer, inner, values)
    }

    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        self.0.iter().map(|row| row.iter().map(|&(j, value)| value * x[j]).sum()).collect()
    }

    /// Ax for xᵢ = 1 + sin i, with i from 1.
    pub fn rhs(&self) -> Vec<f64> {
        self.times(&(1..=self.order()).map(|i| 1.0 + (i as f64).sin()).collect::<Vec<_>>())
    }

    pub fn residual(&self, b: &[f64], x: &[f64]) -> f64 {
        distance(b, &self.times(x))
    }
}

pub fn norm(x: &[f64]) -> f64 {
    x.iter().fold(0.0, |norm, &x| norm.hypot(x))
}

pub fn distance(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).fold(0.0, |norm, (x, y)| norm.hypot(x - y))
}
