//! Trades between two sound tickets that leave both sound. They change nobody's count.

use super::deck::{Card, Deck, Place, agree};
use crate::convert::Convert;
use crate::sortition::Stream;

/// So many cards of each ticket are offered.
pub const WINDOW: usize = 40;
/// The table of pairs has 2 to this power slots.
const TABLE_BITS: u32 = 12;

/// One card for one, or two for two.
#[derive(Clone, Copy)]
pub struct Trade {
    swaps: [(Place, Place); 2],
    size: usize,
}

impl Trade {
    pub fn swaps(&self) -> &[(Place, Place)] {
        &self.swaps[..self.size]
    }

    /// Does nothing, and says so, if a ticket would not be sound. Making it again undoes it.
    pub fn make<const W: usize>(&self, deck: &mut Deck<W>) -> bool {
        self.swap(deck);

        let is_sound = |place: Place| {
            deck.hands[place.ticket].faults == 0 && deck.has_room(place, deck.at(place))
        };
        let sound = self
            .swaps()
            .iter()
            .all(|&(a, b)| is_sound(a) && is_sound(b));
        if !sound {
            self.swap(deck);
        }
        sound
    }

    fn swap<const W: usize>(&self, deck: &mut Deck<W>) {
        self.swaps().iter().for_each(|&(a, b)| deck.swap(a, b));
    }
}

/// Trades that keep the quotas as two tickets now stand, in random order. They may still break the
/// household rule.
pub fn trades<const W: usize>(
    deck: &Deck<W>,
    tickets: [usize; 2],
    stream: &mut Stream,
) -> Vec<Trade> {
    let [ours, theirs] = tickets.map(|ticket| {
        let cards = &deck.hands[ticket].cards;
        let start = stream.index_below(cards.len());
        let seats = (start..cards.len()).chain(0..start).take(WINDOW);

        seats
            .map(|seat| (Place { ticket, seat }, deck.cards[cards[seat]]))
            .collect::<Vec<_>>()
    });

    let mut trades = one_for_one(deck, &ours, &theirs);
    two_for_two(&ours, &theirs, &mut trades);
    stream.shuffle(&mut trades);
    trades
}

type Offer<const W: usize> = [(Place, Card<W>)];

fn one_for_one<const W: usize>(deck: &Deck<W>, ours: &Offer<W>, theirs: &Offer<W>) -> Vec<Trade> {
    let binding =
        |(place, card): &(Place, Card<W>)| deck.hands[place.ticket].standing.binding(&card.quotas);
    let binding_there: Vec<_> = theirs.iter().map(binding).collect();

    let mut trades = Vec::new();
    for offered in ours {
        let here = binding(offered);
        for (asked, there) in theirs.iter().zip(&binding_there) {
            if agree(&offered.1.quotas, &asked.1.quotas, &here, there)
                && deck.at(offered.0) != deck.at(asked.0)
            {
                trades.push(Trade {
                    swaps: [(offered.0, asked.0); 2],
                    size: 1,
                });
            }
        }
    }
    trades
}

/// Where quotas are exact, only like can be swapped for like. But a young woman and an old man can
/// still be traded for an old woman and a young man.
fn two_for_two<const W: usize>(ours: &Offer<W>, theirs: &Offer<W>, trades: &mut Vec<Trade>) {
    let print = |a: &Card<W>, b: &Card<W>| a.print.wrapping_add(b.print);
    let slot = |print: u64| (print >> (64 - TABLE_BITS)).to_usize();

    // A slot that was never filled names one card twice.
    let mut table = [[0_u8; 2]; 1 << TABLE_BITS];
    for (second, (_, b)) in (0..).zip(ours) {
        for (first, (_, a)) in (0..second).zip(ours) {
            table[slot(print(a, b))] = [first, second];
        }
    }

    for (index, (d_place, d)) in theirs.iter().enumerate() {
        for (c_place, c) in &theirs[..index] {
            let [first, second] = table[slot(print(c, d))];
            let (a_place, a) = &ours[usize::from(first)];
            let (b_place, b) = &ours[usize::from(second)];

            if print(a, b) == print(c, d)
                && first != second
                && a.print != c.print
                && a.print != d.print
            {
                trades.push(Trade {
                    swaps: [(*a_place, *c_place), (*b_place, *d_place)],
                    size: 2,
                });
            }
        }
    }
}

/// Any ticket but this one, of two or more.
pub fn another(ticket: usize, tickets: usize, stream: &mut Stream) -> usize {
    (ticket + 1 + stream.index_below(tickets - 1)) % tickets
}
