//! Why a JSON value does not fit a message, in JSON's words and not in serde's.

use std::fmt;

use serde::de::{self, Expected, Unexpected};

/// How the messages of pbjson and of Rust's parsers begin, for a number that does not fit.
const OF_NUMBERS: [&str; 5] = [
    "data did not match any variant",
    "cannot parse",
    "invalid digit",
    "invalid float",
    "number too",
];

#[derive(Debug)]
pub struct Misfit {
    /// Such as `settings.panelSizes[1]`.
    pub field: String,
    pub kind: Kind,
}

#[derive(Debug)]
pub enum Kind {
    NotANumber,
    NotATime,
    /// Both spellings of one field, or two members of a oneof. `rival` is the other, if known.
    Clash {
        rival: Option<String>,
    },
    Other {
        cause: String,
    },
}

impl Misfit {
    /// The same misfit, as the object or the list around it names it. `step` is a key, or an index
    /// in brackets.
    pub fn within(self, step: &str) -> Self {
        let needs_dot = !self.field.is_empty() && !self.field.starts_with('[');
        let dot = if needs_dot { "." } else { "" };
        let field = format!("{step}{dot}{}", self.field);
        Self { field, ..self }
    }

    pub fn cause(&self) -> String {
        match &self.kind {
            Kind::NotANumber => "this is not a number that the field can hold".into(),
            Kind::NotATime => "this is not a time in Unix seconds".into(),
            Kind::Clash { rival: Some(rival) } => {
                format!("this and `{rival}` cannot both be given")
            }
            Kind::Clash { rival: None } => {
                "this is also given in its other spelling, or beside its alternative".into()
            }
            Kind::Other { cause } => cause.clone(),
        }
    }

    pub fn cure(&self) -> &'static str {
        match self.kind {
            Kind::NotATime => {
                "give whole seconds since 1970 UTC, such as 1803891600, and not milliseconds or \
                 a date"
            }
            Kind::Clash { .. } => "send only one of the two",
            Kind::NotANumber | Kind::Other { .. } => SEE_OPENAPI,
        }
    }
}

pub const SEE_OPENAPI: &str = "/api/v1/openapi.json lists each route's parameters and fields";

impl From<Kind> for Misfit {
    fn from(kind: Kind) -> Self {
        let field = String::new();
        Self { field, kind }
    }
}

impl de::Error for Misfit {
    fn custom<T: fmt::Display>(message: T) -> Self {
        let cause = message.to_string();
        if OF_NUMBERS.iter().any(|start| cause.starts_with(start)) {
            Kind::NotANumber.into()
        } else {
            Kind::Other { cause }.into()
        }
    }

    fn invalid_type(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        let expected = expected.to_string();
        let expected = match expected.as_str() {
            "a sequence" => "a list",
            "a map" => "an object",
            message if message.starts_with("struct ") => "an object",
            other => other.trim_start_matches("expected "),
        };
        let found = match found {
            Unexpected::Unit => "null".into(),
            Unexpected::Seq => "a list".into(),
            Unexpected::Map => "an object".into(),
            other => other.to_string(),
        };

        let cause = format!("expected {expected}, but found {found}");
        Kind::Other { cause }.into()
    }

    fn invalid_value(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        Self::invalid_type(found, expected)
    }

    fn duplicate_field(_: &'static str) -> Self {
        Kind::Clash { rival: None }.into()
    }
}

impl fmt::Display for Misfit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.field, self.cause())
    }
}

impl std::error::Error for Misfit {}
