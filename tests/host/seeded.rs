//! The fuzzers' properties, on seeded bytes. `CASES=N` sets how many inputs each gets.

use crate::mi11::Random;
use crate::properties;

/// Also asserts that enough of the inputs are good ones for the property to mean something.
fn holds(property: fn(&[u8]) -> bool, cases: u64) {
    let cases = std::env::var("CASES").map_or(cases, |cases| cases.parse().unwrap());
    let (mut successes, mut failures) = (0, Vec::new());
    for seed in 0..cases {
        let mut random = Random(seed);
        let bytes: Vec<_> = (0..600).map(|_| random.below(256) as u8).collect();
        match std::panic::catch_unwind(|| property(&bytes)) {
            Ok(is_success) => successes += u64::from(is_success),
            Err(_) => failures.push(seed),
        }
    }
    assert!(failures.is_empty(), "it fails for the seeds {failures:?}");
    assert!(successes > cases / 10, "only {successes} of {cases} succeed");
}

#[test]
fn matrices() {
    holds(properties::matrices, 8000);
}

#[test]
fn arrays() {
    holds(properties::arrays, 4000);
}

#[test]
fn options() {
    holds(properties::options, 3000);
}

#[test]
fn matrix_market() {
    holds(properties::matrix_market, 4000);
}
