//! Listeners, TLS, gRPC, JSON and cookies. It is transport only: `daemon` does the work.

mod access;
pub mod config;
mod http;
mod listener;
mod metrics;
mod serve;
mod witness;

#[cfg(feature = "internals")]
pub use self::http::decode_anything;
pub use self::listener::Hangup;
pub use serve::serve;
pub use witness::serve_witness;
