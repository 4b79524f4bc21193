//! The daemon: gRPC services, sign-in, scheduler, beacon, pages and metrics.

pub mod access;
pub mod pages;
