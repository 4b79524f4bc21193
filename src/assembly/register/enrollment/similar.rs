//! Finds those who join under an id like an enrolled one.

use super::Enrollment;
use crate::assembly::register::Fields;
use crate::assembly::register::directory::IdKey;
use crate::assembly::register::twins::{RespeltIds, Twin, is_rounded};
use crate::limits;
use crate::numbering::RowIndex;

/// The new ids of an enrollment that may not be new people.
#[derive(Default)]
pub struct SuspectIds {
    /// How many are like an enrolled id.
    pub twins: u64,
    pub first: Vec<Twin>,
    /// The first in scientific notation that is like no enrolled id.
    pub rounded: Option<String>,
    pub respelt: RespeltIds,
}

impl Enrollment<'_> {
    /// The one enrolled row whose id is like this one, if this one is not enrolled itself.
    pub fn only_twin(&self, id: &str) -> Option<RowIndex> {
        if self.directory.find(IdKey::of(id)).is_some() {
            return None;
        }
        let mut twins = self.directory.twins(id);
        twins.next().filter(|_| twins.next().is_none())
    }

    pub(super) fn note_new_id(&mut self, id: &str, fields: &Fields) {
        if self.register.row_count() == 0 {
            return;
        }
        let suspects = &mut self.enrolled.suspect_ids;

        let Some(enrolled) = self.directory.twins(id).next() else {
            if suspects.rounded.is_none() && is_rounded(id) {
                suspects.rounded = Some(id.to_owned());
            }
            return;
        };
        suspects.twins += 1;
        if suspects.first.len() < limits::PROBLEMS_SHOWN {
            suspects.first.push(Twin {
                id: id.to_owned(),
                fields: fields.clone(),
                enrolled,
                are_both_sent: false,
            });
        }
    }

    /// Once everybody has been sent.
    pub(super) fn note_twins_sent(&mut self) {
        if self.enrolled.suspect_ids.first.is_empty() {
            return;
        }

        let is_seen = self.seen_by_row();
        for twin in &mut self.enrolled.suspect_ids.first {
            twin.are_both_sent = is_seen[twin.enrolled.index()];
        }
    }
}
