//! The profiles that draws and reports work with: those on record, with ages filled in.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Record, Register, Snapshot, View};
use crate::assembly::day::Day;
use crate::assembly::intake::Ages;
use crate::assembly::settings::Settings;
use crate::population::{ProfileId, Profiles, Value};

/// Every profile that a reading's rows have been found to have on some day.
///
/// All states of an assembly share it, and it only grows, so that snapshots of different days can
/// be compared. Its ids depend on which days were asked for first: they are never stored.
#[derive(Clone)]
pub(super) struct AgedProfiles {
    ages: Ages,
    table: Arc<Mutex<Arc<Profiles>>>,
}

impl AgedProfiles {
    pub fn new(settings: &Settings) -> Self {
        let table = Arc::new(Profiles::new(settings.features.len()));
        Self {
            ages: Ages::of(settings),
            table: Arc::new(Mutex::new(table)),
        }
    }

    fn lock(&self) -> MutexGuard<'_, Arc<Profiles>> {
        self.table.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Register {
    /// What the profile ids of this snapshot stand for. It also serves every snapshot of the same
    /// reading that was made before this call, and what [`Self::profiles_in`] has given.
    pub fn profiles(&self, snapshot: &Snapshot) -> Arc<Profiles> {
        self.profiles_for(&snapshot.view)
    }

    pub(super) fn profiles_for(&self, view: &View) -> Arc<Profiles> {
        let reading = self.reading_at(view.moment);
        if reading.aged.ages.is_empty() {
            reading.profiles.clone()
        } else {
            reading.aged.lock().clone()
        }
    }

    pub(super) fn has_age_features(&self, view: &View) -> bool {
        !self.reading_at(view.moment).aged.ages.is_empty()
    }

    /// The values, on the day of `view`, of a record that was present at its moment.
    pub fn values_in(&self, view: &View, record: &Record) -> Vec<Value> {
        let reading = self.reading_at(view.moment);
        let years = Ages::years(record.born, view.day());

        let mut values = reading.profiles.values(record.profile);
        reading.aged.ages.fill_in(&mut values, years);
        values
    }

    /// The profile of each record on a day of its own. They must be of the reading of `view`.
    pub fn profiles_in<'a>(
        &self,
        view: &View,
        records: impl Iterator<Item = (&'a Record, Day)>,
    ) -> Vec<ProfileId> {
        let reading = self.reading_at(view.moment);
        let ages = &reading.aged.ages;
        if ages.is_empty() {
            return records.map(|(record, _)| record.profile).collect();
        }

        let mut table = reading.aged.lock();
        let mut look_up = |on_record: ProfileId, years: Option<u32>| {
            let mut values = reading.profiles.values(on_record);
            ages.fill_in(&mut values, years);

            // Adding a profile copies the table if a reader holds it.
            let known = table.find(&values);
            known.unwrap_or_else(|| Arc::make_mut(&mut table).intern(&values))
        };

        let mut found = HashMap::new();
        let profile = |(record, day): (&Record, Day)| {
            let years = Ages::years(record.born, day);
            *found
                .entry((record.profile, years))
                .or_insert_with(|| look_up(record.profile, years))
        };
        records.map(profile).collect()
    }
}
