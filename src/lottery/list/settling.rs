//! Trades names between tickets so that each holds more pairs of values, such as young and rural.

use std::collections::BTreeMap;

use super::deck::Deck;
use super::trades::{Trade, WINDOW, another, trades};
use crate::convert::Convert;
use crate::lottery::pool::{Condition, Pool};
use crate::sortition::{Progress, Stream};

/// How often each ticket seeks a partner, for each window's worth of its seats.
const ROUNDS: usize = 4;
/// So many trades are weighed when two tickets meet.
const TRADES_WEIGHED: usize = 32;
/// Large lists get fewer rounds, so that counting pairs takes about this many steps at most.
const STEPS: usize = 1_000_000_000;

pub fn settle<const W: usize>(
    pairs: &Pairs,
    deck: &mut Deck<W>,
    stream: &mut Stream,
    progress: &dyn Progress,
) {
    let tickets = deck.hands.len();
    let seats = deck.hands.first().map_or(0, |hand| hand.cards.len());
    let widest = pairs.of_class.iter().map(Vec::len).max().unwrap_or(0);
    let affordable = STEPS / (2 * (seats * widest + pairs.count) + WINDOW * WINDOW);
    let meetings = if tickets > 1 {
        affordable.min(tickets * ROUNDS * seats.div_ceil(WINDOW))
    } else {
        0
    };

    for meeting in 0..meetings {
        if meeting % 256 == 0 {
            progress.report("settling", meeting.to_u64(), meetings.to_u64());
        }

        let ticket = meeting % tickets;
        let both = [ticket, another(ticket, tickets, stream)];
        let mut held = both.map(|ticket| pairs.held(&deck.hands[ticket].cards));
        for trade in trades(deck, both, stream).iter().take(TRADES_WEIGHED) {
            pairs.trade_unless_worse(deck, trade, &mut held);
        }
    }
}

/// The pairs of values that somebody has, and that would get a seat if features were independent.
pub struct Pairs {
    count: usize,
    of_class: Vec<Vec<u32>>,
}

impl Pairs {
    pub fn new(pool: &Pool) -> Self {
        // Twice the middle of a value's quota.
        let due = |quota: usize| -> Option<(Condition, u128)> {
            let quota = &pool.quotas()[quota];
            let [condition] = quota.conditions[..] else {
                return None;
            };
            Some((condition, u128::from(quota.min) + u128::from(quota.max)))
        };

        let mut numbers = BTreeMap::new();
        let mut of_class = Vec::new();
        for class in pool.classes() {
            let dues: BTreeMap<_, _> = class
                .quotas
                .iter()
                .filter_map(|&quota| due(quota))
                .collect();

            let mut pairs = Vec::new();
            for (index, (&second, second_due)) in dues.iter().enumerate() {
                for (&first, first_due) in dues.iter().take(index) {
                    if first_due * second_due >= 4 * u128::from(pool.seats()) {
                        let next = numbers.len().to_u32();
                        pairs.push(*numbers.entry((first, second)).or_insert(next));
                    }
                }
            }
            of_class.push(pairs);
        }

        Self {
            count: numbers.len(),
            of_class,
        }
    }

    /// How many on a ticket have each pair.
    fn held(&self, classes: &[usize]) -> Vec<i32> {
        let mut held = vec![0; self.count];
        for &class in classes {
            self.of_class[class]
                .iter()
                .for_each(|&pair| held[pair.to_usize()] += 1);
        }

        held
    }

    /// The share of the pairs that a ticket lacks, on average.
    pub fn missed(&self, tickets: impl Iterator<Item = impl AsRef<[usize]>>) -> f64 {
        let mut missed = 0;
        let mut wanted = 0;
        for classes in tickets {
            missed += self
                .held(classes.as_ref())
                .iter()
                .filter(|&&held| held == 0)
                .count();
            wanted += self.count;
        }

        missed.to_f64() / wanted.max(1).to_f64()
    }

    /// Trades that gain nothing are made too, since they mix the tickets.
    fn trade_unless_worse<const W: usize>(
        &self,
        deck: &mut Deck<W>,
        trade: &Trade,
        held: &mut [Vec<i32>; 2],
    ) {
        let mut gain = 0;
        for &(a, b) in trade.swaps() {
            gain += self.pass(deck.at(a), held, 1) + self.pass(deck.at(b), held, -1);
        }

        if gain < 0 || !trade.make(deck) {
            for &(a, b) in trade.swaps() {
                self.pass(deck.at(a), held, -1);
                self.pass(deck.at(b), held, 1);
            }
        }
    }

    /// Counts a class's pairs over to the second ticket, or back. Gives the gain in pairs held.
    #[inline]
    fn pass(&self, class: usize, [first, second]: &mut [Vec<i32>; 2], direction: i32) -> i32 {
        let (from, to) = if direction > 0 {
            (first, second)
        } else {
            (second, first)
        };

        let mut gain = 0;
        for &pair in &self.of_class[class] {
            let pair = pair.to_usize();
            from[pair] -= 1;
            gain += i32::from(to[pair] == 0) - i32::from(from[pair] == 0);
            to[pair] += 1;
        }
        gain
    }
}
