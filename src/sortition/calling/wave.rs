//! Who gets the next letters.

use std::collections::BTreeSet;

use super::lists::Lists;
use super::rings::Rings;
use super::{Calling, Letter, Person, Tally};
use crate::population::Site;
use crate::sortition::Stream;

/// A wave being written.
pub(super) struct Wave<'a> {
    calling: &'a Calling<'a>,
    sent: &'a [Letter],
    seated: &'a [Option<Person>],
    lists: Lists<'a>,
    per_seat: u32,
    /// By seat, the letters that it has yet to get.
    owed: Vec<u32>,
    letters: Vec<Letter>,
}

impl<'a> Wave<'a> {
    pub fn new(
        calling: &'a Calling<'a>,
        sent: &'a [Letter],
        seated: &'a [Option<Person>],
        per_seat: u32,
    ) -> Self {
        let mut owed = vec![0; calling.seats.len()];
        for seat in calling.vacant(seated) {
            owed[seat as usize] = per_seat.max(1);
        }
        let lists = Lists::new(calling, sent, seated);
        Self {
            calling,
            sent,
            seated,
            lists,
            per_seat: per_seat.max(1),
            owed,
            letters: Vec::new(),
        }
    }

    /// Every seat is served from its own site before any seat looks elsewhere.
    pub fn write(mut self, drawn: &[Person]) -> Vec<Letter> {
        self.write_to_drawn(drawn);
        self.write_to_own_sites();
        let unfinished = self.unfinished();
        if !unfinished.is_empty() {
            let mut tally = self.calling.tally(self.seated);
            for seat in unfinished {
                self.write_to_other_sites(seat, &mut tally);
            }
        }
        self.letters
    }

    fn write_to_drawn(&mut self, drawn: &[Person]) {
        let begun: BTreeSet<u32> = self.sent.iter().map(|letter| letter.seat).collect();
        for seat in self
            .unfinished()
            .into_iter()
            .filter(|seat| !begun.contains(seat))
        {
            if let Some(&person) = drawn
                .get(seat as usize)
                .filter(|&&person| self.lists.could_ask(person))
            {
                self.post(seat, person);
            }
        }
    }

    /// One letter a seat at a time, so that the seats of one site share its people evenly. Seats that did not write to a
    /// drawn person catch up first.
    fn write_to_own_sites(&mut self) {
        for seat in self.unfinished() {
            if self.owed[seat as usize] == self.per_seat {
                self.post_next(seat, self.calling.site(seat));
            }
        }
        let mut seats = self.unfinished();
        while !seats.is_empty() {
            seats.retain(|&seat| self.post_next(seat, self.calling.site(seat)));
        }
    }

    fn write_to_other_sites(&mut self, seat: u32, tally: &mut Tally) {
        let home = self.calling.site(seat);
        let salt = Stream::derived(&self.calling.seed, "call ties", home.into()).next_u64();
        let start = self.letters.len();
        for mut ring in Rings::new(self.calling.population, home) {
            ring.sites
                .sort_by_cached_key(|&site| (tally.cost_of_move(home, site), lot(salt, site)));
            for site in ring.sites {
                while self.post_next(seat, site) {}
            }
            if self.owed[seat as usize] == 0 {
                break;
            }
        }
        // A single letter is expected to fill its seat, so later seats should mend the move. Of many, any one might.
        if let (1, Some(letter)) = (self.per_seat, self.letters.get(start)) {
            tally.move_seat(home, letter.person.site);
        }
    }

    /// Whether the seat was owed a letter and the site had somebody to send it to.
    fn post_next(&mut self, seat: u32, site: Site) -> bool {
        let next = if self.owed[seat as usize] > 0 {
            self.lists.next_at(site)
        } else {
            None
        };
        next.map(|person| self.post(seat, person)).is_some()
    }

    fn post(&mut self, seat: u32, person: Person) {
        self.owed[seat as usize] -= 1;
        self.letters.push(Letter { seat, person });
        self.lists.mark_asked(person);
        if self.per_seat == 1 {
            self.lists.close_household(person);
        }
    }

    fn unfinished(&self) -> Vec<u32> {
        (0..)
            .zip(&self.owed)
            .filter(|&(_, &owed)| owed > 0)
            .map(|(seat, _)| seat)
            .collect()
    }
}

/// Breaks ties by lot, where the sites' own order would always favour the same ones. This is SplitMix64's output
/// function, a bijection that wraps by design; a ring can be too large to derive a stream for each site.
fn lot(salt: u64, site: Site) -> u64 {
    let mut x = salt.wrapping_add(u64::from(site).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}
