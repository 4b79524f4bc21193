//! Which of those who accepted take the vacant seats.

use std::collections::{BTreeMap, BTreeSet};

use super::lists::Lists;
use super::rings::{Ring, Rings};
use super::{Calling, Letter, Person, Tally};
use crate::population::Site;

/// Seats being filled. Replies count only as a set; ties go to the earlier letter.
pub(super) struct Seating<'a> {
    calling: &'a Calling<'a>,
    sent: &'a [Letter],
    lists: Lists<'a>,
    tally: Tally<'a>,
    vacant: BTreeSet<u32>,
    /// Who accepted and has no seat: their site, and their letter's place in `sent`.
    willing: BTreeSet<(Site, usize)>,
    seatings: Vec<Letter>,
}

/// How far a vacant seat has come down its list.
struct Search<'a> {
    ring: Ring,
    farther: Rings<'a>,
}

impl<'a> Seating<'a> {
    pub fn new(
        calling: &'a Calling<'a>,
        sent: &'a [Letter],
        accepted: &BTreeSet<Person>,
        seated: &[Option<Person>],
    ) -> Self {
        let mut unseated = accepted.clone();
        for member in seated.iter().flatten() {
            unseated.remove(member);
        }
        let willing = sent
            .iter()
            .enumerate()
            .filter(|(_, letter)| unseated.remove(&letter.person));
        Self {
            calling,
            sent,
            lists: Lists::new(calling, sent, seated),
            tally: calling.tally(seated),
            vacant: calling.vacant(seated).collect(),
            willing: willing
                .map(|(place, letter)| (letter.person.site, place))
                .collect(),
            seatings: Vec::new(),
        }
    }

    pub fn fill(mut self) -> Vec<Letter> {
        self.seat_heads_of_lists();
        self.seat_from_own_sites();
        self.seat_from_other_sites();
        self.seatings.sort_by_key(|seating| seating.seat);
        self.seatings
    }

    /// A seat's first letter went to its drawn person, whom nobody may displace.
    fn seat_heads_of_lists(&mut self) {
        let mut begun = BTreeSet::new();
        for (place, letter) in self.sent.iter().enumerate() {
            if begun.insert(letter.seat)
                && self.vacant.contains(&letter.seat)
                && self.is_free(place)
            {
                self.give(letter.seat, place);
            }
        }
    }

    fn seat_from_own_sites(&mut self) {
        let mut open: BTreeSet<(Site, u32)> = self
            .vacant
            .iter()
            .map(|&seat| (self.calling.site(seat), seat))
            .collect();
        for (place, letter) in self.sent.iter().enumerate() {
            let site = letter.person.site;
            let lowest = || open.range((site, 0)..=(site, u32::MAX)).next();
            if let Some(&(_, seat)) = open.get(&(site, letter.seat)).or_else(lowest)
                && self.is_free(place)
            {
                open.remove(&(site, seat));
                self.give(seat, place);
            }
        }
    }

    /// All lists advance together by distance, so a person whom two seats could have goes to the nearer.
    fn seat_from_other_sites(&mut self) {
        let mut searches = BTreeMap::new();
        for &seat in &self.vacant {
            let home = self.calling.site(seat);
            let ring = Ring {
                distance: 0,
                sites: vec![home],
            };
            searches.insert(
                (0, seat),
                Search {
                    ring,
                    farther: Rings::new(self.calling.population, home),
                },
            );
        }
        // A seating closes a household and shifts the tally, either of which can end another seat's wait.
        let mut waiting = BTreeMap::new();
        loop {
            let before = self.seatings.len();
            while !self.willing.is_empty()
                && let Some(((distance, seat), mut search)) = searches.pop_first()
            {
                let unasked = self.best_unasked(seat, &search.ring);
                if let Some(place) = self.best_willing(seat, &search.ring, unasked) {
                    self.give(seat, place);
                } else if unasked.is_some() {
                    waiting.insert((distance, seat), search);
                } else if let Some(ring) = search.farther.next() {
                    searches.insert((ring.distance, seat), Search { ring, ..search });
                }
            }
            if self.seatings.len() == before {
                return;
            }
            searches.append(&mut waiting);
        }
    }

    /// The cost of moving the seat to the ring's best site that still has somebody to ask.
    fn best_unasked(&mut self, seat: u32, ring: &Ring) -> Option<i128> {
        let home = self.calling.site(seat);
        let mut sites: Vec<_> = ring
            .sites
            .iter()
            .map(|&site| (self.tally.cost_of_move(home, site), site))
            .collect();
        sites.sort_unstable();
        sites
            .into_iter()
            .find(|&(_, site)| self.lists.next_at(site).is_some())
            .map(|(cost, _)| cost)
    }

    /// The ring's best mender among the willing whom this list has reached: those asked for a seat of this site, and
    /// those asked for others unless somebody who would mend the panel better has yet to be asked.
    fn best_willing(&self, seat: u32, ring: &Ring, unasked: Option<i128>) -> Option<usize> {
        let home = self.calling.site(seat);
        let asked_for_home =
            |place: usize| self.calling.seats.get(self.sent[place].seat as usize) == Some(&home);
        let willing = ring
            .sites
            .iter()
            .flat_map(|&site| self.willing.range((site, 0)..=(site, usize::MAX)));
        willing
            .map(|&(site, place)| (self.tally.cost_of_move(home, site), place))
            .filter(|&(cost, place)| {
                asked_for_home(place) || unasked.is_none_or(|better| cost <= better)
            })
            .filter(|&(_, place)| self.is_free(place))
            .min()
            .map(|(_, place)| place)
    }

    fn is_free(&self, place: usize) -> bool {
        let person = self.sent[place].person;
        self.willing.contains(&(person.site, place)) && self.lists.could_sit(person)
    }

    fn give(&mut self, seat: u32, place: usize) {
        let person = self.sent[place].person;
        self.vacant.remove(&seat);
        self.willing.remove(&(person.site, place));
        self.lists.close_household(person);
        self.tally.move_seat(self.calling.site(seat), person.site);
        self.seatings.push(Letter { seat, person });
    }
}
