//! Swaps names between tickets until the tickets meet the quotas.

use super::deck::{Deck, Mask, Place};
use super::tally::Tally;
use crate::convert::Convert;
use crate::sortition::{Progress, Stream};

/// So many cards of each ticket are tried against each other in one step.
const WINDOW: usize = 16;
/// So many broken tickets are looked at to find one with the opposite trouble.
const LOOKS: usize = 16;
const LOOKS_FOR_ROOM: usize = 2_000;
/// One partner in so many is any ticket at all.
const WANDERING: u64 = 3;
const STEPS_PER_SUBSTITUTION: u64 = 4;
/// A spell ends after so many steps in a row that mend nothing, and so many more for each fault.
/// Few classes leave little to try, and get fewer steps.
const PATIENCE: u64 = 1_000;
const PATIENCE_PER_FAULT: u64 = 10;
/// It also ends once the faults have grown by a quarter and by this many.
const OVERHEATED: u64 = 12;
/// The search ends when a turn of all heats mends no more than this part of the faults.
const LEAST_GAIN: u64 = 20;
/// A stage has so many steps for each ticket, and one more for each name.
const STEPS_PER_TICKET: u64 = 300;
const MOST_STEPS_FOR_TICKETS: u64 = 2_000_000;
/// The most harm that adding or removing a name may do, stage by stage.
const HARMS: [i32; 5] = [0, 1, 4, 12, 32];

/// A search that takes one broken quota at a time.
pub struct Swapping<'a, const W: usize> {
    deck: &'a mut Deck<W>,
    tally: &'a mut Tally,
    stream: &'a mut Stream,
    /// Every ticket with a fault, and some that have since been mended.
    broken: Vec<usize>,
    is_listed: Vec<bool>,
    faults: u64,
    faults_at_first: u64,
    steps: u64,
    last_step: u64,
    patience: u64,
}

/// One swap in so many may add faults. That frees tickets that are stuck, but how often it should
/// happen differs from pool to pool, so several heats take turns.
#[derive(Clone, Copy)]
struct Heat(u64);

impl Heat {
    const COLD: Self = Self(u64::MAX);
    const ALL: [Self; 5] = [Self(12), Self(4), Self(40), Self(160), Self::COLD];

    /// How many faults the next swap may add.
    fn tolerated(self, stream: &mut Stream) -> i32 {
        if stream.below(self.0) == 0 { 2 } else { 0 }
    }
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
        let faults = deck.hands.iter().map(|hand| hand.faults.to_u64()).sum();

        Self {
            broken: (0..deck.hands.len()).collect(),
            is_listed: vec![true; deck.hands.len()],
            faults,
            faults_at_first: faults,
            steps: 0,
            last_step: 0,
            patience: PATIENCE.min(deck.cards.len().pow(2).to_u64()),
            deck,
            tally,
            stream,
        }
    }

    /// Mends what it can: first by swaps alone, then also by letting one name give way to another
    /// within their dues, and at last beyond them, bit by bit.
    pub fn run(&mut self, progress: &dyn Progress) {
        let names: usize = self.deck.hands.iter().map(|hand| hand.cards.len()).sum();
        let for_tickets = STEPS_PER_TICKET * self.deck.hands.len().to_u64();
        let stage = for_tickets.min(MOST_STEPS_FOR_TICKETS) + names.to_u64();

        self.last_step = stage;
        self.spell(Heat::COLD, None, progress);
        self.spell(Heat::ALL[0], None, progress);

        for harm in HARMS {
            self.last_step = self.steps + stage;
            let mut enough = u64::MAX;
            while self.faults < enough {
                enough = self.faults - self.faults / LEAST_GAIN;
                Heat::ALL
                    .into_iter()
                    .for_each(|heat| self.spell(heat, Some(harm), progress));
            }
        }
    }

    /// Works at one heat for as long as that helps. Without a `harm`, it only swaps.
    fn spell(&mut self, heat: Heat, harm: Option<i32>, progress: &dyn Progress) {
        let mut record = self.faults;
        let mut idle = 0;

        while idle < self.patience + PATIENCE_PER_FAULT * record
            && self.faults <= record + record / 4 + OVERHEATED
        {
            let Some(trouble) = self.trouble().filter(|_| self.steps < self.last_step) else {
                return;
            };
            if self.steps.is_multiple_of(1_024) {
                progress.report(
                    "dealing",
                    self.faults_at_first.saturating_sub(record),
                    self.faults_at_first,
                );
            }
            self.steps += 1;

            let leaving = self.window(trouble.ticket, trouble.quota, trouble.too_many);
            if let Some(harm) = harm
                && self.steps.is_multiple_of(STEPS_PER_SUBSTITUTION)
            {
                self.substitute(trouble, &leaving, harm);
            } else {
                let tolerated = heat.tolerated(self.stream);
                self.swap(trouble, &leaving, tolerated);
            }

            idle = if self.faults < record { 0 } else { idle + 1 };
            record = record.min(self.faults);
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

    /// Mostly a ticket with the opposite trouble, or else one that can take this trouble over without
    /// a fault. Now and then any ticket, so that the fault wanders and meets new cards.
    fn partner(&mut self, trouble: Trouble) -> usize {
        let Trouble {
            quota, too_many, ..
        } = trouble;
        let hands = &self.deck.hands;

        let any = self.stream.index_below(hands.len());
        if self.stream.below(WANDERING) == 0 {
            return any;
        }

        let has_opposite = |&ticket: &usize| {
            let standing = &hands[ticket].standing;
            if too_many {
                standing.under.has(quota)
            } else {
                standing.over.has(quota)
            }
        };
        let has_room = |&ticket: &usize| {
            let standing = &hands[ticket].standing;
            if too_many {
                !standing.full.has(quota)
            } else {
                !standing.bare.has(quota)
            }
        };

        let (before, after) = self.broken.split_at(any % self.broken.len());
        let mut broken = after.iter().chain(before).copied().take(LOOKS);
        let mut all = (any..hands.len()).chain(0..any).take(LOOKS_FOR_ROOM);
        broken
            .find(has_opposite)
            .or_else(|| all.find(has_room))
            .unwrap_or(any)
    }

    fn swap(&mut self, trouble: Trouble, leaving: &Window<W>, tolerated: i32) {
        let ticket = trouble.ticket;
        let partner = self.partner(trouble);
        if partner == ticket {
            return;
        }
        let joining = self.window(partner, trouble.quota, !trouble.too_many);

        let here = self.deck.hands[ticket].standing;
        let there = self.deck.hands[partner].standing;
        let mut least = tolerated + 1;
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
            self.faults = self.faults.saturating_add_signed(least.into());
            if self.deck.hands[partner].faults > 0 && !self.is_listed[partner] {
                self.is_listed[partner] = true;
                self.broken.push(partner);
            }
        }
    }

    fn substitute(&mut self, trouble: Trouble, leaving: &Window<W>, harm: i32) {
        let classes = self.deck.cards.len();
        let start = self.stream.index_below(classes);
        let joining: Window<W> = ((start..classes).chain(0..start))
            .map(|class| (class, self.deck.cards[class].quotas))
            .filter(|(class, quotas)| {
                quotas.has(trouble.quota) != trouble.too_many
                    && self.tally.harm_of_adding(*class, 0) <= harm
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
            if self.tally.harm_of_removing(self.deck.at(place)) > harm {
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
            self.faults = self.faults.saturating_add_signed(least.into());
        }
    }
}
