//! Which of those who accepted take the vacant seats.
//!
//! The rules that are cited by number are those of "Who is seated" in `docs/between-terms.md`.

use std::collections::{BTreeMap, BTreeSet};

use super::lists::SiteLists;
use super::rings::{Ring, Rings};
use super::{Calling, Letter, Person, Tally};
use crate::numbering::SeatIndex;
use crate::population::Site;

/// A letter's place among all that the term has sent.
type LetterIndex = usize;

/// Fills vacant seats. The order of the replies plays no part, and ties go to the earlier letter.
pub(super) struct SeatFiller<'a> {
    calling: &'a Calling<'a>,
    sent: &'a [Letter],
    lists: SiteLists<'a>,
    tally: Tally<'a>,
    vacant: BTreeSet<SeatIndex>,
    /// The site and the letter of everybody who accepted and has no seat.
    willing: BTreeSet<(Site, LetterIndex)>,
    seatings: Vec<Letter>,
}

/// How far a vacant seat has come down its call list.
struct ListPosition<'a> {
    ring: Ring,
    farther: Rings<'a>,
}

/// Vacant seats in the order of their turns: by the distance that each has reached, then by seat.
type SeatQueue<'a> = BTreeMap<(u32, SeatIndex), ListPosition<'a>>;

impl<'a> SeatFiller<'a> {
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

        let mut willing = BTreeSet::new();
        for (index, letter) in sent.iter().enumerate() {
            if unseated.remove(&letter.person) {
                willing.insert((letter.person.site, index));
            }
        }

        Self {
            calling,
            sent,
            lists: SiteLists::new(calling, sent, seated),
            tally: calling.expected_tally(seated),
            vacant: calling.vacant_seats(seated).collect(),
            willing,
            seatings: Vec::new(),
        }
    }

    /// The new seatings, by seat.
    pub fn fill(mut self) -> Vec<Letter> {
        self.seat_heads_of_lists();
        self.seat_from_own_sites();
        self.seat_from_other_sites();

        self.seatings.sort_by_key(|seating| seating.seat);
        self.seatings
    }

    /// Rule 1. A seat's first letter went to its drawn person, whom nobody may displace.
    fn seat_heads_of_lists(&mut self) {
        let mut seats_seen = BTreeSet::new();

        for (index, letter) in self.sent.iter().enumerate() {
            let is_first = seats_seen.insert(letter.seat);
            if is_first && self.vacant.contains(&letter.seat) && self.can_be_seated(index) {
                self.give_seat(letter.seat, index);
            }
        }
    }

    /// Rule 2. A site's vacant seats go to its own people, earliest letter first. Each takes the
    /// seat that their letter was for if that is one of them, and otherwise the lowest.
    fn seat_from_own_sites(&mut self) {
        let mut vacant_by_site: BTreeMap<Site, BTreeSet<SeatIndex>> = BTreeMap::new();
        for &seat in &self.vacant {
            let site = self.calling.own_site(seat);
            vacant_by_site.entry(site).or_default().insert(seat);
        }

        for (index, letter) in self.sent.iter().enumerate() {
            let Some(seats) = vacant_by_site.get_mut(&letter.person.site) else {
                continue;
            };
            let Some(&seat) = seats.get(&letter.seat).or(seats.first()) else {
                continue;
            };

            if self.can_be_seated(index) {
                seats.remove(&seat);
                self.give_seat(seat, index);
            }
        }
    }

    /// Rules 3 and 4. All lists advance together by distance, so a person whom two seats could have
    /// goes to the nearer.
    fn seat_from_other_sites(&mut self) {
        let mut queue = SeatQueue::new();
        for &seat in &self.vacant {
            let own_site = self.calling.own_site(seat);
            let position = ListPosition {
                ring: Ring {
                    distance: 0,
                    sites: vec![own_site],
                },
                farther: self.calling.rings_around(own_site),
            };
            queue.insert((0, seat), position);
        }

        // A seating closes a household and shifts the tally, and either can end the wait of another
        // seat. So the waiting seats try again, until a pass seats nobody.
        loop {
            let seatings_before = self.seatings.len();
            queue = self.advance_lists(queue);
            if self.seatings.len() == seatings_before {
                return;
            }
        }
    }

    /// Moves each seat down its list until it is filled, the list ends, or it reaches somebody who
    /// has yet to be asked. Returns the seats that wait for such a person.
    fn advance_lists(&mut self, mut queue: SeatQueue<'a>) -> SeatQueue<'a> {
        let mut waiting = SeatQueue::new();

        while !self.willing.is_empty()
            && let Some(((distance, seat), mut position)) = queue.pop_first()
        {
            let unasked_cost = self.least_cost_of_unasked(seat, &position.ring);

            if let Some(letter) = self.best_willing(seat, &position.ring, unasked_cost) {
                self.give_seat(seat, letter);
            } else if unasked_cost.is_some() {
                waiting.insert((distance, seat), position);
            } else if let Some(ring) = position.farther.next() {
                position.ring = ring;
                queue.insert((position.ring.distance, seat), position);
            }
        }
        waiting
    }

    /// The least cost of moving the seat to a site of the ring that still has somebody to ask.
    fn least_cost_of_unasked(&mut self, seat: SeatIndex, ring: &Ring) -> Option<i128> {
        let own_site = self.calling.own_site(seat);

        let mut cheapest_first: Vec<(i128, Site)> = ring
            .sites
            .iter()
            .map(|&site| (self.tally.cost_of_move(own_site, site), site))
            .collect();
        cheapest_first.sort_unstable();

        for (cost, site) in cheapest_first {
            if self.lists.next_at(site).is_some() {
                return Some(cost);
            }
        }
        None
    }

    /// Who best mends the panel, of the willing in the ring whom the seat's list has reached.
    ///
    /// The list has reached whoever was asked for a seat of the same site. It has reached those who
    /// were asked for other seats too, unless somebody who would mend the panel better has yet to
    /// be asked. Where mending comes first, that proviso holds for all.
    fn best_willing(
        &self,
        seat: SeatIndex,
        ring: &Ring,
        unasked_cost: Option<i128>,
    ) -> Option<LetterIndex> {
        let own_site = self.calling.own_site(seat);
        let mut best = None;

        for &site in &ring.sites {
            for letter in self.willing_at(site) {
                let cost = self.tally.cost_of_move(own_site, site);
                let is_own = self.is_for_seat_of(own_site, letter) && !self.calling.mends_first();
                let is_reached = is_own || unasked_cost.is_none_or(|unasked| cost <= unasked);
                let is_better = best.is_none_or(|best| (cost, letter) < best);

                if is_reached && is_better && self.can_be_seated(letter) {
                    best = Some((cost, letter));
                }
            }
        }
        best.map(|(_, letter)| letter)
    }

    fn willing_at(&self, site: Site) -> impl Iterator<Item = LetterIndex> {
        self.willing
            .range((site, 0)..=(site, LetterIndex::MAX))
            .map(|&(_, letter)| letter)
    }

    /// Whether the letter was sent for one of the site's seats.
    fn is_for_seat_of(&self, site: Site, letter: LetterIndex) -> bool {
        let seat = self.sent[letter].seat;

        self.calling.seats.get(seat.index()) == Some(&site)
    }

    /// Whether the letter's person accepted, has no seat, and is not barred from taking one.
    fn can_be_seated(&self, letter: LetterIndex) -> bool {
        let person = self.sent[letter].person;

        self.willing.contains(&(person.site, letter)) && self.lists.could_sit(person)
    }

    fn give_seat(&mut self, seat: SeatIndex, letter: LetterIndex) {
        let person = self.sent[letter].person;
        let own_site = self.calling.own_site(seat);

        self.vacant.remove(&seat);
        self.willing.remove(&(person.site, letter));
        self.lists.close_household(person);
        self.tally.move_seat(own_site, person.site);
        self.seatings.push(Letter { seat, person });
    }
}
