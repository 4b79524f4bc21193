//! Any bytes as a register, a table of counts, a file of replies and settings.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| allot::internals::read_anything(bytes));
