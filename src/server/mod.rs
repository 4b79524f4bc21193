//! Listeners, TLS, gRPC, JSON and cookies. It is transport only: `daemon` does the work.

pub mod access;
pub mod config;
mod http;
mod listener;
mod metrics;
mod serve;
mod services;

pub use serve::serve;
