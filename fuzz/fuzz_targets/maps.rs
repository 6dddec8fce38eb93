#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| esola::fuzzing::maps(bytes));
