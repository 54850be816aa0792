//! `harrow inspect`.

use serde_json::json;

use super::{Folder, MATRIX};

#[test]
fn a_laplacian_suits_mi20() {
    let text = Folder::new().run("inspect --gallery poisson2d:40").success();
    for line in [
        "Size            1,600 rows, 7,840 entries",
        "Symmetry        symmetric",
        "Diagonal        all positive",
        "Off-diagonal    all negative",
        "Dominance       the diagonal dominates in every row",
        "Row sums        zero in 1,444 of 1,600 rows",
        "MI20            accepts",
        "What to try     ",
    ] {
        assert!(text.contains(line), "{text} lacks {line}");
    }
}

#[test]
fn a_refusal_names_the_row_as_the_file_numbers_it() {
    let folder = Folder::new();
    let negative = MATRIX.replace("2 2 4", "2 2 -4");
    let missing = MATRIX.replace("2 2 4.0\n", "").replace("3 3 7", "3 3 6");
    // As in MI20 itself, the first bad row decides the flag.
    let both = "%%MatrixMarket matrix coordinate real general\n3 3 3\n1 1 4\n2 2 -4\n3 1 1\n";
    for (file, flag, signs) in
        [(&*negative, -3, [2, 1, 0]), (&*missing, -2, [2, 0, 1]), (both, -3, [1, 1, 1])]
    {
        folder.write("bad", file);
        let a = folder.run("inspect bad --json").json();
        let counted = json!([a["positive_diagonal"], a["negative_diagonal"], a["zero_diagonal"]]);
        assert_eq!((counted, &a["mi20_refusal"]["flag"]), (json!(signs), &json!(flag)));
        assert!(a["mi20_refusal"]["reason"].as_str().unwrap().contains("row 2"), "{a}");
    }
}
