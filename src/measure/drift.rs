//! How far a register has moved since it was committed.
//!
//! Shares of the people are whole numbers over one denominator, which is the product of the two
//! populations' totals. So an unchanged register has a drift of exactly 0.

use std::collections::BTreeMap;

use crate::convert::Convert;
use crate::population::{CategoryColumn, Population, Profiles};

#[derive(Clone, Debug, PartialEq)]
pub struct Drift {
    /// The share of people who would have to change profile to turn one population into the other,
    /// from 0 to 1.
    pub moved: f64,
    /// The largest change, up or down, in any category's share of the people, from 0 to 1.
    pub largest_shift: f64,
    /// That category's feature and value, unless no share has changed. Of equals it is the first.
    pub shifted: Option<(String, String)>,
}

/// Both populations must have the same features, and be built on these profiles.
pub fn drift(then: &Population, now: &Population, profiles: &Profiles) -> Drift {
    let totals = Headcounts {
        then: u128::from(then.total().max(1)),
        now: u128::from(now.total().max(1)),
    };

    let mut largest_shift = 0;
    let mut shifted = None;
    for (column_then, column_now) in then.categories().iter().zip(now.categories()) {
        for category in compare_categories(column_then, column_now, totals) {
            let shift = category.share_then.abs_diff(category.share_now);
            if shift > largest_shift {
                largest_shift = shift;
                shifted = Some((column_then.name.clone(), category.label.to_owned()));
            }
        }
    }

    Drift {
        moved: totals.fraction(share_moved(then, now, profiles, totals)),
        largest_shift: totals.fraction(largest_shift),
        shifted,
    }
}

/// The people in each population, counted as at least 1.
#[derive(Clone, Copy)]
struct Headcounts {
    then: u128,
    now: u128,
}

impl Headcounts {
    fn share_then(self, people: u64) -> u128 {
        u128::from(people) * self.now
    }

    fn share_now(self, people: u64) -> u128 {
        u128::from(people) * self.then
    }

    fn fraction(self, share: u128) -> f64 {
        share.to_f64() / (self.then * self.now).to_f64()
    }
}

/// The share of the people that is left once all who can be are matched with their like.
fn share_moved(
    then: &Population,
    now: &Population,
    profiles: &Profiles,
    totals: Headcounts,
) -> u128 {
    let share_then = |&people: &u64| totals.share_then(people);
    let share_now = |&people: &u64| totals.share_now(people);
    let mut unmatched_then: Vec<u128> = then.people().iter().map(share_then).collect();
    let mut unmatched_now: Vec<u128> = now.people().iter().map(share_now).collect();

    // Each population quantises in its own way, so sites are matched by the profiles they share.
    for profile in 0..profiles.len().to_u32() {
        if let Some(site_then) = then.site_of(profile)
            && let Some(site_now) = now.site_of(profile)
        {
            let left_then = &mut unmatched_then[site_then.to_usize()];
            let left_now = &mut unmatched_now[site_now.to_usize()];
            let matched = u128::min(*left_then, *left_now);
            *left_then -= matched;
            *left_now -= matched;
        }
    }

    // The two sums differ only if one population is empty.
    u128::max(unmatched_then.iter().sum(), unmatched_now.iter().sum())
}

struct ComparedCategory<'a> {
    label: &'a str,
    share_then: u128,
    share_now: u128,
}

/// Every value that either population has in one feature, in order of key.
fn compare_categories<'a>(
    then: &'a CategoryColumn,
    now: &'a CategoryColumn,
    totals: Headcounts,
) -> impl Iterator<Item = ComparedCategory<'a>> {
    let mut by_key = BTreeMap::new();
    for (at, key) in then.keys.iter().enumerate() {
        let category = ComparedCategory {
            label: &then.labels[at],
            share_then: totals.share_then(then.people[at]),
            share_now: 0,
        };
        by_key.insert(key, category);
    }

    for (at, key) in now.keys.iter().enumerate() {
        let category = by_key.entry(key).or_insert(ComparedCategory {
            label: &now.labels[at],
            share_then: 0,
            share_now: 0,
        });
        category.share_now = totals.share_now(now.people[at]);
    }
    by_key.into_values()
}
