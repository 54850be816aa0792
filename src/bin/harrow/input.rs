//! The matrix and vectors, from files, standard input or the gallery.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;
use std::time::Instant;

use flate2::read::MultiGzDecoder;
use harrow::{Matrix, gallery, matrix_market};

use crate::activity::Activity;
use crate::arguments::Source;
use crate::failure::{Failure, Kind};
use crate::text::printable;

/// A matrix, and what a gallery problem brings with it.
pub struct System {
    pub name: String,
    /// The time that reading or generating took.
    pub seconds: f64,
    /// Indices count from 1, so that the solver's messages name rows as the file does.
    offsets: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<f64>,
    pub rhs: Option<Vec<f64>>,
    pub block_size: usize,
    pub near_null_space: Vec<f64>,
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
                Self { rhs: Some(rhs), block_size, near_null_space, ..plain }
            }
            (None, Some(path)) => {
                let a = read(path, |source| matrix_market::read_matrix(source))?;
                Self::new(name_of(path), a.offsets, a.columns, a.values)
            }
            (None, None) => unreachable!("clap requires one of the two"),
        };
        Ok(Self { seconds: start.elapsed().as_secs_f64(), ..system })
    }

    fn new(name: String, mut offsets: Vec<usize>, mut columns: Vec<u32>, values: Vec<f64>) -> Self {
        offsets.iter_mut().for_each(|offset| *offset += 1);
        columns.iter_mut().for_each(|column| *column += 1);
        let (seconds, rhs, block_size, near_null_space) = (0.0, None, 1, Vec::new());
        Self { name, seconds, offsets, columns, values, rhs, block_size, near_null_space }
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
    read(path, |source| matrix_market::read_columns(source, rows))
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
    parse: impl FnOnce(&mut dyn Read) -> Result<R, matrix_market::Error>,
) -> Result<R, Failure> {
    let name = name_of(path);
    let unreadable = |error| Kind::BadInput.because(format!("cannot read {name}: {error}"));
    let (source, bytes) = open(path).map_err(unreadable)?;
    let activity = Activity::reading(&name, bytes);
    let mut source = unzipped(activity.watch(source)).map_err(unreadable)?;
    parse(&mut source).map_err(|error| {
        let kind = if error.is_out_of_memory() { Kind::Other } else { Kind::BadInput };
        kind.because(format!("{name}: {error}"))
    })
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

/// Gzip is known by its first bytes, whatever the file is called.
fn unzipped<'a>(mut source: impl Read + 'a) -> io::Result<Box<dyn Read + 'a>> {
    let mut start = Vec::new();
    source.by_ref().take(2).read_to_end(&mut start)?;
    let is_gzip = start == [0x1f, 0x8b];
    let whole = io::Cursor::new(start).chain(source);
    Ok(if is_gzip { Box::new(Gunzip(MultiGzDecoder::new(whole))) } else { Box::new(whole) })
}

/// A decoder whose errors say that the compression is at fault.
struct Gunzip<R>(MultiGzDecoder<R>);

impl<R: Read> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| {
            io::Error::new(error.kind(), format!("the gzip data is cut off or damaged ({error})"))
        })
    }
}
