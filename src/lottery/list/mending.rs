//! Replaces the tickets that swaps could not mend, and then wins back the counts that this moved.

use std::collections::BTreeSet;

use super::deck::{Deck, Place};
use super::tally::Tally;
use crate::convert::Convert;
use crate::lottery::search::Search;
use crate::sortition::{Progress, Stream};

/// Once so many different tickets in a row cannot be bettered, the others are not tried.
const PATIENCE: usize = 40;
/// Where the search finds nothing, the best of so many sound tickets is copied.
const COPIES_TRIED: usize = 50;

pub struct Mending<'a, 'b, const W: usize> {
    pub deck: &'a mut Deck<W>,
    pub tally: &'a mut Tally,
    pub search: &'a mut Search<'b>,
    pub stream: &'a mut Stream,
    pub progress: &'a dyn Progress,
}

impl<const W: usize> Mending<'_, '_, W> {
    /// `known` is a true panel.
    pub fn replace_broken(&mut self, known: &[usize]) {
        let (broken, mut sound): (Vec<usize>, Vec<usize>) =
            (0..self.deck.hands.len()).partition(|&ticket| self.deck.hands[ticket].faults > 0);

        for (done, &ticket) in broken.iter().enumerate() {
            self.progress
                .report("mending", done.to_u64(), broken.len().to_u64());
            self.take_out(ticket);

            let found = self
                .search
                .cheap(|class, already| self.tally.harm_of_adding(class, already));
            let panel = found.unwrap_or_else(|| self.best_copy(&sound, known));
            self.put_in(ticket, panel);
            sound.push(ticket);
        }
    }

    /// Changes sound tickets for others that bring the counts nearer to what is due.
    pub fn repay(&mut self, slack: u32) {
        let mut order: Vec<usize> = (0..self.deck.hands.len()).collect();
        self.stream.shuffle(&mut order);

        loop {
            while self.substitute_in_all(&order) {}
            if !self.search_for_better(&order, slack) {
                return;
            }
            self.stream.shuffle(&mut order);
        }
    }

    fn best_copy(&mut self, sound: &[usize], known: &[usize]) -> Vec<usize> {
        let tickets =
            (0..COPIES_TRIED).filter_map(|_| sound.get(self.stream.index_below(sound.len())));
        let panels = tickets.map(|&ticket| &self.deck.hands[ticket].cards[..]);

        panels
            .min_by_key(|panel| self.tally.harm_of_panel(panel))
            .unwrap_or(known)
            .to_vec()
    }

    /// Changes one name on each ticket where that helps. Whether it did anywhere.
    fn substitute_in_all(&mut self, order: &[usize]) -> bool {
        let mut any = false;
        let mut wanted = self.most_wanted_first();

        for &ticket in order {
            self.progress.stop_if_asked();
            if let Some((place, class)) = self.substitution(ticket, &wanted) {
                self.tally.remove(self.deck.at(place));
                self.tally.add(class);
                self.deck.put(place, class);

                any = true;
                wanted = self.most_wanted_first();
            }
        }
        any
    }

    fn most_wanted_first(&self) -> Vec<(i32, usize)> {
        let classes = 0..self.deck.cards.len();
        let mut wanted: Vec<_> = classes
            .map(|class| (self.tally.harm_of_adding(class, 0), class))
            .collect();
        wanted.sort_unstable();
        wanted
    }

    fn substitution(&self, ticket: usize, wanted: &[(i32, usize)]) -> Option<(Place, usize)> {
        let hand = &self.deck.hands[ticket];

        let mut least = 0;
        let mut best = None;
        for (seat, &leaving) in hand.cards.iter().enumerate() {
            let place = Place { ticket, seat };
            let of_removing = self.tally.harm_of_removing(leaving);
            let fits = |class: usize| {
                let change = hand.standing.change(
                    &self.deck.cards[leaving].quotas,
                    &self.deck.cards[class].quotas,
                );
                change == 0 && self.deck.has_room(place, class)
            };

            let mut better = wanted
                .iter()
                .take_while(|(of_adding, _)| of_adding + of_removing < least);
            if let Some(&(of_adding, class)) = better.find(|&&(_, class)| fits(class)) {
                least = of_adding + of_removing;
                best = Some((place, class));
            }
        }
        best
    }

    /// Whether the exact search bettered any ticket.
    fn search_for_better(&mut self, order: &[usize], slack: u32) -> bool {
        let mut any = false;
        let mut failed = BTreeSet::new();

        for &ticket in order {
            if self.tally.is_within(slack) || self.search.is_spent() || failed.len() == PATIENCE {
                break;
            }
            let mut old = self.deck.hands[ticket].cards.clone();
            old.sort_unstable();
            if failed.contains(&old) {
                continue;
            }

            self.take_out(ticket);
            let harm = self.tally.harm_of_panel(&old);
            let found = self.search.cheaper(
                |class, already| self.tally.harm_of_adding(class, already),
                harm,
            );
            if let Some(panel) = found.filter(|panel| self.tally.harm_of_panel(panel) < harm) {
                self.put_in(ticket, panel);
                failed.clear();
                any = true;
            } else {
                self.put_in(ticket, old.clone());
                failed.insert(old);
            }
        }
        any
    }

    fn take_out(&mut self, ticket: usize) {
        self.deck.hands[ticket]
            .cards
            .iter()
            .for_each(|&class| self.tally.remove(class));
    }

    fn put_in(&mut self, ticket: usize, mut panel: Vec<usize>) {
        panel.iter().for_each(|&class| self.tally.add(class));
        self.stream.shuffle(&mut panel);
        self.deck.hands[ticket] = self.deck.hand(panel);
    }
}
