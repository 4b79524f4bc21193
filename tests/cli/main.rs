//! Tests of the built binary, as its users meet it. They share one test binary to keep linking
//! short.
//!
//! A test that needs `../shared` or another project's program is ignored, and fails if it is run
//! without. `.ci/run` runs every ignored test but those with `on_demand` in their path.

#![allow(clippy::unwrap_used, reason = "helpers of tests may panic")]

mod account;
mod backups;
mod browser;
mod changes;
mod clocks;
mod common;
mod corrections;
mod cycle;
mod damage;
mod examples;
mod extracts;
mod files;
mod fixtures;
mod judge;
mod kills;
mod layout;
mod life;
mod manual;
mod port;
mod refusals;
mod rehearsed_volunteers;
mod restore;
mod retention;
mod rolling;
mod seats;
mod select;
mod steering;
#[cfg(target_os = "linux")]
mod terminal;
mod trust;
mod values;
mod volunteers;
mod zones;
