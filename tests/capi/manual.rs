//! Each program that the manual shows is a file that the tests compile and run.

use std::fs;

use crate::toolchain::{checkout, files};

/// What tells a whole program from a list of arguments.
const MARKS: [&str; 4] = [" main(", "end program", "      END\n", "project("];

#[test]
fn programs_are_copies_of_tested_files() {
    let extensions = ["c", "cpp", "f", "f90", "py", "rs", "txt"];
    let folders = ["examples", "examples/cmake", "examples/mpi", "capi_tests"];
    let sources = folders.iter().flat_map(|folder| files(&checkout().join(folder), &extensions));
    let sources: Vec<_> = sources.map(|path| fs::read_to_string(path).unwrap()).collect();

    let mut shown = 0;
    for page in [checkout(), &checkout().join("docs")].iter().flat_map(|f| files(f, &["md"])) {
        let text = fs::read_to_string(&page).unwrap();
        let blocks =
            text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'));
        for (_, code) in blocks.filter(|(_, code)| MARKS.iter().any(|mark| code.contains(mark))) {
            let is_tested = sources.iter().any(|source| source.contains(code));
            assert!(is_tested, "{} shows a program that is in no file:\n{code}", page.display());
            shown += 1;
        }
    }
    assert!(shown >= 3);
}
