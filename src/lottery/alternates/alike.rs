//! Alternates who are as like the members as the pool allows. All is in integers, so that a
//! verifier can repeat it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::matching::cheapest_matching;
use super::vacancy::{Unfit, free_people};
use crate::convert::Convert;
use crate::lottery::exact::Rules;
use crate::lottery::pool::Pool;
use crate::sortition::{Progress, Seed, Stream};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Alternate {
    pub member: usize,
    pub person: usize,
    /// In how many features the two differ.
    pub differences: u32,
}

/// Names `count` alternates, or as many as there are households left. No household is named twice,
/// and none is a member's.
///
/// Every member gets one before any gets a second, and a lot decides who gets one in a round that
/// is not full. Each round has the fewest differences in all that earlier rounds allow.
pub fn alternates(
    pool: &Pool,
    panel: &[usize],
    count: usize,
    seed: &Seed,
    progress: &dyn Progress,
) -> Result<Vec<Alternate>, Unfit> {
    let mut stream = Stream::derived(seed, "alternates", 0);
    let mut households = shuffled_households(&Rules::of(pool), panel, &mut stream)?;
    let count = count.min(households.len());

    let mut named = Vec::new();
    while named.len() < count && !panel.is_empty() {
        let mut members = panel.to_vec();
        members.sort_unstable();
        stream.shuffle(&mut members);
        members.truncate(count - named.len());

        let mut round = match_round(pool, &members, &mut households, progress);
        round.sort_unstable_by_key(|alternate| alternate.member);
        named.extend(round);
    }
    Ok(named)
}

/// The households without a member, and the people in each, in an order drawn by lot.
fn shuffled_households(
    rules: &Rules,
    panel: &[usize],
    stream: &mut Stream,
) -> Result<Vec<Vec<usize>>, Unfit> {
    let mut households: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for person in free_people(rules, panel, &[])? {
        let household = rules.people[person].household;
        households.entry(household).or_default().push(person);
    }

    let mut households = Vec::from_iter(households.into_values());
    for household in &mut households {
        stream.shuffle(household);
    }
    stream.shuffle(&mut households);
    Ok(households)
}

/// Takes the households that it uses off the list.
fn match_round(
    pool: &Pool,
    members: &[usize],
    households: &mut Vec<Vec<usize>>,
    progress: &dyn Progress,
) -> Vec<Alternate> {
    let costs = members.iter().map(|&member| {
        progress.stop_if_asked();
        let likest = households.iter().flat_map(|one| likest(pool, member, one));
        let costs = likest.map(|one| u8::try_from(one.differences).unwrap_or(u8::MAX));
        costs.collect()
    });
    let matched = cheapest_matching(&Vec::from_iter(costs), progress);

    let mut round = Vec::new();
    for (&member, place) in members.iter().zip(matched) {
        let household = std::mem::take(&mut households[place]);
        round.extend(likest(pool, member, &household));
    }
    households.retain(|household| !household.is_empty());
    round
}

fn likest(pool: &Pool, member: usize, household: &[usize]) -> Option<Alternate> {
    let alternates = household.iter().map(|&person| {
        let theirs = &pool.people()[person].values;
        let pairs = pool.people()[member].values.iter().zip(theirs);
        Alternate {
            member,
            person,
            differences: pairs.filter(|(a, b)| a != b).count().to_u32(),
        }
    });
    alternates.min_by_key(|alternate| alternate.differences)
}
