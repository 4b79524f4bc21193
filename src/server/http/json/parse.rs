//! Parses the text of one message, and says where a body is at fault.

use serde_json::Value;

use super::body::Text;
use super::reader::Object;
use crate::api::error::clipped;
use crate::error::{Code, Error, Problem, Result};

pub const SEND_AN_OBJECT: &str = "send one JSON object, such as {}";
const SEND_UTF_8: &str = "send it in UTF-8";

pub fn parse_object(text: &Text) -> Result<Object> {
    match serde_json::from_slice(&text.bytes) {
        Ok(Value::Object(fields)) => Ok(fields),
        Ok(_) => Err(unusable_text(text, "this is not an object", SEND_AN_OBJECT)),
        Err(error) => Err(wrong_encoding(text).unwrap_or_else(|| wrong_syntax(text, &error))),
    }
}

fn wrong_encoding(text: &Text) -> Option<Error> {
    let refusal = match text.bytes.as_slice() {
        [0x1f, 0x8b, ..] => unusable_text(text, "this is packed with gzip", "send it unpacked"),
        // Without a byte order mark, the first character shows it: half of it is zero.
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, _, ..] | [_, 0, ..] => {
            unusable_text(text, "this is in UTF-16 or UTF-32", SEND_UTF_8)
        }
        bytes => {
            let valid = &bytes[..str::from_utf8(bytes).err()?.valid_up_to()];
            let line = text.line + valid.iter().filter(|&&byte| byte == b'\n').count();
            unusable_body(&format!("line {line}"), "this is not UTF-8", SEND_UTF_8)
        }
    };
    Some(refusal)
}

fn wrong_syntax(text: &Text, error: &serde_json::Error) -> Error {
    let line = text.line + error.line().saturating_sub(1);
    let place = format!("line {line}, column {}", error.column());

    let message = error.to_string();
    let position = format!(" at line {} column {}", error.line(), error.column());
    let cause = message.strip_suffix(&position).unwrap_or(&message);
    unusable_body(&place, cause, "mend the JSON there")
}

fn unusable_text(text: &Text, cause: &str, cure: &str) -> Error {
    unusable_body(&format!("line {}", text.line), cause, cure)
}

pub fn unusable_field(text: &Text, field: &str, cause: &str, cure: &str) -> Error {
    match text.line {
        1 => unusable_body(field, cause, cure),
        line => unusable_body(&format!("line {line}, {field}"), cause, cure),
    }
}

pub fn unusable_body(place: &str, cause: &str, cure: &str) -> Error {
    let problem = Problem::worded(clipped(place), clipped(cause), cure);
    let error = Error::worded(
        Code::InvalidArgument,
        "nothing was done, because the body cannot be used",
        "mend it and send it again",
    );
    error.with_problems(vec![problem])
}
