//! What the operations on volunteers share. This is where codes meet letters, and where volunteers
//! get their ids and details back.

mod codes;
mod details;
mod history;
mod intake;
mod letterbox;
mod pools;
mod registrations;
mod saying;
mod terms;

pub use codes::code_warnings;
pub use details::{Details, free_column};
pub use intake::changes_by;
pub use letterbox::{Letterbox, Sender};
pub use pools::{alternates_of, picked_ticket, pool_before_letters, pool_to_wire};
pub use registrations::{Standings, labelled, receipts, registrations_of_row};
pub use terms::{Identified, Recruiting, recruitment_to_wire};
