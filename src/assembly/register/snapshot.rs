//! The eligible people at one moment, sorted into sites.
//!
//! `sortition` knows a person by site and rank, and the record by row. A snapshot translates: it
//! puts everybody in one line, site after site, and within a site in order of row.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::view::View;
use super::{Record, Register};
use crate::assembly::member::Member;
use crate::convert::Convert;
use crate::numbering::RowIndex;
use crate::population::{Population, ProfileId};
use crate::sortition::{FormerValues, Person, Trace, Version};

/// That of a row which has nobody eligible. It has no site.
const NO_PROFILE: ProfileId = ProfileId::MAX;

pub struct Snapshot {
    pub population: Population,
    pub view: View,
    /// The rows with eligible people, by site.
    rows: Vec<RowIndex>,
    /// Where each site begins in `rows`, and where the last ends.
    site_starts: Vec<usize>,
    /// The people before each place in `rows`. It is empty when every row is one person.
    people_before: Vec<u64>,
    profiles: RowProfiles,
}

/// By row, the profile on the view's day. It is empty if no feature is an age.
struct RowProfiles(Vec<ProfileId>);

impl RowProfiles {
    fn new(register: &Register, view: &View) -> Self {
        if !register.has_age_features(view) {
            return Self(Vec::new());
        }

        let records = || eligible_rows(register, view).map(|(record, _)| record);
        let profiles = register.profiles_in(view, records().map(|record| (record, view.day())));

        let mut by_row = vec![NO_PROFILE; register.row_count()];
        for (record, profile) in records().zip(profiles) {
            by_row[record.row.index()] = profile;
        }
        Self(by_row)
    }

    fn of(&self, record: &Record) -> ProfileId {
        let aged = self.0.get(record.row.index());
        aged.copied().unwrap_or(record.profile)
    }
}

impl Snapshot {
    pub fn new(register: &Register, view: &View) -> Self {
        let profiles = RowProfiles::new(register, view);
        let table = register.profiles_for(view);

        let mut people_by_profile = vec![0; table.len()];
        let mut rows_by_profile = vec![0; table.len()];
        for (record, people) in eligible_rows(register, view) {
            people_by_profile[profiles.of(record).to_usize()] += people;
            rows_by_profile[profiles.of(record).to_usize()] += 1;
        }

        let features = &view.rules.settings.features;
        let population = Population::new(features, &table, &people_by_profile);
        let site_starts = site_starts(&population, &rows_by_profile);

        // A counting sort by site, which keeps the order of rows within each.
        let row_count = site_starts[population.sites()];
        let mut rows = vec![RowIndex(0); row_count];
        let one_person_a_row = population.total() == row_count.to_u64();
        let mut people_before = vec![0; if one_person_a_row { 0 } else { row_count + 1 }];
        let mut next_places = site_starts.clone();
        for (record, people) in eligible_rows(register, view) {
            let place = &mut next_places[site_index(&population, profiles.of(record))];
            rows[*place] = record.row;
            *place += 1;
            if !one_person_a_row {
                people_before[*place] = people;
            }
        }
        for place in 1..people_before.len() {
            people_before[place] += people_before[place - 1];
        }

        Self {
            population,
            view: view.clone(),
            rows,
            site_starts,
            people_before,
            profiles,
        }
    }

    /// On the view's day. The record must be one of its eligible rows.
    pub fn profile_of(&self, record: &Record) -> ProfileId {
        self.profiles.of(record)
    }

    /// Who a site's `rank`-th person is.
    pub fn member(&self, person: Person) -> Member {
        let site_start = self.site_starts[person.site.to_usize()];
        let in_line = self.people_before(site_start) + person.rank;
        let place = if self.people_before.is_empty() {
            in_line.to_usize()
        } else {
            self.people_before
                .partition_point(|&before| before <= in_line)
                - 1
        };
        let row = self.rows[place];

        // Those who are cooling off keep their numbers in the row, but have no place in the line.
        let mut nth = in_line - self.people_before(place) + 1;
        for cooling_off in self.view.cooling_off_in(row, u64::MAX) {
            if cooling_off <= nth {
                nth += 1;
            }
        }
        Member { row, nth }
    }

    /// The reverse of [`Self::member`].
    pub fn person(&self, register: &Register, member: Member) -> Option<Person> {
        let record = register.at(member.row, self.view.moment)?;
        let site = self.population.site_of(self.profiles.of(record))?;

        let start = self.site_starts[site.to_usize()];
        let end = self.site_starts[site.to_usize() + 1];
        let place = start + self.rows[start..end].binary_search(&member.row).ok()?;

        let cooling_off = self.view.cooling_off_in(member.row, member.nth).count();
        let before_in_row = member.nth.checked_sub(1 + cooling_off.to_u64())?;
        let before_row = self.people_before(place) - self.people_before(start);
        Some(Person {
            site,
            rank: before_row + before_in_row,
        })
    }

    fn people_before(&self, place: usize) -> u64 {
        match self.people_before.get(place) {
            Some(&people) => people,
            None => place.to_u64(),
        }
    }
}

impl Register {
    /// Today's people under the values that they had at the commitment, if any was replaced.
    pub fn former_values(
        &self,
        version: Version,
        committed: &Snapshot,
        today: &Snapshot,
    ) -> Option<FormerValues> {
        let then = &committed.view;
        if then.moment == today.view.moment {
            return None;
        }

        // No older log has a renaming, so one can mend a cycle that began under the first version.
        let is_renamed = !then.moment.is_named_like(today.view.moment);
        let version = if is_renamed && version == Version::First {
            Version::Second
        } else {
            version
        };

        let traces = || {
            eligible_rows(self, &today.view).flat_map(|(record, people)| {
                let profile = today.profiles.of(record);
                let before = self.at(record.row, then.moment);
                let was = before
                    .and_then(|before| committed.population.site_of(committed.profiles.of(before)));
                let stayed = before.map_or(0, |before| then.eligible_in(before).min(people));

                let parts = [(was, stayed), (None, people - stayed)].into_iter();
                let parts = parts.filter(|&(_, people)| people > 0);
                parts.map(move |(was, people)| Trace {
                    was,
                    profile,
                    people,
                })
            })
        };
        let profiles = self.profiles(today);
        FormerValues::find(
            version,
            &committed.population,
            &today.population,
            &profiles,
            traces,
        )
    }
}

/// Each row that has eligible people, with their number.
fn eligible_rows<'a>(
    register: &'a Register,
    view: &'a View,
) -> impl Iterator<Item = (&'a Record, u64)> {
    register
        .present_at(view.moment)
        .map(|record| (record, view.eligible_in(record)))
        .filter(|&(_, people)| people > 0)
}

fn site_starts(population: &Population, rows_by_profile: &[usize]) -> Vec<usize> {
    let mut starts = vec![0; population.sites() + 1];
    for (profile, &rows) in (0..).zip(rows_by_profile) {
        if rows > 0 {
            starts[site_index(population, profile) + 1] += rows;
        }
    }

    for site in 1..starts.len() {
        starts[site] += starts[site - 1];
    }
    starts
}

/// Only for a profile that has eligible people, and so has a site.
fn site_index(population: &Population, profile: ProfileId) -> usize {
    population.site_of(profile).unwrap_or(0).to_usize()
}

/// The few snapshots last used. Records never change, so all states of one assembly share them.
#[derive(Clone, Default)]
pub struct Snapshots(Arc<Mutex<Vec<Arc<Snapshot>>>>);

impl Snapshots {
    const KEPT: usize = 4;

    pub fn get(&self, register: &Register, view: &View) -> Arc<Snapshot> {
        let is_wanted = |snapshot: &Arc<Snapshot>| snapshot.view == *view;

        // Making one takes long, so the lock is not held meanwhile.
        let kept = self
            .lock()
            .iter()
            .find(|snapshot| is_wanted(snapshot))
            .cloned();
        let snapshot = kept.unwrap_or_else(|| Arc::new(Snapshot::new(register, view)));

        let mut newest_first = self.lock();
        newest_first.retain(|other| !is_wanted(other));
        newest_first.insert(0, snapshot.clone());
        newest_first.truncate(Self::KEPT);
        snapshot
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Arc<Snapshot>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
