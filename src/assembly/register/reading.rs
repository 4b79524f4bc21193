//! New settings may read the same rows in another way. Each way is a reading, with records and
//! profiles of its own, so that a term keeps the reading of its time.

use std::sync::Arc;

use super::profiles::AgedProfiles;
use super::{Moment, Record, Register, View};
use crate::assembly::settings::Settings;
use crate::numbering::RowIndex;
use crate::population::{Profiles, Value};

#[derive(Clone)]
pub(super) struct Reading {
    /// Those that began it. Later ones that read like them continue it.
    pub settings: Arc<Settings>,
    pub first_record: u32,
    /// As sealed lines number them, and so with stand-ins for ages.
    pub profiles: Arc<Profiles>,
    pub aged: AgedProfiles,
}

impl Reading {
    pub fn new(settings: Arc<Settings>, first_record: u32) -> Self {
        Self {
            profiles: Arc::new(Profiles::new(settings.features.len())),
            aged: AgedProfiles::new(&settings),
            settings,
            first_record,
        }
    }
}

impl Moment {
    /// Whether no settings between the two have read the register anew.
    pub fn is_read_like(self, other: Self) -> bool {
        self.reading == other.reading
    }
}

impl Register {
    pub(super) fn reading_at(&self, moment: Moment) -> &Reading {
        &self.readings[moment.reading]
    }

    /// The reading in which the record with this number was made.
    pub(super) fn reading_of(&self, record: u32) -> &Reading {
        let begun = self
            .readings
            .partition_point(|reading| reading.first_record <= record);
        &self.readings[begun - 1]
    }

    /// The latest moment that the settings of this one can still be applied to.
    pub fn last_moment_read_like(&self, moment: Moment) -> Moment {
        match self.readings.get(moment.reading + 1) {
            Some(next) => Moment {
                records: next.first_record,
                ..moment
            },
            None => self.moment(),
        }
    }

    /// The row as it was at `moment`, or else as the later reading or names of `view` first found it.
    pub fn as_read_for(&self, view: &View, row: RowIndex, moment: Moment) -> Option<&Record> {
        if moment.is_read_like(view.moment) {
            let then = self.at(row, moment)?;
            return Some(self.under_new_names(then, moment, view.moment));
        }

        let in_reading = self.reading_at(view.moment).first_record..view.moment.records;
        let (_, first) = self
            .history(row)
            .filter(|(number, record)| record.present && in_reading.contains(number))
            .last()?;
        Some(first)
    }

    /// How many of a row's people the rules of `view` admit at a later moment.
    ///
    /// Where the settings have since stopped reading a fact, the last that was known of it holds.
    pub fn still_eligible(&self, view: &View, row: RowIndex, moment: Moment) -> u64 {
        let Some(mut record) = self.at(row, moment).copied() else {
            return 0;
        };

        if !moment.is_read_like(view.moment) {
            let own = &view.rules.settings;
            let mut births = self.read_alike(row, moment, own, Settings::reads_births_like);
            record.born = births.next().map_or(record.born, |known| known.born);
            record.barred = self.is_barred_under(own, &record, moment);
        }
        if view.is_eligible(&record) {
            record.count
        } else {
            0
        }
    }

    /// A change of the rules bars nobody from an earlier term. A change of their row does.
    fn is_barred_under(&self, own: &Settings, latest: &Record, moment: Moment) -> bool {
        let under = |settings| self.read_alike(latest.row, moment, settings, Settings::bars_like);

        let was_barred = under(own).next().is_some_and(|record| record.barred);
        let mut under_present_rules = under(&self.reading_at(moment).settings);
        was_barred || (latest.barred && under_present_rules.any(|record| !record.barred))
    }

    /// A row's household at a moment, by the columns that the settings of `view` name. A member who
    /// has left the register still counts for theirs.
    pub fn household(&self, view: &View, row: RowIndex, moment: Moment) -> Option<u64> {
        let own = &view.rules.settings;
        let mut versions = self.read_alike(row, moment, own, Settings::reads_households_like);
        versions.next()?.household()
    }

    /// A row's versions up to a moment, newest first, that were read like `settings` in one respect.
    fn read_alike<'a>(
        &'a self,
        row: RowIndex,
        moment: Moment,
        settings: &'a Settings,
        is_alike: fn(&Settings, &Settings) -> bool,
    ) -> impl Iterator<Item = &'a Record> {
        self.history(row)
            .filter(move |&(number, record)| number < moment.records && record.present)
            .filter(move |&(number, _)| is_alike(&self.reading_of(number).settings, settings))
            .map(|(_, record)| record)
    }

    /// Whether `after`, with these `values`, could come of reading the row's present fields under
    /// `settings`: whatever they read as before must come out as before.
    pub(super) fn could_be_reread_as(
        &self,
        settings: &Settings,
        after: &Record,
        values: &[Value],
    ) -> bool {
        let newest = self.history(after.row).next();
        let Some((number, before)) = newest.filter(|(_, record)| record.present) else {
            return false;
        };
        let reading = self.reading_of(number);
        let old = &reading.settings;

        let old_values = reading.profiles.values(before.profile);
        let keeps_values = settings
            .features
            .iter()
            .zip(values)
            .all(|(feature, value)| {
                let mut olds = old.features.iter().zip(&old_values);
                olds.all(|(old, old_value)| old.kind != feature.kind || is_same(old_value, value))
            });

        keeps_values
            && before.count == after.count
            && (before.born == after.born || !old.reads_births_like(settings))
            && (before.barred == after.barred || !old.bars_like(settings))
            && (before.household == after.household || !old.reads_households_like(settings))
    }
}

/// A category keeps the label that it was first seen with, so only its key counts.
fn is_same(one: &Value, other: &Value) -> bool {
    if let (Value::Category { key: one, .. }, Value::Category { key: other, .. }) = (one, other) {
        return one == other;
    }
    one == other
}
