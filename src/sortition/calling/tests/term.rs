//! The record that a caller keeps of a term, so that tests can hold its waves as a clerk would.

use std::collections::BTreeSet;

use crate::convert::Convert;
use crate::population::{Population, Site};
use crate::sortition::{Calling, Letter, Person, Stream};

pub struct TermRecord<'a> {
    pub calling: Calling<'a>,
    pub drawn: Vec<Person>,
    pub sent: Vec<Letter>,
    pub accepted: BTreeSet<Person>,
    pub seated: Vec<Option<Person>>,
    pub waves: u32,
}

impl<'a> TermRecord<'a> {
    /// A term whose panel is drawn, and which has had no wave yet.
    pub fn new(calling: Calling<'a>) -> Self {
        Self {
            calling,
            drawn: calling.first_calls().unwrap(),
            sent: Vec::new(),
            accepted: BTreeSet::new(),
            seated: vec![None; calling.seats.len()],
            waves: 0,
        }
    }

    /// Sends a wave, and returns its letters.
    pub fn send(&mut self, per_seat: u32) -> Vec<Letter> {
        let letters = self
            .calling
            .next_wave(&self.drawn, &self.sent, &self.seated, per_seat);

        self.sent.extend(&letters);
        self.waves += u32::from(!letters.is_empty());
        letters
    }

    /// Closes a wave in which these people accepted, and returns the new seatings.
    pub fn close(&mut self, accepted: impl IntoIterator<Item = Person>) -> Vec<Letter> {
        self.accepted.extend(accepted);

        let seatings = self.calling.seat(&self.sent, &self.accepted, &self.seated);
        for seating in &seatings {
            let displaced = self.seated[seating.seat.index()].replace(seating.person);
            assert_eq!(displaced, None);
        }
        seatings
    }

    /// Holds waves until the panel is full or nobody is left to ask.
    pub fn fill(&mut self, per_seat: u32, willing: &BTreeSet<Person>) {
        loop {
            let asked = people_of(&self.send(per_seat));
            if asked.is_empty() {
                return;
            }

            self.close(asked.into_iter().filter(|person| willing.contains(person)));
        }
    }

    pub fn members(&self) -> Vec<Person> {
        self.seated.iter().flatten().copied().collect()
    }
}

pub fn people_of(letters: &[Letter]) -> Vec<Person> {
    letters.iter().map(|letter| letter.person).collect()
}

/// A site for each of so many seats, all sites being equally likely.
pub fn random_seats(count: u64, population: &Population, stream: &mut Stream) -> Vec<Site> {
    (0..count)
        .map(|_| stream.index_below(population.sites()).to_u32())
        .collect()
}
