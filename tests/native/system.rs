//! Test matrices, and residuals that owe nothing to the library.

use harrow::{Error, Hints, Matrix, Options, Report, Solver, Status, gallery};

/// A matrix as coordinates.
#[derive(Clone, Default)]
pub struct System {
    pub n: usize,
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
    pub values: Vec<f64>,
}

pub type Entry = (usize, usize, f64);

impl System {
    pub fn new(n: usize, entries: impl IntoIterator<Item = Entry>) -> Self {
        let (rows, columns, values) = entries.into_iter().collect();
        Self { n, rows, columns, values }
    }

    pub fn from_csr(offsets: &[usize], columns: &[u32], values: &[f64]) -> Self {
        let n = offsets.len() - 1;
        let row = |i: usize| {
            (offsets[i]..offsets[i + 1]).map(move |k| (i, columns[k] as usize, values[k]))
        };
        Self::new(n, (0..n).flat_map(row))
    }

    pub fn gallery(name: &str) -> Self {
        let problem = gallery::generate(name).unwrap();
        Self::from_csr(&problem.offsets, &problem.columns, &problem.values)
    }

    /// The Laplacian of a grid, with zero row sums.
    pub fn neumann(sides: &[usize]) -> Self {
        let n = sides.iter().product();
        let mut entries = Vec::new();
        for i in 0..n {
            let (mut stride, mut degree) = (1, 0.0);
            for &side in sides {
                let place = i / stride % side;
                let before = (place > 0).then(|| i - stride);
                for j in before.into_iter().chain((place + 1 < side).then_some(i + stride)) {
                    entries.push((i, j, -1.0));
                    degree += 1.0;
                }
                stride *= side;
            }
            entries.push((i, i, degree));
        }
        Self::new(n, entries)
    }

    pub fn poisson(sides: &[usize]) -> Self {
        Self::neumann(sides)
            .map(|(i, j, value)| if i == j { 2.0 * sides.len() as f64 } else { value })
    }

    pub fn identity(n: usize) -> Self {
        Self::new(n, (0..n).map(|i| (i, i, 1.0)))
    }

    /// [F G; Gᵀ −C] on a square of cells, where F is `faces`, G takes differences across the inner
    /// faces, and C is `leak` in the first row of cells.
    pub fn mixed(side: usize, faces: &Self, leak: f64) -> Self {
        let (cells, first) = (side * side, faces.n);
        let across = (0..cells).filter(|i| i % side + 1 < side).map(|i| (i, i + 1));
        let pairs = across.chain((side..cells).map(|i| (i - side, i))).enumerate();
        let g = pairs.flat_map(|(face, (i, j))| [(face, first + i, -1.0), (face, first + j, 1.0)]);
        let both = g.flat_map(|(i, j, value)| [(i, j, value), (j, i, value)]);
        let leaks = (first..first + side).map(|i| (i, i, -leak));
        Self::new(first + cells, faces.entries().chain(both).chain(leaks))
    }

    pub fn entries(&self) -> impl DoubleEndedIterator<Item = Entry> + '_ {
        (0..self.values.len()).map(|k| (self.rows[k], self.columns[k], self.values[k]))
    }

    pub fn map(&self, new_value: impl FnMut(Entry) -> f64) -> Self {
        Self { values: self.entries().map(new_value).collect(), ..self.clone() }
    }

    pub fn scaled(&self, scale: f64) -> Self {
        self.map(|(_, _, value)| scale * value)
    }

    pub fn shifted(&self, shift: f64) -> Self {
        self.map(|(i, j, value)| if i == j { value + shift } else { value })
    }

    pub fn beside(&self, other: &Self) -> Self {
        let moved = other.entries().map(|(i, j, value)| (i + self.n, j + self.n, value));
        Self::new(self.n + other.n, self.entries().chain(moved))
    }

    pub fn transposed(&self) -> Self {
        Self::new(self.n, self.entries().map(|(i, j, value)| (j, i, value)))
    }

    pub fn matrix(&self) -> Matrix<'_, f64> {
        Matrix::coordinates(self.n, &self.rows, &self.columns, &self.values)
    }

    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        let mut y = vec![0.0; self.n];
        self.entries().for_each(|(i, j, value)| y[i] += value * x[j]);
        y
    }

    /// Ax for a random x.
    pub fn rhs(&self) -> Vec<f64> {
        self.times(&random(self.n, 1))
    }

    pub fn relative_residual(&self, b: &[f64], x: &[f64]) -> f64 {
        distance(&self.times(x), b)
    }

    pub fn set_up(&self, options: &str) -> Result<Solver<f64>, Error> {
        self.set_up_with(options, Hints::default())
    }

    pub fn set_up_with(&self, options: &str, hints: Hints<f64>) -> Result<Solver<f64>, Error> {
        Solver::with_hints(&self.matrix(), &options.parse::<Options>()?, &hints)
    }

    /// Runs a solve, however it ends, and checks that its report is honest.
    #[track_caller]
    pub fn run(&self, solver: &Solver<f64>, b: &[f64]) -> (Report, Vec<f64>) {
        let mut x = vec![f64::NAN; self.n];
        let report =
            solver.solve(b, &mut x).unwrap_or_else(|e| e.report().expect("it ran").clone());
        assert!(x.iter().all(|x| x.is_finite()), "{report}");
        assert_eq!(report.history.len(), report.iterations + 1, "{report}");
        let residual = self.relative_residual(b, &x);
        assert!(
            report.status != Status::Success || residual <= 1.01 * report.tolerance,
            "{report}"
        );
        (report, x)
    }

    #[track_caller]
    pub fn solves_for(&self, options: &str, b: &[f64]) -> (Report, Vec<f64>) {
        let (report, x) = self.run(&self.set_up(options).unwrap(), b);
        assert_eq!(report.status, Status::Success, "{options}\n{report}");
        (report, x)
    }

    #[track_caller]
    pub fn solves(&self, options: &str) -> Report {
        self.solves_for(options, &self.rhs()).0
    }

    /// As `solves`, in single precision and to its default tolerance.
    #[track_caller]
    pub fn solves_in_single(&self, options: &str) -> Report {
        let narrow = |values: &[f64]| values.iter().map(|&value| value as f32).collect::<Vec<_>>();
        let (values, b) = (narrow(&self.values), self.rhs());
        let matrix = Matrix::coordinates(self.n, &self.rows, &self.columns, &values);
        let solver = Solver::new(&matrix, &options.parse().unwrap()).unwrap();
        let mut x = vec![0.0; self.n];
        let report = solver.solve(&narrow(&b), &mut x).unwrap();
        let x: Vec<f64> = x.into_iter().map(f64::from).collect();
        assert!(report.converged() && self.relative_residual(&b, &x) < 1.1e-4, "{report}");
        report
    }
}

/// Uniform in [-1, 1).
pub fn random(len: usize, seed: u64) -> Vec<f64> {
    let step = |state: &u64| {
        Some(state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407))
    };
    let states = std::iter::successors(Some(seed), step).skip(3).take(len);
    states.map(|state| (state >> 11) as f64 / (1_u64 << 52) as f64 - 1.0).collect()
}

pub fn dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

/// ‖x − y‖ / ‖y‖, or ‖x‖ if y is zero.
pub fn distance(x: &[f64], y: &[f64]) -> f64 {
    let size = y.iter().fold(0.0, |norm: f64, &y| norm.hypot(y));
    let difference = x.iter().zip(y).fold(0.0, |norm: f64, (x, y)| norm.hypot(x - y));
    if size > 0.0 { difference / size } else { difference }
}

#[track_caller]
pub fn assert_refused<R: std::fmt::Debug>(result: Result<R, Error>, status: Status, words: &str) {
    let error = result.unwrap_err();
    assert!(error.status() == status && error.to_string().contains(words), "{error:?}");
}
