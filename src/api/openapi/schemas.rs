//! JSON schemas for messages in proto's JSON form: <https://protobuf.dev/programming-guides/json/>.

use std::collections::{BTreeMap, BTreeSet};

use prost_types::FieldDescriptorProto;
use prost_types::field_descriptor_proto::{Label, Type};
use serde_json::{Value, json};

use super::descriptors::{Descriptors, Enum, Field, Message, short_name};

/// Every enum and message but the requests, which each route spells out by itself.
pub fn components(descriptors: &Descriptors) -> BTreeMap<&str, Value> {
    let mut requests = BTreeSet::new();
    let mut sent_by_callers = BTreeSet::new();
    for rpc in descriptors.rpcs.values() {
        requests.insert(short_name(rpc.proto.input_type()));
        add_with_parts(descriptors, rpc.proto.input_type(), &mut sent_by_callers);
    }

    let mut schemas = BTreeMap::from([("Refusal", refusal())]);
    for (name, described) in &descriptors.enums {
        schemas.insert(name, enum_schema(described));
    }
    for (name, message) in &descriptors.messages {
        if !sent_by_callers.contains(name.as_str()) {
            schemas.insert(name, answer_schema(message));
        } else if !requests.contains(name.as_str()) {
            schemas.insert(name, request_schema(message, &[]));
        }
    }
    schemas
}

/// Adds a message's name, and those of all messages within it.
fn add_with_parts<'a>(descriptors: &'a Descriptors, name: &'a str, names: &mut BTreeSet<&'a str>) {
    if !names.insert(short_name(name)) {
        return;
    }
    for field in &descriptors.message(name).fields {
        let value = field.map_value.as_ref().unwrap_or(&field.proto);
        if value.r#type() == Type::Message {
            add_with_parts(descriptors, value.type_name(), names);
        }
    }
}

/// A caller may leave out any field, but may not add one.
pub fn request_schema(message: &Message, left_out: &[&str]) -> Value {
    let mut schema = object_schema(message, left_out);
    schema["additionalProperties"] = false.into();
    schema
}

/// The daemon writes every field that cannot be unset. A later release may add more.
fn answer_schema(message: &Message) -> Value {
    let always_written: Vec<&str> = message
        .fields
        .iter()
        .filter(|field| !can_be_unset(&field.proto))
        .map(|field| field.proto.json_name())
        .collect();

    let mut schema = object_schema(message, &[]);
    if !always_written.is_empty() {
        schema["required"] = always_written.into();
    }
    schema
}

/// An `optional` field is described as the only member of a oneof.
fn can_be_unset(field: &FieldDescriptorProto) -> bool {
    let is_one_message = field.r#type() == Type::Message && field.label() != Label::Repeated;
    is_one_message || field.oneof_index.is_some()
}

fn object_schema(message: &Message, left_out: &[&str]) -> Value {
    let mut properties = BTreeMap::new();
    for field in &message.fields {
        if !left_out.contains(&field.proto.name()) {
            let schema = described(field_schema(field), &field.comment);
            properties.insert(field.proto.json_name(), schema);
        }
    }

    let mut schema = json!({ "type": "object", "properties": properties });
    let clashes = pairs_of_one_oneof(&message.fields);
    if !clashes.is_empty() {
        schema["not"] = json!({ "anyOf": clashes });
    }
    described(schema, &message.comment)
}

/// A schema for each pair of fields that must not both be set.
fn pairs_of_one_oneof(fields: &[Field]) -> Vec<Value> {
    let mut pairs = Vec::new();
    for (index, Field { proto: first, .. }) in fields.iter().enumerate() {
        for Field { proto: second, .. } in &fields[index + 1..] {
            if first.oneof_index.is_some() && first.oneof_index == second.oneof_index {
                pairs.push(json!({ "required": [first.json_name(), second.json_name()] }));
            }
        }
    }
    pairs
}

fn field_schema(field: &Field) -> Value {
    if let Some(value) = &field.map_value {
        json!({ "type": "object", "additionalProperties": value_schema(value) })
    } else if field.proto.label() == Label::Repeated {
        json!({ "type": "array", "items": value_schema(&field.proto) })
    } else {
        value_schema(&field.proto)
    }
}

fn value_schema(field: &FieldDescriptorProto) -> Value {
    match field.r#type() {
        Type::Bool => json!({ "type": "boolean" }),
        Type::String => json!({ "type": "string" }),
        Type::Bytes => json!({ "type": "string", "contentEncoding": "base64" }),
        Type::Double => json!({ "type": "number", "format": "double" }),
        Type::Uint32 => json!({ "type": "integer", "minimum": 0, "maximum": u32::MAX }),
        // These are strings, since many readers of JSON would round them.
        Type::Uint64 => json!({ "type": "string", "format": "uint64", "pattern": "^[0-9]{1,20}$" }),
        Type::Int64 => json!({ "type": "string", "format": "int64", "pattern": "^-?[0-9]{1,19}$" }),
        Type::Enum | Type::Message => reference(field.type_name()),
        other => panic!("{}: the type {other:?} is not described yet", field.name()),
    }
}

/// For a field in a path or a query, where everything is text and no number needs quotes.
pub fn parameter_schema(field: &FieldDescriptorProto) -> Value {
    let fits_an_address =
        field.label() != Label::Repeated && !matches!(field.r#type(), Type::Bool | Type::Message);
    assert!(fits_an_address, "`{}` needs a body: use POST", field.name());
    assert!(field.name() != "id", "proxies would log the id: use POST");

    match field.r#type() {
        Type::Uint64 => json!({ "type": "integer", "minimum": 0, "maximum": u64::MAX }),
        Type::Int64 => json!({ "type": "integer", "minimum": i64::MIN, "maximum": i64::MAX }),
        _ => value_schema(field),
    }
}

fn enum_schema(enumeration: &Enum) -> Value {
    let mut lines = vec![enumeration.comment.clone()];
    for (name, comment) in &enumeration.values {
        if !comment.is_empty() {
            lines.push(format!("- `{name}`: {comment}"));
        }
    }

    let names: Vec<&String> = enumeration.values.iter().map(|(name, _)| name).collect();
    json!({ "type": "string", "enum": names, "description": lines.join("\n") })
}

fn refusal() -> Value {
    let text = |about: &str| json!({ "type": "string", "description": about });
    let cause = text("What is wrong. The words may change.");
    let cure = text("What to do about it.");

    let problem = json!({
        "type": "object",
        "required": ["place", "cause", "cure"],
        "properties": { "place": text("Such as a row or a field."), "cause": cause, "cure": cure },
    });
    let error = json!({
        "type": "object",
        "required": ["code", "cause", "cure"],
        "properties": {
            "code": text("A name that programs may rely on, such as `NOT_FOUND`."),
            "cause": cause,
            "cure": cure,
            "problems": { "type": "array", "items": problem },
        },
    });
    json!({ "type": "object", "required": ["error"], "properties": { "error": error } })
}

pub fn reference(name: &str) -> Value {
    json!({ "$ref": format!("#/components/schemas/{}", short_name(name)) })
}

pub fn described(mut object: Value, comment: &str) -> Value {
    if !comment.is_empty() {
        object["description"] = comment.into();
    }
    object
}
