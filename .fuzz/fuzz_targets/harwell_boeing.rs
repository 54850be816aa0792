#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    harrow_fuzz::formats::harwell_boeing(bytes);
});
