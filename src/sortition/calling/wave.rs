//! Who gets the next letters.

use std::collections::BTreeSet;

use super::lists::SiteLists;
use super::{Calling, Letter, Person, Tally};
use crate::numbering::SeatIndex;
use crate::population::Site;
use crate::sortition::Stream;

/// Chooses the letters of one wave.
pub(super) struct WaveBuilder<'a> {
    calling: &'a Calling<'a>,
    sent: &'a [Letter],
    seated: &'a [Option<Person>],
    lists: SiteLists<'a>,
    /// How many letters each vacant seat is to get.
    per_seat: u32,
    /// By seat, the letters that it has yet to get.
    owed: Vec<u32>,
    letters: Vec<Letter>,
}

impl<'a> WaveBuilder<'a> {
    pub fn new(
        calling: &'a Calling<'a>,
        sent: &'a [Letter],
        seated: &'a [Option<Person>],
        per_seat: u32,
    ) -> Self {
        let per_seat = per_seat.max(1);

        let mut owed = vec![0; calling.seats.len()];
        for seat in calling.vacant_seats(seated) {
            owed[seat.index()] = per_seat;
        }

        Self {
            calling,
            sent,
            seated,
            lists: SiteLists::new(calling, sent, seated),
            per_seat,
            owed,
            letters: Vec::new(),
        }
    }

    /// Every seat is served from its own site before any seat looks elsewhere.
    pub fn build(mut self, drawn: &[Person]) -> Vec<Letter> {
        self.invite_drawn(drawn);
        self.invite_from_own_sites();

        let still_owed = self.seats_owed_letters();
        if !still_owed.is_empty() {
            let mut tally = self.calling.expected_tally(self.seated);
            for seat in still_owed {
                self.invite_from_other_sites(seat, &mut tally);
            }
        }

        self.letters
    }

    /// A seat's first letter of the term goes to its drawn person, if they can still be asked.
    fn invite_drawn(&mut self, drawn: &[Person]) {
        let had_letters: BTreeSet<SeatIndex> = self.sent.iter().map(|letter| letter.seat).collect();

        for seat in self.seats_owed_letters() {
            if !had_letters.contains(&seat)
                && let Some(&person) = drawn.get(seat.index())
                && self.lists.could_ask(person)
            {
                self.invite(seat, person);
            }
        }
    }

    /// Seats take one letter at a time, so that those of one site share its people evenly.
    fn invite_from_own_sites(&mut self) {
        // The seats that did not invite a drawn person catch up with those that did.
        for seat in self.seats_owed_letters() {
            if self.owed[seat.index()] == self.per_seat {
                self.invite_next(seat, self.calling.own_site(seat));
            }
        }

        // A seat drops out when it has all its letters, or its site has nobody left to ask.
        let mut taking_turns = self.seats_owed_letters();
        while !taking_turns.is_empty() {
            taking_turns.retain(|&seat| self.invite_next(seat, self.calling.own_site(seat)));
        }
    }

    /// Goes through the other sites by ring, then by how well they mend the panel, then by distance,
    /// then by lot.
    fn invite_from_other_sites(&mut self, seat: SeatIndex, tally: &mut Tally) {
        let own_site = self.calling.own_site(seat);
        let salt = Stream::derived(&self.calling.seed, "call ties", own_site.into()).next_u64();
        let letters_before = self.letters.len();

        for ring in self.calling.rings_around(own_site) {
            let mut sites = ring.sites;
            sites.sort_by_cached_key(|&site| {
                let cost = tally.cost_of_move(own_site, site);
                let distance = self.calling.population.distance(own_site, site);
                (cost, distance, tie_breaker(salt, site))
            });

            for site in sites {
                while self.invite_next(seat, site) {}
            }
            if !self.is_owed_letters(seat) {
                break;
            }
        }

        // A seat's only letter is expected to fill it, so later seats should make up for the move.
        // With several letters, there is no telling which site the seat will go to.
        if self.per_seat == 1
            && let Some(letter) = self.letters.get(letters_before)
        {
            tally.move_seat(own_site, letter.person.site);
        }
    }

    /// Invites the site's next person, if there is one and the seat is owed a letter. Returns
    /// whether it did.
    fn invite_next(&mut self, seat: SeatIndex, site: Site) -> bool {
        if !self.is_owed_letters(seat) {
            return false;
        }
        let Some(person) = self.lists.next_at(site) else {
            return false;
        };

        self.invite(seat, person);
        true
    }

    fn invite(&mut self, seat: SeatIndex, person: Person) {
        self.owed[seat.index()] -= 1;
        self.letters.push(Letter { seat, person });
        self.lists.mark_asked(person);

        // Everybody in a wave of one letter a seat must be able to sit together.
        if self.per_seat == 1 {
            self.lists.close_household(person);
        }
    }

    fn is_owed_letters(&self, seat: SeatIndex) -> bool {
        self.owed[seat.index()] > 0
    }

    fn seats_owed_letters(&self) -> Vec<SeatIndex> {
        SeatIndex::all(self.owed.len())
            .filter(|&seat| self.is_owed_letters(seat))
            .collect()
    }
}

/// Orders sites by lot, where the population's own order would always favour the same ones.
///
/// This is the output function of SplitMix64, a bijection that wraps by design. A ring can be too
/// large to derive a stream for each of its sites.
fn tie_breaker(salt: u64, site: Site) -> u64 {
    let mut x = salt.wrapping_add(u64::from(site).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}
