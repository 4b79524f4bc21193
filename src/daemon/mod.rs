//! Hosted assemblies, the driver, and one function for each operation. Knows no tonic, axum or HTML.

mod assemblies;
pub mod beacon;
pub mod caller;
pub mod clock;
pub mod driver;
pub mod hosted;
mod report;
pub mod status;
pub mod tokens;
pub mod work;

pub use assemblies::Daemon;
pub use caller::{Caller, Role};
pub use tokens::{ADMIN_TOKEN_FILE, Record, Token, Tokens};
