//! What programs see: the generated types, conversions to and from them, and the table of operations.

pub mod error;
pub mod people;
pub mod proto;
pub mod settings;
mod time_zone;
