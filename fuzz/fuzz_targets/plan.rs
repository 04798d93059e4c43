#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| replan_fuzz::plan(data));
