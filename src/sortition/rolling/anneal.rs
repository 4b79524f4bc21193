//! Finds a cheap set of candidates by annealing over swaps, for a fixed number of steps in integers.

use std::mem;

use super::costs::MISSED_FLOOR;
use super::floor_counts::FloorCounts;
use crate::convert::Convert;
use crate::sortition::{Progress, Stream};

/// The temperature falls this many times in one cooling.
const STAGES: u64 = 32;
const COOLS_TO_PERCENT: i64 = 94;

/// Of one random word, this many bits pick each side of a swap, and the rest decide on it.
const PICK_BITS: u32 = 24;
const LUCK_BITS: u32 = 64 - 2 * PICK_BITS;

pub struct Candidate {
    /// The rows that it counts in. All candidates have equally many, and in like order.
    pub rows: Vec<u32>,
    pub cost: i64,
}

#[derive(Clone, Copy)]
pub struct Cooling {
    pub steps: u64,
    /// At the start.
    pub temperature: i64,
}

pub struct Search {
    candidates: Vec<Candidate>,
    /// By row, and by how many of its candidates are chosen.
    costs: Vec<Vec<i64>>,
    counts: Vec<usize>,
    /// By row, what one candidate more would add to the cost, and what one less would.
    margins: Vec<(i64, i64)>,
    floors: FloorCounts,
}

impl Search {
    pub fn new(candidates: Vec<Candidate>, costs: Vec<Vec<i64>>, floors: FloorCounts) -> Self {
        let mut search = Self {
            candidates,
            counts: vec![0; costs.len()],
            margins: vec![(0, 0); costs.len()],
            costs,
            floors,
        };
        for row in 0..search.costs.len() {
            search.set_count(row, 0);
        }
        search
    }

    /// The cheapest `size` candidates that it comes across. The first `fixed` are always among them.
    pub fn run(
        mut self,
        fixed: usize,
        size: usize,
        cooling: Cooling,
        stream: &mut Stream,
        progress: &dyn Progress,
    ) -> Vec<usize> {
        let mut chosen: Vec<usize> = (0..size).collect();
        let mut others: Vec<usize> = (size..self.candidates.len()).collect();
        if fixed == size || others.is_empty() {
            return chosen;
        }
        for candidate in 0..size {
            self.count(candidate, 1);
        }

        let mut best = chosen.clone();
        let mut above_best = 0;
        let mut temperature = cooling.temperature;
        for _ in 0..STAGES {
            progress.stop_if_asked();
            for _ in 0..cooling.steps / STAGES {
                let word = stream.next_u64();
                let leaving = fixed + pick(word, size - fixed);
                let joining = pick(word >> PICK_BITS, others.len());

                let change = self.change(chosen[leaving], others[joining]);
                if change > allowance(word >> (2 * PICK_BITS), temperature) {
                    continue;
                }

                self.count(chosen[leaving], -1);
                self.count(others[joining], 1);
                mem::swap(&mut chosen[leaving], &mut others[joining]);

                above_best += change;
                if above_best < 0 {
                    above_best = 0;
                    best.copy_from_slice(&chosen);
                }
            }
            temperature = temperature * COOLS_TO_PERCENT / 100;
        }
        best
    }

    /// What a swap would add to the cost.
    #[inline]
    fn change(&self, leaving: usize, joining: usize) -> i64 {
        let of_floors = self.floors.change(leaving, joining) * MISSED_FLOOR;
        let leaving = &self.candidates[leaving];
        let joining = &self.candidates[joining];

        let mut change = of_floors + joining.cost - leaving.cost;
        for (&from, &to) in leaving.rows.iter().zip(&joining.rows) {
            let (_, one_less) = self.margins[from.to_usize()];
            let (one_more, _) = self.margins[to.to_usize()];

            // No branch and no check for overflow, since this is where the time goes. Costs are
            // far too small to wrap.
            let of_row = one_less.wrapping_add(one_more) & -i64::from(from != to);
            change = change.wrapping_add(of_row);
        }
        change
    }

    /// `seats` is 1 if the candidate is chosen, and −1 if it is put back.
    fn count(&mut self, candidate: usize, seats: i64) {
        self.floors.count(candidate, seats);
        for at in 0..self.candidates[candidate].rows.len() {
            let row = self.candidates[candidate].rows[at].to_usize();
            self.set_count(row, (self.counts[row].to_i64() + seats).to_usize());
        }
    }

    fn set_count(&mut self, row: usize, count: usize) {
        let costs = &self.costs[row];
        let margin = |other: usize| costs.get(other).map_or(0, |cost| cost - costs[count]);

        self.counts[row] = count;
        self.margins[row] = (margin(count + 1), margin(count.saturating_sub(1)));
    }
}

/// A place in a list, from the low bits of a word. It need not be exactly uniform.
#[inline]
fn pick(word: u64, length: usize) -> usize {
    let bits = word & ((1 << PICK_BITS) - 1);
    ((bits * length.to_u64()) >> PICK_BITS).to_usize()
}

/// How much worse a swap may make things. Each further `temperature` is half as likely.
#[inline]
fn allowance(luck: u64, temperature: i64) -> i64 {
    let halvings = i64::from(luck.leading_zeros() - (64 - LUCK_BITS));
    let sixteenths = (luck % 16).to_i64();
    temperature * (16 * halvings + sixteenths) / 16
}
