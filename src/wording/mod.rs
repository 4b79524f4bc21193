//! Puts refusals, notices and verdicts into English, with the commands and flags of the terminal.
//!
//! The folders above this one give data, and know no language.

mod log;
mod next_step;
mod refusals;
mod time;
mod verdict;

pub use log::summary;
pub use next_step::next_step;
pub use time::show_time;
pub use verdict::Verdict;
mod quoting;
mod reading;
mod refusals;

pub use quoting::quoted;
mod template;
pub mod status;
