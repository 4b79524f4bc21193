//! The promises of call lists, and the made-up registers that they are tried on.

mod drawn;
pub(in crate::sortition) mod kit;
mod refusals;
mod waves;
