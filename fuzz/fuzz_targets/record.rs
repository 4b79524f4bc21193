//! Any bytes as a lottery's record, a checkpoint and a round of drand.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| allot::internals::open_any_record(bytes));
