//! What the text formats' properties do not reach: odd habits, faults and doubts.

use super::{assert_refused, read, readers, tridiagonal};

pub const HARWELL_BOEING: &str = "Lower triangle
4 1 1 1 1
RSA 3 3 5 0
(4I1) (5I1) (5E8.1) (3F4.0)
F 1
1356
12233
 0.4E+01-0.1E+01 0.4E+01-0.1E+01 0.4E+01
  2.  4. 10.
";
const TRIPLETS: &str = "1 1 4\n1 2 -1\n2 1 -1\n2 2 4\n2 3 -1\n3 2 -1\n3 3 4\n";

#[test]
fn harwell_boeing_is_read_as_fortran_reads_it() {
    let values = " 0.4E+01-0.1E+01 0.4E+01-0.1E+01 0.4E+01";
    for (format, line) in [
        ("(5E8.1)", format!("{values:72}CARD0008")),
        ("(2P,5E8.1)", values.into()),
        ("(-1P,5F4.1)", "  .4 -.1  .4 -.1  .4".into()),
        ("(5I2)", " 4-1 4-1 4".into()),
        ("(5E20.12)", "4 -1 4 -1 4".into()),
        ("(3E8.1)", " 0.4E+01-0.1E+01\n 0.4E+01-0.1E+01 0.4E+01".into()),
    ] {
        let file = HARWELL_BOEING.replace("(5E8.1)", format).replace(values, &line);
        assert_eq!(read(&file).0, tridiagonal(), "{file}");
    }
    let (a, notes) =
        read(HARWELL_BOEING.replace("(5E8.1)", "(5F3.1)").replace(values, " 40    40-10 40"));
    assert_eq!(a, [[4.0, 0.0, 0.0], [0.0, 4.0, -1.0], [0.0, -1.0, 4.0]]);
    assert!(notes.contains("no decimal point"), "{notes}");
}

#[test]
fn faults_in_harwell_boeing_are_named() {
    for (from, to, expected) in [
        ("RSA", "RSE", "line 3: this is an elemental Harwell-Boeing file"),
        ("RSA", "CSA", "line 3: the matrix is complex"),
        ("RSA", "RZA", "skew-symmetric matrix cannot have"),
        ("(5E8.1)", "(5A8)", "line 4: \"(5A8)\" is not a Fortran format"),
        ("(5I1)", "(999999(99999I1))", "is not a Fortran format"),
        (" (3F4.0)", "", "line 4: the header has no format for the right-hand sides"),
        ("1356", "0245", "line 6: a column pointer is 0"),
        ("1356", "1357", "line 6: the column pointers count 6 entries, but the header claims 5"),
        ("12233", "12234", "line 7: a row index is 4"),
        ("12233", "12133", "entries (1, 2) and (2, 1) are both given"),
        ("-0.1E+01 0.4E+01\n", "******** 0.4E+01\n", "line 8: \"********\" is not a valid number"),
        ("-0.1E+01 0.4E+01\n", "     NaN 0.4E+01\n", "line 8: \"NaN\" is not a finite number"),
        ("-0.1E+01 0.4E+01\n", "\n", "line 9: there are more values than the 5"),
    ] {
        assert_refused(HARWELL_BOEING.replace(from, to), expected);
    }
    let body = HARWELL_BOEING.find("F 1").unwrap();
    (body..HARWELL_BOEING.len() - 1).for_each(|len| assert_refused(&HARWELL_BOEING[..len], ""));
}

#[test]
fn triplets_come_in_every_form() {
    let lines = |each: fn([&str; 3]) -> String| -> String {
        let cells = TRIPLETS.lines().map(|line| line.split(' ').collect::<Vec<_>>());
        cells.map(|cells| each(cells.try_into().unwrap()) + "\n").collect()
    };
    let backwards: String = TRIPLETS.split_inclusive('\n').rev().collect();
    for (file, note) in [
        (backwards, "from 1, and 3 rows by the largest index"),
        (format!("3\n{TRIPLETS}"), "3 rows by the line of sizes"),
        (format!("3\n7\n{TRIPLETS}"), "3 rows by the line of sizes"),
        (format!("3 3 7\nrow col value\n{TRIPLETS}"), "3 rows by the line of sizes"),
        (format!("3 3 0\n{TRIPLETS}"), "3 rows by the line of sizes"),
        (format!("{TRIPLETS}3 3 0\n"), "spconvert"),
        (TRIPLETS.replace("2 2 4", "2 2 1\n2 2 3"), "spaces"),
        (
            lines(|[i, j, v]| format!("   {i}.0000000e+00   {j}.0000000e+00  {v}.0000000D+00")),
            "spaces",
        ),
        (format!("Matrix A,,,\n,,,\n{}", lines(|[i, j, v]| format!(",{i},{j},{v},"))), "commas"),
        (
            format!("Value\tColumn no.\tRow no.\n{}", lines(|[i, j, v]| format!("{v}\t{j}\t{i}"))),
            "cell 3 is the row",
        ),
        (
            format!("id,i,j,value\n{}", lines(|[i, j, v]| format!("{i}-{j},{i},{j},{v}"))),
            "cell 2 is the row",
        ),
        (format!(",i,j,v\n{}", lines(|[i, j, v]| format!("0,{i},{j},{v}"))), "is skipped"),
        (lines(|[i, j, v]| format!("{i},{j},\"{v},0\"")), "decimal comma"),
    ] {
        let (a, notes) = read(&file);
        assert!(a == tridiagonal() && notes.contains(note), "{file}{notes}");
    }
    assert!(read("1 1 4\n2 1 -1\n2 2 4\n").1.contains("half of a symmetric one"));
    // A saddle point has no last diagonal entry that could settle what the first line is.
    assert_eq!(read("2 2 3\n1 1 0.5\n1 2 1\n2 1 1\n").0, [[0.5, 1.0], [1.0, 0.0]]);
    assert_eq!(read("2 2 3.0\n1 1 0.5\n1 2 1\n2 1 1\n").0, [[0.5, 1.0], [1.0, 3.0]]);
}

#[test]
fn triplets_that_can_be_read_in_two_ways_are_refused() {
    let cut = &TRIPLETS[..TRIPLETS.len() - 6];
    for (file, expected) in [
        (format!("3 3 6\n{cut}"), "line 1: \"3 3 6\" may be an entry, or the numbers of rows"),
        (format!("3 3 7\n{cut}"), "or the sizes of a file that has 6 entries and not 7"),
        (format!("3 3 5\n{TRIPLETS}"), "or the sizes of a file that has 7 entries and not 5"),
        (format!("3 8\n{TRIPLETS}"), "neither is the number of entries, which is 7"),
        (format!("4 4\n{TRIPLETS}"), "no index is 0 and none is 4"),
        (format!("3 3\n0 0 1\n{TRIPLETS}"), "the indices run from 0 to 3"),
        (format!("0 1 1\n{TRIPLETS}"), "not clear whether they count from 0 or from 1"),
        (format!("{TRIPLETS}3 4 1\n"), "it has 3 rows and 4 columns"),
        ("4 1 0\n1 4 1\n0 0 4\n".into(), "may be a dense matrix"),
        ("1;1;1,250\n2;2;4\n".into(), "may be a decimal comma or mark thousands"),
        ("1;1;1,25\n2;2;4.000\n".into(), "may be a decimal comma or mark thousands"),
        (TRIPLETS.replace("1 1 4", "1 1 4.O"), "line 1: \"4.O\" is not a valid number"),
        (TRIPLETS.replace("1 1 4", "1 1 NaN"), "line 1: \"NaN\" is not a finite number"),
        (TRIPLETS.replace("1 1 4", "1\t1\t#DIV/0!"), "line 1: \"#DIV/0!\" is not a valid number"),
        (TRIPLETS.replace("1 1 4", "1,1,"), "(\"1 1\" is taken for a line of sizes)"),
        (TRIPLETS.replace("1 1 4", "n/a,1,4"), "line 1: \"n/a\" is not a valid row index"),
        (TRIPLETS.replace("1 2 -1", "x 2 -1"), "line 2: \"x\" is not a valid row index"),
        (TRIPLETS.replace("2 2 4", "2 2 4 0"), "line 4: \"2 2 4 0\" is not a triplet"),
        (TRIPLETS.replace("2 2 4", "2,,4"), "line 4: a cell is empty"),
        ("Dear reader,\nthis is no matrix.\n".into(), "there is only text"),
    ] {
        assert_refused(file, expected);
    }
}

#[test]
fn a_table_is_read_without_knowing_its_rows() {
    let read = |file: &str| readers::read_table(&mut file.as_bytes(), None).map(|read| read.0);
    for file in [
        "x,y\n1,4\n2,5\n3,6\n",
        "%%MatrixMarket matrix array real general\n3 2\n1\n2\n3\n4\n5\n6\n",
    ] {
        let values = vec![1.0, 2.0, 3.0, 4.0, 5.0, 6.0];
        assert_eq!(read(file).unwrap(), readers::Table { rows: 3, columns: 2, values });
    }
    assert!(read("1 4\n2 5\n3\n").is_err());
    assert!(
        read("%%MatrixMarket matrix coordinate real general\n2000000000 1 1\n1 1 1\n").is_err()
    );
}
