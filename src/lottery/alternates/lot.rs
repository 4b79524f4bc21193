//! The lot for vacant seats. It is in integers, and its work is fixed by the record's format, so
//! every verifier repeats it and nobody has a choice in it. `docs/select.md` specifies it.

use std::collections::BTreeSet;

use super::harm::{Harm, Tally};
use super::vacancy::Vacancy;
use crate::convert::Convert;
use crate::sortition::{Progress, Seed, Stream};

/// Every way to fill the seats is tried, if all of them together hold no more names than this.
const MOST_NAMES_TRIED: u64 = 1_000_000;
/// A walk offers each seat to each person about so many times, before it settles for its best.
const SWEEPS: u64 = 200;
const MOST_SWAPS: u64 = 4_000_000;
/// A swap that strays further is kept against these odds, for each seat by which it does.
const ODDS_OF_STRAYING: u64 = 16;
const REPORT_EVERY: u64 = 1 << 14;

/// How many ways there are to fill the seats, whatever the rules, if all can be tried.
pub fn few_ways(vacancy: &Vacancy) -> Option<u64> {
    let (people, seats) = (vacancy.people.len().to_u64(), vacancy.rules.seats.to_u64());

    (0..seats.min(people - seats)).try_fold(1, |ways, taken| {
        let ways = ways * (people - taken) / (taken + 1);
        (ways * seats <= MOST_NAMES_TRIED).then_some(ways)
    })
}

/// Of the ways that do the least harm, each is as likely as any other.
///
/// A way's rank comes from its own people alone. So calling somebody unavailable changes nothing,
/// unless they would have been picked.
pub fn best_of_all_ways(
    vacancy: &Vacancy,
    ways: u64,
    seed: &Seed,
    progress: &dyn Progress,
) -> Vec<usize> {
    let rank = |way: &[usize]| {
        let people = way.iter().map(|&at| vacancy.people[at].to_u64());
        people.fold(*seed, |rank, person| {
            Stream::derive_seed(&rank, "way", person)
        })
    };
    let mut tally = Tally::new(vacancy);
    let mut way = Vec::from_iter(0..vacancy.rules.seats.to_usize());
    let mut best: Option<(Harm, Seed, Vec<usize>)> = None;

    for tried in 0..ways {
        report(progress, tried, ways);
        let harm = tally.harm_with(&way);
        if best.as_ref().is_none_or(|(least, ..)| harm <= *least)
            && vacancy.rules.fills_the_seats(&way)
        {
            let found = (harm, rank(&way), way.clone());
            best = best.into_iter().chain([found]).min();
        }
        advance(&mut way, vacancy.people.len());
    }
    best.map(|(.., way)| way).unwrap_or_default()
}

/// Moves on to the next set of as many people, in the order of a dictionary.
fn advance(way: &mut [usize], people: usize) {
    let slack = people - way.len();
    if let Some(seat) = (0..way.len()).rfind(|&seat| way[seat] < seat + slack) {
        let first = way[seat] + 1;
        for (place, person) in way[seat..].iter_mut().zip(first..) {
            *place = person;
        }
    }
}

/// Seats people at random, and swaps them at random until the quotas hold. If they never do, it
/// gives the first way that came nearest.
///
/// Any way can come up, and those who are alike have the same chance.
pub fn walk(vacancy: &Vacancy, seed: &Seed, progress: &dyn Progress) -> Vec<usize> {
    let mut stream = Stream::derived(seed, "walk", 0);
    let household = |person: usize| vacancy.rules.people[person].household;
    let (people, seats) = (vacancy.people.len(), vacancy.rules.seats.to_usize());

    let mut way = Vec::from_iter(0..people);
    stream.shuffle(&mut way);
    let mut homes = BTreeSet::new();
    way.retain(|&person| homes.len() < seats && homes.insert(household(person)));

    let mut tally = Tally::new(vacancy);
    way.iter().for_each(|&person| tally.seat(person));
    let (mut least, mut best) = (tally.harm(), way.clone());

    let swaps = MOST_SWAPS.min(SWEEPS * seats.to_u64() * people.to_u64());
    for swap in 0..swaps {
        if least == Harm::NONE {
            break;
        }
        report(progress, swap, swaps);

        let seat = stream.index_below(seats);
        let (old, new) = (way[seat], stream.index_below(people));
        if household(new) != household(old) && homes.contains(&household(new)) {
            continue;
        }

        let before = tally.distance();
        tally.swap(old, new);
        if !(before..tally.distance()).all(|_| stream.below(ODDS_OF_STRAYING) == 0) {
            tally.swap(new, old);
            continue;
        }

        way[seat] = new;
        homes.remove(&household(old));
        homes.insert(household(new));
        if tally.harm() < least {
            least = tally.harm();
            best.clone_from(&way);
        }
    }
    best
}

fn report(progress: &dyn Progress, done: u64, of: u64) {
    if done.is_multiple_of(REPORT_EVERY) {
        progress.report("replacing", done, of);
    }
}
