//! One system, ready for each interface.

use crate::client::double::{self, control, method};
use crate::client::{Form, Info};
use crate::matrix::{Matrix, norm};
use crate::mi11::{Call, Random};
use crate::native::{self, Arrays, SUCCESS};

pub const GMRES: (i32, i32) = (2, 1);

pub struct Problem {
    pub a: Matrix,
    pub arrays: Arrays<f64>,
    pub b: Vec<f64>,
}

impl Problem {
    /// With b = Ax for a random x.
    pub fn new(a: Matrix) -> Self {
        let (n, (outer, inner, values)) = (a.order(), a.arrays(Form::Csr));
        let b = a.times(&Random(1).vector(n));
        Self { a, arrays: Arrays { format: 0, n, outer, inner, values }, b }
    }

    pub fn gallery(name: &str) -> Self {
        let p = harrow::gallery::generate(name).unwrap();
        let row = |ends: &[usize]| {
            (ends[0]..ends[1]).map(|k| (p.columns[k] as usize, p.values[k])).collect()
        };
        Self::new(Matrix(p.offsets.windows(2).map(row).collect()))
    }

    /// To MI20's default tolerance, which is the looser. It allocates nothing.
    pub fn is_solved_by(&self, x: &[f64]) -> bool {
        let product = |row: &Vec<(usize, f64)>| row.iter().map(|&(j, v)| v * x[j]).sum::<f64>();
        let residuals = self.a.0.iter().zip(&self.b).map(|(row, b)| b - product(row));
        residuals.fold(0.0, f64::hypot) <= 1.5e-8 * norm(&self.b)
    }

    /// b and A, rounded.
    pub fn in_single(&self) -> (Vec<f32>, Arrays<f32>) {
        let narrow = |values: &[f64]| values.iter().map(|&value| value as f32).collect();
        let Arrays { format, n, outer, inner, values } = self.arrays.clone();
        (narrow(&self.b), Arrays { format, n, outer, inner, values: narrow(&values) })
    }

    pub fn mi20(&self) -> double::Handle {
        let Arrays { n, outer, inner, values, .. } = &self.arrays;
        double::Handle::from_arrays(Form::Csr, *n, (outer, inner, values), control())
    }

    pub fn mi11(&self) -> Call {
        let row = |row: &Vec<(usize, f64)>| row.iter().map(|&(j, v)| (j as i32 + 1, v)).collect();
        Call::new(&self.a.0.iter().map(row).collect::<Vec<_>>())
    }

    #[track_caller]
    pub fn native(&self, options: &str) -> native::Handle {
        let mut handle = native::Handle::new(options).unwrap();
        assert_eq!(handle.set_up(&self.arrays), SUCCESS, "{options}: {}", native::message());
        handle
    }

    pub fn solve_with_mi20(&self) -> (Vec<f64>, Info<f64>) {
        self.mi20().solve(&self.b, &method(GMRES))
    }

    #[track_caller]
    pub fn solve_natively(&self, options: &str) -> Vec<f64> {
        let (handle, mut x) = (self.native(options), self.b.clone());
        let is_solved = handle.solve(&self.b, &mut x) == SUCCESS && self.is_solved_by(&x);
        assert!(is_solved, "{options}: {}", handle.summary());
        x
    }
}
