#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    harrow_fuzz::formats::tables(bytes);
});
