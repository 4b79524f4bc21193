//! Takes a recorded renaming into the register.
//!
//! No line says which rows change: all who have an old value get the new one, and nobody else.

mod checks;

use std::collections::BTreeMap;
use std::sync::Arc;

use super::names::Names;
use super::{Moment, NO_PLACE, Record, Register};
use crate::assembly::event::Turnover;
use crate::assembly::renaming::Renaming;
use crate::convert::Convert;
use crate::error::Result;
use crate::numbering::RowIndex;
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

        self.names.record(&renaming, &settings);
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
        let has_old_value = |record: &Record| {
            let mut features = reading.settings.features.iter().enumerate();
            features.any(|(index, feature)| {
                matches!(&feature.kind, FeatureKind::Category { column }
                    if self.names.is_old_value(column, self.category_of(record, index, until).0))
            })
        };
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
}
