//! Runs a property on seeded bytes.

/// Knuth's linear congruential generator.
const MULTIPLIER: u64 = 6_364_136_223_846_793_005;
const INCREMENT: u64 = 1_442_695_040_888_963_407;

/// Also asserts that enough of the inputs are good ones for the property to mean something.
pub fn holds(property: fn(&[u8]) -> bool, cases: u64) {
    let cases = std::env::var("CASES").map_or(cases, |cases| cases.parse().unwrap());
    let (mut successes, mut failures) = (0, Vec::new());
    for seed in 0..cases {
        let next = |state: &u64| Some(state.wrapping_mul(MULTIPLIER).wrapping_add(INCREMENT));
        let states = std::iter::successors(Some(seed), next).skip(1);
        let bytes: Vec<_> = states.take(600).map(|state| (state >> 33) as u8).collect();
        match std::panic::catch_unwind(|| property(&bytes)) {
            Ok(is_success) => successes += u64::from(is_success),
            Err(_) => failures.push(seed),
        }
    }
    assert!(failures.is_empty(), "it fails for the seeds {failures:?}");
    assert!(successes > cases / 10, "only {successes} of {cases} succeed");
}
