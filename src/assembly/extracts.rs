//! What a later extract of the register, or a renaming, means for the terms that have been drawn.

use std::collections::BTreeSet;

use super::member::Member;
use super::register::{NamesInForce, Record, Register};
use super::renaming::Renaming;
use super::sealed::SealedLine;
use super::state::Assembly;
use crate::error::Result;
use crate::error::extract::RenamingRefusal;
use crate::numbering::{RowIndex, Time};
use crate::population::text::fold;

impl Assembly {
    /// Whether the register, as it is now, still lets a member of the term at `position` sit.
    pub fn may_still_sit(&self, position: usize, member: Member) -> bool {
        self.may_sit_as(position, member, self.register.latest(member.row).copied())
    }

    /// The members who sit now or are still to begin, and could not be drawn after these lines.
    pub fn ineligible_after(&self, lines: &[SealedLine], now: Time) -> Vec<Member> {
        let mut members = Vec::new();
        for (position, term) in self.terms.iter().enumerate() {
            let ends = self.timeline.tenure(position).ends;
            if ends.is_none_or(|ends| now < ends) {
                members.extend(term.holders().map(|(_, member)| (position, member)));
            }
        }

        let rows: BTreeSet<RowIndex> = members.iter().map(|(_, member)| member.row).collect();
        let changed = Register::records_after(lines, &rows);
        members.retain(|&(position, member)| match changed.get(&member.row) {
            Some(&record) => !self.may_sit_as(position, member, record),
            None => !self.may_still_sit(position, member),
        });
        members.into_iter().map(|(_, member)| member).collect()
    }

    /// Ages count on the term's own day, so nobody loses a seat by a birthday.
    fn may_sit_as(&self, position: usize, member: Member, record: Option<Record>) -> bool {
        record.is_some_and(|record| {
            // Later settings may have stopped reading births.
            let is_of_age =
                record.born.known().is_none() || self.terms[position].view.is_eligible(&record);
            let is_counted = self.timeline.settings.has_addresses() || member.nth <= record.count;
            is_of_age && !record.barred && is_counted
        })
    }

    /// Whether anybody has this value now, or had it for some term.
    pub fn has_known(&self, column: &str, value: &str) -> bool {
        let key = fold(value);
        let now = self.register.moment();
        let is_held = self
            .register
            .category_at(column, now)
            .is_some_and(|feature| {
                let mut records = self.register.present_at(now);
                records.any(|record| self.register.category_of(record, feature, now).0 == key)
            });

        is_held || self.last_term_with(column, &key).is_some()
    }

    /// An account may only go where its people went. Otherwise a clerk could hand what one value is
    /// owed to any other. The register has the renaming already, and the account only `earlier` ones.
    pub(super) fn check_people_follow(
        &self,
        renaming: &Renaming,
        earlier: &NamesInForce,
    ) -> Result<()> {
        let Renaming { column, values, to } = renaming;
        let Some(to) = to else {
            return Ok(());
        };

        for value in values {
            if let Some((position, people)) = self.last_term_with(column, &fold(value))
                && self.arrivals(position, column, &fold(to), earlier) < people.div_ceil(2)
            {
                let names = (value.clone(), to.clone());
                return Err(RenamingRefusal::PeopleWentElsewhere(names).into());
            }
        }
        Ok(())
    }

    /// The position of the latest term for which somebody had a value, and how many did.
    fn last_term_with(&self, column: &str, key: &str) -> Option<(usize, u64)> {
        let synonyms = &self.register.names().columns;

        (0..self.terms.len()).rev().find_map(|position| {
            let features = self.census(position).features.iter();
            let (_, &people) = features
                .filter(|feature| synonyms.are_one(&feature.name, column))
                .flat_map(|feature| feature.keys.iter().zip(&feature.people))
                .find(|&(other, _)| other == key)?;
            Some((position, people))
        })
    }

    /// How many people have come to a value since the term at `position`.
    fn arrivals(&self, position: usize, column: &str, key: &str, earlier: &NamesInForce) -> u64 {
        let register = &self.register;
        let now = register.moment();
        let then = self.terms[position].view.moment;
        let (Some(feature), Some(feature_then)) = (
            register.category_at(column, now),
            register.category_at(column, then),
        ) else {
            return 0;
        };

        let name = self.timeline.settings.features[feature].name();
        let had_it = |record: &&Record| {
            let (key_then, _) = register.category_of(record, feature_then, then);
            earlier.key(&name, key_then) == key
        };
        let newly = |record: &Record| {
            let before = register.at(record.row, then).filter(had_it);
            record
                .count
                .saturating_sub(before.map_or(0, |before| before.count))
        };

        let has_it = |record: &&Record| register.category_of(record, feature, now).0 == key;
        register.present_at(now).filter(has_it).map(newly).sum()
    }
}
