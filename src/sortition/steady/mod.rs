//! `steady`: a balanced sample with one member from each group, ordered so that every panel is
//! close to the population, and every prefix provably so.

mod floors;
mod ladder;
mod search;
#[cfg(test)]
mod tests;

use self::floors::OwedBalls;
use self::search::TermSearch;
use super::fair_greedy_capture::{FairGreedyCapture, Sampling};
use super::frame::{DrawnSeat, SamplingFrame, seats_as_population};
use super::sampler::{Prepared, Sampler};
use super::settle::{JudgedBodies, Settling, Swaps, Targets};
use super::shape::CycleShape;
use super::{Balls, Progress, Stream};
use crate::error::Result;
use crate::population::{Population, Site};

pub struct Steady {
    union: FairGreedyCapture,
    owed: OwedBalls,
    bodies: JudgedBodies,
}

impl Steady {
    pub fn prepare(
        population: &Population,
        shape: &CycleShape,
        progress: &dyn Progress,
    ) -> Prepared {
        let (union, groups) =
            FairGreedyCapture::new(population, shape.seats(), Sampling::Balanced, progress);
        let balls = Balls::new(population, progress);

        let steady = Self {
            union,
            owed: OwedBalls::new(population, &balls, shape.seats()),
            bodies: JudgedBodies::in_line(shape),
        };
        Prepared {
            sampler: Box::new(steady),
            pools: groups.pools,
            levels: vec![groups.level],
            chains: Vec::new(),
        }
    }
}

impl Sampler for Steady {
    fn draw(
        &self,
        frame: &SamplingFrame,
        shape: &CycleShape,
        stream: &mut Stream,
        progress: &dyn Progress,
    ) -> Result<Vec<Vec<DrawnSeat>>> {
        let mut sample = self.union.draw(frame, stream, progress);
        if shape.terms() == 1 {
            return Ok(vec![sample]);
        }
        stream.shuffle(&mut sample);

        // Settling aims at the exact population, since that is what a panel is compared with.
        let sites: Vec<Site> = sample.iter().map(|drawn| drawn.seat.site).collect();
        let members = seats_as_population(frame.exact, &sites);
        let settling = Settling {
            targets: Targets::new(frame.exact, &sites, &members, &self.bodies, progress),
            bodies: &self.bodies,
            swaps: Swaps::any(&members, progress),
        };

        // The floors are those of the planned population, in which the groups were captured.
        let cells: Vec<Site> = sample.iter().map(|drawn| drawn.cell).collect();
        let mut search = TermSearch {
            population: frame.planned(),
            sample: &cells,
            shape,
            owed: &self.owed,
            settling,
        };
        let term_of = match search.settle(stream, progress) {
            Some(term_of) => term_of,
            None => search.settle_from_ladder(stream, progress)?,
        };

        Ok(shape.fill_as_assigned(sample, &term_of))
    }
}
