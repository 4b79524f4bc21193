//! The promises of call lists, and the made-up registers that they are tried on.

mod acceptance;
mod drawn;
pub(in crate::sortition) mod kit;
mod properties;
pub(in crate::sortition) mod term;
mod waves;
