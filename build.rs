//! Generates the messages, the gRPC clients and the JSON code from `proto/`, without protoc.

use std::error::Error;
use std::fmt::Write;
use std::path::PathBuf;

use prost::Message;

/// The files that declare services. They import the others.
const SERVICE_FILES: [&str; 5] = [
    "allot/v1/admin.proto",
    "allot/v1/audit.proto",
    "allot/v1/draw.proto",
    "allot/v1/enrollment.proto",
    "allot/v1/volunteers.proto",
];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=proto/allot");
    let out_dir = PathBuf::from(std::env::var("OUT_DIR")?);

    let descriptors = protox::compile(SERVICE_FILES, ["proto"])?;
    let encoded = descriptors.encode_to_vec();
    std::fs::write(out_dir.join("descriptors.bin"), &encoded)?;

    // Every request with an `assembly` field can tell the door which assembly it is about.
    let mut impls = String::new();
    for message in descriptors.file.iter().flat_map(|file| &file.message_type) {
        let name = message.name();
        let has_assembly = message.field.iter().any(|field| field.name() == "assembly");
        if name.ends_with("Request") && has_assembly {
            writeln!(impls, "impl NamesAssembly for {name} {{")?;
            writeln!(impls, "    fn assembly(&self) -> &str {{ &self.assembly }}")?;
            writeln!(impls, "}}")?;
        }
    }
    std::fs::write(out_dir.join("names_assembly.rs"), impls)?;

    // The server's side is derived from the table of operations instead.
    tonic_prost_build::configure()
        .build_server(false)
        .btree_map(".")
        .compile_fds(descriptors)?;

    pbjson_build::Builder::new()
        .register_descriptors(&encoded)?
        .btree_map(["."])
        .emit_fields()
        .build(&[".allot"])?;
    Ok(())
}
