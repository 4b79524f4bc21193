//! An assembly's life cycle as a state machine. Knows nothing of storage, clocks or networks.
//!
//! A `command` and the `state` go into `decide`, and an `event` with its `sealed` lines comes out.
//! The `timeline` says whether that event may come next, and `state` then applies it.

// A new event, command or sealed line must be given a meaning wherever it is matched.
#![warn(clippy::wildcard_enum_match_arm)]

pub mod account;
mod accounting;
pub mod bodies;
mod call_lists;
pub mod census;
pub mod columns;
pub mod command;
pub mod corrections;
pub mod counts;
pub mod day;
mod decide;
pub mod event;
pub mod expiry;
mod extracts;
mod horizon;
pub mod ineligibility;
pub mod intake;
pub mod invitations;
pub mod kept_off;
pub mod member;
mod new_settings;
mod packed;
mod publishing;
pub mod receipt;
pub mod records;
pub mod recruiting;
pub mod register;
mod register_draw;
pub mod rehearsal;
pub mod reloading;
pub mod renaming;
pub mod reply;
pub mod rest;
pub mod retention;
mod rolling_draw;
pub mod schedule;
pub mod sealed;
pub mod settings;
pub mod settings_change;
mod settings_check;
pub mod state;
pub mod stated;
mod still_sitting;
pub mod term;
pub mod timeline;
pub mod value_rules;
pub mod volunteering;
pub mod volunteers;
pub mod witnesses;
pub mod zone;
