//! Any bytes as the parts of a workbook or a zip archive.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| allot::internals::read_any_parts(bytes));
