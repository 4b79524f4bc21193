//! The table covers the proto.

use std::collections::BTreeSet;

use prost::Message;
use prost_types::FileDescriptorSet;

use super::OPERATIONS;
use crate::api::proto::DESCRIPTORS;

/// Each row as `Service.Rpc(Request) -> Response`.
macro_rules! signatures {
    ($($service:ident.$rpc:ident {
        request: $request:ty,
        response: $response:ty,
        $($rest:tt)*
    })*) => {
        [$(stringify!($service.$rpc($request) -> $response)),*]
    };
}

fn rust_type(message: &str, stream: Option<&str>) -> String {
    let message = message.replace(".allot.v1.", "proto::");
    match stream {
        Some(stream) => format!("{stream}<{message}>"),
        None => message,
    }
}

#[test]
fn every_rpc_of_the_proto_has_one_row_with_its_types() {
    let mut rpcs = BTreeSet::new();
    let descriptors = FileDescriptorSet::decode(DESCRIPTORS).unwrap();
    for service in descriptors.file.iter().flat_map(|file| &file.service) {
        for rpc in &service.method {
            let upload = rpc.client_streaming().then_some("Upload");
            let answers = rpc.server_streaming().then_some("Answers");
            rpcs.insert(format!(
                "{}.{}({})->{}",
                service.name(),
                rpc.name(),
                rust_type(rpc.input_type(), upload),
                rust_type(rpc.output_type(), answers),
            ));
        }
    }

    let rows = with_operations!(signatures).map(|row| row.replace(char::is_whitespace, ""));
    let rows = BTreeSet::from(rows);
    let unmatched: Vec<_> = rpcs.symmetric_difference(&rows).collect();
    assert!(
        unmatched.is_empty(),
        "these are in the proto or in src/api/operations.rs, but not in both: {unmatched:#?}"
    );
}

#[test]
fn every_operation_has_a_json_route() {
    for operation in OPERATIONS {
        assert!(!operation.json.is_empty(), "{}", operation.rpc_path);
    }
}
