//! Holds an extract against the register: the signs of a wrong file, or of one written in a new way.

use std::collections::BTreeMap;

use super::writer::Writer;
use crate::assembly::register::{Enrolled, Mode, RespeltIds, SimilarIds, ValueChange};
use crate::assembly::settings::Settings;
use crate::error::Result;
use crate::error::extract::ExtractRefusal;
use crate::numbering::Time;

/// What the clerk should look at before the next draw.
#[derive(Default)]
pub struct Signs {
    pub large_change: bool,
    /// With a large change: the columns in which most of its first rows differ, each with a cell
    /// before and after.
    pub changed_columns: BTreeMap<String, [String; 2]>,
    pub respelt_ids: RespeltIds,
    pub values: Vec<ValueChange>,
    /// The ids of members who sit, or are still to, and are no longer eligible.
    pub ineligible_members: Vec<String>,
    /// How many joined under an id like an enrolled one, though they seem to be other people.
    pub similar_ids: u64,
    /// The first of them, each with the enrolled id.
    pub similar_examples: Vec<(String, String)>,
}

impl Writer<'_> {
    /// Refuses if new ids seem to be those of enrolled people, even in a dry run.
    pub(super) fn compare(
        &self,
        enrolled: &Enrolled,
        settings: &Settings,
        mode: Mode,
        similar_ids: SimilarIds,
        now: Time,
    ) -> Result<Signs> {
        let state = self.stored.state();
        let mut signs = Signs {
            large_change: enrolled.is_large_change(),
            respelt_ids: enrolled.suspect_ids.respelt.clone(),
            ..Signs::default()
        };
        if signs.large_change {
            signs.changed_columns = self.changed_columns(enrolled)?;
        }
        if similar_ids != SimilarIds::DifferentPeople {
            signs.similar_examples = self.check_ids(enrolled, mode)?;
            signs.similar_ids = enrolled.suspect_ids.twins;
        }
        if mode == Mode::Add {
            return Ok(signs);
        }

        // One row says nothing of how the register is written.
        let turnover = &enrolled.turnover;
        let is_one_row = turnover.changed + turnover.joined + enrolled.unchanged <= 1;
        if !is_one_row && settings.reads_like(&state.timeline.settings) {
            signs.values = state.register.value_changes(&enrolled.lines);
        }

        let members = state.ineligible_after(&enrolled.lines, now);
        let mut numbers = members.iter().map(|member| member.nth);
        let rows = members.iter().map(|member| member.row);
        self.stored.identities(&state, rows, |_, identity| {
            let nth = numbers.next().filter(|_| settings.count_column.is_some());
            signs
                .ineligible_members
                .extend(identity.map(|identity| match nth {
                    Some(nth) => format!("{}#{nth}", identity.id),
                    None => identity.id,
                }));
            Ok(())
        })?;
        Ok(signs)
    }

    fn changed_columns(&self, enrolled: &Enrolled) -> Result<BTreeMap<String, [String; 2]>> {
        let sample = &enrolled.changed_fields;
        let mut changes: BTreeMap<&String, Vec<[String; 2]>> = BTreeMap::new();

        let mut new_fields = sample.iter().map(|(_, fields)| fields);
        let rows = sample.iter().map(|&(row, _)| row);
        self.stored
            .identities(&self.stored.state(), rows, |_, identity| {
                let mut old_fields = identity.map(|old| old.fields).unwrap_or_default();
                for (column, new) in new_fields.next().into_iter().flatten() {
                    let old = old_fields.remove(column).unwrap_or_default();
                    if old != *new {
                        changes.entry(column).or_default().push([old, new.clone()]);
                    }
                }
                Ok(())
            })?;

        changes.retain(|_, cells| 2 * cells.len() > sample.len());
        let with_first =
            |(column, cells): (&String, Vec<_>)| Some((column.clone(), cells.into_iter().next()?));
        Ok(changes.into_iter().filter_map(with_first).collect())
    }

    /// Gives examples of similar ids that pass, each with the enrolled one.
    fn check_ids(&self, enrolled: &Enrolled, mode: Mode) -> Result<Vec<(String, String)>> {
        let suspects = &enrolled.suspect_ids;

        let mut identities = Vec::new();
        let rows = suspects.first.iter().map(|twin| twin.enrolled);
        self.stored
            .identities(&self.stored.state(), rows, |_, identity| {
                identities.push(identity);
                Ok(())
            })?;

        let mut alike = Vec::new();
        let mut unlike = Vec::new();
        for (twin, identity) in suspects.first.iter().zip(identities) {
            let Some(identity) = identity else {
                continue;
            };

            if twin.resembles(&identity.fields, mode == Mode::Replace) {
                alike.push((twin.id.clone(), identity.id));
            } else {
                unlike.push((twin.id.clone(), identity.id));
            }
        }

        // Among many strangers, a few agree by chance.
        if !alike.is_empty() && 2 * alike.len() >= suspects.first.len() {
            let rows = suspects.twins;
            return Err(ExtractRefusal::SimilarIds {
                rows,
                examples: alike,
            }
            .into());
        }
        if let Some(id) = suspects.rounded.clone() {
            return Err(ExtractRefusal::RoundedId { id }.into());
        }
        Ok([alike, unlike].concat())
    }
}
