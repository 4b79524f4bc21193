//! Any bytes as a bundle or a receipt, and as the lines inside one.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| allot::internals::verify_anything(bytes));
