//! Binds the public log to what is recorded for each person who had a letter or a seat in a term.
//!
//! Every entry about a term's seats holds a root over all of its records as they then stand. So the
//! last such entry speaks for everybody, and no receipt from an earlier one can pass for current.
//!
//! Each entry salts all leaves afresh. With lasting salts, two receipts of one person would show
//! whether their neighbour in the tree had replied or resigned in between.

mod leaves;
mod receipt;
mod record;

pub use receipt::RecordClaim;
pub use record::{Answer, Leaving, Record};

use super::command::Change;
use super::event::Records;
use super::sealed::SealedLine;
use super::state::{Assembly, change_seats};
use super::term::Term;
use crate::convert::Convert;
use crate::error::Result;
use crate::ledger::{Hash, tree};
use crate::numbering::Time;

impl Assembly {
    /// Adds the root to a change of seats that is made at `time`, and seals the `key` from which
    /// its salts come. Any other change stays as it is.
    pub fn with_records(&self, mut change: Change, key: Hash, time: Time) -> Result<Change> {
        let Some((id, _)) = change.event.records() else {
            return Ok(change);
        };

        let mut term = Term::clone(&self.terms[self.timeline.position(id)?]);
        change_seats(&mut term, &change.event, &change.sealed, time)?;
        let leaves = leaves::of_term(&term, &self.register, &key);

        change.event.set_records(Records {
            root: tree::root_of(&leaves),
            people: leaves.len().to_u64(),
        });
        change.sealed.push(SealedLine::RecordsKey(key));
        Ok(change)
    }
}
