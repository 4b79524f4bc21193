//! Checks a list and its certificate by counting, in integers and with no search.

use std::collections::BTreeSet;

use super::certificate::{Certificate, Demand, FLOOR_PARTS, Fraction};
use super::pool::{Flaw, Pool, Size};
use crate::convert::Convert;

/// What a sound list gives, beside the best that any lottery could.
#[derive(Clone, Debug)]
pub struct Checked {
    pub tickets: u32,
    /// How many different panels the tickets are.
    pub distinct: u32,
    /// How many tickets name each person. Over `tickets`, that is their chance.
    pub counts: Vec<u32>,
    /// Those who can never sit, in rising order.
    pub excluded: Vec<usize>,
    /// How many of those the certificate excludes without a proof. The bounds take its word.
    pub excluded_unproved: usize,
    /// The least count among the others.
    pub lowest: u32,
    pub highest: u32,
    /// No lottery gives all the others more than this.
    pub best_lowest: Fraction,
    /// No lottery that gives all the others `floor` keeps every chance under this.
    pub best_highest: Fraction,
    pub floor: Fraction,
    /// The most by which the counts of two people of one class differ.
    pub widest_gap_in_class: u32,
}

impl Checked {
    /// Those who are on every ticket.
    pub fn certain(&self) -> Vec<usize> {
        (0..self.counts.len())
            .filter(|&person| self.counts[person] == self.tickets)
            .collect()
    }

    /// By how many tickets the lowest count falls short of what the certificate allows a list.
    pub fn lowest_gap(&self) -> u32 {
        self.best_lowest
            .of_rounded_down(self.tickets)
            .saturating_sub(self.lowest)
    }

    /// By how many tickets the highest count passes what the certificate demands of a list.
    pub fn highest_gap(&self) -> u32 {
        self.highest
            .saturating_sub(self.best_highest.of_rounded_up(self.tickets))
    }
}

/// Why some people are not a panel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Breach {
    Seats { found: usize },
    UnknownPerson { person: usize },
    NamedTwice { person: usize },
    Household { people: [usize; 2] },
    Quota { quota: usize, held: u32 },
}

/// Why a list or its certificate is not sound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The list is empty or too long.
    Flawed(Flaw),
    /// Tickets count from 0 here.
    Ticket { ticket: usize, breach: Breach },
    /// The certificate names what there is not, or its numbers are out of range or order.
    MalformedCertificate,
    /// This person is excluded, but is on a ticket or is not ruled out by the weights.
    WronglyExcluded { person: usize },
}

pub fn check(
    pool: &Pool,
    tickets: &[Vec<usize>],
    certificate: &Certificate,
) -> Result<Checked, Fault> {
    check_length(pool, tickets.len().to_u64()).map_err(Fault::Flawed)?;

    let mut counts = vec![0; pool.people().len()];
    let mut distinct = BTreeSet::new();
    for (ticket, panel) in tickets.iter().enumerate() {
        check_panel(pool, panel).map_err(|breach| Fault::Ticket { ticket, breach })?;
        panel.iter().for_each(|&person| counts[person] += 1);

        let mut sorted = panel.clone();
        sorted.sort_unstable();
        distinct.insert(sorted);
    }

    let (excluded, excluded_unproved) = check_exclusions(pool, certificate, &counts)?;
    let demand = |weights| Demand::new(pool, weights, &excluded).ok_or(Fault::MalformedCertificate);
    if certificate.floor > FLOOR_PARTS {
        return Err(Fault::MalformedCertificate);
    }

    let everybody = 0..counts.len();
    let others = everybody.clone().filter(|&person| !excluded[person]);
    let gaps = pool.classes().iter().map(|class| {
        let counts = class.members.iter().map(|&person| counts[person]);
        counts.clone().max().unwrap_or(0) - counts.min().unwrap_or(0)
    });

    Ok(Checked {
        tickets: tickets.len().to_u32(),
        distinct: distinct.len().to_u32(),
        excluded: everybody.filter(|&person| excluded[person]).collect(),
        excluded_unproved,
        lowest: others.map(|person| counts[person]).min().unwrap_or(0),
        highest: counts.iter().copied().max().unwrap_or(0),
        best_lowest: demand(&certificate.lowest)?.best_lowest(),
        best_highest: demand(&certificate.highest)?.best_highest(certificate.floor),
        floor: Fraction::new(certificate.floor.into(), FLOOR_PARTS.into()),
        widest_gap_in_class: gaps.max().unwrap_or(0),
        counts,
    })
}

/// Whether these people, in any order, fill the seats and keep the quotas and the household rule.
pub fn check_panel(pool: &Pool, panel: &[usize]) -> Result<(), Breach> {
    if panel.len() != pool.seats().to_usize() {
        return Err(Breach::Seats { found: panel.len() });
    }

    let mut held = vec![0; pool.quotas().len()];
    let mut homes = Vec::with_capacity(panel.len());
    for &person in panel {
        let found = pool
            .people()
            .get(person)
            .ok_or(Breach::UnknownPerson { person })?;
        homes.push((found.household, person));
        for &quota in &pool.classes()[pool.class_of(person)].quotas {
            held[quota] += 1;
        }
    }

    homes.sort_unstable();
    for (&(home, person), &(next_home, next)) in homes.iter().zip(&homes[1..]) {
        if person == next {
            return Err(Breach::NamedTwice { person });
        }
        if home.is_some() && home == next_home {
            return Err(Breach::Household {
                people: [person, next],
            });
        }
    }

    for (quota, (rule, held)) in pool.quotas().iter().zip(held).enumerate() {
        if !(rule.min..=rule.max).contains(&held) {
            return Err(Breach::Quota { quota, held });
        }
    }
    Ok(())
}

pub(super) fn check_length(pool: &Pool, tickets: u64) -> Result<(), Flaw> {
    if tickets == 0 {
        return Err(Flaw::NoTickets);
    }

    Size::Tickets.check(tickets)?;
    Size::Names.check(tickets * pool.seats().to_u64())
}

/// Who is excluded, and how many of them without a proof.
fn check_exclusions(
    pool: &Pool,
    certificate: &Certificate,
    counts: &[u32],
) -> Result<(Vec<bool>, usize), Fault> {
    let mut excluded = vec![false; counts.len()];
    let mut unproved = 0;

    for exclusion in &certificate.excluded {
        if exclusion.people.is_empty() {
            return Err(Fault::MalformedCertificate);
        }
        let demand = (exclusion.proof.as_ref())
            .map(|weights| Demand::new(pool, weights, &excluded).ok_or(Fault::MalformedCertificate))
            .transpose()?;

        for &person in &exclusion.people {
            if excluded.get(person) != Some(&false) {
                return Err(Fault::MalformedCertificate);
            }
            if counts[person] > 0
                || demand
                    .as_ref()
                    .is_some_and(|demand| !demand.excludes(person))
            {
                return Err(Fault::WronglyExcluded { person });
            }

            excluded[person] = true;
            unproved += usize::from(demand.is_none());
        }
    }

    Ok((excluded, unproved))
}
