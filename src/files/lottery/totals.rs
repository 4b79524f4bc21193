//! Finds the totals among counts of people, where they are not called "Total".

use std::collections::{BTreeMap, BTreeSet};

use super::pool::PoolFile;
use crate::population::text::fold;

/// Statistical offices round each count by itself, so a total may be off by one part in so many.
const ROUNDING: u128 = 1_000;

/// What one row says of one feature.
pub struct Count {
    pub row: u32,
    /// In the pool.
    pub column: usize,
    pub value: String,
    pub people: u128,
}

/// The rows of each value that no volunteer has, and that stands for all the others.
pub fn rows(counts: &[Count], pool: &PoolFile) -> BTreeSet<u32> {
    let mut totals = BTreeSet::new();

    // A named total in one column would upset the sums in another, so those go first.
    for is_total in [is_called_all, is_sum_of_others] {
        for column in BTreeSet::from_iter(counts.iter().map(|count| count.column)) {
            let mut groups: Groups = BTreeMap::new();
            for count in counts {
                if count.column == column && !totals.contains(&count.row) {
                    let group = groups.entry(fold(&count.value)).or_default();
                    group.counts.push(count);
                }
            }
            for one in &pool.volunteers {
                if let Some(group) = groups.get_mut(&fold(&one.cells[column])) {
                    group.volunteers += 1;
                }
            }

            let feature = Feature::of(&groups, pool);
            for (value, group) in &groups {
                if group.volunteers == 0 && is_total(value, group, &feature) {
                    totals.extend(group.counts.iter().map(|count| count.row));
                }
            }
        }
    }
    totals
}

type Groups<'a> = BTreeMap<String, Group<'a>>;

#[derive(Default)]
struct Group<'a> {
    counts: Vec<&'a Count>,
    volunteers: usize,
}

impl Group<'_> {
    fn people(&self) -> u128 {
        self.counts.iter().map(|count| count.people).sum()
    }
}

struct Feature {
    values: usize,
    people: u128,
    covers_the_pool: bool,
}

impl Feature {
    fn of(groups: &Groups, pool: &PoolFile) -> Self {
        let covered: usize = groups.values().map(|group| group.volunteers).sum();
        Self {
            values: groups.len(),
            people: groups.values().map(Group::people).sum(),
            covers_the_pool: 10 * covered >= 9 * pool.volunteers.len(),
        }
    }
}

/// Such as "All ages" or "Both sexes", but not "All other groups".
fn is_called_all(value: &str, group: &Group, feature: &Feature) -> bool {
    let is_all = matches!(value.split([' ', ':']).next(), Some("all" | "both"));
    is_all && !value.contains("other") && 4 * group.people() >= feature.people
}

/// Half of everybody may be a true group that the pool spells otherwise. But then many volunteers
/// have a value that the table lacks.
fn is_sum_of_others(_: &str, group: &Group, feature: &Feature) -> bool {
    let others = feature.people - group.people();
    feature.values > 2
        && feature.covers_the_pool
        && group.people().abs_diff(others) <= others / ROUNDING
}
