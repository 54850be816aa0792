#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    harrow_fuzz::properties::matrix_market(bytes);
});
