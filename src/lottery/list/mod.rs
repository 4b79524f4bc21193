//! Makes a list of tickets that gives each class its chance.
//!
//! Until [`Draft::finish`], a ticket is a list of classes. `W` is the number of words in a mask of quotas.

mod dealing;
mod deck;
mod mending;
mod naming;
mod parting;
mod settling;
mod swapping;
mod tally;
mod trades;

use deck::Deck;
use mending::Mending;
pub use naming::name;
use settling::Pairs;
use swapping::Swapping;
use tally::Tally;

use super::chances::round;
use super::outcome::PairsMissed;
use super::pool::Pool;
use super::search::Search;
use crate::convert::Convert;
use crate::sortition::{Progress, Stream};

/// Tickets on their way to being a list.
pub struct Draft<const W: usize> {
    deck: Deck<W>,
    pub tally: Tally,
}

impl<const W: usize> Draft<W> {
    pub fn of(pool: &Pool, chances: &[f64], tickets: Vec<Vec<usize>>) -> Self {
        Self {
            tally: Tally::new(pool, chances, &tickets),
            deck: Deck::of_classes(pool, tickets),
        }
    }

    /// Gives everybody their due, rounded down or up. Some tickets may still break a quota.
    pub fn deal(
        pool: &Pool,
        chances: &[f64],
        tickets: u32,
        stream: &mut Stream,
        progress: &dyn Progress,
    ) -> Self {
        let totals = round(pool, chances, tickets, stream, progress);
        let hands = dealing::deal(pool, &totals, tickets.to_usize(), stream);
        let mut draft = Self::of(pool, chances, hands);

        Swapping::new(&mut draft.deck, &mut draft.tally, stream).run(progress);
        draft
    }

    /// The tickets that meet the quotas.
    pub fn sound(&self) -> impl Iterator<Item = &Vec<usize>> {
        self.deck
            .hands
            .iter()
            .filter(|hand| hand.faults == 0)
            .map(|hand| &hand.cards)
    }

    /// Makes every ticket sound, and moves counts as little as it can. `known` is a true panel.
    /// The exact search rests once the tally is within `slack`.
    pub fn mend(
        &mut self,
        known: &[usize],
        slack: u32,
        search: &mut Search,
        stream: &mut Stream,
        progress: &dyn Progress,
    ) {
        let mut mending = Mending {
            deck: &mut self.deck,
            tally: &mut self.tally,
            search,
            stream,
            progress,
        };

        mending.replace_broken(known);
        if mending.tally.worst_miss() > 0 {
            mending.repay(slack);
        }
    }

    /// Settles a sound list, and names its people in rising order.
    pub fn finish(
        mut self,
        pool: &Pool,
        stream: &mut Stream,
        progress: &dyn Progress,
    ) -> (Vec<Vec<usize>>, PairsMissed) {
        let pairs = Pairs::new(pool);
        let before = pairs.missed(self.sound());
        settling::settle(&pairs, &mut self.deck, stream, progress);

        let named = name(pool, &self.deck.into_tickets(), stream, progress);
        let mut deck = Deck::<W>::of_people(pool, named);
        parting::part(&mut deck, stream, progress);

        let mut tickets = deck.into_tickets();
        tickets.iter_mut().for_each(|ticket| ticket.sort_unstable());
        stream.shuffle(&mut tickets);

        let after = pairs.missed(tickets.iter().map(|ticket| pool.classes_of(ticket)));
        (tickets, PairsMissed { before, after })
    }
}
