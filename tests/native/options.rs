//! The options parser, and the manual's tables.

use harrow::{Options, Status};

use crate::system::{assert_refused, random};

fn parse(words: &str) -> Result<Options, harrow::Error> {
    words.parse()
}

#[test]
fn the_manual_has_the_codes_table() {
    let row = |key: harrow::Key| {
        format!("| `{}` | `{}` | {} | {} |", key.name, key.default, key.values, key.meaning)
    };
    let rows: Vec<_> = Options::keys().map(row).collect();
    let manual = include_str!("../../docs/options.md");
    let listed: Vec<_> = manual.lines().filter(|line| line.starts_with("| `")).collect();
    assert!(listed == rows, "docs/options.md should list:\n{}\n", rows.join("\n"));
    for key in Options::keys() {
        assert_eq!(parse(&format!("{}={}", key.name, key.default)).unwrap(), Options::default());
    }
}

#[test]
fn the_fortran_module_and_the_manual_have_the_headers_codes() {
    let fortran = include_str!("../../fortran/harrow.f90").replace('\n', ",");
    let manual = include_str!("../../docs/native.md");
    let defines =
        include_str!("../../include/harrow.h").lines().filter_map(|l| l.strip_prefix("#define "));
    for (name, value) in defines.filter_map(|definition| definition.split_once(' ')) {
        let constant = name.to_lowercase().replace("one_based", "zero_based");
        assert!(fortran.contains(&format!("{constant} = {value},")), "{name}");
        assert!(manual.contains(&format!("| `{name}` | {value} |")), "{name}");
    }
}

#[test]
fn words_may_be_written_as_people_write_them() {
    let plain = parse("tol=1e-6 cycle=w memory_limit=1536M drop=0.5").unwrap();
    assert_eq!(parse(" TOL=1D-6,cycle=W\n\tmemory_limit=1.5GB fill=2 drop=.5 ").unwrap(), plain);
    assert_eq!(parse("").unwrap(), Options::default());
}

#[test]
fn an_error_names_the_word_and_the_choices() {
    let cases = [
        ("tolerance=1", "\"tolerance\"; the options are preset, "),
        ("krylov=qmr", "\"qmr\"; it takes: auto, cg, gmres"),
        ("tol = 1", "tol needs a value"),
        ("tol=nan", "\"nan\""),
        ("abs_tol=inf", "a number from 0"),
        ("drop=-1", "drop cannot"),
        ("threads=0", "from 1 to"),
        ("max_iterations=99999999999999999999", "max_iterations"),
        ("pre_sweeps=0 post_sweeps=0", "both"),
    ];
    for (words, message) in cases {
        let mut options = Options::default();
        assert_refused(options.set(&format!("cycle=w {words}")), Status::BadOption, message);
        assert_eq!(options, Options::default());
    }
    assert!(parse(&"é".repeat(9999)).unwrap_err().to_string().len() < 200);
}

#[test]
fn whatever_parses_can_be_written_and_read_back() {
    let keys: Vec<_> = Options::keys().collect();
    let values = [
        "0", "1", "7", "0.25", "1e-300", "1e300", "-0", "3k", "auto", "true", "none", "ilu", "w",
        "all", "complete", "=", "ß",
    ];
    let (mut options, mut accepted) = (Options::default(), 0);
    for draws in random(6000, 1).chunks(2) {
        let pick = |k: usize, len: usize| ((draws[k] + 1.0) * 0.5 * len as f64) as usize;
        let word = format!("{}={}", keys[pick(0, keys.len())].name, values[pick(1, values.len())]);
        accepted += usize::from(options.set(&word).is_ok());
        assert_eq!(parse(&options.to_string()).unwrap(), options);
    }
    assert!(accepted > 300);
}
