//! Takes a recorded renaming into the register.
//!
//! No line says which rows change: all who have an old value get the new one, and nobody else.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::names::Names;
use super::{Moment, NO_PLACE, Record, Register};
use crate::assembly::columns::column_key;
use crate::assembly::event::Turnover;
use crate::assembly::renaming::Renaming;
use crate::assembly::settings::Settings;
use crate::convert::Convert;
use crate::error::Result;
use crate::error::extract::RenamingRefusal;
use crate::limits;
use crate::numbering::RowIndex;
use crate::population::text::{fold, is_missing};
use crate::population::{FeatureKind, ProfileId, Value};

impl Moment {
    /// Whether no renaming was recorded between the two.
    pub fn is_named_like(self, other: Self) -> bool {
        self.renamings == other.renamings
    }
}

impl Register {
    pub fn names(&self) -> &Names {
        &self.names
    }

    /// In the order in which they were recorded.
    pub fn renamings(&self) -> &[Renaming] {
        &self.renamings
    }

    /// The place of the category that reads this column, by any of its names, at a moment.
    pub fn category_at(&self, column: &str, moment: Moment) -> Option<usize> {
        let mut features = self.reading_at(moment).settings.features.iter();

        features.position(|feature| {
            matches!(&feature.kind, FeatureKind::Category { column: own }
                if self.names.columns.are_one(own, column))
        })
    }

    /// The key and the label of a record's value. It must have been present at the moment.
    pub fn category_of(&self, record: &Record, feature: usize, moment: Moment) -> (&str, &str) {
        let profiles = &self.reading_at(moment).profiles;
        profiles.category(record.profile, feature)
    }

    /// Whether the row is in the register with just these values.
    pub(super) fn has_values(&self, row: RowIndex, values: &[Value]) -> bool {
        let profile = self.reading_at(self.moment()).profiles.find(values);
        self.latest(row)
            .is_some_and(|record| Some(record.profile) == profile)
    }

    pub(super) fn rename(&mut self, renaming: Renaming, turnover: &mut Turnover) -> Result<()> {
        let latest = self.moment().reading;
        let settings = self.readings[latest].settings.clone();
        self.check_renaming(&renaming, &settings)?;

        self.names.record(&renaming);
        turnover.renamed += renaming.names().to_u64();
        self.renamings.push(renaming);

        let names = self.names.in_force(&settings);
        let mut renamed_profiles: BTreeMap<ProfileId, ProfileId> = BTreeMap::new();
        for row in self.rows() {
            let Some(&record) = self.latest(row) else {
                continue;
            };

            let profile = *renamed_profiles.entry(record.profile).or_insert_with(|| {
                let profiles = &mut self.readings[latest].profiles;
                let mut values = profiles.values(record.profile);
                if names.replace_values(&mut values) {
                    Arc::make_mut(profiles).intern(&values)
                } else {
                    record.profile
                }
            });
            if profile != record.profile {
                turnover.changed += 1;
                self.push(Record {
                    profile,
                    place: NO_PLACE,
                    ..record
                })?;
            }
        }
        Ok(())
    }

    /// A row as it was at `moment`, or else as it first was, up to `until`, without an old value.
    pub(super) fn under_new_names<'a>(
        &'a self,
        then: &'a Record,
        moment: Moment,
        until: Moment,
    ) -> &'a Record {
        if self.renamings.is_empty() {
            return then;
        }
        let reading = self.reading_at(until);
        let names = self.names.in_force(&reading.settings);
        let has_old_value =
            |record: &Record| names.replace_values(&mut reading.profiles.values(record.profile));
        if !has_old_value(then) {
            return then;
        }

        let later = self
            .history(then.row)
            .filter(|(number, _)| (moment.records..until.records).contains(number))
            .map(|(_, record)| record);
        let renamed = later.filter(|record| record.present && !has_old_value(record));
        renamed.last().unwrap_or(then)
    }

    fn check_renaming(&self, renaming: &Renaming, settings: &Settings) -> Result<()> {
        let Renaming { column, values, to } = renaming;

        let is_unfit = |name: &&String| {
            let is_blank = if values.is_empty() {
                column_key(name).is_empty()
            } else {
                is_missing(name)
            };
            is_blank || name.len() > limits::CELL_BYTES || name.contains(char::is_control)
        };
        if let Some(name) = values.iter().chain(to).find(is_unfit) {
            return Err(RenamingRefusal::UnfitName { name: name.clone() }.into());
        }
        if values.len() > limits::RENAMED_AT_ONCE {
            return Err(RenamingRefusal::TooManyValues.into());
        }

        if values.is_empty() {
            self.check_column_renaming(column, to.as_deref(), settings)
        } else {
            self.check_value_renaming(column, values, to.as_deref())
        }
    }

    fn check_column_renaming(
        &self,
        from: &str,
        to: Option<&str>,
        settings: &Settings,
    ) -> Result<()> {
        let synonyms = &self.names.columns;
        let Some(to) = to else {
            if synonyms.of(from).is_empty() {
                return Err(RenamingRefusal::NotRenamed { name: from.into() }.into());
            }
            return Ok(());
        };

        let is_read = |name: &str| {
            let mut read = settings.columns().into_iter();
            read.any(|column| synonyms.are_one(column, name))
        };
        let both = || (from.to_owned(), to.to_owned());
        if synonyms.are_one(from, to) {
            return Err(RenamingRefusal::AlreadyOne(both()).into());
        }
        if !synonyms.of(to).is_empty() || (is_read(from) && is_read(to)) {
            return Err(RenamingRefusal::OtherColumn(both()).into());
        }
        Ok(())
    }

    fn check_value_renaming(
        &self,
        column: &str,
        values: &[String],
        to: Option<&str>,
    ) -> Result<()> {
        if self.category_at(column, self.moment()).is_none() {
            let column = column.to_owned();
            return Err(RenamingRefusal::NotACategory { column }.into());
        }

        let replacements = self.names.replacements(column);
        for value in values {
            let refusal = match (replacements.get(&fold(value)), to) {
                (None, None) => RenamingRefusal::NotRenamed {
                    name: value.clone(),
                },
                (None, Some(to)) if fold(value) == fold(to) => {
                    RenamingRefusal::AlreadyOne((value.clone(), to.to_owned()))
                }
                (Some(earlier), Some(_)) => {
                    RenamingRefusal::AlreadyRenamed((value.clone(), earlier.label.clone()))
                }
                (None, Some(_)) | (Some(_), None) => continue,
            };
            return Err(refusal.into());
        }

        // Only the value that has replaced it may go back to an old name.
        let is_named = |key: &str| values.iter().any(|value| fold(value) == key);
        if let Some(to) = to
            && let Some(earlier) = replacements.get(&fold(to))
            && !is_named(&earlier.key)
        {
            let names = (to.to_owned(), earlier.label.clone());
            return Err(RenamingRefusal::AlreadyRenamed(names).into());
        }
        Ok(())
    }
}
