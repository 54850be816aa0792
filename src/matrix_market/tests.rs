use super::*;
use crate::kernels::Csr;
use crate::testing::{Dense, Random, dense};

const BANNER: &str = "%%MatrixMarket matrix coordinate real general\n";
const CLEAN: &str = "%%MatrixMarket matrix coordinate real general
3 3 5
1 1 4.5
1 3 -1e-3
2 2 2
3 1 -1e-3
3 3 1.5e+120
";

fn read_dense(file: impl AsRef<[u8]>) -> Dense {
    let a = read_matrix(file.as_ref()).unwrap();
    dense(&Csr::new(a.order(), a.offsets, a.columns, a.values))
}

fn of_kind(kind: &str, body: &str) -> String {
    format!("%%MatrixMarket matrix {kind}\n{}", body.replace(';', "\n"))
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn variants() -> Vec<Vec<u8>> {
    let commented = CLEAN.replace("\n3 3 5", "\n% Größe 𝛼 ਊ\n%\n\n3 3 5");
    let marked = format!("\u{feff}{commented}");
    let texts = [
        CLEAN.to_uppercase(),
        CLEAN.to_lowercase(),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', " \n\n  "),
        CLEAN.replace('\n', " % why\n# and\n"),
        CLEAN.replace(' ', "\t "),
        CLEAN.replace("%%", "\n% MatrixMarket export\n%"),
        CLEAN.replace("e-3", "D-03").replace("e+120", "+120"),
        CLEAN.replace("2 2 2", "2.000e+00 +2 2."),
        CLEAN
            .replace("3 3 5", "3 3 6\n3 3 0")
            .replace("3 3 6", "3 3 7\n2 2 .5")
            .replace("2 2 2", "2 2 1.5"),
        CLEAN.trim_end().into(),
        format!("{CLEAN}\x1a"),
        marked.clone(),
        of_kind("coordinate real symmetric", "3 3 4;3 3 1.5e120;3 1 -1e-3;2 2 2;1 1 4.5"),
        of_kind("coordinate real symmetric", "3 3 4;3 3 1.5e120;1 3 -1e-3;2 2 2;1 1 4.5"),
        of_kind("array real symmetric", "3 3;4.5;0;-1e-3;2;0;1.5e120"),
    ];
    let encoded = [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&commented, u16::to_le_bytes),
        utf16(&commented, u16::to_be_bytes),
        marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        CLEAN.replace("\n3 3 5", "\n% Größe\n3 3 5").chars().map(|latin1| latin1 as u8).collect(),
    ];
    texts.into_iter().map(String::into_bytes).chain(encoded).collect()
}

#[test]
fn every_form_gives_the_clean_files_matrix() {
    assert_eq!(read_dense(CLEAN), [[4.5, 0.0, -1e-3], [0.0, 2.0, 0.0], [-1e-3, 0.0, 1.5e120]]);
    let clean = read_matrix(CLEAN.as_bytes()).unwrap();
    for (number, file) in variants().iter().enumerate() {
        assert_eq!(read_matrix(&file[..]).unwrap(), clean, "variant {number}");
    }
}

#[test]
fn each_kind_of_storage_is_expanded() {
    for (kind, body, expected) in [
        ("array integer general", "2 2;1;2;3;4", [[1.0, 3.0], [2.0, 4.0]]),
        ("array real skew-symmetric", "2 2;5", [[0.0, -5.0], [5.0, 0.0]]),
        ("coordinate integer skew-symmetric", "2 2 1;2 1 5", [[0.0, -5.0], [5.0, 0.0]]),
        ("coordinate pattern general", "2 2 3;1 2;2 2;1 2", [[0.0, 1.0], [0.0, 1.0]]),
        ("coordinate pattern general", "2 2 2;1 2 7;2 2 0", [[0.0, 1.0], [0.0, 1.0]]),
        ("coordinate pattern symmetric", "2 2 2;1 1;2 1", [[1.0, 1.0], [1.0, 0.0]]),
    ] {
        assert_eq!(read_dense(of_kind(kind, body)), expected, "{kind}");
    }
}

#[test]
fn faults_are_named_with_their_line() {
    let general = |body| of_kind("coordinate real general", body);
    for (file, expected) in [
        (String::new(), "the file holds no data"),
        ("1 1 1\n".into(), "line 1: a banner"),
        ("BZh91AY".into(), "this is a bzip2 file"),
        (of_kind("coordinate complex general", "1 1 1;1 1 1 0"), "line 1: the matrix is complex"),
        (of_kind("coordinate real", "1 1 1;1 1 1"), "line 1: the banner has nothing where"),
        (general(""), "line 1: the size line is missing"),
        (general("2 2"), "line 2: the size line must give"),
        (general("%;2 3 1;1 1 1"), "line 3: the matrix is not square"),
        (general("0 0 0"), "line 2: the numbers of rows and columns must be"),
        (general("2 2 1;0 1 1"), "line 3: the row index is 0"),
        (general("2 2 1;1 3 1"), "line 3: the column index is \"3\", but"),
        (general("2 2 1;1.5 1 1"), "line 3: \"1.5\" is not a valid row index"),
        (general("2 2 2\r;\r;1 1 1\r;"), "line 4: the file is cut off: it ends after 1 of the 2"),
        (general("2 2 2;1 1 1;2 2"), "line 4: the value is missing"),
        (general("2 2 1;1 1 1;2 2 1"), "line 4: there are more entries than the 1"),
        (general("2 2 1;1 1 1,5"), "line 3: \"1,5\" has a comma"),
        (general("2 2 1;1 1 1 5"), "line 3: unexpected \"5\""),
        (general("2 2 1;1 1 1e999"), "line 3: \"1e999\" is not a finite number"),
        (general("2 2 1;1 1 NaN"), "line 3: \"NaN\" is not a finite number"),
        (general("2 2 1;1 1 12-345"), "line 3: \"12-345\" is not a valid number"),
        (general("2 2 1;1 1 \x1b[2J"), "line 3: \"\\u{1b}[2J\" is not a valid number"),
        (general("2000000000 2000000000 1;1 1 1"), "line 2: the size line claims 2000000000 rows"),
        (general("2000000000 2000000000 1e18;1 1 1"), "line 3: the file is cut off"),
        (of_kind("array real general", "2000000000 2000000000;1"), "line 3: the file is cut off"),
        (of_kind("array real general", "2 2;1 2;3 4"), "line 3: unexpected \"2\""),
        (of_kind("coordinate real skew-symmetric", "2 2 1;1 1 1"), "line 3: a skew-symmetric"),
        (of_kind("coordinate real symmetric", "2 2 2;1 2 1;2 1 1"), "entries (1, 2) and (2, 1)"),
    ] {
        let message = read_matrix(file.as_bytes()).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{message:?} is not {expected:?}");
    }
}

#[test]
fn lines_are_counted_across_pieces_of_a_long_file() {
    for (padding, ending) in (0..9).flat_map(|k| [(k, "\r\n"), (k, "\r")]) {
        let entries = format!("1 1 0.5{ending}").repeat(40_000);
        let file = format!("{BANNER}{:padding$}1 1 40000\n{entries}", "");
        assert_eq!(read_dense(&file), [[20_000.0]]);
        let longer = utf16(&(file + "1 1 1"), u16::to_le_bytes);
        assert_eq!(read_matrix(&longer[..]).unwrap_err().line(), Some(40_003));
    }
}

#[test]
fn indices_of_every_length_are_read() {
    let rows = [1, 10, 987, 1009, 90_807, 999_999, 1_234_567, 9_999_999, 10_000_000];
    let lines: String = rows.iter().map(|row| format!("{row}\t01 {row}\n")).collect();
    let x = read_columns(format!("{BANNER}10000000 1 9\n{lines}").as_bytes(), 10_000_000).unwrap();
    assert!(rows.iter().all(|&row| x[row - 1] == row as f64));
}

#[test]
fn vectors_come_in_every_form() {
    for file in [
        "1.5\n0\n-2\n".into(),
        "\"1.5\"\n0,\n\"-2\";\n".into(),
        "\u{feff}# b\r\n 0.15D+01  0.0\r\n-2".into(),
        of_kind("array real general", "3 1;1.5;0;-2"),
        of_kind("array real general", "1 3;1.5 0 -2"),
        of_kind("coordinate real general", "3 1 3;3 1 -2;1 1 1;1 1 .5"),
    ] {
        assert_eq!(read_columns(file.as_bytes(), 3).unwrap(), [1.5, 0.0, -2.0], "{file}");
    }
    for (file, expected) in [
        ("1\n2\n".into(), "the vector has 2 rows, but 3 are needed"),
        ("1\n\u{2212}2\n3".into(), "line 2: \"\u{2212}2\" has a character that is not ASCII"),
        ("1\n2,5\n3".into(), "line 2: \"2,5\" has a comma"),
        (of_kind("array real general", "4 1;1;2;3;4"), "line 2: the vector has 4 rows"),
        (
            of_kind("coordinate real general", "3 2000000000 1;1 1 1"),
            "line 2: the size line claims",
        ),
    ] {
        let message = read_columns(String::as_bytes(&file), 3).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{message:?} is not {expected:?}");
    }
}

#[test]
fn each_column_is_a_vector() {
    for file in ["1 4\n2 5\n3 6\n", "x,y\n1,4\n2,5\n3,6", "1.0,4\n2,5\n3,6", "1,0;4\n2;5\n3;6"] {
        assert_eq!(read_columns(file.as_bytes(), 3).unwrap(), [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    }
    let sparse = of_kind("coordinate real general", "2 3 1;2 3 7");
    assert_eq!(read_columns(sparse.as_bytes(), 2).unwrap(), [0.0, 0.0, 0.0, 0.0, 0.0, 7.0]);
    for (file, rows, expected) in [
        ("1 4\n2 5\n3 6\n", 6, "the table has 3 rows and 2 columns"),
        ("1 4\n2 5\n3\n", 3, "line 3: the number of columns changes from 2 to 1"),
        ("1 4\n2\n3 6\n", 5, "line 2: the number of columns changes from 2 to 1"),
        ("1\n2 5\n", 3, "line 2: the number of columns changes from 1 to 2"),
        ("1.0,4\n,5\n3,6\n", 3, "line 2: a cell is empty"),
        ("1,4\n2,5\n3,6\n", 3, "line 1: \"1,4\" has a comma, which may be a decimal comma"),
        ("1,4\n2\n", 3, "line 1: \"1,4\" has a comma, which may be a decimal comma"),
    ] {
        let message = read_columns(file.as_bytes(), rows).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{message:?} is not {expected:?}");
    }
}

#[test]
fn repeated_entries_may_not_add_up_to_infinity() {
    let file = &b"%%MatrixMarket matrix coordinate real general\n2 2 2\n2 1 1e308\n2 1 1e308\n"[..];
    for error in [read_matrix(file).unwrap_err(), read_columns(file, 2).unwrap_err()] {
        assert!(
            error.to_string().starts_with("the repeated entries of row 2, column 1"),
            "{error}"
        );
    }
}

#[test]
fn written_columns_read_back_exactly() {
    let mut values = Random::new(1).vector::<f64>(96);
    values.extend([f64::MAX, f64::MIN_POSITIVE, 5e-324, 0.0]);
    let mut file = Vec::new();
    write_columns(&mut file, 50, &values).unwrap();
    assert_eq!(read_columns(&file[..], 50).unwrap(), values);
    assert!(write_columns(io::sink(), 3, &values).is_err());
}

#[test]
fn mutated_files_give_an_error_or_a_valid_matrix() {
    let (files, mut random, mut accepted) = (variants(), Random::new(2), 0);
    let alphabet = b"0123456789 \t\r\n%+-.,eD\0\xff";
    for _ in 0..4000 {
        let mut file = files[random.below(files.len())].clone();
        for _ in 0..=random.below(3) {
            let (at, byte) = (random.below(file.len() + 1), alphabet[random.below(alphabet.len())]);
            let end = file.len().min(at + [0, 1, 1, 2, 999][random.below(5)]);
            file.splice(at..end, std::iter::repeat_n(byte, [0, 1, 1, 12][random.below(4)]));
        }
        if let Ok(a) = read_matrix(&file[..]) {
            assert!(a.offsets.windows(2).all(|w| a.columns[w[0]..w[1]].is_sorted_by(|j, k| j < k)));
            // The constructor checks the offsets and the range of the columns.
            Csr::new(a.order(), a.offsets, a.columns, a.values);
            accepted += 1;
        }
        assert!(read_columns(&file[..], 3).map_or(true, |values| values.len() % 3 == 0));
    }
    assert!((100..3900).contains(&accepted));
}
