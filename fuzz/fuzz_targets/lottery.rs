//! Any bytes as quotas or shares, a pool, and a lottery's other files.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| allot::internals::read_any_lottery(bytes));
