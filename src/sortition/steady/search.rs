//! Finds a term for each seat of a sample, such that every prefix meets its floors.

use super::floors::{MissedFloors, OwedBalls};
use super::ladder;
use crate::error::Result;
use crate::population::{Population, Site};
use crate::sortition::settle::{PrefixFloors, Settling};
use crate::sortition::shape::CycleShape;
use crate::sortition::{Progress, Stream};

/// How often settling may take on the floors that it has missed, and try again.
const REPAIRS: usize = 16;
/// The floors of panels cannot always be met, so they get fewer tries.
const PANEL_REPAIRS: usize = 3;
/// A floor is tight if the whole sample has fewer than this many times the seats that it asks for.
const TIGHT_RATIO: u64 = 2;
/// The tight floors may list each seat this many times on average.
const TIGHT_FLOORS_PER_SEAT: usize = 8;
/// The same for the floors that settling must keep when it starts from the ladder.
const LADDER_FLOORS_PER_SEAT: usize = 256;

/// Its methods give each seat's term. Whatever they return meets the floors of every prefix.
pub struct TermSearch<'a> {
    pub population: &'a Population,
    /// Each seat's site in `population`.
    pub sample: &'a [Site],
    pub shape: &'a CycleShape,
    pub owed: &'a OwedBalls,
    pub settling: Settling<'a>,
}

impl TermSearch<'_> {
    /// Anneals, and repairs the floors that this misses. `None` if a prefix goes on missing one.
    ///
    /// Most floors have seats to spare. So settling starts with the tight ones, and takes on others
    /// only when it has missed them.
    pub fn settle(&mut self, stream: &mut Stream, progress: &dyn Progress) -> Option<Vec<usize>> {
        self.add_tightest_floors(TIGHT_RATIO, TIGHT_FLOORS_PER_SEAT, progress);
        let mut term_of = self.terms_in_order(0..self.sample.len());
        self.settling
            .anneal(&mut term_of, PrefixFloors::Penalised, stream, progress);

        let mut last_passed = None;
        let mut repairs = 0;
        loop {
            let missed = self.missed_floors(&term_of, progress);
            if !missed.by_a_prefix {
                last_passed = Some(term_of.clone());
            }

            let most_repairs = match last_passed {
                Some(_) => PANEL_REPAIRS,
                None => REPAIRS,
            };
            if missed.floors.is_empty() || repairs >= most_repairs {
                return last_passed;
            }

            self.settling
                .repair(&mut term_of, missed.floors, stream, progress);
            repairs += 1;
        }
    }

    /// The ladder meets every prefix's floors, but its panels are poor. This settles them as far as
    /// those floors allow.
    pub fn settle_from_ladder(
        &mut self,
        stream: &mut Stream,
        progress: &dyn Progress,
    ) -> Result<Vec<usize>> {
        let order = ladder::order(self.population, self.owed, self.sample, progress)?;
        let by_ladder = self.terms_in_order(order);
        self.add_tightest_floors(u64::MAX, LADDER_FLOORS_PER_SEAT, progress);

        for _ in 0..REPAIRS {
            let mut term_of = by_ladder.clone();
            self.settling
                .anneal(&mut term_of, PrefixFloors::Enforced, stream, progress);

            let missed = self.missed_floors(&term_of, progress);
            if !missed.by_a_prefix {
                return Ok(term_of);
            }
            self.settling.targets.add_floors(missed.floors);
        }
        Ok(by_ladder)
    }

    /// Each seat's term, if the seats fill the terms in this order.
    pub fn terms_in_order(&self, order: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let mut term_of = vec![0; self.sample.len()];
        for (term, seats) in self.shape.fill_in_order(order).into_iter().enumerate() {
            for seat in seats {
                term_of[seat] = term;
            }
        }
        term_of
    }

    fn add_tightest_floors(&mut self, ratio: u64, floors_per_seat: usize, progress: &dyn Progress) {
        let floors = self.owed.tightest_floors(
            self.population,
            self.sample,
            ratio,
            floors_per_seat,
            progress,
        );
        self.settling.targets.add_floors(floors);
    }

    fn missed_floors(&self, term_of: &[usize], progress: &dyn Progress) -> MissedFloors {
        self.owed
            .missed_floors(self.population, self.sample, term_of, self.shape, progress)
    }
}
