//! Makes a request's message from its path and its query or body, by the rules of proto's JSON.
//! Those take numbers as strings too, and refuse unknown names.

use prost::Message;
use serde::de::DeserializeOwned;
use serde_json::Value;
use tokio_stream::{Stream, StreamExt};

use super::body::{JsonBody, Text};
use super::misfit::{Misfit, SEE_OPENAPI};
use super::parse::{SEND_AN_OBJECT, parse_object, unusable_body, unusable_field};
use super::reader::{Object, read, read_only};
use crate::api::error::clipped;
use crate::api::route::JsonRoute;
use crate::error::{Code, Error, Result};
use crate::server::http::address::UrlParameters;

struct Decoded<M> {
    message: M,
    /// Whether the caller gave what the route needs. The message cannot tell, since there an
    /// absent field looks like its default.
    has_needed_field: bool,
}

#[derive(Clone, Copy)]
pub struct Decoder<'a> {
    route: &'a JsonRoute,
    address: &'a UrlParameters,
}

impl<'a> Decoder<'a> {
    pub fn new(route: &'a JsonRoute, address: &'a UrlParameters) -> Result<Self> {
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

    pub async fn only_message<M: DeserializeOwned>(self, mut body: JsonBody) -> Result<M> {
        let only = self.first_message(&mut body).await?;
        if !only.has_needed_field {
            return Err(self.needed_field_missing());
        }
        Ok(only.message)
    }

    /// The messages of an upload. They end in an error if none had the field that the route needs.
    pub async fn messages<M: Message + DeserializeOwned>(
        self,
        mut body: JsonBody,
    ) -> Result<impl Stream<Item = Result<M>>> {
        let first = self.first_message::<M>(&mut body).await?;
        let mut has_needed_field = first.has_needed_field;

        let texts_then_end = body.map(Some).chain(tokio_stream::once(None));
        let rest = texts_then_end.filter_map(move |text| {
            let Some(text) = text else {
                return (!has_needed_field).then(|| Err(self.needed_field_missing()));
            };
            let later = text.and_then(|text| self.later_message::<M>(&text));
            has_needed_field |= later.as_ref().is_ok_and(|later| later.has_needed_field);
            Some(later.map(|later| later.message))
        });
        Ok(tokio_stream::once(Ok(first.message)).chain(rest))
    }

    async fn first_message<M: DeserializeOwned>(self, body: &mut JsonBody) -> Result<Decoded<M>> {
        match body.next().await.transpose()? {
            Some(text) => self.message_in(&text, &mut parse_object(&text)?),
            None if body.may_be_empty() => self.message_in_query(),
            None => Err(unusable_body("line 1", "there is nothing", SEND_AN_OBJECT)),
        }
    }

    /// The operation takes its options from the first message. Were they ignored in a later one,
    /// `dryRun` there would make a real change.
    fn later_message<M: Message + DeserializeOwned>(self, text: &Text) -> Result<Decoded<M>> {
        let mut fields = parse_object(text)?;
        let decoded = self.message_in(text, &mut fields)?;

        // Generated clients write out defaults, which say nothing.
        let is_default = |name: &str| {
            read_only::<M>(&fields, &[name]).is_ok_and(|alone| alone.encoded_len() == 0)
        };
        for name in fields.keys() {
            if !self.route.is_needed(name) && self.in_path(name).is_none() && !is_default(name) {
                let cause = "only the first line may set this";
                return Err(unusable_field(text, name, cause, "move it there"));
            }
        }
        Ok(decoded)
    }

    fn message_in_query<M: DeserializeOwned>(self) -> Result<Decoded<M>> {
        let mut fields = Object::new();
        self.add_path(&mut fields)?;
        if let Some((flag, value)) = self.route.fixed_flag {
            fields.insert(flag.into(), value.into());
        }

        let set_by_route = fields.clone();
        for (name, value) in &self.address.query {
            if set_by_route.contains_key(name) {
                return Err(wrong_query(name, "the path decides this", SEE_OPENAPI));
            }
            if fields.insert(name.clone(), value.as_str().into()).is_some() {
                return Err(wrong_query(name, "this is given twice", "give it once"));
            }
        }

        self.decode(&fields, |misfit| {
            wrong_query(&misfit.field, &misfit.cause(), misfit.cure())
        })
    }

    fn message_in<M: DeserializeOwned>(
        self,
        text: &Text,
        fields: &mut Object,
    ) -> Result<Decoded<M>> {
        self.add_path(fields)?;
        if let Some((flag, value)) = self.route.fixed_flag {
            fields.insert(flag.into(), value.into());
        }

        self.decode(fields, |misfit| {
            unusable_field(text, &misfit.field, &misfit.cause(), misfit.cure())
        })
    }

    /// `refuse` words a misfit in any field that did not come from the path.
    fn decode<M: DeserializeOwned>(
        self,
        fields: &Object,
        refuse: impl FnOnce(&Misfit) -> Error,
    ) -> Result<Decoded<M>> {
        let message = read(fields).map_err(|misfit| match self.in_path(&misfit.field) {
            Some(value) => self.wrong_path(value, &misfit),
            None => refuse(&misfit),
        })?;

        let mut given = fields.iter().filter(|(_, value)| !value.is_null());
        let has_needed_field =
            self.route.needs.is_empty() || given.any(|(name, _)| self.route.is_needed(name));
        Ok(Decoded {
            message,
            has_needed_field,
        })
    }

    /// The value that the path gives to a field.
    fn in_path(self, field: &str) -> Option<&'a str> {
        let mut path = self.address.path.iter();
        let (_, value) = path.find(|(parameter, _)| self.route.field_of(parameter) == field)?;
        Some(value)
    }

    fn wrong_path(self, value: &str, misfit: &Misfit) -> Error {
        let field = &misfit.field;
        let cause = format!("the path has {value:?} for `{field}`: {}", misfit.cause());
        let cure = format!("write it as {}", self.route.path);
        Error::worded(Code::InvalidArgument, clipped(&cause), cure)
    }

    fn needed_field_missing(self) -> Error {
        let place = self.route.needs.join(" or ");
        let cure = format!("send it in the JSON body; {SEE_OPENAPI}");
        unusable_body(&place, "this is missing, and has no default here", &cure)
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

fn wrong_query(parameter: &str, cause: &str, cure: &str) -> Error {
    let cause = format!("the query is wrong at `{parameter}`: {cause}");
    Error::worded(Code::InvalidArgument, clipped(&cause), cure)
}
