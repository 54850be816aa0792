//! Formats that are known but not read, each with the line that converts it.

use harrow::matrix_market::parts::{Cause, Table, whole};

use super::contents::fault;

const MATLAB: &str = "a MATLAB .mat file; in MATLAB, write its matrix as triplets with: \
    [i,j,v] = find(A); f = fopen('A.txt','w'); fprintf(f, '%d %d %.17g\\n', [i j v]'); fclose(f); \
    and a vector with: save b.txt b -ascii -double";
const PETSC_TEXT: &str =
    "PETSc's text output; write the binary form, as with: -ksp_view_mat binary:A.petsc";

/// By their first bytes.
const MARKED: [(&[u8], &str); 14] = [
    (b"MATLAB 5.0 MAT-file", MATLAB),
    (b"MATLAB 7.3 MAT-file", MATLAB),
    (b"Octave-1-", "Octave's binary format; in Octave, write the matrix with: save -text A.txt A"),
    (b"\x89HDF", "an HDF5 file; write its matrix in Matrix Market form"),
    (b"BZh", "a bzip2 file; pipe it in with: bzip2 -dc FILE | harrow solve -"),
    (b"\xfd7zXZ", "an xz file; pipe it in with: xz -dc FILE | harrow solve -"),
    (b"\x28\xb5\x2f\xfd", "a zstd file; pipe it in with: zstd -dc FILE | harrow solve -"),
    (b"\x1f\x8b", "a gzip file inside another; pipe it in with: gzip -dc FILE | harrow solve -"),
    (b"7z\xbc\xaf", "a 7z archive; unpack it with: 7z x FILE"),
    (b"\xd0\xcf\x11\xe0", "a spreadsheet's own file; save the sheet as CSV"),
    (b"\x80\x04\x95", "a Python pickle; save the matrix with: scipy.sparse.save_npz('A.npz', A)"),
    (b"\x80\x05\x95", "a Python pickle; save the matrix with: scipy.sparse.save_npz('A.npz', A)"),
    (b"Mat Object:", PETSC_TEXT),
    (
        b"Vec Object:",
        "PETSc's text output; write the binary form, as with: -ksp_view_rhs binary:b.petsc",
    ),
];

pub fn check_start(start: &[u8]) -> Result<(), Cause> {
    match MARKED.iter().find(|(mark, _)| start.starts_with(mark)) {
        Some((_, format)) => Err(fault!("this is {format}")),
        None if start.starts_with(b"%Mat Object:") => Err(fault!("this is {PETSC_TEXT}")),
        None => Ok(()),
    }
}

/// Checks the first lines of a matrix's file that is neither Matrix Market nor Harwell-Boeing.
pub fn check_matrix_text(start: &[u8]) -> Result<(), Cause> {
    let mut lines = start.split(|&byte| byte == b'\n').map(|line| {
        let words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
        words.take(5).map(|word| whole(word, "size").ok()).collect::<Vec<_>>()
    });
    // hypre begins with the first and last row, and the first and last column, of one rank.
    match (lines.next().as_deref(), lines.next().as_deref()) {
        (Some(&[Some(first), Some(last), Some(_), Some(_)]), Some(&[Some(row), Some(_), _]))
            if (first..=last).contains(&row) =>
        {
            Err(fault!(
                "this is a matrix in hypre's IJ format; join its ranks' files as triplets with: \
                 tail -q -n +2 NAME.0* > A.txt"
            ))
        }
        _ => Ok(()),
    }
}

/// Checks a table that has the wrong number of rows. hypre writes a vector as its first and last
/// index, and then each index with its value.
pub fn check_misfit(table: &Table) -> Result<(), Cause> {
    let (indices, values) = table.values.split_at(table.rows);
    let counts_up =
        indices[1..].iter().zip(0..).all(|(&index, k)| index == indices[0] + f64::from(k));
    if table.columns == 2 && table.rows > 1 && counts_up && indices.last() == values.first() {
        return Err(fault!(
            "this is a vector in hypre's IJ format; join its ranks' files with: \
             awk 'FNR > 1 {{ print $2 }}' NAME.0* > b.txt"
        ));
    }
    Ok(())
}
