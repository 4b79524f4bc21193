//! Joins the pool and the quotas into a roster: values and households become numbers.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use strsim::osa_distance;

use super::pool::{PoolFile, Volunteer};
use super::quotas::QuotaFile;
use super::{Notice, Tolerance, UnlistedValue, shares};
use crate::convert::Convert;
use crate::error::Result;
use crate::files::register::typos::Spellings;
use crate::lottery::{Condition, Person, Quota};
use crate::population::text::{
    fold, is_formula_error, is_no_address, is_null, loose, loose_address, nearest, plain,
};
use crate::verify::lottery::{Feature, PreviouslySelected, Roster, check_sizes};

/// The label of an empty answer. It is hashed into records, and quota files may name it.
const BLANK: &str = "(blank)";

/// From so many people on, an address is more likely a placeholder than a home.
const LARGE_HOUSEHOLD: usize = 10;
/// A typo is looked for in so many of a feature's unlisted values.
const VALUES_EXAMINED: usize = 20;
/// In bytes. Comparing spellings takes quadratic time.
const LONGEST_EXAMINED: usize = 64;

/// Who takes part, and who lives with whom.
#[derive(Clone, Copy)]
pub struct Entrants<'a> {
    pub pool: &'a PoolFile,
    pub household: &'a [String],
    pub barred: &'a PreviouslySelected,
}

pub fn build(
    entrants: Entrants,
    file: &QuotaFile,
    seats: u32,
    tolerance: Option<Tolerance>,
    notices: &mut Vec<Notice>,
) -> Result<Roster> {
    check_sizes(entrants.volunteers().len(), seats, file.rows.len())?;

    let mut columns = Vec::new();
    let mut features: Vec<Feature> = Vec::new();
    let mut quotas = Vec::new();
    for row in &file.rows {
        let mut conditions = Vec::new();
        for (column, label) in &row.conditions {
            let feature = place_or_push(&mut columns, *column, |one, other| one == other);
            if feature == features.len() {
                let name = entrants.pool.columns[*column].clone();
                features.push(Feature {
                    name,
                    values: Vec::new(),
                });
            }

            let is_same = |one: &String, other: &String| fold(one) == fold(other);
            let value = place_or_push(&mut features[feature].values, label.clone(), is_same);
            conditions.push(Condition {
                feature,
                value: value.to_u32(),
            });
        }

        let min = row.numbers.min.unwrap_or(0);
        quotas.push(Quota {
            conditions,
            min,
            max: row.numbers.max.unwrap_or(seats.max(min)),
            min_flex: row.numbers.min_flex,
            max_flex: row.numbers.max_flex,
        });
    }

    let mut roster = entrants.roster(seats, features, &columns, quotas)?;
    shares::apply(file, &mut roster, tolerance, notices)?;

    for (feature, &column) in columns.iter().enumerate() {
        note_values(&roster, feature, notices);
        note_alike(entrants.pool, column, notices);
    }
    if !entrants.household.is_empty() {
        note_households(&roster, notices);
    }
    Ok(roster)
}

impl Entrants<'_> {
    /// Whether these are the people of a roster, with its values and households.
    pub fn are_those_of(self, roster: &Roster) -> Result<bool> {
        let columns = self.pool.positions(&roster.feature_names())?;
        let again = self.roster(
            roster.seats,
            roster.features.clone(),
            &columns,
            roster.quotas.clone(),
        )?;
        Ok(again == *roster)
    }

    fn volunteers(&self) -> Vec<&Volunteer> {
        let barred: BTreeSet<&String> = self.barred.ids().collect();
        self.pool
            .volunteers
            .iter()
            .filter(|one| !barred.contains(&one.id))
            .collect()
    }

    fn roster(
        self,
        seats: u32,
        mut features: Vec<Feature>,
        columns: &[usize],
        quotas: Vec<Quota>,
    ) -> Result<Roster> {
        let volunteers = self.volunteers();
        let address_columns = self.pool.positions(self.household)?;

        let mut homes = BTreeMap::new();
        let mut people = Vec::new();
        for volunteer in &volunteers {
            let next = homes.len().to_u32();
            let household =
                address(volunteer, &address_columns).map(|home| *homes.entry(home).or_insert(next));
            people.push(Person {
                values: Vec::new(),
                household,
            });
        }

        for (feature, &column) in features.iter_mut().zip(columns) {
            let answers: Vec<&str> = volunteers
                .iter()
                .map(|one| answer(&one.cells[column], feature))
                .collect();
            for (person, value) in people.iter_mut().zip(number_values(feature, &answers)) {
                person.values.push(value);
            }
        }

        let ids = volunteers.iter().map(|one| one.id.clone()).collect();
        Ok(Roster {
            seats,
            features,
            quotas,
            ids,
            people,
        })
    }
}

/// An address as it is compared. Those who gave none do not thereby live together.
pub(super) fn address(volunteer: &Volunteer, columns: &[usize]) -> Option<String> {
    let parts = columns.iter().map(|&column| &*volunteer.cells[column]);
    let given = parts.filter(|part| !is_no_address(part) && !is_formula_error(part));
    Some(loose_address(given)).filter(|address| !address.is_empty())
}

/// `NULL` and the like are blank, unless a quota names them.
fn answer<'c>(cell: &'c str, feature: &Feature) -> &'c str {
    let is_named = || feature.values.iter().any(|value| fold(value) == fold(cell));
    let is_blank = cell.is_empty() || (is_null(cell) && !is_named());
    if is_blank { BLANK } else { cell }
}

fn note_alike(pool: &PoolFile, column: usize, notices: &mut Vec<Notice>) {
    let mut spellings = Spellings::new(&pool.columns[column]);
    for one in pool
        .volunteers
        .iter()
        .filter(|one| !is_null(&one.cells[column]))
    {
        spellings.add(one.row, &one.cells[column]);
    }
    notices.extend(Notice::of_reading(&pool.name, spellings.into_alike()));
}

/// The number of each answer. Those that the feature lacks join it in sorted order, so that the
/// order of the pool's rows changes no number.
fn number_values(feature: &mut Feature, answers: &[&str]) -> Vec<u32> {
    let mut numbers: BTreeMap<String, u32> = feature
        .values
        .iter()
        .map(|label| fold(label))
        .zip(0..)
        .collect();
    let keys: Vec<String> = answers.iter().map(|answer| fold(answer)).collect();

    let unknown = keys
        .iter()
        .zip(answers)
        .filter(|(key, _)| !numbers.contains_key(*key));
    for (key, &label) in unknown.collect::<BTreeSet<_>>() {
        numbers.entry(key.clone()).or_insert_with(|| {
            feature.values.push(label.into());
            feature.values.len().to_u32() - 1
        });
    }
    keys.iter().map(|key| numbers[key]).collect()
}

fn place_or_push<T>(items: &mut Vec<T>, item: T, is_same: impl Fn(&T, &T) -> bool) -> usize {
    items
        .iter()
        .position(|known| is_same(known, &item))
        .unwrap_or_else(|| {
            items.push(item);
            items.len() - 1
        })
}

/// Tells of answers that no quota names, and of quotas on a value that nobody has.
fn note_values(roster: &Roster, feature: usize, notices: &mut Vec<Notice>) {
    let Feature {
        name,
        values: labels,
    } = &roster.features[feature];
    let mut people = vec![0; labels.len()];
    for person in &roster.people {
        people[person.values[feature].to_usize()] += 1;
    }

    let mut has_own_quota = BTreeSet::new();
    let mut is_needed = BTreeSet::new();
    for quota in &roster.quotas {
        for condition in quota.conditions.iter().filter(|one| one.feature == feature) {
            let is_single = quota.conditions.len() == 1;
            has_own_quota.extend(is_single.then_some(condition.value.to_usize()));
            is_needed.extend((!is_single || quota.min > 0).then_some(condition.value.to_usize()));
        }
    }

    for value in is_needed.into_iter().filter(|&value| people[value] == 0) {
        notices.push(Notice::NobodyHas {
            feature: name.clone(),
            value: labels[value].clone(),
        });
    }

    let unlisted =
        (0..labels.len()).filter(|value| people[*value] > 0 && !has_own_quota.contains(value));
    let mut values: Vec<UnlistedValue> = unlisted
        .map(|value| UnlistedValue {
            value: labels[value].clone(),
            people: people[value],
            nearest: None,
        })
        .collect();
    values.sort_by_key(|value| Reverse(value.people));
    let short = values
        .iter_mut()
        .filter(|value| value.value.len() <= LONGEST_EXAMINED);
    for value in short.take(VALUES_EXAMINED) {
        // "Male" is near "Female", but is no typo for it if women have volunteered.
        let is_likely = |&&listed: &&usize| {
            people[listed] == 0 || osa_distance(&plain(&value.value), &plain(&labels[listed])) <= 1
        };
        let listed = has_own_quota
            .iter()
            .filter(is_likely)
            .map(|&listed| labels[listed].as_str());
        let key = loose(&value.value);
        let mut all_listed = has_own_quota.iter().map(|&listed| labels[listed].as_str());
        let equal = all_listed.find(|label| loose(label) == key);
        value.nearest = equal
            .or_else(|| nearest(&value.value, listed))
            .map(String::from);
    }

    if !values.is_empty() && !has_own_quota.is_empty() {
        notices.push(Notice::Unlisted {
            feature: name.clone(),
            values,
        });
    }
}

fn note_households(roster: &Roster, notices: &mut Vec<Notice>) {
    let mut homes: BTreeMap<Option<u32>, Vec<&String>> = BTreeMap::new();
    for (person, id) in roster.people.iter().zip(&roster.ids) {
        homes.entry(person.household).or_default().push(id);
    }

    if let Some(without) = homes.remove(&None) {
        notices.push(Notice::NoAddress {
            people: without.len(),
        });
    }
    if let Some(largest) = homes.values().max_by_key(|ids| ids.len())
        && largest.len() >= LARGE_HOUSEHOLD
    {
        notices.push(Notice::LargeHousehold {
            people: largest.len(),
            first_id: largest[0].clone(),
        });
    }
}
