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

pub use codes::Codes;
pub use favour::{Favour, Turnout};
pub use lists::{PoolBasis, PoolLists, Seats};
pub use mailing::{Mailing, MailingDraw};
pub use pool::{TermPool, Volunteer};
pub use questions::Questions;
pub use quotas::Origin;
pub use recruitment::{ClosedPool, Recorded, Recruitment};
pub use registration::{Answers, Registration};
pub use shares::census_for_volunteers;
pub use tickets::{TicketList, ticket_number};
