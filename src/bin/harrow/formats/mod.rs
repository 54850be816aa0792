//! The files that people keep matrices and vectors in, known by their content. See docs/formats.md.
//!
//! Nothing here imports from the rest of the command, so that tests and fuzzers can include it.

mod binary;
mod contents;
mod foreign;
mod fortran;
mod harwell_boeing;
mod inflate;
mod npy;
mod npz;
mod petsc;
mod scipy;
mod tarball;
mod text;
mod triplets;

use std::io::{self, Read};

use harrow::matrix_market::Matrix;
pub use harrow::matrix_market::parts::{Cause, Table};

use contents::{Contents, Wanted, fault};
use inflate::Unpacked;

pub struct MatrixFile {
    /// The name of the format, for programs.
    pub format: &'static str,
    pub matrix: Matrix,
    /// Right-hand sides that came with it. A fault in them matters only if they are used.
    pub rhs: Option<Result<Table, Cause>>,
    /// How it was read, and what was assumed, for people.
    pub notes: Vec<String>,
}

/// Reads a square matrix.
pub fn read_matrix(source: &mut dyn Read) -> Result<MatrixFile, Cause> {
    let Contents { format, matrix, rhs, notes } = read(source, Wanted::Matrix)?;
    let matrix = matrix.ok_or(fault!("the file holds a vector, and no matrix"))?.into_matrix()?;
    let rhs = rhs.map(|rhs| rhs?.into_table(Some(matrix.order())));
    Ok(MatrixFile { format, matrix, rhs, notes })
}

/// Reads dense columns, of `rows` rows if that is given, with notes on how. From a file that has
/// both a matrix and right-hand sides, it takes the latter.
pub fn read_table(
    source: &mut dyn Read,
    rows: Option<usize>,
) -> Result<(Table, Vec<String>), Cause> {
    let Contents { matrix, rhs, notes, .. } = read(source, Wanted::Vectors(rows))?;
    let stored = rhs.transpose()?.or(matrix).ok_or(Cause::Empty)?;
    Ok((stored.into_table(rows)?, notes))
}

fn read(source: &mut dyn Read, wanted: Wanted) -> Result<Contents, Cause> {
    let mut unpacked = Unpacked::new(source)?;
    let mut start = Vec::new();
    unpacked.by_ref().take(512).read_to_end(&mut start)?;
    if start.starts_with(npz::MAGIC) {
        unpacked.read_to_end(&mut start)?;
        return npz::read(&start, inflate::limit(unpacked.gzip_bytes().unwrap_or(start.len())));
    }
    let source = &mut start.chain(&mut unpacked);
    let contents = if tarball::recognises(&start) {
        tarball::read(source, wanted)?
    } else if start.starts_with(npy::MAGIC) {
        npy::read(source)?
    } else if let Some(integer) = petsc::integer_type(&start) {
        petsc::read(source, integer)?
    } else {
        foreign::check_start(&start)?;
        text::read(source, wanted)?
    };
    // Gzip's checksum comes last.
    io::copy(source, &mut io::sink())?;
    Ok(contents)
}
