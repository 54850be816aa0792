//! Files that claim or inflate to far more than they hold, read with little memory to be had.

use super::{Folder, gzip, npy_header, petsc_matrix, petsc_vector, text, tridiagonal, zip};

#[track_caller]
fn assert_refused_cheaply(arguments: &str, file: impl AsRef<[u8]>, message: &str) {
    let folder = Folder::new();
    folder.write("file", file);
    folder.shell(&format!("ulimit -v 200000; \"$0\" {arguments} file")).assert_refused(message);
}

#[test]
fn a_claim_takes_no_memory() {
    const HUGE: usize = 2_000_000_000;
    let claim = |mut file: Vec<u8>, sizes: usize| {
        file[4..][..4 * sizes].copy_from_slice(&(HUGE as u32).to_be_bytes().repeat(sizes));
        file
    };
    let list = |values: &[i64]| {
        let bytes = values.iter().flat_map(|value| value.to_le_bytes());
        npy_header("<i8", &[values.len()], false).into_iter().chain(bytes).collect()
    };
    let mut coo = ["row.npy", "col.npy", "data.npy"].map(|name| (name, list(&[1]))).to_vec();
    coo.push(("format.npy", [npy_header("|S3", &[], false), b"coo".into()].concat()));
    coo.push(("shape.npy", list(&[HUGE as i64; 2])));
    let array = [npy_header("<f8", &[HUGE, HUGE], false), vec![0; 80]].concat();
    let boeing = text::HARWELL_BOEING.replace("3 3 5 0", &format!("{HUGE} {HUGE} {HUGE}"));
    let boeing: String = boeing.split_inclusive('\n').take(6).collect();
    for (file, message) in [
        (claim(petsc_matrix(">i4", &tridiagonal()), 3), "cut off"),
        (claim(petsc_vector(">i4", &[1.0]), 1), "cut off"),
        (zip(&[("A.npy", array.clone())], true), "cut off"),
        (array, "cut off"),
        (zip(&coo, false), "far more than its 1 entries can fill"),
        (boeing.into(), "cut off"),
        (format!("1 1 1.5\n{HUGE} {HUGE} 1.5\n").into(), "far more than its 2 entries can fill"),
    ] {
        assert_refused_cheaply("inspect", file, message);
    }
    assert_refused_cheaply("solve A.mtx --rhs", zip(&coo, false), "needs 3 rows");
    let wide = format!("%%MatrixMarket matrix coordinate real general\n3 {HUGE} 1\n1 1 1\n");
    assert_refused_cheaply("solve A.mtx --rhs", wide, "far more than its 1 entries can fill");
}

#[test]
fn a_file_that_inflates_past_the_limit_is_refused() {
    // Its entries would take 1 GB.
    let bomb = gzip("1 1 1\n".repeat(1 << 17).as_bytes()).repeat(500);
    assert_refused_cheaply("inspect", bomb, "inflates past the limit, which is 256 MiB and 100");

    let mut archive = zip(&[("A.npy", npy_header("<f8", &[20_000, 20_000], false))], true);
    let listing = archive.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
    archive[listing + 24..][..4].copy_from_slice(&3_200_000_000_u32.to_le_bytes());
    assert_refused_cheaply("inspect", archive, "inflates past the limit");
}

#[test]
fn a_file_that_only_shrinks_well_is_read() {
    let padding = gzip(format!("%{:1023}\n", "").repeat(1 << 10).as_bytes()).repeat(12);
    let file = [gzip(b"%%MatrixMarket matrix array real general\n1 1\n"), padding, gzip(b"7\n")];
    assert_eq!(super::read(file.concat()).0, [[7.0]]);
}
