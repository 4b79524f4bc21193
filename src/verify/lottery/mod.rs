//! The record of a lottery among volunteers: written step by step, and checked by the same code.
//!
//! `docs/select.md` specifies the format.

mod drawn;
mod lines;
mod picking;
mod record;
mod roster;

pub use drawn::{Departures, Drawn};
pub use lines::{
    Barred, Columns, Commitment, List, MOST_ALTERNATES, PickBy, PickValue, RECORD_BYTES, Terms,
    fingerprint, is_record,
};
pub use picking::{SIDES, throws_needed};
pub use record::Record;
pub use roster::{Feature, Roster, check_sizes, refusal_of};
