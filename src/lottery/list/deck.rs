//! Tickets as hands of cards, with bit masks that tell at once what a swap would mend or break.

use std::array;

use crate::convert::Convert;
use crate::lottery::pool::Pool;
use crate::lottery::scatter::scatter;

/// A set of quotas, in `W` words.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Mask<const W: usize>([u64; W]);

impl<const W: usize> Mask<W> {
    const EMPTY: Self = Self([0; W]);

    #[inline]
    pub fn has(&self, quota: usize) -> bool {
        self.0[quota / 64] >> (quota % 64) & 1 == 1
    }

    #[inline]
    fn set(&mut self, quota: usize, member: bool) {
        let word = &mut self.0[quota / 64];
        *word = *word & !(1 << (quota % 64)) | u64::from(member) << (quota % 64);
    }

    fn quotas(self) -> impl Iterator<Item = usize> {
        self.0
            .into_iter()
            .enumerate()
            .flat_map(|(index, mut word)| {
                std::iter::from_fn(move || {
                    let bit = (word != 0).then(|| word.trailing_zeros().to_usize())?;
                    word &= word - 1;
                    Some(64 * index + bit)
                })
            })
    }

    /// Those in just one of the two.
    fn differing(&self, other: &Self) -> Self {
        Self(array::from_fn(|word| self.0[word] ^ other.0[word]))
    }
}

/// A class, or a person.
#[derive(Clone, Copy)]
pub struct Card<const W: usize> {
    pub quotas: Mask<W>,
    /// A ticket holds at most `room` cards of one home.
    pub home: u32,
    pub room: u32,
    /// The sum of a scattered number for each quota. Cards with equal sums of these count alike.
    pub print: u64,
}

/// How a ticket stands to the quotas.
#[derive(Clone, Copy)]
pub struct Standing<const W: usize> {
    pub over: Mask<W>,
    /// At the most, or over it.
    pub full: Mask<W>,
    pub under: Mask<W>,
    /// At the least, or under it.
    pub bare: Mask<W>,
}

impl<const W: usize> Standing<W> {
    /// By how much the ticket's faults would grow.
    #[inline]
    pub fn change(&self, leaving: &Mask<W>, joining: &Mask<W>) -> i32 {
        let mut change = 0;
        for word in 0..W {
            let gained = joining.0[word] & !leaving.0[word];
            let lost = leaving.0[word] & !joining.0[word];
            let worse = gained & self.full.0[word] | lost & self.bare.0[word];
            let better = gained & self.under.0[word] | lost & self.over.0[word];
            change += worse.count_ones().cast_signed() - better.count_ones().cast_signed();
        }

        change
    }

    /// The quotas in which a card may not be replaced by one that differs from it.
    #[inline]
    pub fn binding(&self, leaving: &Mask<W>) -> Mask<W> {
        Mask(array::from_fn(|word| {
            leaving.0[word] & self.bare.0[word] | !leaving.0[word] & self.full.0[word]
        }))
    }

    pub fn broken(&self) -> impl Iterator<Item = usize> + use<W> {
        self.over.differing(&self.under).quotas()
    }
}

/// Whether two cards count alike in all the quotas of both masks.
#[inline]
pub fn agree<const W: usize>(a: &Mask<W>, b: &Mask<W>, here: &Mask<W>, there: &Mask<W>) -> bool {
    (0..W).all(|word| (a.0[word] ^ b.0[word]) & (here.0[word] | there.0[word]) == 0)
}

pub struct Hand<const W: usize> {
    pub cards: Vec<usize>,
    homes: Vec<u32>,
    held: Vec<u32>,
    pub standing: Standing<W>,
    /// The seats by which it misses the quotas, added up.
    pub faults: u32,
}

/// A seat on a ticket.
#[derive(Clone, Copy)]
pub struct Place {
    pub ticket: usize,
    pub seat: usize,
}

pub struct Deck<const W: usize> {
    pub cards: Vec<Card<W>>,
    pub hands: Vec<Hand<W>>,
    limits: Vec<(u32, u32)>,
}

impl<const W: usize> Deck<W> {
    pub fn of_classes(pool: &Pool, tickets: Vec<Vec<usize>>) -> Self {
        let card = |class: usize| {
            let found = &pool.classes()[class];
            Card::new(&found.quotas, pool.first_of_kind(class), found.capacity)
        };

        Self::new(pool, (0..pool.classes().len()).map(card).collect(), tickets)
    }

    pub fn of_people(pool: &Pool, tickets: Vec<Vec<usize>>) -> Self {
        let card = |(person, household)| {
            Card::new(&pool.classes()[pool.class_of(person)].quotas, household, 1)
        };

        Self::new(
            pool,
            pool.households()
                .into_iter()
                .enumerate()
                .map(card)
                .collect(),
            tickets,
        )
    }

    fn new(pool: &Pool, cards: Vec<Card<W>>, tickets: Vec<Vec<usize>>) -> Self {
        let limits = pool
            .quotas()
            .iter()
            .map(|quota| (quota.min, quota.max))
            .collect();
        let mut deck = Self {
            cards,
            hands: Vec::new(),
            limits,
        };

        deck.hands = tickets.into_iter().map(|cards| deck.hand(cards)).collect();
        deck
    }

    pub fn into_tickets(self) -> Vec<Vec<usize>> {
        self.hands.into_iter().map(|hand| hand.cards).collect()
    }

    pub fn hand(&self, cards: Vec<usize>) -> Hand<W> {
        let mut held = vec![0; self.limits.len()];
        for &card in &cards {
            self.cards[card]
                .quotas
                .quotas()
                .for_each(|quota| held[quota] += 1);
        }

        let empty = Mask::EMPTY;
        let mut hand = Hand {
            homes: cards.iter().map(|&card| self.cards[card].home).collect(),
            cards,
            held,
            standing: Standing {
                over: empty,
                full: empty,
                under: empty,
                bare: empty,
            },
            faults: 0,
        };
        for (quota, &(min, max)) in self.limits.iter().enumerate() {
            hand.faults +=
                min.saturating_sub(hand.held[quota]) + hand.held[quota].saturating_sub(max);
            hand.mark(quota, (min, max));
        }
        hand
    }

    #[inline]
    pub fn at(&self, place: Place) -> usize {
        self.hands[place.ticket].cards[place.seat]
    }

    /// Whether the household rule lets this card take that place.
    pub fn has_room(&self, place: Place, card: usize) -> bool {
        let homes = &self.hands[place.ticket].homes;
        let Card { home, room, .. } = self.cards[card];
        let there = homes.iter().fold(0_u32, |sum, &other| {
            sum.wrapping_add(u32::from(other == home))
        });

        there - u32::from(homes[place.seat] == home) < room
    }

    pub fn has_room_to_swap(&self, a: Place, b: Place) -> bool {
        self.has_room(a, self.at(b)) && self.has_room(b, self.at(a))
    }

    pub fn swap(&mut self, a: Place, b: Place) {
        let from_a = self.at(a);
        self.put(a, self.at(b));
        self.put(b, from_a);
    }

    pub fn put(&mut self, place: Place, card: usize) {
        let leaving = &self.cards[self.at(place)].quotas;
        let joining = &self.cards[card];
        let hand = &mut self.hands[place.ticket];

        hand.faults = hand
            .faults
            .saturating_add_signed(hand.standing.change(leaving, &joining.quotas));
        hand.cards[place.seat] = card;
        hand.homes[place.seat] = joining.home;
        for quota in leaving.differing(&joining.quotas).quotas() {
            if leaving.has(quota) {
                hand.held[quota] -= 1;
            } else {
                hand.held[quota] += 1;
            }
            hand.mark(quota, self.limits[quota]);
        }
    }
}

impl<const W: usize> Card<W> {
    fn new(quotas: &[usize], home: usize, room: u32) -> Self {
        let mut card = Self {
            quotas: Mask::EMPTY,
            home: home.to_u32(),
            room,
            print: 0,
        };
        for &quota in quotas {
            card.quotas.set(quota, true);
            card.print = card.print.wrapping_add(scatter(quota));
        }

        card
    }
}

impl<const W: usize> Hand<W> {
    #[inline]
    fn mark(&mut self, quota: usize, (min, max): (u32, u32)) {
        let held = self.held[quota];

        self.standing.over.set(quota, held > max);
        self.standing.full.set(quota, held >= max);
        self.standing.under.set(quota, held < min);
        self.standing.bare.set(quota, held <= min);
    }
}
