//! The daemon: gRPC services, sign-in, scheduler, beacon, pages and metrics. Knows nothing of how methods work.

pub mod access;
pub mod beacon;
pub mod clock;
pub mod config;
mod daemon;
mod driver;
mod hosted;
mod http;
mod listener;
mod metrics;
pub mod pages;
mod report;
mod serve;
mod services;
pub mod wire;
mod work;

pub use serve::serve;
use work::blocking;
