//! Makes a request's message from its path and its query or body, by the rules of proto's JSON.
//! Those take numbers as strings too, and refuse unknown names.

use std::error::Error as _;

use axum::Json;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};
use tokio_stream::StreamExt;

use super::body::{JsonBody, Text};
use crate::api::error::clipped;
use crate::api::route::JsonRoute;
use crate::error::{Code, Error, Problem, Result};
use crate::server::http::address::Address;

type Object = Map<String, Value>;

#[derive(Clone, Copy)]
pub struct Decoder<'a> {
    route: &'a JsonRoute,
    address: &'a Address,
}

impl<'a> Decoder<'a> {
    pub fn new(route: &'a JsonRoute, address: &'a Address) -> Result<Self> {
        // Were it ignored, `?dryRun=true` would make a real change.
        if route.verb.has_body() && !address.query.is_empty() {
            return Err(Error::worded(
                Code::InvalidArgument,
                "this address takes no query",
                "put the parameters into the JSON body",
            ));
        }
        Ok(Self { route, address })
    }

    /// The only message of most requests, and the first of an upload.
    pub async fn first_message<M: DeserializeOwned>(self, body: &mut JsonBody) -> Result<M> {
        match body.next().await {
            Some(text) => self.message_in(&text?),
            None if body.may_be_empty() => self.message_in_query(),
            None => Err(unusable_body("line 1", "there is nothing", SEND_AN_OBJECT)),
        }
    }

    fn message_in_query<M: DeserializeOwned>(self) -> Result<M> {
        let mut fields = Object::new();
        self.add_path(&mut fields)?;
        for (name, value) in &self.address.query {
            if fields.insert(name.clone(), value.as_str().into()).is_some() {
                return Err(wrong_query(format!(
                    "the parameter {name:?} is given twice"
                )));
            }
        }

        // A flag in the query stays, and is refused for being a string.
        if let Some((flag, value)) = self.route.fixed_flag {
            fields.entry(flag).or_insert(value.into());
        }
        serde_json::from_value(fields.into())
            .map_err(|error| wrong_query(format!("the query is wrong: {error}")))
    }

    pub fn message_in<M: DeserializeOwned>(self, text: &Text) -> Result<M> {
        let mut fields = parse_object(text)?;
        self.add_path(&mut fields)?;
        if let Some((flag, value)) = self.route.fixed_flag {
            fields.insert(flag.into(), value.into());
        }

        let fields = Value::Object(fields);
        M::deserialize(&fields).map_err(|error| {
            let field = field_at_fault::<M>(&fields);
            unfit_value(text, field, &error)
        })
    }

    fn add_path(self, fields: &mut Object) -> Result<()> {
        for (parameter, value) in &self.address.path {
            let field = self.route.field_of(parameter);
            let given = replace(fields, field, value);
            if !agrees(&given, value) {
                let cause = format!("the address says {value:?}, and the body says {given}");
                let cure = "leave it out of the body, or use the other address";
                return Err(unusable_body(field, &cause, cure));
            }
        }
        Ok(())
    }
}

/// Sets a field, which may be nested as `settings.name` is. Gives what it held before.
fn replace(object: &mut Object, field: &str, value: &str) -> Value {
    let Some((outer, inner)) = field.split_once('.') else {
        let earlier = object.insert(field.into(), value.into());
        return earlier.unwrap_or_default();
    };

    let nested = object.entry(outer).or_insert(Value::Null);
    if nested.is_null() {
        *nested = Object::new().into();
    }
    match nested.as_object_mut() {
        Some(nested) => replace(nested, inner, value),
        // Decoding will refuse it for not being an object.
        None => Value::Null,
    }
}

/// Generated clients write out fields that they leave unset, so a default contradicts nothing.
fn agrees(in_body: &Value, in_path: &str) -> bool {
    match in_body {
        Value::Null => true,
        Value::String(text) => text.is_empty() || text == in_path,
        Value::Number(number) => ["0", in_path].contains(&number.to_string().as_str()),
        Value::Bool(_) | Value::Array(_) | Value::Object(_) => false,
    }
}

const SEND_AN_OBJECT: &str = "send one JSON object, such as {}";

fn parse_object(text: &Text) -> Result<Object> {
    match serde_json::from_slice(&text.bytes) {
        Ok(Value::Object(fields)) => Ok(fields),
        Ok(_) => {
            let place = format!("line {}", text.line);
            let cause = "this is not an object";
            Err(unusable_body(&place, cause, SEND_AN_OBJECT))
        }
        Err(error) => {
            let line = text.line + error.line().saturating_sub(1);
            let place = format!("line {line}, column {}", error.column());

            let message = error.to_string();
            let position = format!(" at line {} column {}", error.line(), error.column());
            let cause = message.strip_suffix(&position).unwrap_or(&message);
            Err(unusable_body(&place, cause, "mend the JSON there"))
        }
    }
}

/// Such as `settings.panelSizes[1]`. serde_json does not keep track of fields, but axum's reader
/// does: its message is the field, a colon, and serde_json's message.
fn field_at_fault<M: DeserializeOwned>(fields: &Value) -> Option<String> {
    let bytes = serde_json::to_vec(fields).ok()?;
    let plain = serde_json::from_slice::<M>(&bytes).err()?;
    let rejection = Json::<M>::from_bytes(&bytes).err()?;

    let with_field = rejection.source()?.to_string();
    Some(with_field.strip_suffix(&format!(": {plain}"))?.to_owned())
}

fn unfit_value(text: &Text, field: Option<String>, error: &serde_json::Error) -> Error {
    let place = match field {
        None => format!("line {}", text.line),
        Some(field) if text.line == 1 => field,
        Some(field) => format!("line {}, {field}", text.line),
    };

    // For any unfit number, pbjson's own message names only one of its inner types.
    let mut cause = error.to_string();
    if cause.starts_with("data did not match any variant") {
        cause = "this is not a number that the field can hold".into();
    }
    unusable_body(&place, &cause, "see /api/v1/openapi.json for the fields")
}

fn unusable_body(place: &str, cause: &str, cure: &str) -> Error {
    let problem = Problem::worded(clipped(place), clipped(cause), cure);
    let error = Error::worded(
        Code::InvalidArgument,
        "nothing was done, because the body cannot be used",
        "mend it and send it again",
    );
    error.with_problems(vec![problem])
}

fn wrong_query(cause: String) -> Error {
    let cure = "docs/api.md lists each route's parameters";
    Error::worded(Code::InvalidArgument, cause, cure)
}
