//! What must hold of the command's readers for any file at all. Each function writes a file from
//! bytes, which are seeded in the tests and come from the fuzzer in fuzz/, and may then damage it.
//! An intact file gives its own numbers, and any other gives an error or something well formed.
//! Each returns whether the file was accepted.

pub mod binary;
pub mod containers;
#[allow(dead_code)]
#[path = "../../../host/properties/dice.rs"]
mod dice;
#[allow(dead_code)]
#[path = "../../../../src/bin/harrow/formats/mod.rs"]
pub mod readers;
mod text;

pub use binary::{npy, npz, petsc};
pub use containers::tarball;
use dice::Dice;
use readers::{Cause, MatrixFile, Table};
pub use text::{harwell_boeing, tables, triplets};

/// By rows.
pub type Dense = Vec<Vec<f64>>;

/// A matrix with no zero on its diagonal, and a right-hand side. Single precision and seven digits
/// hold their values exactly.
fn any_system(dice: &mut Dice) -> (Dense, Vec<f64>) {
    let n = 1 + dice.below(6);
    let value = |dice: &mut Dice| dice.pick(&[-1.0, 4.0, 0.5, -0.125, 12.0, -1024.0, 30.25, 7.0]);
    let mut entry = |is_stored: bool| if is_stored || dice.one_in(2) { value(dice) } else { 0.0 };
    let a = (0..n).map(|i| (0..n).map(|j| entry(i == j)).collect()).collect();
    (a, (0..n).map(|_| entry(false)).collect())
}

fn transposed(a: &Dense) -> Dense {
    (0..a[0].len()).map(|j| a.iter().map(|row| row[j]).collect()).collect()
}

/// The entries that are not zero, by rows.
fn entries(a: &Dense) -> Vec<(usize, usize, f64)> {
    let all = (0..a.len()).flat_map(|i| (0..a[i].len()).map(move |j| (i, j, a[i][j])));
    all.filter(|entry| entry.2 != 0.0).collect()
}

/// The offsets, columns and values of compressed rows.
fn compressed(a: &Dense, base: usize) -> [Vec<f64>; 3] {
    let entries = entries(a);
    let offset = |i| base + entries.iter().filter(|entry| entry.0 < i).count();
    [
        (0..=a.len()).map(|i| offset(i) as f64).collect(),
        entries.iter().map(|entry| (base + entry.1) as f64).collect(),
        entries.iter().map(|entry| entry.2).collect(),
    ]
}

fn assert_printable(text: &str) {
    assert!(!text.is_empty() && !text.contains(char::is_control), "{text:?}");
}

/// Reads vectors, and checks that the result is well formed.
fn read_table(file: &[u8], rows: Option<usize>) -> Result<Table, Cause> {
    let outcome = readers::read_table(&mut &file[..], rows);
    let (table, notes) = outcome.inspect_err(|cause| assert_printable(&cause.to_string()))?;
    notes.iter().for_each(|note| assert_printable(note));
    assert!(table.rows > 0 && table.columns > 0 && table.rows == rows.unwrap_or(table.rows));
    assert_eq!(table.values.len(), table.rows * table.columns);
    assert!(table.values.iter().all(|value| value.is_finite()));
    Ok(table)
}

/// Reads a matrix, and checks that the result is well formed.
fn read_matrix(file: &[u8]) -> Result<MatrixFile, Cause> {
    let outcome = readers::read_matrix(&mut &file[..]);
    let read = outcome.inspect_err(|cause| assert_printable(&cause.to_string()))?;
    let a = &read.matrix;
    read.notes.iter().for_each(|note| assert_printable(note));
    assert!(a.order() > 0 && a.offsets[0] == 0 && a.offsets[a.order()] == a.values.len());
    assert!(a.offsets.windows(2).all(|w| a.columns[w[0]..w[1]].is_sorted_by(|j, k| j < k)));
    assert!(a.columns.iter().all(|&j| (j as usize) < a.order()));
    assert!(a.values.iter().all(|value| value.is_finite()));
    match &read.rhs {
        Some(Ok(b)) => assert_eq!((b.rows, b.values.len()), (a.order(), b.rows * b.columns)),
        Some(Err(cause)) => assert_printable(&cause.to_string()),
        None => {}
    }
    Ok(read)
}

pub fn dense(read: &MatrixFile) -> Dense {
    let a = &read.matrix;
    let mut dense = vec![vec![0.0; a.order()]; a.order()];
    for (row, ends) in dense.iter_mut().zip(a.offsets.windows(2)) {
        (ends[0]..ends[1]).for_each(|k| row[a.columns[k] as usize] = a.values[k]);
    }
    dense
}

/// `expected` is what the file holds, unless it is damaged already.
fn check(dice: &mut Dice, intact: Vec<u8>, expected: Option<(&Dense, Option<&[f64]>)>) -> bool {
    let plain = dice.damaged(intact.clone());
    let (expected, shown) = (expected.filter(|_| plain == intact), plain.escape_ascii());
    let is_packed = dice.one_in(32) && !plain.starts_with(b"\x1f");
    let file = if is_packed { containers::gzip(&plain) } else { plain.clone() };
    _ = read_table(&file, dice.pick(&[None, Some(1), Some(3)]));
    match (read_matrix(&file), expected) {
        (Ok(read), Some((a, b))) => {
            assert_eq!(&dense(&read), a, "{shown}");
            assert_eq!(read.rhs.map(|rhs| rhs.unwrap().values).as_deref(), b, "{shown}");
            true
        }
        (Err(cause), Some(_)) => panic!("{cause}: {shown}"),
        (outcome, None) => outcome.is_ok(),
    }
}
