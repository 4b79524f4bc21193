//! Any bytes as the body and the query of every JSON route.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    allot::internals::decode_anything(bytes);
});
