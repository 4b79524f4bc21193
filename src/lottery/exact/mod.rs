//! Exact answers about single panels: whether one exists, who can be on one, and if none does, why.
//!
//! Every answer is a panel that was checked, or something proved in integers, or an admission that
//! the search gave up. [`Effort`] bounds the work, by steps and never by the clock.

mod causes;
mod clash;
mod diagnosis;
mod effort;
mod elastic;
mod integer;
mod kinds;
mod relaxation;
mod rules;
mod search;
mod seats;
mod standings;
mod survey;
#[cfg(test)]
pub(super) mod tests;

pub use causes::Cause;
pub use clash::{Clash, ClashSize};
pub use diagnosis::{Diagnosis, diagnose};
pub use effort::Effort;
pub use elastic::Flex;
pub use kinds::Wish;
pub use relaxation::{Relaxation, smallest_relaxation};
pub use rules::{Breach, Limit, Rules};
pub use search::{Outcome, find_panel};
pub use seats::{Tranche, find_seats};
pub use standings::{Barred, standings, who_never_sits};
