//! The gate in front of every RPC and route: who is calling, and within which limits.

mod bodies;
mod gate;
mod grace;
pub mod paths;
pub mod refusal;
mod rules;
mod sessions;
mod throttle;

pub use gate::{Gate, guard};
pub use grace::Grace;
pub use sessions::Sessions;
