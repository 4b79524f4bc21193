//! Fills the seats of members who drop out, by a small lottery among the other volunteers.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::vacancy::{Unfit, Vacancy};
use crate::convert::Convert;
use crate::lottery::certificate::{Certificate, Exclusion, Weights};
use crate::lottery::check::{Checked, check};
use crate::lottery::exact::{Breach, Effort, Flex, Relaxation, Rules, smallest_relaxation};
use crate::lottery::make::make;
use crate::lottery::outcome::{Failure, Fairness, Lottery, Options};
use crate::lottery::pool::{Pool, limits};
use crate::sortition::{Progress, Seed, Stream};

const FEWEST_TICKETS: u32 = 1_000;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Replacement {
    /// The ticket that the seed picks.
    pub joining: Vec<usize>,
    /// The quotas that the whole panel then misses. There are none if all can hold.
    pub breaches: Vec<Breach>,
    /// It is proved that no others would miss them by less.
    pub least: bool,
    /// Equally likely ways to fill the vacant seats.
    pub tickets: Vec<Vec<usize>>,
    /// Bounds the chances that any list could give. Its people count among those who are left.
    pub certificate: Certificate,
}

/// Fills the seats that `staying` leave empty, with nobody who is `unavailable`: those who dropped
/// out, and any who have declined since.
///
/// If the quotas cannot hold, they are missed by the fewest seats in all, and within their flex
/// limits if that is possible.
pub fn replace(
    pool: &Pool,
    staying: &[usize],
    unavailable: &[usize],
    seed: &Seed,
    progress: &dyn Progress,
) -> Result<Replacement, Unfit> {
    let vacancy = Vacancy::new(pool, staying, unavailable)?;

    let (tickets, certificate, least) = if vacancy.rules.seats == 1 {
        let tickets = one_ticket_each(&vacancy);
        let certificate = equal_shares(&vacancy, &tickets);
        (tickets, certificate, true)
    } else {
        let (example, least) = least_harmful(&vacancy, seed, progress).ok_or(Unfit::GaveUp)?;
        let small_pool = vacancy.pool(&vacancy.rules.breaches(&example))?;
        let lottery = small_lottery(&small_pool, seed, progress)?;
        (lottery.tickets, lottery.certificate, least)
    };

    let in_whole_pool = |ticket: &Vec<usize>| ticket.iter().map(|&at| vacancy.people[at]).collect();
    let tickets = Vec::from_iter(tickets.iter().map(in_whole_pool));
    let (joining, breaches) = pick(pool, staying, &tickets, seed)?;
    Ok(Replacement {
        joining,
        breaches,
        least,
        tickets,
        certificate,
    })
}

/// Checks the list as that of any lottery, and then the pick. Gives the chances of those who are
/// left, in the pool's order, beside the best that the certificate allows.
///
/// A list for one seat is repeated. One for several is only checked, so it shows nothing against a
/// maker who knew the seed and ordered the tickets to suit.
pub fn check_replacement(
    pool: &Pool,
    staying: &[usize],
    unavailable: &[usize],
    seed: &Seed,
    replacement: &Replacement,
    progress: &dyn Progress,
) -> Result<Checked, Unfit> {
    let vacancy = Vacancy::new(pool, staying, unavailable)?;
    let in_small_pool = |ticket: &Vec<usize>| {
        let places = ticket.iter().map(|one| vacancy.people.binary_search(one));
        places.collect::<Result<Vec<_>, _>>()
    };
    let tickets: Result<Vec<_>, _> = replacement.tickets.iter().map(in_small_pool).collect();
    let tickets = tickets.or(Err(Unfit::NotAsDrawn))?;

    let breaches = tickets.iter().flat_map(|it| vacancy.rules.breaches(it));
    let breaches = Vec::from_iter(BTreeSet::from_iter(breaches));
    let small_pool = vacancy.pool(&breaches)?;
    let checked = check(&small_pool, &tickets, &replacement.certificate).map_err(Unfit::List)?;

    if vacancy.rules.seats == 1 {
        if tickets != one_ticket_each(&vacancy) {
            return Err(Unfit::NotAsDrawn);
        }
    } else if !breaches.is_empty()
        && let Some((example, _)) = least_harmful(&vacancy, seed, progress)
    {
        // A better way is a witness in integers, however the search came by it.
        let least = vacancy.harm(&example);
        if tickets.iter().any(|ticket| vacancy.harm(ticket) > least) {
            return Err(Unfit::NeedlessBreach);
        }
    }

    let (joining, breaches) = pick(pool, staying, &replacement.tickets, seed)?;
    if joining != replacement.joining || breaches != replacement.breaches {
        return Err(Unfit::NotAsDrawn);
    }
    Ok(checked)
}

/// For a single seat, all who do the least harm have exactly the same chance.
fn one_ticket_each(vacancy: &Vacancy) -> Vec<Vec<usize>> {
    let people = 0..vacancy.people.len();
    let harms = Vec::from_iter(people.clone().map(|person| vacancy.harm(&[person])));
    let least = harms.iter().min();

    let best = people.filter(|&person| Some(&harms[person]) == least);
    best.map(|person| vec![person]).collect()
}

/// Those with a ticket share one seat, so no list could give them all more, or all less.
fn equal_shares(vacancy: &Vacancy, tickets: &[Vec<usize>]) -> Certificate {
    let has_none = |&person: &usize| tickets.binary_search(&vec![person]).is_err();
    let people = Vec::from_iter((0..vacancy.people.len()).filter(has_none));
    let exclusion = (!people.is_empty()).then_some(Exclusion {
        people,
        proof: None,
    });

    let on_seats = |seats| Weights {
        seats,
        ..Weights::default()
    };
    Certificate {
        excluded: Vec::from_iter(exclusion),
        lowest: on_seats(-1),
        highest: on_seats(1),
        floor: 0,
    }
}

/// Few seats among many people need a long list, or some who could sit would be on no ticket.
fn small_lottery(pool: &Pool, seed: &Seed, progress: &dyn Progress) -> Result<Lottery, Unfit> {
    let longest = (limits::NAMES / pool.seats().to_u64()).to_u32();
    let longest = longest.min(limits::TICKETS);
    let mut options = Options {
        fairness: Fairness::Narrow,
        tickets: FEWEST_TICKETS,
        seed: Stream::derive_seed(seed, "replacement list", 0),
    };

    loop {
        let lottery = make(pool, &options, progress).map_err(|failure| match failure {
            Failure::Flawed(flaw) => flaw.into(),
            Failure::NoPanel | Failure::GaveUp => Unfit::GaveUp,
        })?;
        if lottery.checked.lowest > 0 || options.tickets >= longest {
            return Ok(lottery);
        }
        options.tickets = longest.min(10 * options.tickets);
    }
}

/// One way to fill the seats with the least harm, and whether that is proved. The seed chooses
/// between different quotas that could give way equally little.
fn least_harmful(
    vacancy: &Vacancy,
    seed: &Seed,
    progress: &dyn Progress,
) -> Option<(Vec<usize>, bool)> {
    let variety = Stream::derived(seed, "replacement breach", 0).next_u64();
    let unlimited = vec![Flex::FREE; vacancy.flex.len()];

    let mut is_proved = true;
    for flex in [&vacancy.flex, &unlimited] {
        let mut effort = Effort::new(Effort::USUAL, progress);
        match smallest_relaxation(&vacancy.rules, flex, variety, &mut effort) {
            Relaxation::Found {
                panel, smallest, ..
            } => return Some((panel, is_proved && smallest)),
            Relaxation::NoneWithinFlex => {}
            Relaxation::GaveUp => is_proved = false,
        }
    }
    None
}

/// Those who join, and the quotas that the whole panel then misses.
fn pick(
    pool: &Pool,
    staying: &[usize],
    tickets: &[Vec<usize>],
    seed: &Seed,
) -> Result<(Vec<usize>, Vec<Breach>), Unfit> {
    let number = Stream::derived(seed, "replacement", 0).below(tickets.len().to_u64());
    let joining = tickets.get(number.to_usize()).ok_or(Unfit::NotAsDrawn)?;

    let breaches = Rules::of(pool).breaches(&[staying, joining].concat());
    Ok((joining.clone(), breaches))
}
