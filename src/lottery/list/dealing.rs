//! Deals the names into tickets, and swaps them until the tickets meet the quotas.

use super::deck::{Deck, Mask, Place};
use super::tally::Tally;
use crate::convert::Convert;
use crate::lottery::pool::Pool;
use crate::sortition::{Progress, Stream};

/// So many cards of each ticket are tried against each other in one step.
const WINDOW: usize = 16;
/// So many tickets are looked at to find a good partner.
const LOOKS: usize = 8;

/// Tickets that keep the household rule and name each class as often as `totals` says.
pub fn deal(pool: &Pool, totals: &[u32], tickets: usize, stream: &mut Stream) -> Vec<Vec<usize>> {
    let classes: Vec<usize> = (0..totals.len()).collect();
    let mut kinds: Vec<&[usize]> = classes
        .chunk_by(|&a, &b| pool.first_of_kind(a) == pool.first_of_kind(b))
        .collect();
    stream.shuffle(&mut kinds);

    let mut hands = vec![Vec::with_capacity(pool.seats().to_usize()); tickets];
    let mut order: Vec<usize> = (0..tickets).collect();
    let mut next = 0;
    for kind in kinds {
        // No ticket gets a kind again before all have had it, so the two parts are shuffled apart.
        let start = next;
        for &class in kind {
            for _ in 0..totals[class] {
                hands[order[next]].push(class);
                next = (next + 1) % tickets;
                if next == 0 {
                    stream.shuffle(&mut order[..start]);
                    stream.shuffle(&mut order[start..]);
                }
            }
        }
    }

    hands.iter_mut().for_each(|hand| stream.shuffle(hand));
    hands
}

/// A search that takes one broken quota at a time, and never lets the faults grow.
pub struct Swapping<'a, const W: usize> {
    deck: &'a mut Deck<W>,
    tally: &'a mut Tally,
    stream: &'a mut Stream,
    /// Every ticket with a fault, and some that have since been mended.
    broken: Vec<usize>,
    is_listed: Vec<bool>,
    faults: u64,
}

/// A quota that a ticket breaks.
#[derive(Clone, Copy)]
struct Trouble {
    ticket: usize,
    quota: usize,
    too_many: bool,
}

/// Cards to try, each with the seat or class that it stands for.
type Window<const W: usize> = Vec<(usize, Mask<W>)>;

impl<'a, const W: usize> Swapping<'a, W> {
    pub fn new(deck: &'a mut Deck<W>, tally: &'a mut Tally, stream: &'a mut Stream) -> Self {
        Self {
            broken: (0..deck.hands.len()).collect(),
            is_listed: vec![true; deck.hands.len()],
            faults: deck.hands.iter().map(|hand| hand.faults.to_u64()).sum(),
            deck,
            tally,
            stream,
        }
    }

    /// Ends when all is mended, or when `patience` steps in a row have mended nothing. With
    /// `substitute`, a name may also give way to another, as far as both stay within their due.
    pub fn run(&mut self, patience: u64, substitute: bool, progress: &dyn Progress) {
        let at_first = self.faults;
        let mut idle = 0;
        let mut steps = 0_u64;

        while idle < patience
            && let Some(trouble) = self.trouble()
        {
            if steps.is_multiple_of(1024) {
                progress.report("dealing", at_first - self.faults, at_first);
            }
            steps += 1;

            let before = self.faults;
            let leaving = self.window(trouble.ticket, trouble.quota, trouble.too_many);
            if substitute && steps.is_multiple_of(4) {
                self.substitute(trouble, &leaving);
            } else {
                self.swap(trouble, &leaving);
            }
            idle = if self.faults < before { 0 } else { idle + 1 };
        }
        if std::env::var("TRACE").is_ok() {
            eprintln!(
                "  swapping: {steps} steps, faults {at_first} -> {}",
                self.faults
            );
        }
    }

    fn trouble(&mut self) -> Option<Trouble> {
        while !self.broken.is_empty() {
            let place = self.stream.index_below(self.broken.len());
            let ticket = self.broken[place];
            let standing = &self.deck.hands[ticket].standing;

            let choice = self.stream.index_below(standing.broken().count());
            if let Some(quota) = standing.broken().nth(choice) {
                return Some(Trouble {
                    ticket,
                    quota,
                    too_many: standing.over.has(quota),
                });
            }
            self.broken.swap_remove(place);
            self.is_listed[ticket] = false;
        }
        None
    }

    /// Some of a ticket's cards that a quota counts, or does not count.
    fn window(&mut self, ticket: usize, quota: usize, counted: bool) -> Window<W> {
        let cards = &self.deck.hands[ticket].cards;
        let start = self.stream.index_below(cards.len());

        let mut window = Vec::with_capacity(WINDOW);
        let seats = (start..cards.len()).chain(0..start);
        let cards = seats.map(|seat| (seat, self.deck.cards[cards[seat]].quotas));
        window.extend(
            cards
                .filter(|(_, quotas)| quotas.has(quota) == counted)
                .take(WINDOW),
        );
        window
    }

    /// A ticket with the opposite trouble, or else one with room for this one, or else any.
    fn partner(&mut self, trouble: Trouble) -> usize {
        let Trouble {
            quota, too_many, ..
        } = trouble;

        if self.stream.below(4) != 0 {
            for _ in 0..LOOKS.min(self.broken.len()) {
                let ticket = self.broken[self.stream.index_below(self.broken.len())];
                let standing = &self.deck.hands[ticket].standing;
                if if too_many {
                    standing.under
                } else {
                    standing.over
                }
                .has(quota)
                {
                    return ticket;
                }
            }
        }

        let mut ticket = trouble.ticket;
        for _ in 0..LOOKS {
            ticket = self.stream.index_below(self.deck.hands.len());
            let standing = &self.deck.hands[ticket].standing;
            if !if too_many {
                standing.full
            } else {
                standing.bare
            }
            .has(quota)
            {
                break;
            }
        }
        ticket
    }

    fn swap(&mut self, trouble: Trouble, leaving: &Window<W>) {
        let ticket = trouble.ticket;
        let partner = self.partner(trouble);
        if partner == ticket {
            return;
        }
        let joining = self.window(partner, trouble.quota, !trouble.too_many);

        let here = self.deck.hands[ticket].standing;
        let there = self.deck.hands[partner].standing;
        let mut least = 1;
        let mut best = None;
        for (seat, ours) in leaving {
            for (other_seat, theirs) in &joining {
                let change = here.change(ours, theirs) + there.change(theirs, ours);
                if change < least {
                    let a = Place {
                        ticket,
                        seat: *seat,
                    };
                    let b = Place {
                        ticket: partner,
                        seat: *other_seat,
                    };
                    if self.deck.has_room_to_swap(a, b) {
                        least = change;
                        best = Some((a, b));
                    }
                }
            }
        }

        if let Some((a, b)) = best {
            self.deck.swap(a, b);
            self.faults -= least.unsigned_abs().to_u64();
            if self.deck.hands[partner].faults > 0 && !self.is_listed[partner] {
                self.is_listed[partner] = true;
                self.broken.push(partner);
            }
        }
    }

    fn substitute(&mut self, trouble: Trouble, leaving: &Window<W>) {
        let classes = self.deck.cards.len();
        let start = self.stream.index_below(classes);
        let joining: Window<W> = ((start..classes).chain(0..start))
            .map(|class| (class, self.deck.cards[class].quotas))
            .filter(|(class, quotas)| {
                quotas.has(trouble.quota) != trouble.too_many
                    && self.tally.harm_of_adding(*class, 0) <= 0
            })
            .take(4 * WINDOW)
            .collect();

        let standing = self.deck.hands[trouble.ticket].standing;
        let mut least = 1;
        let mut best = None;
        for (seat, ours) in leaving {
            let place = Place {
                ticket: trouble.ticket,
                seat: *seat,
            };
            if self.tally.harm_of_removing(self.deck.at(place)) > 0 {
                continue;
            }

            for (class, theirs) in &joining {
                let change = standing.change(ours, theirs);
                if change < least && self.deck.has_room(place, *class) {
                    least = change;
                    best = Some((place, *class));
                }
            }
        }

        if let Some((place, class)) = best {
            self.tally.remove(self.deck.at(place));
            self.tally.add(class);
            self.deck.put(place, class);
            self.faults -= least.unsigned_abs().to_u64();
        }
    }
}
