//! Tests of the built binary, as its users meet it. They share one test binary to keep linking short.

#![allow(clippy::unwrap_used)]

mod browser;
mod common;
mod cycle;
mod fixtures;
mod judge;
mod kills;
mod life;
mod manual;
mod port;
mod trust;
