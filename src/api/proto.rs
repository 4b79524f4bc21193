//! The wire types of package `allot.v1`, generated from `proto/`.

// Generated code is not ours to style, and not every generated item is used.
#![allow(dead_code, clippy::all, clippy::unwrap_used)]

include!(concat!(env!("OUT_DIR"), "/allot.v1.rs"));
include!(concat!(env!("OUT_DIR"), "/allot.v1.serde.rs"));

/// For reflection, and for the test that every RPC has an access rule.
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));
