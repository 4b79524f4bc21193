//! The wire types of package `allot.v1`, generated from `proto/`.

// Generated code is not ours to style, and not every generated item is used.
#![allow(
    dead_code,
    clippy::all,
    clippy::as_conversions,
    clippy::too_many_lines,
    clippy::unwrap_used
)]

include!(concat!(env!("OUT_DIR"), "/allot.v1.rs"));
include!(concat!(env!("OUT_DIR"), "/allot.v1.serde.rs"));
include!(concat!(env!("OUT_DIR"), "/names_assembly.rs"));

/// The encoded `FileDescriptorSet`, with its comments.
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));

/// A request about one assembly. `build.rs` implements it wherever there is an `assembly` field.
pub trait NamesAssembly {
    fn assembly(&self) -> &str;
}

impl NamesAssembly for UpdateSettingsRequest {
    fn assembly(&self) -> &str {
        self.settings.as_ref().map_or("", |settings| &settings.name)
    }
}
