#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| rightwave_tests::fuzz::side_file(bytes));
