//! Generates `proto/openapi.json` from the proto's descriptors and the table of operations.
//!
//! Only tests run this. The daemon serves the file as it is committed.

mod descriptors;
mod routes;
mod schemas;

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::{Value, json};

use self::descriptors::Descriptors;
use super::operations::OPERATIONS;

const REGENERATE: &str = "cargo test --lib on_demand_write_openapi -- --ignored";

#[test]
fn the_committed_file_is_up_to_date() {
    assert!(
        super::OPENAPI == document(),
        "proto/openapi.json is stale. Regenerate it with: {REGENERATE}"
    );
}

#[test]
#[ignore = "writes proto/openapi.json"]
fn on_demand_write_openapi() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("proto/openapi.json");
    std::fs::write(path, document()).unwrap();
}

fn document() -> String {
    let descriptors = Descriptors::load();

    let mut paths: BTreeMap<&str, BTreeMap<String, Value>> = BTreeMap::new();
    for operation in OPERATIONS {
        for route in operation.json {
            let described = routes::describe(&descriptors, operation, route);
            let verbs = paths.entry(route.path).or_default();
            verbs.insert(route.verb.name().to_lowercase(), described);
        }
    }

    let mut tags = Vec::new();
    for (name, comment) in &descriptors.services {
        tags.push(json!({ "name": name, "description": comment }));
    }

    let document = json!({
        "openapi": "3.1.0",
        "info": { "title": "allot", "version": "v1", "description": INTRODUCTION },
        "tags": tags,
        "paths": paths,
        "components": {
            "schemas": schemas::components(&descriptors),
            "responses": routes::refusals(),
            "securitySchemes": security_schemes(),
        },
    });
    format!("{document:#}\n")
}

const INTRODUCTION: &str = "Plans, releases and proves the panels of a permanent citizens' \
    assembly. Each route is an RPC of the package `allot.v1`, in proto's JSON form. Times are \
    Unix seconds. Cycles, terms, waves and seats count from 1, and log entries from 0. In \
    requests, cycle 0 means the latest, and a field that is `null` counts as left out. A body \
    holds at most 4 MiB.";

fn security_schemes() -> Value {
    json!({
        "token": {
            "type": "http",
            "scheme": "bearer",
            "description": "The first start writes an admin's token to `admin.token`.",
        },
        "cookie": {
            "type": "apiKey",
            "in": "cookie",
            "name": "allot_session",
            "description": "A browser gets it at `/sign-in`.",
        },
    })
}
