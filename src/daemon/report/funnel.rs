//! The part of a report that follows terms from volunteers: letters, replies, pool and seats.

use std::collections::BTreeMap;

use crate::api::proto::{Funnel, FunnelGroup};
use crate::assembly::account::{SEAT, values_by_feature, whole_seats};
use crate::assembly::census::Census;
use crate::assembly::sealed::{Mailing, Origin, TermPool};
use crate::assembly::state::Assembly;
use crate::assembly::timeline::{Cycle, RecruitmentEnd};
use crate::convert::Convert;
use crate::daemon::volunteers::Recruiting;
use crate::error::Result;

/// Counting by group takes a pass over a term's letters, and a report is made after every change.
const TERMS_BY_GROUP: usize = 2;

/// A feature's name and a value's key.
type Group = (String, String);

/// One term, as far as it has come.
struct Stage<'a> {
    term: Recruiting<'a>,
    pool: &'a TermPool,
    /// Once the pool is closed, each volunteer's.
    chances: Option<Vec<f64>>,
}

/// One for each term of the cycle that has had letters, unless it was given up with its pool open.
pub fn of_cycle(state: &Assembly, cycle: &Cycle) -> Result<Vec<Funnel>> {
    let mut own = Vec::from_iter(Recruiting::all(state).filter(|term| {
        term.status.id.cycle == cycle.number()
            && !matches!(term.status.end, Some(RecruitmentEnd::Abandoned(_)))
    }));
    own.reverse();

    let mut funnels = Vec::new();
    for (index, &term) in own.iter().enumerate() {
        let open;
        let pool = if let Some(closed) = term.closed() {
            &closed.pool
        } else {
            open = state.open_pool(state.timeline.time())?;
            &open
        };

        let stage = Stage {
            term,
            pool,
            chances: term.chances(),
        };
        let is_recent = own.len() - index <= TERMS_BY_GROUP;
        funnels.push(Funnel {
            groups: if is_recent {
                stage.groups()
            } else {
                Vec::new()
            },
            ..stage.totals()
        });
    }
    Ok(funnels)
}

impl Stage<'_> {
    fn totals(&self) -> Funnel {
        let mailings = || self.term.recruitment.mailings.iter();
        let drawn_by = self.term.recruitment.drawn_by();
        let letter_chance = |of: fn(&Mailing) -> u64| match drawn_by {
            Some(_) => 0.0,
            None => in_any(mailings().map(|(_, mailing)| of(mailing))),
        };

        let chances = || self.chances.iter().flatten().copied();
        let named = || chances().filter(|&chance| chance > 0.0);

        Funnel {
            term: self.term.status.id.term.0,
            released: self.term.position().is_some(),
            letters: self.term.status.letters,
            replies: self.term.status.replies,
            pool: self.pool.volunteers.len().to_u32(),
            seats: self.pool.seats,
            lowest_letter_chance: letter_chance(|mailing| mailing.lowest),
            highest_letter_chance: letter_chance(|mailing| mailing.highest),
            lowest_pool_chance: named().reduce(f64::min).unwrap_or(0.0),
            highest_pool_chance: named().reduce(f64::max).unwrap_or(0.0),
            on_no_ticket: (chances().count() - named().count()).to_u32(),
            account_gave: self.pool.seats_given(Origin::Account),
            shares_gave: self.pool.seats_given(Origin::Share),
            drawn_by: drawn_by.unwrap_or_default().to_owned(),
            groups: Vec::new(),
        }
    }

    fn groups(&self) -> Vec<FunnelGroup> {
        let letters = self.letters_and_replies();
        let letter_chances = self.letter_chances();
        let seats = self.seats();

        let census = &self.pool.census;
        let mut groups = Vec::new();
        for (place, feature) in census.features.iter().enumerate() {
            let is_in_register = self.is_in_register(&feature.name);

            for (value, share) in census.dues(place, 1).into_iter().enumerate() {
                let group = (feature.name.clone(), feature.keys[value].clone());
                let counts =
                    is_in_register.then(|| letters.get(&group).copied().unwrap_or_default());
                let (pool, pool_chance) = self.volunteers_with(place, value);

                groups.push(FunnelGroup {
                    feature: feature.name.clone(),
                    value: feature.labels[value].clone(),
                    share: share.to_f64() / SEAT.to_f64(),
                    letters: counts.map(|(letters, _)| letters),
                    replies: counts.map(|(_, replies)| replies),
                    pool,
                    seats: seats.get(&group).copied(),
                    letter_chance: letter_chances.get(&group).copied(),
                    pool_chance,
                });
            }
        }
        groups
    }

    fn is_in_register(&self, feature: &str) -> bool {
        self.term.recruitment.mailings.iter().all(|(view, _)| {
            let settings = &view.rules.settings;
            let mut features = settings.features.iter().enumerate();
            features.any(|(at, one)| one.name() == feature && settings.is_in_register(at))
        })
    }

    /// By what the register said of whoever the letter went to.
    fn letters_and_replies(&self) -> BTreeMap<Group, (u32, u32)> {
        let replies = self.term.recruitment.replies_by_letter();
        let mailings = self.term.recruitment.mailings.iter();
        let letters =
            mailings.flat_map(|(view, mailing)| mailing.letters.iter().map(move |&to| (view, to)));

        let mut counts = BTreeMap::<Group, (u32, u32)>::new();
        for ((view, member), replies) in letters.zip(replies) {
            for group in values_by_feature(&self.term.state.register, view, member)
                .into_iter()
                .flatten()
            {
                let count = counts.entry(group).or_default();
                count.0 += 1;
                count.1 += replies;
            }
        }
        counts
    }

    /// None unless some mailing favoured anybody.
    fn letter_chances(&self) -> BTreeMap<Group, f64> {
        let mailings = &self.term.recruitment.mailings;
        if mailings
            .iter()
            .all(|(_, mailing)| mailing.lowest == mailing.highest)
        {
            return BTreeMap::new();
        }

        let mut by_group = BTreeMap::<Group, Vec<u64>>::new();
        for (view, mailing) in mailings {
            let census = Census::of(&self.term.state.snapshot(view));
            for (feature, chances) in census.features.iter().zip(&mailing.by_value) {
                for (key, &chance) in feature.keys.iter().zip(chances) {
                    by_group
                        .entry((feature.name.clone(), key.clone()))
                        .or_default()
                        .push(chance);
                }
            }
        }

        let groups = by_group.into_iter();
        groups
            .map(|(group, chances)| (group, in_any(chances.into_iter())))
            .collect()
    }

    fn seats(&self) -> BTreeMap<Group, u32> {
        let lines = self
            .term
            .position()
            .into_iter()
            .flat_map(|position| self.term.state.term_lines(position));
        lines
            .map(|line| {
                (
                    (line.feature.to_owned(), line.key.to_owned()),
                    whole_seats(line.balance.held),
                )
            })
            .collect()
    }

    /// How many there are, and their mean chance.
    fn volunteers_with(&self, feature: usize, value: usize) -> (u32, Option<f64>) {
        let people = self.pool.people.iter().enumerate();
        let own = people.filter(|(_, person)| person.values[feature].to_usize() == value);
        let own = Vec::from_iter(own.map(|(volunteer, _)| volunteer));

        let chances = self.chances.as_ref().filter(|_| !own.is_empty());
        let sum =
            chances.map(|chances| own.iter().map(|&volunteer| chances[volunteer]).sum::<f64>());
        (own.len().to_u32(), sum.map(|sum| sum / own.len().to_f64()))
    }
}

/// The chance of a letter in any of several mailings. Each is among those who have had none.
fn in_any(chances: impl Iterator<Item = u64>) -> f64 {
    let missed = chances.map(|chance| 1.0 - chance.to_f64() / Mailing::CERTAIN.to_f64());
    1.0 - missed.product::<f64>()
}
