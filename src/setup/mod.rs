//! What a council does before it has an assembly: it gets settings proposed, checks them against
//! its register, and rehearses cycles.
//!
//! Everything here takes bytes and gives data, so that a terminal and a page can both use it. The
//! files are read in a step of their own, into [`Inputs`], because a caller wants to tell how they
//! were read even if the check is then refused or the rehearsal takes minutes.

mod ageing;
pub mod check;
pub mod comparison;
pub mod forecast;
pub mod init;
mod inputs;
pub mod select;
pub mod simulation;
#[cfg(test)]
mod tests;
pub mod totals;
pub mod trial;

pub use inputs::{Inputs, for_rehearsal, read_settings};
