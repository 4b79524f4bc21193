//! The public side of the roots over a term's records.

use super::{Logged, Timeline};
use crate::assembly::event::Event;
use crate::error::Result;
use crate::error::assembly::Malformed;
use crate::numbering::TermId;

impl Timeline {
    /// Old logs have no roots. But once there is one, no change of seats goes without: it would
    /// leave people unable to see what it did.
    pub(super) fn check_records(&self, event: &Event) -> Result<()> {
        let Some((_, None)) = event.records() else {
            return Ok(());
        };

        let mut earlier = self.log.iter().rev();
        match earlier.find_map(|logged| logged.entry.event.records()) {
            Some((_, Some(_))) => Err(Malformed::RecordsLeftOut.into()),
            Some((_, None)) | None => Ok(()),
        }
    }

    /// The last entry about a term's letters, replies or seats.
    pub fn last_change_of_seats(&self, term: TermId) -> Option<&Logged> {
        let mut log = self.log.iter().rev().map(AsRef::as_ref);
        log.find(|logged: &&Logged| {
            let records = logged.entry.event.records();
            records.is_some_and(|(id, _)| id == term)
        })
    }
}
