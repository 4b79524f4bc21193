//! Who can never sit, and who sits on every panel.
//!
//! One valid panel with a person shows that they can sit, and one without them that they need not.
//! Known panels, and those a single swap away, settle nearly everybody. Only the rest take a search.

use std::collections::BTreeMap;

use super::clash::{Clash, explain};
use super::effort::Effort;
use super::kinds::Wish;
use super::rules::Rules;
use super::search::{Outcome, find_panel};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Standings {
    pub never: Vec<Barred>,
    /// It is proved that no panel lacks any of these.
    pub always: Vec<usize>,
    /// The search gave up on whether they can sit, or on whether they can be left out.
    pub undecided: Vec<usize>,
    /// Valid panels that the search found on the way.
    pub panels: Vec<Vec<usize>>,
}

/// People who can never sit, for one reason.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Barred {
    pub people: Vec<usize>,
    /// No panel with any one of them meets these quotas. Its size is that for the first of them.
    pub clash: Clash,
}

/// Gives nothing if no panel is known or found. Those of `known` that are not valid are passed over.
pub fn standings(rules: &Rules, known: &[Vec<usize>], effort: &mut Effort) -> Option<Standings> {
    let mut survey = Survey {
        rules,
        can_sit: vec![false; rules.people.len()],
        can_miss: vec![false; rules.people.len()],
        standings: Standings::default(),
    };

    let valid = Vec::from_iter(known.iter().filter(|panel| rules.admits(panel)));
    for panel in &valid {
        survey.note(panel, effort);
    }
    for panel in valid.iter().take(PANELS_TO_SWAP_IN) {
        survey.note_swaps(panel, effort);
    }
    if valid.is_empty() {
        survey.search(Wish::default(), effort);
        survey.standings.panels.first()?;
    }

    let never = survey.settle_who_can_sit(effort);
    survey.settle_who_can_miss(effort);
    survey.group_by_reason(never, effort);
    survey.standings.undecided.sort_unstable();
    Some(survey.standings)
}

const PANELS_TO_SWAP_IN: usize = 20;

struct Survey<'a> {
    rules: &'a Rules,
    can_sit: Vec<bool>,
    can_miss: Vec<bool>,
    standings: Standings,
}

impl Survey<'_> {
    fn note(&mut self, panel: &[usize], effort: &mut Effort) {
        effort.spend(self.can_miss.len());

        let mut sits = vec![false; self.can_miss.len()];
        for &member in panel {
            sits[member] = true;
            self.can_sit[member] = true;
        }
        for (can_miss, sits) in self.can_miss.iter_mut().zip(sits) {
            *can_miss |= !sits;
        }
    }

    fn note_swaps(&mut self, panel: &[usize], effort: &mut Effort) {
        let rules = self.rules;
        let held = rules.held(panel);
        let household = |person: usize| rules.people[person].household;
        let sitting = BTreeMap::from_iter(panel.iter().map(|&member| (household(member), member)));
        let unmissed = Vec::from_iter(panel.iter().copied().filter(|&at| !self.can_miss[at]));

        for person in 0..rules.people.len() {
            let members = match sitting.get(&household(person)) {
                Some(&member) if member == person => continue,
                Some(housemate) => std::slice::from_ref(housemate),
                None if self.can_sit[person] => &unmissed,
                None => panel,
            };

            effort.spend(10 * members.len());
            for &member in members {
                let is_news = !self.can_sit[person] || !self.can_miss[member];
                if is_news && may_swap(rules, &held, member, person) {
                    self.can_sit[person] = true;
                    self.can_miss[member] = true;
                }
            }
        }
    }

    /// Prefers panels that settle many people at once.
    fn search(&mut self, wish: Wish, effort: &mut Effort) -> Outcome {
        if effort.is_spent() {
            return Outcome::GaveUp;
        }

        let people = self.can_sit.iter().zip(&self.can_miss);
        let costs = Vec::from_iter(people.map(|(&sit, &miss)| i32::from(sit) - i32::from(miss)));
        let wish = Wish {
            costs: &costs,
            good_enough: Some(i64::MAX),
            ..wish
        };

        let outcome = effort.part(4, |effort| find_panel(self.rules, &wish, effort));
        if let Outcome::Found { panel, .. } = &outcome {
            self.note(panel, effort);
            self.note_swaps(panel, effort);
            self.standings.panels.push(panel.clone());
        }
        outcome
    }

    /// Gives those who never can.
    fn settle_who_can_sit(&mut self, effort: &mut Effort) -> Vec<usize> {
        let rules = self.rules;
        let mut never = Vec::new();
        let mut undecided = Vec::new();
        let mut verdicts = BTreeMap::new();

        for (person, situation) in situations(rules).into_iter().enumerate() {
            if self.can_sit[person] {
                continue;
            }
            let wish = Wish {
                seated: &[person],
                ..Wish::default()
            };
            let verdict =
                verdicts
                    .entry(situation)
                    .or_insert_with(|| match closed_quota(rules, person) {
                        Some(_) => Outcome::Impossible,
                        None => self.search(wish, effort),
                    });
            match verdict {
                Outcome::Found { .. } => self.can_sit[person] = true,
                Outcome::Impossible => never.push(person),
                Outcome::GaveUp => undecided.push(person),
            }
        }

        // A later panel may have shown what their own search did not.
        undecided.retain(|&person| !self.can_sit[person]);
        self.standings.undecided = undecided;
        never
    }

    fn settle_who_can_miss(&mut self, effort: &mut Effort) {
        let mut undecided = Vec::new();
        for person in 0..self.rules.people.len() {
            if self.can_miss[person] {
                continue;
            }
            let wish = Wish {
                barred: &[person],
                ..Wish::default()
            };
            match self.search(wish, effort) {
                Outcome::Found { .. } => {}
                Outcome::Impossible => self.standings.always.push(person),
                Outcome::GaveUp => undecided.push(person),
            }
        }

        undecided.retain(|&person| !self.can_miss[person]);
        self.standings.undecided.extend(undecided);
    }

    fn group_by_reason(&mut self, mut never: Vec<usize>, effort: &mut Effort) {
        let rules = self.rules;
        while let Some(&first) = never.first() {
            let clash = effort.part(4, |effort| explain(rules, &[first], effort));

            // Whoever these quotas cannot tell from the first is barred by them too.
            let mut seen_by_clash = rules.only(&clash.quotas);
            if !clash.households {
                seen_by_clash = seen_by_clash.without_households();
            }
            let situations = situations(&seen_by_clash);
            let is_alike = |&person: &usize| situations[person] == situations[first];
            let (people, rest) = never.into_iter().partition(is_alike);

            effort.spend(500 * rules.people.len());
            self.standings.never.push(Barred { people, clash });
            never = rest;
        }
    }
}

/// Whether a valid panel that holds so many stays within the quotas after a swap.
fn may_swap(rules: &Rules, held: &[u32], leaving: usize, joining: usize) -> bool {
    let lost = rules.quotas_of(leaving);
    let gained = rules.quotas_of(joining);
    let may_lose =
        |quota: &usize| held[*quota] > rules.quotas[*quota].min || gained.contains(quota);
    let may_gain = |quota: &usize| held[*quota] < rules.quotas[*quota].max || lost.contains(quota);

    lost.iter().all(may_lose) && gained.iter().all(may_gain)
}

/// A quota that counts the person and allows nobody.
fn closed_quota(rules: &Rules, person: usize) -> Option<usize> {
    let mut quotas = rules.quotas_of(person).iter().copied();
    quotas.find(|&quota| rules.quotas[quota].max == 0)
}

/// A number for each person, which is the same for those who can sit under the same conditions:
/// the same quotas count them, and their households offer the same.
fn situations(rules: &Rules) -> Vec<usize> {
    let mut offers: BTreeMap<usize, Vec<&[usize]>> = BTreeMap::new();
    for (person, candidate) in rules.people.iter().enumerate() {
        let household = offers.entry(candidate.household).or_default();
        household.push(rules.quotas_of(person));
    }
    for household in offers.values_mut() {
        household.sort_unstable();
        household.dedup();
    }

    let mut firsts = BTreeMap::new();
    let people = rules.people.iter().enumerate();
    let numbers = people.map(|(person, candidate)| {
        let situation = (rules.quotas_of(person), &offers[&candidate.household]);
        *firsts.entry(situation).or_insert(person)
    });
    numbers.collect()
}
