//! PETSc's binary viewer: matrices and vectors one after another, each behind its class number.

use std::io::Read;

use harrow::matrix_market::parts::{Cause, Entry, Format, Header, Symmetry, Table, push};

use super::binary::{Element, Kind, below};
use super::contents::{Contents, Stored, fault};

const MATRIX: f64 = 1_211_216.0;
const VECTOR: f64 = 1_211_214.0;
/// Index sets, meshes and PETSc's other objects have numbers close by.
const CLASSES: std::ops::RangeInclusive<f64> = 1_211_211.0..=1_211_299.0;
/// In place of the number of entries, this says that every entry follows, by rows.
const DENSE: f64 = -1.0;
const SCALAR: Element = Element { kind: Kind::Real, bytes: 8, is_big_endian: true };
/// The file does not say what its scalars are, so a wrong length is all that shows others.
const OTHER_SCALARS: &str = "Harrow reads real double precision, and PETSc's single, quadruple and complex builds write files of other lengths";

/// The integers of a file that begins like this, if it is PETSc's.
pub fn integer_type(start: &[u8]) -> Option<Element> {
    let types = [4, 8].map(|bytes| Element { kind: Kind::Signed, bytes, is_big_endian: true });
    types.into_iter().find(|integer| {
        start.get(..integer.bytes).is_some_and(|class| CLASSES.contains(&integer.decode(class)))
    })
}

/// Takes the first matrix and the first vector.
pub fn read(source: &mut dyn Read, integer: Element) -> Result<Contents, Cause> {
    let mut notes = vec![format!("read as PETSc binary, with {}-bit indices", 8 * integer.bytes)];
    let (mut matrix, mut vector, mut has_more) = (None, None, false);
    loop {
        let mut class = Vec::new();
        source.take(integer.bytes as u64).read_to_end(&mut class)?;
        match (class.len() == integer.bytes).then(|| integer.decode(&class)) {
            None if class.is_empty() => break,
            Some(MATRIX) => {
                has_more |= matrix.is_some();
                matrix = matrix.or(Some(read_matrix(source, integer)?));
            }
            Some(VECTOR) => {
                has_more |= vector.is_some();
                let [rows] = read_sizes(source, integer)?;
                vector = vector.or(Some(read_dense(source, shape(rows, 1.0)?)?));
            }
            Some(class) if CLASSES.contains(&class) && matrix.is_none() && vector.is_none() => {
                return Err(fault!("this PETSc file begins with neither a matrix nor a vector"));
            }
            Some(class) if CLASSES.contains(&class) => {
                has_more = true;
                break;
            }
            _ => return Err(fault!("there is more data than the sizes call for; {OTHER_SCALARS}")),
        }
    }
    if has_more {
        notes.push("all but the file's first matrix and first vector is ignored".into());
    }
    Ok(Contents { format: "petsc", matrix, rhs: vector.map(Ok), notes })
}

fn read_sizes<const N: usize>(source: &mut dyn Read, integer: Element) -> Result<[f64; N], Cause> {
    let sizes = integer.read(source, N, "sizes")?;
    Ok(std::array::from_fn(|at| sizes[at]))
}

fn shape(rows: f64, columns: f64) -> Result<[usize; 2], Cause> {
    let shape = [rows as usize, columns as usize];
    Header::new(Format::Coordinate, Symmetry::General, shape, 0).map(|_| shape)
}

fn read_matrix(source: &mut dyn Read, integer: Element) -> Result<Stored, Cause> {
    let [rows, columns, claimed] = read_sizes(source, integer)?;
    let [rows, columns] = shape(rows, columns)?;
    if claimed == DENSE {
        return read_dense(source, [rows, columns]);
    }
    let lengths = integer.read(source, rows, "row lengths")?;
    let total: f64 = lengths.iter().sum();
    if total != claimed || lengths.iter().any(|&length| length < 0.0) {
        return Err(fault!(
            "the row lengths do not make up the {claimed} entries that the header claims"
        ));
    }
    let (mut entries, mut row, mut taken) = (Vec::new(), 0, 0.0);
    integer.for_each(source, claimed as usize, "column indices", |column| {
        while taken == lengths[row] {
            (row, taken) = (row + 1, 0.0);
        }
        taken += 1.0;
        let column = below(columns, column, "column index")? as u32;
        push(&mut entries, Entry { row: row as u32, column, value: 0.0 })
    })?;
    let mut at = 0;
    read_scalars(source, entries.len(), |value| {
        entries[at].value = value;
        at += 1;
        Ok(())
    })?;
    Stored::general([rows, columns], entries)
}

fn read_dense(source: &mut dyn Read, [rows, columns]: [usize; 2]) -> Result<Stored, Cause> {
    let mut values = Vec::new();
    read_scalars(source, rows.saturating_mul(columns), |value| push(&mut values, value))?;
    Ok(Stored::Dense(Table::from_rows(columns, values)?))
}

fn read_scalars(
    source: &mut dyn Read,
    count: usize,
    visit: impl FnMut(f64) -> Result<(), Cause>,
) -> Result<(), Cause> {
    SCALAR.for_each(source, count, "values", visit).map_err(|cause| match cause {
        Cause::Other(message) => fault!("{message}; {OTHER_SCALARS}"),
        other => other,
    })
}
