#![no_main]

use replan_formats::Format;

libfuzzer_sys::fuzz_target!(|data: &[u8]| replan_fuzz::network(Some(Format::GeoJson), data));
