//! The parts of a term from volunteers, each by itself. `recruiting` puts them together, and
//! `docs/volunteers.md` gives the rules in words.
//!
//! | Step | Here |
//! | --- | --- |
//! | Letters | `mailing`, `favour`, `codes` |
//! | Registration | `questions`, `registration`, `recruitment` |
//! | Quotas | `shares`, `quotas`, `foresight`, `pool`, `giving_way` |
//! | Tickets | `tickets` |
//! | Confirmation | `lists` |

mod codes;
mod favour;
mod foresight;
mod giving_way;
mod lists;
mod mailing;
mod pool;
#[cfg(test)]
mod properties;
mod questions;
mod quotas;
mod recruitment;
mod registration;
mod shares;
mod tickets;

pub use codes::{Codes, Recipient};
pub use favour::Turnout;
pub use lists::{PoolBasis, PoolLists, SeatHolders};
pub use mailing::MailingDraw;
pub use pool::Volunteer;
pub use questions::Questions;
pub use recruitment::{ClosedPool, Recorded, Recruitment};
pub use shares::{census_for_volunteers, with_shares};
pub use tickets::ticket_number;
