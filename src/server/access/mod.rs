//! Who may do what: tokens, roles, and the gate in front of every RPC and route.

mod bodies;
mod caller;
mod gate;
pub mod routes;
mod rules;
mod sessions;
mod throttle;
mod tokens;

pub use caller::{Caller, Role};
pub use gate::{Gate, guard};
pub use rules::Form;
pub use sessions::Sessions;
pub use tokens::{ADMIN_TOKEN_FILE, Record, Token, Tokens};
