//! Conversions between the core's types and the wire's, used by the daemon and its command line alike.

pub mod error;
pub mod people;
pub mod settings;
pub mod status;
