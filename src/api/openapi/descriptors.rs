//! The proto's services, messages and enums by name, each with its comment.

use std::collections::BTreeMap;

use prost::Message as _;
use prost_types::{
    DescriptorProto, FieldDescriptorProto, FileDescriptorProto, FileDescriptorSet,
    MethodDescriptorProto,
};

use crate::api::proto::DESCRIPTORS;

// A comment's path is made of the numbers that descriptor.proto gives these fields.
const MESSAGES: i32 = 4;
const ENUMS: i32 = 5;
const SERVICES: i32 = 6;
/// A message's fields, an enum's values and a service's RPCs all have this number.
const MEMBERS: i32 = 2;

#[derive(Default)]
pub struct Descriptors {
    /// Each service's comment.
    pub services: BTreeMap<String, String>,
    /// By path, such as `/allot.v1.DrawService/Commit`.
    pub rpcs: BTreeMap<String, Rpc>,
    pub messages: BTreeMap<String, Message>,
    pub enums: BTreeMap<String, Enum>,
}

pub struct Rpc {
    pub proto: MethodDescriptorProto,
    pub comment: String,
}

pub struct Message {
    pub comment: String,
    pub fields: Vec<Field>,
}

pub struct Field {
    pub proto: FieldDescriptorProto,
    pub comment: String,
    /// The values' field, if this is a map.
    pub map_value: Option<FieldDescriptorProto>,
}

pub struct Enum {
    pub comment: String,
    /// Each value's name and comment.
    pub values: Vec<(String, String)>,
}

/// Gives `Status` for `.allot.v1.Status`.
pub fn short_name(full_name: &str) -> &str {
    full_name.rsplit('.').next().unwrap()
}

impl Descriptors {
    pub fn load() -> Self {
        let mut all = Self::default();
        for file in FileDescriptorSet::decode(DESCRIPTORS).unwrap().file {
            all.add_services(&file);
            all.add_messages(&file);
            all.add_enums(&file);
        }
        all
    }

    pub fn message(&self, full_name: &str) -> &Message {
        &self.messages[short_name(full_name)]
    }

    fn add_services(&mut self, file: &FileDescriptorProto) {
        for (index, service) in (0..).zip(&file.service) {
            let about = comment(file, &[SERVICES, index]);
            self.services.insert(service.name().into(), about);

            for (member, proto) in (0..).zip(service.method.clone()) {
                let path = format!("/{}.{}/{}", file.package(), service.name(), proto.name());
                let comment = comment(file, &[SERVICES, index, MEMBERS, member]);
                self.rpcs.insert(path, Rpc { proto, comment });
            }
        }
    }

    fn add_messages(&mut self, file: &FileDescriptorProto) {
        for (index, message) in (0..).zip(&file.message_type) {
            let mut fields = Vec::new();
            for (member, field) in (0..).zip(&message.field) {
                fields.push(Field {
                    proto: field.clone(),
                    comment: comment(file, &[MESSAGES, index, MEMBERS, member]),
                    map_value: map_value(message, field),
                });
            }

            let comment = comment(file, &[MESSAGES, index]);
            let name = message.name().into();
            self.messages.insert(name, Message { comment, fields });
        }
    }

    fn add_enums(&mut self, file: &FileDescriptorProto) {
        for (index, proto) in (0..).zip(&file.enum_type) {
            let mut values = Vec::new();
            for (member, value) in (0..).zip(&proto.value) {
                let comment = comment(file, &[ENUMS, index, MEMBERS, member]);
                values.push((value.name().into(), comment));
            }

            let comment = comment(file, &[ENUMS, index]);
            let name = proto.name().into();
            self.enums.insert(name, Enum { comment, values });
        }
    }
}

/// A map is described as a list of a nested message, which has a key and a value.
fn map_value(
    message: &DescriptorProto,
    field: &FieldDescriptorProto,
) -> Option<FieldDescriptorProto> {
    let mut nested = message.nested_type.iter();
    let entry = nested.find(|nested| nested.name() == short_name(field.type_name()))?;
    assert!(
        entry.options.clone().unwrap_or_default().map_entry(),
        "nested messages are not described yet"
    );
    Some(entry.field[1].clone())
}

/// On one line, and empty if there is none.
fn comment(file: &FileDescriptorProto, path: &[i32]) -> String {
    let locations = &file.source_code_info.as_ref().unwrap().location;
    let location = locations.iter().find(|location| location.path == path);
    let words = location.unwrap().leading_comments().split_whitespace();
    words.collect::<Vec<_>>().join(" ")
}
