//! Puts refusals, notices and verdicts into English, with the commands and flags of the terminal.
//!
//! The folders above this one give data, and know no language.

mod hold;
mod log;
pub mod lottery;
mod next_step;
mod profile;
mod quoting;
mod reading;
mod recruiting;
mod refusals;
pub mod schedule;
mod seats;
mod settings_change;
pub mod status;
mod steering;
mod template;
mod time;
pub mod uploads;
mod values;
mod verdict;
pub mod volunteering;
pub mod volunteers;

pub use hold::hold;
pub use log::summary;
pub use next_step::next_step;
pub use profile::describe_profile;
pub use quoting::quoted;
pub use recruiting::council_quotas_missed;
pub use settings_change::entry_summary;
pub use time::show_time;
pub use verdict::Verdict;
