//! Who may do what: tokens, roles, and the gate in front of every RPC and route.

mod bodies;
mod gate;
pub mod routes;
mod rules;
mod sessions;
mod throttle;

pub use crate::daemon::{Caller, Record, Role, Token, Tokens};
pub use gate::{Gate, guard};
pub use rules::Form;
pub use sessions::Sessions;
