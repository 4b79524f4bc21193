//! The eligible people at one moment, sorted into sites.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

use super::{Record, Register};
use crate::assembly::event::Day;
use crate::assembly::part::Member;
use crate::assembly::settings::Settings;
use crate::population::Population;
use crate::sortition::Person;

/// Who may be drawn in one cycle.
#[derive(PartialEq)]
pub struct Rules {
    pub settings: Arc<Settings>,
    /// Those who were cooling off at the commitment.
    pub resting: BTreeSet<Member>,
}

/// Names a snapshot.
#[derive(Clone, PartialEq)]
pub struct View {
    pub rules: Arc<Rules>,
    pub moment: u32,
    pub day: Day,
}

pub struct Snapshot {
    pub population: Population,
    pub view: View,
    /// Rows by site, and in order of row within a site.
    rows: Vec<u32>,
    /// Where each site begins in `rows`, and where the last ends.
    starts: Vec<usize>,
    /// The people in `rows` before each place. Empty when every row is one person.
    before: Vec<u64>,
}

impl View {
    pub fn new(rules: Arc<Rules>, moment: u32, day: Day) -> Self {
        let eligibility = &rules.settings.eligibility;
        // Without an age rule the day changes nothing, and one snapshot serves every term.
        let day = if eligibility.min_age.or(eligibility.max_age).is_some() {
            day
        } else {
            Day::default()
        };
        Self { rules, moment, day }
    }

    pub fn admits(&self, record: &Record) -> bool {
        let eligibility = &self.rules.settings.eligibility;
        let ages = eligibility.min_age.unwrap_or(0)..=eligibility.max_age.unwrap_or(u32::MAX);
        let of_age = || {
            record.born != Day::default()
                && self
                    .day
                    .age(record.born)
                    .is_some_and(|age| ages.contains(&age))
        };
        !record.barred && (self.day == Day::default() || of_age())
    }

    fn resting_in(&self, row: u32, up_to: u64) -> impl Iterator<Item = u64> {
        self.rules
            .resting
            .range(Member { row, nth: 0 }..=Member { row, nth: up_to })
            .map(|member| member.nth)
    }

    /// How many of a row's people may be drawn.
    pub fn eligible_in(&self, record: &Record) -> u64 {
        match (self.admits(record), self.rules.resting.is_empty()) {
            (false, _) => 0,
            (true, true) => record.count,
            (true, false) => {
                record.count - self.resting_in(record.row, record.count).count() as u64
            }
        }
    }
}

impl Snapshot {
    pub fn new(register: &Register, view: &View) -> Self {
        let eligible = || {
            register
                .present_at(view.moment)
                .map(|record| (record, view.eligible_in(record)))
                .filter(|&(_, people)| people > 0)
        };
        let (mut people_by_profile, mut rows_by_profile) = (
            vec![0; register.profiles.len()],
            vec![0; register.profiles.len()],
        );
        for (record, people) in eligible() {
            people_by_profile[record.profile as usize] += people;
            rows_by_profile[record.profile as usize] += 1;
        }
        let population = Population::new(
            &view.rules.settings.features,
            &register.profiles,
            &people_by_profile,
        );
        let site_of = |profile: u32| population.site_of(profile).unwrap_or(0) as usize;

        let mut starts = vec![0_usize; population.sites() + 1];
        for (profile, &rows) in rows_by_profile
            .iter()
            .enumerate()
            .filter(|&(_, &rows)| rows > 0)
        {
            starts[site_of(profile as u32) + 1] += rows;
        }
        (1..starts.len()).for_each(|site| starts[site] += starts[site - 1]);

        let (mut next, size) = (starts.clone(), starts[population.sites()]);
        let mut rows = vec![0; size];
        let mut before = if population.total() == size as u64 {
            Vec::new()
        } else {
            vec![0; size + 1]
        };
        for (record, people) in eligible() {
            let place = &mut next[site_of(record.profile)];
            rows[*place] = record.row;
            *place += 1;
            if let Some(slot) = before.get_mut(*place) {
                *slot = people;
            }
        }
        (1..before.len()).for_each(|place| before[place] += before[place - 1]);
        Self {
            population,
            view: view.clone(),
            rows,
            starts,
            before,
        }
    }

    fn people_before(&self, place: usize) -> u64 {
        self.before.get(place).copied().unwrap_or(place as u64)
    }

    /// Who a site's `rank`-th person is.
    pub fn member(&self, person: Person) -> Member {
        let overall = self.people_before(self.starts[person.site as usize]) + person.rank;
        let place = if self.before.is_empty() {
            overall as usize
        } else {
            self.before.partition_point(|&before| before <= overall) - 1
        };
        let row = self.rows[place];
        let nth = overall - self.people_before(place) + 1;
        Member {
            row,
            nth: self
                .view
                .resting_in(row, u64::MAX)
                .fold(nth, |nth, resting| nth + u64::from(resting <= nth)),
        }
    }

    /// The reverse of [`Self::member`].
    pub fn person(&self, register: &Register, member: Member) -> Option<Person> {
        let site = self
            .population
            .site_of(register.at(member.row, self.view.moment)?.profile)?;
        let (start, end) = (self.starts[site as usize], self.starts[site as usize + 1]);
        let place = start + self.rows[start..end].binary_search(&member.row).ok()?;
        let in_row = member
            .nth
            .checked_sub(1 + self.view.resting_in(member.row, member.nth).count() as u64)?;
        Some(Person {
            site,
            rank: self.people_before(place) - self.people_before(start) + in_row,
        })
    }
}

/// The few snapshots last used. Records never change, so all states of one assembly can share them.
#[derive(Clone, Default)]
pub struct Snapshots(Arc<Mutex<Vec<Arc<Snapshot>>>>);

impl Snapshots {
    pub fn get(&self, register: &Register, view: &View) -> Arc<Snapshot> {
        const KEPT: usize = 4;
        let recent = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = recent()
            .iter()
            .find(|snapshot| snapshot.view == *view)
            .cloned();
        let snapshot = known.unwrap_or_else(|| Arc::new(Snapshot::new(register, view)));
        let mut recent = recent();
        recent.retain(|other| other.view != *view);
        recent.insert(0, snapshot.clone());
        recent.truncate(KEPT);
        snapshot
    }
}
