//! Finds out who is on some valid panel, and who is off some.
//!
//! One panel with a person shows that they can sit, and one without them that they need not. Known
//! panels, and those a single swap away, settle nearly everybody. The rest are sought together.

use std::collections::{BTreeMap, BTreeSet};

use super::effort::Effort;
use super::kinds::Wish;
use super::rules::Rules;
use super::search::{Outcome, find_panel};
use crate::convert::Convert;

const PANELS_TO_SWAP_IN: usize = 20;

/// What is asked about a person.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Can {
    Sit,
    Miss,
}

/// Of some people, those who cannot, and those on whom the search gave up. The others can.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Unable {
    pub proved: Vec<usize>,
    pub undecided: Vec<usize>,
}

pub struct Survey<'a> {
    rules: &'a Rules,
    /// For each person, the first whom the rules cannot tell from them.
    situations: Vec<usize>,
    /// By situation, as is `can_miss`.
    can_sit: Vec<bool>,
    can_miss: Vec<bool>,
    /// Valid panels that the searches have found.
    pub found: Vec<Vec<usize>>,
}

impl<'a> Survey<'a> {
    /// Those of `known` that are not valid are passed over. Gives nothing if no panel is found.
    pub fn new(rules: &'a Rules, known: &[Vec<usize>], effort: &mut Effort) -> Option<Self> {
        effort.spend(500 * rules.people.len());
        let mut survey = Self {
            rules,
            situations: situations(rules),
            can_sit: vec![false; rules.people.len()],
            can_miss: vec![false; rules.people.len()],
            found: Vec::new(),
        };

        let valid = Vec::from_iter(known.iter().filter(|panel| rules.admits(panel)));
        for panel in &valid {
            survey.note(panel, effort);
        }
        for panel in valid.iter().take(PANELS_TO_SWAP_IN) {
            survey.note_swaps(panel, effort);
        }

        if valid.is_empty() {
            survey.search(&Wish::default(), effort);
            survey.found.first()?;
        }
        Some(survey)
    }

    pub fn settle(&mut self, can: Can, people: &[usize], effort: &mut Effort) -> Unable {
        let mut open = people.to_vec();
        loop {
            open.retain(|&person| !self.is_shown(can, person));
            if open.is_empty() {
                return Unable::default();
            }

            match effort.part(2, |effort| self.search_for_any(can, &open, effort)) {
                Outcome::Found { .. } => {}
                Outcome::GaveUp => return self.settle_singly(can, open, effort),
                Outcome::Impossible => {
                    return Unable {
                        proved: open,
                        undecided: Vec::new(),
                    };
                }
            }
        }
    }

    fn is_shown(&self, can: Can, person: usize) -> bool {
        match can {
            Can::Sit => self.can_sit[self.situations[person]],
            Can::Miss => self.can_miss[self.situations[person]],
        }
    }

    /// A panel that shows it of at least one of these people, and of many if that is easy.
    fn search_for_any(&mut self, can: Can, people: &[usize], effort: &mut Effort) -> Outcome {
        let (each, cost_of_none) = match can {
            Can::Sit => (-1, 0),
            Can::Miss => (1, people.len().to_i64()),
        };
        let mut costs = vec![0; self.rules.people.len()];
        people.iter().for_each(|&person| costs[person] = each);

        let wish = Wish {
            costs: &costs,
            good_enough: Some(cost_of_none - 1),
            variety: self.found.len().to_u64(),
            ..Wish::default()
        };
        let outcome = self.search(&wish, effort);

        match outcome {
            _ if people.iter().any(|&person| self.is_shown(can, person)) => outcome,
            Outcome::Found { cheapest: true, .. } | Outcome::Impossible => Outcome::Impossible,
            Outcome::Found { .. } | Outcome::GaveUp => Outcome::GaveUp,
        }
    }

    fn settle_singly(&mut self, can: Can, mut open: Vec<usize>, effort: &mut Effort) -> Unable {
        let mut is_proved = BTreeMap::new();
        for (place, &person) in open.iter().enumerate() {
            let situation = self.situations[person];
            if self.is_shown(can, person) || is_proved.contains_key(&situation) {
                continue;
            }

            let mut wish = Wish::default();
            match can {
                Can::Sit => wish.seated = &open[place..=place],
                Can::Miss => wish.barred = &open[place..=place],
            }
            let outcome = effort.part(8, |effort| self.search(&wish, effort));
            is_proved.insert(situation, outcome == Outcome::Impossible);
        }

        // A later panel may have shown what their own search did not.
        open.retain(|&person| !self.is_shown(can, person));
        let is_proved = |person: &usize| is_proved.get(&self.situations[*person]) == Some(&true);
        let (proved, undecided) = open.into_iter().partition(is_proved);
        Unable { proved, undecided }
    }

    fn search(&mut self, wish: &Wish, effort: &mut Effort) -> Outcome {
        if effort.is_spent() {
            return Outcome::GaveUp;
        }

        let outcome = find_panel(self.rules, wish, effort);
        if let Outcome::Found { panel, .. } = &outcome {
            self.note(panel, effort);
            self.note_doubles(panel, effort);
            self.found.push(panel.clone());
        }
        outcome
    }

    fn note(&mut self, panel: &[usize], effort: &mut Effort) {
        effort.spend(self.situations.len());

        let mut sits = vec![false; self.situations.len()];
        panel.iter().for_each(|&member| sits[member] = true);
        for (&situation, sits) in self.situations.iter().zip(sits) {
            self.can_sit[situation] |= sits;
            self.can_miss[situation] |= !sits;
        }
    }

    /// Whoever has a member's profile can take their seat, if no housemate sits. This is far
    /// cheaper to see than other swaps.
    fn note_doubles(&mut self, panel: &[usize], effort: &mut Effort) {
        effort.spend(100 * self.situations.len());

        let rules = self.rules;
        let profiles = BTreeSet::from_iter(panel.iter().map(|&member| rules.quotas_of(member)));
        let taken = BTreeSet::from_iter(panel.iter().map(|&member| rules.people[member].household));
        for (person, candidate) in rules.people.iter().enumerate() {
            self.can_sit[self.situations[person]] |=
                profiles.contains(rules.quotas_of(person)) && !taken.contains(&candidate.household);
        }
    }

    fn note_swaps(&mut self, panel: &[usize], effort: &mut Effort) {
        let rules = self.rules;
        let held = rules.held(panel);
        let household = |person: usize| rules.people[person].household;
        let sitting = BTreeMap::from_iter(panel.iter().map(|&member| (household(member), member)));

        for person in 0..rules.people.len() {
            if self.is_shown(Can::Sit, person) {
                continue;
            }

            let members = sitting
                .get(&household(person))
                .map_or(panel, std::slice::from_ref);
            effort.spend(5 * members.len());
            let leaver = members
                .iter()
                .find(|&&member| may_swap(rules, &held, member, person));
            if let Some(&member) = leaver {
                self.can_sit[self.situations[person]] = true;
                self.can_miss[self.situations[member]] = true;
            }
        }
    }
}

/// Whether a valid panel that holds so many stays within the quotas after a swap.
fn may_swap(rules: &Rules, held: &[u32], leaving: usize, joining: usize) -> bool {
    let lost = rules.quotas_of(leaving);
    let gained = rules.quotas_of(joining);
    let may_lose = |at: &usize| held[*at] > rules.quotas[*at].min || gained.contains(at);
    let may_gain = |at: &usize| held[*at] < rules.quotas[*at].max || lost.contains(at);

    lost.iter().all(may_lose) && gained.iter().all(may_gain)
}

/// People are in one situation if the same quotas count them, and their households offer the same.
fn situations(rules: &Rules) -> Vec<usize> {
    let mut offers: BTreeMap<usize, Vec<&[usize]>> = BTreeMap::new();
    for (person, candidate) in rules.people.iter().enumerate() {
        let household = offers.entry(candidate.household).or_default();
        household.push(rules.quotas_of(person));
    }
    for household in offers.values_mut() {
        household.sort_unstable();
    }

    let mut firsts = BTreeMap::new();
    let people = rules.people.iter().enumerate();
    let numbers = people.map(|(person, candidate)| {
        let situation = (rules.quotas_of(person), &offers[&candidate.household]);
        *firsts.entry(situation).or_insert(person)
    });
    numbers.collect()
}
