//! Tiny pools with a panel, on which every choice of alternates or replacements can be listed.

mod alike;
mod replacement;

use crate::convert::Convert;
use crate::lottery::pool::{Condition, Person, Pool, Quota};
use crate::sortition::{Seed, Stream};

fn seed(case: u64) -> Seed {
    Stream::derive_seed(&[4; 32], "alternates test", case)
}

/// The first people are a valid panel, each from a household of their own.
fn tiny_pool(case: u64) -> (Pool, Vec<usize>) {
    let mut stream = Stream::derived(&[4; 32], "tiny pool", case);
    let seats = 2 + stream.index_below(3);
    let size = seats + 1 + stream.index_below(7);

    let person = |index: usize| {
        let values = (0..3).map(|_| stream.below(2).to_u32()).collect();
        let household = if index < seats {
            index
        } else {
            stream.index_below(20)
        };
        Person {
            values,
            household: (household < 10).then_some(household.to_u32()),
        }
    };
    let people = Vec::from_iter((0..size).map(person));

    let quota = |place: usize| {
        let mut quota = quota(place / 2, (place % 2).to_u32(), 0, 0);
        let held = people[..seats].iter().filter(|it| quota.counts(&it.values));
        let held = held.count().to_u32();
        quota.min = held.saturating_sub(stream.below(2).to_u32());
        quota.max = held + stream.below(2).to_u32();
        quota.min_flex = (stream.below(4) == 0).then_some(quota.min);
        quota
    };
    let quotas = (0..6).map(quota).collect();

    let pool = Pool::new(seats.to_u32(), people, quotas).unwrap();
    (pool, (0..seats).collect())
}

fn quota(feature: usize, value: u32, min: u32, max: u32) -> Quota {
    Quota {
        conditions: vec![Condition { feature, value }],
        min,
        max,
        min_flex: None,
        max_flex: None,
    }
}

/// People with one feature each, who live alone.
fn plain_pool(seats: u32, values: &[u32], quotas: Vec<Quota>) -> Pool {
    let people = values.iter().map(|&value| Person {
        values: vec![value],
        household: None,
    });
    Pool::new(seats, people.collect(), quotas).unwrap()
}

/// Whether nobody is named twice, and no household either.
fn live_apart(pool: &Pool, people: &[usize]) -> bool {
    let household = |place: usize| pool.people()[people[place]].household;
    let differ = |a: usize, b: usize| {
        people[a] != people[b] && (household(a).is_none() || household(a) != household(b))
    };
    (0..people.len()).all(|a| (0..a).all(|b| differ(a, b)))
}
