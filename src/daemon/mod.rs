//! Hosted assemblies, the driver, and one function for each operation. Callers come in by the
//! [`Door`]. Nothing here knows of gRPC, HTTP or HTML.

mod assemblies;
mod backoff;
mod backups;
pub mod beacon;
mod caller;
mod calls;
pub mod clock;
mod clock_trust;
mod cosignatures;
mod deleted;
mod deletion;
mod door;
mod driver;
mod hold;
mod hosted;
mod members;
mod operations;
mod report;
mod retention;
mod scrubbing;
mod status;
pub mod tokens;
mod turn;
mod volunteers;
pub mod witnesses;
mod witnessing;
pub mod work;

pub use crate::api::Role;
pub use assemblies::Daemon;
pub use caller::Caller;
pub use door::Door;
pub use operations::Served;
#[cfg(test)]
pub use report::{Reports, without_small_counts};
pub use tokens::{ADMIN_TOKEN_FILE, Token, Tokens};
