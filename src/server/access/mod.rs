//! Who may do what: tokens, roles, and the gate in front of every RPC and route.

mod caller;

pub use caller::{Caller, Role};
