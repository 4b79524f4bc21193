//! Trades names so that no two tickets are the same, and no two people always sit together.

use std::collections::BTreeMap;

use super::deck::Deck;
use super::trades::{Trade, another, trades};
use crate::lottery::scatter::scatter;
use crate::sortition::{Progress, Stream};

/// Rounds go on until so many in a row have parted next to nothing.
const PATIENCE: usize = 8;
const MOST_MEETINGS: usize = 50_000;
const TRADES_WEIGHED: usize = 64;

pub fn part<const W: usize>(deck: &mut Deck<W>, stream: &mut Stream, progress: &dyn Progress) {
    let tickets = deck.hands.len();
    if tickets < 2 {
        return;
    }

    let mut likeness = Likeness::new(deck);
    let mut meetings = 0;
    let mut idle = 0;
    while idle < PATIENCE && meetings < MOST_MEETINGS {
        let before = likeness.variety();
        let troubled = likeness.troubled(deck);

        for &ticket in troubled.iter().take(MOST_MEETINGS - meetings) {
            progress.stop_if_asked();
            let both = [ticket, another(ticket, tickets, stream)];
            for trade in trades(deck, both, stream).iter().take(TRADES_WEIGHED) {
                if likeness.trade_unless_worse(deck, trade) {
                    break;
                }
            }
        }

        meetings += troubled.len();
        idle = if likeness.variety() > before {
            0
        } else {
            idle + 1
        };
    }
}

/// Sets, each known by a print of its members.
struct Sets {
    prints: Vec<u64>,
    /// How many sets have each print.
    copies: BTreeMap<u64, u32>,
}

impl Sets {
    fn new(prints: Vec<u64>) -> Self {
        let mut copies = BTreeMap::new();
        prints
            .iter()
            .for_each(|&print| *copies.entry(print).or_insert(0) += 1);

        Self { prints, copies }
    }

    fn has_copy(&self, set: usize) -> bool {
        self.copies.get(&self.prints[set]) > Some(&1)
    }

    /// One of these two joins the set, and the other leaves.
    fn exchange(&mut self, set: usize, members: [usize; 2]) {
        let print = &mut self.prints[set];
        match self.copies.get_mut(print) {
            Some(copies) if *copies > 1 => *copies -= 1,
            Some(_) | None => drop(self.copies.remove(print)),
        }

        *print ^= scatter(members[0]) ^ scatter(members[1]);
        *self.copies.entry(*print).or_insert(0) += 1;
    }
}

struct Likeness {
    /// Each ticket's people.
    tickets: Sets,
    /// Each person's tickets.
    people: Sets,
    /// Those who are on one ticket, or on all, cannot be parted from their fellows.
    can_part: Vec<bool>,
}

impl Likeness {
    fn new<const W: usize>(deck: &Deck<W>) -> Self {
        let mut tickets = vec![0; deck.hands.len()];
        let mut people = vec![0; deck.cards.len()];
        let mut counts = vec![0; deck.cards.len()];
        for (ticket, hand) in deck.hands.iter().enumerate() {
            for &person in &hand.cards {
                tickets[ticket] ^= scatter(person);
                people[person] ^= scatter(ticket);
                counts[person] += 1;
            }
        }

        Self {
            can_part: counts
                .iter()
                .map(|count| (2..tickets.len()).contains(count))
                .collect(),
            tickets: Sets::new(tickets),
            people: Sets::new(people),
        }
    }

    fn variety(&self) -> (usize, usize) {
        (self.tickets.copies.len(), self.people.copies.len())
    }

    /// The tickets that have a copy, or that name somebody who always sits with another.
    fn troubled<const W: usize>(&self, deck: &Deck<W>) -> Vec<usize> {
        let is_tied: Vec<bool> = (0..deck.cards.len())
            .map(|person| self.can_part[person] && self.people.has_copy(person))
            .collect();
        let is_troubled = |&ticket: &usize| {
            self.tickets.has_copy(ticket)
                || deck.hands[ticket]
                    .cards
                    .iter()
                    .any(|&person| is_tied[person])
        };

        (0..deck.hands.len()).filter(is_troubled).collect()
    }

    /// Whether the trade was made and gained variety.
    fn trade_unless_worse<const W: usize>(&mut self, deck: &mut Deck<W>, trade: &Trade) -> bool {
        let before = self.variety();
        if !trade.make(deck) {
            return false;
        }

        self.note(deck, trade);
        if self.variety() < before {
            trade.make(deck);
            self.note(deck, trade);
        }
        self.variety() > before
    }

    fn note<const W: usize>(&mut self, deck: &Deck<W>, trade: &Trade) {
        for &(a, b) in trade.swaps() {
            let tickets = [a.ticket, b.ticket];
            let people = [deck.at(a), deck.at(b)];

            tickets
                .iter()
                .for_each(|&ticket| self.tickets.exchange(ticket, people));
            people
                .iter()
                .for_each(|&person| self.people.exchange(person, tickets));
        }
    }
}
