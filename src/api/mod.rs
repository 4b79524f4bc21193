//! What programs see: the generated types, conversions to and from them, and the table of
//! operations.

pub mod access;
mod account;
pub mod error;
#[cfg(test)]
mod openapi;
pub mod operations;
pub mod people;
pub mod proto;
pub mod route;
pub mod settings;
pub mod streams;
pub mod time;
mod time_zone;
mod value_rules;

pub use access::Role;

/// The OpenAPI description of the JSON routes. A test in `openapi` keeps it up to date.
pub const OPENAPI: &str = include_str!("../../proto/openapi.json");
