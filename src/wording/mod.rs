//! Puts refusals, notices and verdicts into English, with the commands and flags of the terminal.
//!
//! The folders above this one give data, and know no language.

mod refusals;
pub mod status;
