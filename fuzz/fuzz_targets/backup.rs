//! Any bytes as a backup.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| allot::internals::check_any_backup(bytes));
