//! One route as an OpenAPI operation: its parameters, its body, its answers and who may call it.

use prost_types::field_descriptor_proto::Type;
use serde_json::{Map, Value, json};

use super::descriptors::{Descriptors, Field, Message, Rpc, short_name};
use super::schemas::{described, parameter_schema, reference, request_schema};
use crate::api::access::Access;
use crate::api::operations::{AUDITORS_BUNDLE, Operation};
use crate::api::route::{JsonRoute, Rendering};
use crate::api::streams::JSON_LINES;

const JSON: &str = "application/json";
const WRONG_BODY_TYPE: &str = "415";

/// Each status with which a route may refuse, and the codes behind it.
const REFUSALS: [(&str, &str); 9] = [
    (
        "400",
        "`INVALID_ARGUMENT`, `INVALID_SETTINGS`, `INVALID_REGISTER`, `LIMIT_EXCEEDED` or \
         `BAD_RANDOMNESS`",
    ),
    ("401", "`UNAUTHENTICATED`"),
    ("403", "`FORBIDDEN`"),
    ("404", "`NOT_FOUND`"),
    (
        "409",
        "The state forbids it: `WRONG_STATE`, `NEEDS_CONFIRMATION`, `ALREADY_EXISTS` and others",
    ),
    (
        WRONG_BODY_TYPE,
        "The body's `Content-Type` is not one that the route lists",
    ),
    ("429", "`TOO_MANY_ATTEMPTS`"),
    ("500", "`FILE` or `INTERNAL`"),
    ("503", "`UNREACHABLE` or `STORAGE`"),
];

pub fn describe(descriptors: &Descriptors, operation: &Operation, route: &JsonRoute) -> Value {
    let rpc = &descriptors.rpcs[operation.rpc_path];
    let request = descriptors.message(rpc.proto.input_type());
    let access = match route.fixed_flag {
        Some(("auditor", true)) => AUDITORS_BUNDLE,
        _ => operation.access,
    };

    let mut responses = Map::new();
    responses.insert("200".into(), answer(descriptors, rpc, route));
    for (status, _) in REFUSALS {
        if status != WRONG_BODY_TYPE || route.verb.has_body() {
            let target = format!("#/components/responses/{status}");
            responses.insert(status.into(), json!({ "$ref": target }));
        }
    }

    let mut described = json!({
        "operationId": operation_id(rpc, operation, route),
        "tags": [short_name(operation.service)],
        "description": description(rpc, request, access, route),
        "security": security(access, route),
        "x-roles": roles(access),
        "parameters": parameters(request, route),
        "responses": responses,
    });
    if route.verb.has_body() {
        described["requestBody"] = body(rpc, request, route);
    }
    described
}

pub fn refusals() -> Map<String, Value> {
    let mut responses = Map::new();
    for (status, about) in REFUSALS {
        let content = json!({ JSON: { "schema": reference("Refusal") } });
        let response = json!({ "description": about, "content": content });
        responses.insert(status.into(), response);
    }
    responses
}

/// The RPC's name. A second route to the same RPC adds the end of its path.
fn operation_id(rpc: &Rpc, operation: &Operation, route: &JsonRoute) -> String {
    let name = rpc.proto.name();
    if route.path == operation.json[0].path {
        return name.to_owned();
    }
    let last_segment = route.path.rsplit('/').next().unwrap();
    format!("{name}_{}", last_segment.replace(['-', '.'], "_"))
}

fn description(rpc: &Rpc, request: &Message, access: Access, route: &JsonRoute) -> String {
    let mut paragraphs = vec![rpc.comment.clone()];

    let roles = roles(access).join(", ");
    paragraphs.push(match access {
        Access::Public => format!("Roles: {roles}. A published assembly needs no token."),
        Access::Roles(_) => format!("Roles: {roles}."),
    });

    if let Some((flag, true)) = route.fixed_flag {
        let comment = &field_named(request, flag).comment;
        paragraphs.push(format!("This route sets `{flag}`. {comment}"));
    }
    if route.assembly_field != "assembly" {
        let field = route.assembly_field;
        paragraphs.push(format!(
            "`{field}` may be left out, or must match the path."
        ));
    }
    paragraphs.join("\n\n")
}

fn roles(access: Access) -> Vec<&'static str> {
    access.roles().iter().map(|role| role.name()).collect()
}

fn security(access: Access, route: &JsonRoute) -> Vec<Value> {
    let mut ways = vec![json!({ "token": [] })];
    if route.takes_cookie {
        ways.push(json!({ "cookie": [] }));
    }
    if access == Access::Public {
        ways.push(json!({}));
    }
    ways
}

fn path_parameters(route: &JsonRoute) -> impl Iterator<Item = &'static str> {
    let segments = route.path.split('/');
    segments.filter_map(|segment| segment.strip_prefix('{')?.strip_suffix('}'))
}

/// The request's fields that the route itself sets.
fn decided_fields(route: &JsonRoute) -> Vec<&'static str> {
    let mut fields: Vec<_> = path_parameters(route).collect();
    fields.extend(route.fixed_flag.map(|(flag, _)| flag));
    fields
}

fn field_named<'a>(message: &'a Message, name: &str) -> &'a Field {
    let found = message
        .fields
        .iter()
        .find(|field| field.proto.name() == name);
    found.unwrap_or_else(|| panic!("a route names `{name}`, but its request has no such field"))
}

fn parameters(request: &Message, route: &JsonRoute) -> Vec<Value> {
    let mut parameters = Vec::new();
    for name in path_parameters(route) {
        let schema = match name {
            "assembly" => json!({ "type": "string" }),
            _ => parameter_schema(&field_named(request, name).proto),
        };
        parameters.push(json!({ "name": name, "in": "path", "required": true, "schema": schema }));
    }
    if route.verb.has_body() {
        return parameters;
    }

    let decided = decided_fields(route);
    for Field { proto, comment, .. } in &request.fields {
        let name = proto.name();
        if !decided.contains(&name) {
            let schema = parameter_schema(proto);
            let parameter = json!({ "name": name, "in": "query", "schema": schema });
            parameters.push(described(parameter, comment));
        }
    }
    parameters
}

fn body(rpc: &Rpc, request: &Message, route: &JsonRoute) -> Value {
    let mut line = request_schema(request, &decided_fields(route));
    line["title"] = short_name(rpc.proto.input_type()).into();

    let mut whole = line.clone();
    for needed in route.needs {
        let exists = line["properties"].get(needed).is_some();
        assert!(exists, "{} needs `{needed}`, which is no field", route.path);
    }
    match route.needs {
        [] => {}
        [only] => whole["required"] = json!([only]),
        several => {
            let each = several.iter().map(|name| json!({ "required": [name] }));
            whole["anyOf"] = each.collect();
        }
    }

    let mut body = json!({ "content": { JSON: { "schema": whole } } });
    if !route.needs.is_empty() {
        body["required"] = true.into();
    }
    if rpc.proto.client_streaming() {
        let needed = route.needs.join("` or `");
        body["content"][JSON_LINES] = json!({ "x-itemSchema": line });
        body["description"] = json!(format!(
            "One message, or as `{JSON_LINES}` one on each line. Some line must have `{needed}`, \
             and only the first may set other fields."
        ));
    }
    body
}

fn answer(descriptors: &Descriptors, rpc: &Rpc, route: &JsonRoute) -> Value {
    let response = reference(rpc.proto.output_type());
    let fields = &descriptors.message(rpc.proto.output_type()).fields;
    let first_field = |kind: Type| {
        let first = fields.iter().find(|field| field.proto.number() == 1);
        let first = first.filter(|field| field.proto.r#type() == kind);
        first.unwrap_or_else(|| panic!("{}: field 1 must be {kind:?}", route.path))
    };

    match route.rendering {
        Rendering::Json if rpc.proto.server_streaming() => lines_answer(response),
        Rendering::Json => json!({
            "description": "The RPC's response.",
            "content": { JSON: { "schema": response } },
        }),
        Rendering::Text => json!({
            "description": first_field(Type::String).comment,
            "content": { "text/plain": { "schema": { "type": "string" } } },
        }),
        Rendering::File { name } => {
            first_field(Type::Bytes);
            json!({
                "description": format!("The file `{name}`. A failure breaks the transfer off."),
                "content": { "application/octet-stream": {} },
            })
        }
    }
}

/// OpenAPI 3.1 cannot describe the items of a stream, so this borrows `itemSchema` from 3.2.
fn lines_answer(response: Value) -> Value {
    let kinds_of_line = [
        line_with("result", response),
        line_with("done", json!({ "const": true })),
        reference("Refusal"),
    ];

    json!({
        "description": "One line `{\"result\":…}` for each of the RPC's responses. The answer is \
            whole only if the line `{\"done\":true}` follows. A failure gives `{\"error\":…}`.",
        "content": { JSON_LINES: { "x-itemSchema": { "oneOf": kinds_of_line } } },
    })
}

fn line_with(key: &str, value: Value) -> Value {
    json!({ "type": "object", "required": [key], "properties": { key: value } })
}
