//! The matrix and vectors, from files, standard input or the gallery.

use std::fs::File;
use std::io::{self, BufRead, BufReader, IsTerminal, Read};
use std::path::Path;
use std::time::Instant;

use harrow::{Matrix, gallery};

use crate::activity::Activity;
use crate::arguments::Source;
use crate::failure::{Failure, Kind};
use crate::formats::{self, Cause, MatrixFile, Table};
use crate::text::printable;

/// A matrix, and what its file or a gallery problem brings with it.
pub struct System {
    pub name: String,
    /// The time that reading or generating took.
    pub seconds: f64,
    /// Indices count from 1, so that the solver's messages name rows as the file does.
    offsets: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<f64>,
    /// The file's format, and how the files were read.
    pub format: Option<&'static str>,
    pub file_notes: Vec<String>,
    /// A fault in it matters only if it is used.
    pub rhs: Option<Result<Vec<f64>, Failure>>,
    pub block_size: usize,
    pub near_null_space: Vec<f64>,
    /// The dimension, and the points one after another.
    pub coordinates: Option<(usize, Vec<f64>)>,
}

impl System {
    pub fn load(source: &Source) -> Result<Self, Failure> {
        let start = Instant::now();
        let system = match (&source.gallery, &source.matrix) {
            (Some(name), _) => {
                let _activity = Activity::new("Generating the problem");
                let problem = gallery::generate(name)?;
                let gallery::Problem { rhs, block_size, near_null_space, .. } = problem;
                let plain =
                    Self::new(name.clone(), problem.offsets, problem.columns, problem.values);
                Self { rhs: Some(Ok(rhs)), block_size, near_null_space, ..plain }
            }
            (None, Some(path)) => {
                let MatrixFile { format, matrix: a, rhs, notes } =
                    read(path, formats::read_matrix)?;
                let plain = Self::new(name_of(path), a.offsets, a.columns, a.values);
                let refuse =
                    |cause| refusal(&format!("the right-hand side in {}", plain.name), &cause);
                let rhs = rhs.map(|rhs| rhs.map(|table| table.values).map_err(refuse));
                Self { format: Some(format), file_notes: notes, rhs, ..plain }
            }
            (None, None) => unreachable!("clap requires one of the two"),
        };
        Ok(Self { seconds: start.elapsed().as_secs_f64(), ..system })
    }

    fn new(name: String, mut offsets: Vec<usize>, mut columns: Vec<u32>, values: Vec<f64>) -> Self {
        offsets.iter_mut().for_each(|offset| *offset += 1);
        columns.iter_mut().for_each(|column| *column += 1);
        let (seconds, rhs, block_size, near_null_space) = (0.0, None, 1, Vec::new());
        let (format, file_notes) = (None, Vec::new());
        Self {
            name,
            seconds,
            offsets,
            columns,
            values,
            format,
            file_notes,
            rhs,
            block_size,
            near_null_space,
            coordinates: None,
        }
    }

    pub fn order(&self) -> usize {
        self.offsets.len() - 1
    }

    pub fn entry_count(&self) -> usize {
        self.values.len()
    }

    pub fn matrix(&self) -> Matrix<'_, f64> {
        Matrix::csr(self.order(), &self.offsets, &self.columns, &self.values).one_based()
    }

    /// The offsets, columns and values.
    #[cfg(feature = "mpi")]
    pub fn arrays(&self) -> (&[usize], &[u32], &[f64]) {
        (&self.offsets, &self.columns, &self.values)
    }

    /// The entries of Ax, where `x` takes an index from 1.
    pub fn times(&self, x: impl Fn(usize) -> f64) -> impl Iterator<Item = f64> {
        self.offsets.windows(2).map(move |ends| {
            let row = ends[0] - 1..ends[1] - 1;
            row.map(|at| self.values[at] * x(self.columns[at] as usize)).sum()
        })
    }
}

pub fn read_vectors(path: &Path, rows: usize) -> Result<Vec<f64>, Failure> {
    Ok(read_table(path, Some(rows))?.0.values)
}

/// Dense columns, of `rows` rows if that is given, and notes on how they were read.
pub fn read_table(path: &Path, rows: Option<usize>) -> Result<(Table, Vec<String>), Failure> {
    let (table, notes) = read(path, |source| formats::read_table(source, rows))?;
    Ok((table, notes.iter().map(|note| format!("{}: {note}", name_of(path))).collect()))
}

/// The dimension and the points of a table that has a point in each row.
pub fn read_points(path: &Path) -> Result<(usize, Vec<f64>), Failure> {
    let (Table { rows, columns, values }, _) = read_table(path, None)?;
    let by_rows = (0..values.len()).map(|k| values[k % columns * rows + k / columns]);
    Ok((columns, gathered(values.len(), by_rows)?))
}

/// Whether this is "-", which stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn name_of(path: &Path) -> String {
    if is_standard(path) { "standard input".into() } else { printable(path) }
}

fn read<R>(
    path: &Path,
    parse: impl FnOnce(&mut dyn Read) -> Result<R, Cause>,
) -> Result<R, Failure> {
    let name = name_of(path);
    let unreadable = |error| Kind::BadInput.because(format!("cannot read {name}: {error}"));
    let (source, bytes) = open(path).map_err(unreadable)?;
    let activity = Activity::reading(&name, bytes);
    let mut source = BufReader::new(activity.watch(source));
    source.fill_buf().map_err(unreadable)?;
    parse(&mut source).map_err(|cause| refusal(&name, &cause))
}

fn refusal(name: &str, cause: &Cause) -> Failure {
    let kind = if cause.is_out_of_memory() { Kind::Other } else { Kind::BadInput };
    kind.because(format!("{name}: {cause}"))
}

fn open(path: &Path) -> io::Result<(Box<dyn Read>, Option<u64>)> {
    if !is_standard(path) {
        let file = File::open(path)?;
        let bytes = Some(file.metadata()?).filter(|about| about.is_file()).map(|about| about.len());
        Ok((Box::new(file), bytes))
    } else if io::stdin().is_terminal() {
        Err(io::Error::other("it is a terminal; pipe a file in, or give its name"))
    } else {
        Ok((Box::new(io::stdin().lock()), None))
    }
}

/// The first `len` of `values`.
pub fn gathered<V>(len: usize, values: impl Iterator<Item = V>) -> Result<Vec<V>, Failure> {
    let mut vector = Vec::new();
    vector.try_reserve_exact(len).map_err(|_| Kind::Other.because("out of memory"))?;
    vector.extend(values.take(len));
    Ok(vector)
}
