//! What a later extract of the register, or a renaming, means for the terms that have been drawn.

use std::collections::{BTreeMap, BTreeSet};

use super::member::Member;
use super::register::{Moment, NamesInForce, Record, Register};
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

    /// The keys of the values that anybody has now, or had for some term.
    pub fn known_values(&self, column: &str) -> BTreeSet<String> {
        let now = self.register.moment();
        let mut keys = BTreeSet::new();
        if let Some(feature) = self.register.category_at(column, now) {
            let records = self.register.present_at(now);
            keys.extend(records.map(|record| self.register.category_of(record, feature, now).0));
        }

        let of_terms = self.last_terms(column).into_keys();
        keys.into_iter().map(String::from).chain(of_terms).collect()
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

        // A value that no term has had has no account.
        let last_terms = self.last_terms(column);
        let mut by_term: BTreeMap<usize, BTreeMap<String, (&String, u64)>> = BTreeMap::new();
        for value in values {
            if let Some((key, &(position, people))) = last_terms.get_key_value(&fold(value)) {
                let of_term = by_term.entry(position).or_default();
                of_term.insert(key.clone(), (value, people));
            }
        }

        // Those who are new since one term are new since all earlier ones, and count only once.
        let mut newcomers_counted = 0;
        for (&position, of_term) in by_term.iter().rev() {
            let then = self.terms[position].view.moment;
            let movement = self.movement(column, then, &fold(to), earlier);

            for (key, &(value, people_in_census)) in of_term {
                let fate = movement.fates.get(key.as_str()).copied();
                let fate = fate.unwrap_or(Fate::of_stated_share(people_in_census));

                // Where ids are made of values, as in a census table, rows leave and others join.
                let spare = movement.newcomers.saturating_sub(newcomers_counted);
                let replaced = fate.left.min(spare);
                newcomers_counted += replaced;

                if fate.followed + replaced < fate.people.div_ceil(2) {
                    let names = (value.clone(), to.clone());
                    return Err(RenamingRefusal::PeopleWentElsewhere(names).into());
                }
            }
        }
        Ok(())
    }

    /// By key: the position of the latest term that had the value, and its people then.
    fn last_terms(&self, column: &str) -> BTreeMap<String, (usize, u64)> {
        let synonyms = &self.register.names().columns;
        let mut last_terms = BTreeMap::new();

        for position in 0..self.terms.len() {
            let features = self.census(position).features.iter();
            for feature in features.filter(|feature| synonyms.are_one(&feature.name, column)) {
                for (key, &people) in feature.keys.iter().zip(&feature.people) {
                    last_terms.insert(key.clone(), (position, people));
                }
            }
        }
        last_terms
    }

    fn movement<'a>(
        &'a self,
        column: &str,
        then: Moment,
        new_key: &str,
        earlier: &'a NamesInForce,
    ) -> Movement<'a> {
        let register = &self.register;
        let now = register.moment();
        let mut movement = Movement::default();
        let (Some(feature), Some(feature_then)) = (
            register.category_at(column, now),
            register.category_at(column, then),
        ) else {
            return movement;
        };
        let name = self.timeline.settings.features[feature].name();

        for row in register.rows() {
            let before = register.at(row, then);
            let after = register.at(row, now);
            let [had, has] = [before, after].map(|record| record.map_or(0, |record| record.count));
            let has_new_value =
                after.is_some_and(|record| register.category_of(record, feature, now).0 == new_key);

            if has_new_value {
                movement.newcomers += has.saturating_sub(had);
            }
            if let Some(record) = before {
                let (key, _) = register.category_of(record, feature_then, then);
                let fate = movement.fates.entry(earlier.key(&name, key)).or_default();
                fate.people += had;
                fate.left += had.saturating_sub(has);
                fate.followed += if has_new_value { had.min(has) } else { 0 };
            }
        }

        let own_leavers = movement.fates.get(new_key).map_or(0, |fate| fate.left);
        movement.newcomers = movement.newcomers.saturating_sub(own_leavers);
        movement
    }
}

/// How people have come to the new value of a renaming since a term.
#[derive(Default)]
struct Movement<'a> {
    /// By the key of the value that people had then.
    fates: BTreeMap<&'a str, Fate>,
    /// Those who have joined the register with the new value, less its own people who have left.
    newcomers: u64,
}

/// What has become of those who had one value.
#[derive(Clone, Copy, Default)]
struct Fate {
    people: u64,
    /// They have the new value.
    followed: u64,
    /// They are no longer in the register.
    left: u64,
}

impl Fate {
    /// Only the settings had the value, so there is nobody to follow.
    fn of_stated_share(people: u64) -> Self {
        Self {
            people,
            ..Self::default()
        }
    }
}
