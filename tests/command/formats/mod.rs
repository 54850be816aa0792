//! Each format that the command reads, and each that it names.

mod limits;
mod properties;
mod seeded;
mod text;
mod writers;

use super::{Folder, MATRIX, assert_solution};
use properties::binary::{npy_header, petsc_matrix, petsc_vector};
use properties::containers::{gzip, zip};
use properties::{Dense, dense, readers};

/// The matrix of `MATRIX`.
fn tridiagonal() -> Dense {
    vec![vec![4.0, -1.0, 0.0], vec![-1.0, 4.0, -1.0], vec![0.0, -1.0, 4.0]]
}

/// The matrix in a file, and the notes on it.
#[track_caller]
fn read(file: impl AsRef<[u8]>) -> (Dense, String) {
    match readers::read_matrix(&mut file.as_ref()) {
        Ok(read) => (dense(&read), read.notes.join("\n")),
        Err(cause) => panic!("{cause}: {}", file.as_ref().escape_ascii()),
    }
}

#[track_caller]
fn assert_refused(file: impl AsRef<[u8]>, expected: &str) {
    let outcome = readers::read_matrix(&mut file.as_ref());
    let Err(cause) = outcome else { panic!("accepted: {}", file.as_ref().escape_ascii()) };
    let message = cause.to_string();
    assert!(message.contains(expected), "{message:?} lacks {expected:?}");
}

#[test]
fn petsc_files_give_a_matrix_and_a_right_hand_side() {
    let folder = Folder::new();
    for integer in [">i4", ">i8"] {
        let (a, b) =
            (petsc_matrix(integer, &tridiagonal()), petsc_vector(integer, &[2.0, 4.0, 10.0]));
        folder.write("b", &b);
        folder.write("system", [&a[..], &b, &petsc_vector(integer, &[0.0; 3])].concat());
        for arguments in ["system", "A.mtx --rhs b", "A.mtx --rhs system"] {
            let run = folder.run(&format!("solve {arguments} --output -"));
            assert_solution(&run.out, &[1.0, 2.0, 3.0]);
        }
        assert_refused(&b, "holds a vector, and no matrix");
        assert_refused([&a[..], &[0; 56]].concat(), "complex builds");
        (8..a.len()).for_each(|len| assert_refused(&a[..len], "cut off"));
    }
}

#[test]
fn a_right_hand_side_that_does_not_fit_matters_only_if_it_is_used() {
    let folder = Folder::new();
    folder.write(
        "system",
        [petsc_matrix(">i4", &tridiagonal()), petsc_vector(">i4", &[1.0; 2])].concat(),
    );
    folder.run("solve system").assert_refused("right-hand side in system: the vector has 2 rows");
    folder.run("inspect system").success();
    folder.run("solve system --rhs b.txt").success();
}

#[test]
fn the_reports_say_how_each_file_was_read() {
    let folder = Folder::new();
    folder.write("A.csv", "row;col;value\n0;0;2,5\n1;1;2\n");
    folder.write("b.csv", "load\n1\n2\n");
    let how = "read as triplets separated by semicolons, with indices from 0";
    for (arguments, last) in
        [("inspect A.csv", "\"row;col;value\""), ("solve A.csv --rhs b.csv", "b.csv: \"load\"")]
    {
        let json = folder.run(&format!("{arguments} --json")).json();
        let notes = json["file_notes"].as_array().unwrap();
        assert_eq!(json["format"], "triplets");
        assert!(notes[0].as_str().unwrap().starts_with(how), "{notes:?}");
        assert_eq!(notes.last().unwrap(), &format!("{last} is taken for a title or header"));
        assert!(folder.run(arguments).success().contains("Note            read as triplets"));
    }
    let json = folder.run("inspect A.mtx --json").json();
    assert_eq!(
        (&json["format"], &json["file_notes"]),
        (&"matrix_market".into(), &serde_json::json!([]))
    );
}

#[test]
fn a_pattern_with_values_is_read_as_its_banner_says() {
    let (a, notes) = read(MATRIX.replace("real", "pattern"));
    assert_eq!(a, [[1.0, 1.0, 0.0], [1.0, 1.0, 1.0], [0.0, 1.0, 1.0]]);
    assert!(notes.contains("values are ignored"), "{notes}");
}

#[test]
fn a_banner_that_is_misspelt_or_late_is_not_passed_over() {
    let symmetric = "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 4\n2 2 4\n";
    for file in [
        symmetric.replace("Market", "Markt"),
        symmetric[2..].into(),
        format!("Step 1\n{symmetric}"),
    ] {
        assert_refused(&file, "a banner such as");
        assert!(readers::read_table(&mut file.as_bytes(), Some(3)).is_err());
    }
}

#[test]
fn each_column_of_a_right_hand_side_is_solved() {
    let folder = Folder::new();
    folder.write("two", "2 4\n4 8\n10 20\n");
    let run = folder.run("solve A.mtx --rhs two --output -");
    assert_solution(&run.out, &[1.0, 2.0, 3.0, 2.0, 4.0, 6.0]);
    let run = folder.run("solve --gallery poisson2d:2 --rhs two");
    run.assert_refused("two: the table has 3 rows and 2 columns");
    folder.write("dirty", "n/a 4\n4 8\n10 20\n");
    folder.run("solve A.mtx --rhs dirty").assert_refused("(\"n/a 4\" is taken for a title");
    folder.write("sparse", "%%MatrixMarket matrix coordinate real general\n3 4 1\n2 3 14\n");
    let run = folder.run("solve A.mtx --rhs sparse --output -");
    assert_solution(&run.out, &[[0.0; 3], [0.0; 3], [1.0, 4.0, 1.0], [0.0; 3]].concat());
}

#[test]
fn other_formats_are_named() {
    let empty = |name| (name, npy_header("<f8", &[0], false));
    for (file, expected) in [
        (b"MATLAB 5.0 MAT-file, Platform: GLNXA64\0\x01IM".to_vec(), "[i,j,v] = find(A)"),
        (b"\x89HDF\r\n\x1a\n".into(), "an HDF5 file"),
        (b"BZh91AY".into(), "bzip2 -dc"),
        (gzip(&gzip(MATRIX.as_bytes())), "gzip -dc"),
        (b"Mat Object: 1 MPI process\n  type: seqaij\n".into(), "-ksp_view_mat binary"),
        (b"0 1 0 1\n0 0 2.0e+00\n1 1 2.0e+00\n".into(), "hypre's IJ format; join"),
        (b"\x08\0\0\0\x03\0\0\0\x07\0\0\0\x08\0\0\0".into(), "this is not text"),
        (zip(&[("[Content_Types].xml", vec![])], false), "save the sheet as CSV"),
        (zip(&[("A.mtx", MATRIX.into())], true), "unpack it with unzip"),
        (zip(&[empty("A.npy"), empty("b.npy")], false), "2 arrays, such as \"A\" and \"b\""),
        (zip(&[empty("indptr.npy"), empty("data.npy")], false), "to rows or to columns"),
        (npy_header("|O", &[], false), "scipy.sparse.save_npz"),
        (npy_header("<c16", &[2, 2], false), "complex"),
        (npy_header("<f2", &[2, 2], false), "astype(float)"),
    ] {
        assert_refused(file, expected);
    }
    let folder = Folder::new();
    folder.write("b.00000", "0 2\n0 2.0e+00\n1 4.0e+00\n2 1.0e+01\n");
    folder.run("solve A.mtx --rhs b.00000").assert_refused("a vector in hypre's IJ format");
}
