//! `steady`: a balanced sample with one member from each group, ordered so that every panel is close to the
//! population and every prefix provably so.

mod demands;
mod ladder;
#[cfg(test)]
mod tests;

use self::demands::Demands;
use super::ground::Ground;
use super::recipe::{Cycle, Prepared, Recipe, Terms, as_population};
use super::rounding::{Rounding, Totals};
use super::settle::{Bodies, Press, Settling, Swaps, Tallies};
use super::{Balls, Level, Pool, Progress, Stream, Variant, capture};
use crate::error::Result;
use crate::population::{Population, Site};

/// How often settling may take on the floors that it has missed, and try again.
const REPAIRS: usize = 16;
/// The floors of panels cannot always be met, so they get fewer tries.
const PANEL_REPAIRS: usize = 3;

struct Steady {
    rounding: Rounding,
    demands: Demands,
    bodies: Bodies,
}

pub fn prepare(population: &Population, cycle: &Cycle, progress: &dyn Progress) -> Prepared {
    let groups = capture(population, cycle.seats(), Variant::Plain, progress).groups;
    let pools: Vec<Pool> = groups.iter().map(|group| Pool::of(group, 1)).collect();
    let recipe = Box::new(Steady {
        rounding: Rounding::new(
            population,
            &pools,
            &[],
            Totals::new(population, vec![0; pools.len()]),
        ),
        demands: Demands::new(population, &Balls::new(population, progress), cycle.seats()),
        bodies: Bodies::in_line(cycle),
    });
    Prepared {
        recipe,
        pools,
        levels: vec![Level::of(cycle.seats(), &groups)],
        chains: Vec::new(),
    }
}

impl Recipe for Steady {
    fn draw(
        &self,
        ground: &Ground,
        cycle: &Cycle,
        stream: &mut Stream,
        progress: &dyn Progress,
    ) -> Result<Terms> {
        let mut sample = ground
            .refine(self.rounding.draw(stream, progress), stream)
            .concat();
        if cycle.sizes.len() == 1 {
            return Ok(vec![sample]);
        }
        stream.shuffle(&mut sample);
        let sites: Vec<Site> = sample.iter().map(|member| member.seat.site).collect();
        let cells: Vec<Site> = sample.iter().map(|member| member.cell).collect();
        let members = as_population(ground.exact, sites.iter().copied());
        let tallies = Tallies::new(ground.exact, &sites, &members, &self.bodies);
        let mut ordering = Ordering {
            population: ground.planned(),
            sample: &cells,
            cycle,
            demands: &self.demands,
            settling: Settling {
                tallies,
                bodies: &self.bodies,
                swaps: Swaps::any(&members),
            },
        };
        let term_of = match ordering.settle(stream, progress) {
            Some(term_of) => term_of,
            None => ordering.climb(stream, progress)?,
        };
        let mut terms = vec![Vec::new(); cycle.sizes.len()];
        sample
            .into_iter()
            .zip(term_of)
            .for_each(|(member, term)| terms[term].push(member));
        Ok(terms)
    }
}

/// The search for a term for each seat of a sample. Whatever it returns has passed every prefix's floors.
struct Ordering<'a> {
    population: &'a Population,
    sample: &'a [Site],
    cycle: &'a Cycle,
    demands: &'a Demands,
    settling: Settling<'a>,
}

impl Ordering<'_> {
    /// Most floors have seats to spare, so settling starts with the tight ones, and hears of others only by missing
    /// them. `None` if prefixes go on missing some.
    fn settle(&mut self, stream: &mut Stream, progress: &dyn Progress) -> Option<Vec<usize>> {
        self.settling
            .tallies
            .press(self.demands.tight(self.population, self.sample, 2, 8));
        let (mut term_of, mut passed) = (self.terms_in_order(0..self.sample.len()), None);
        self.settling
            .anneal(&mut term_of, Press::Weigh, stream, progress);
        for repairs in 0.. {
            let unmet = self
                .demands
                .unmet(self.population, self.sample, &term_of, self.cycle);
            if !unmet.in_a_prefix {
                passed = Some(term_of.clone());
            }
            if unmet.floors.is_empty()
                || repairs
                    >= if passed.is_some() {
                        PANEL_REPAIRS
                    } else {
                        REPAIRS
                    }
            {
                break;
            }
            self.settling.repair(&mut term_of, unmet.floors, stream);
        }
        passed
    }

    /// The ladder meets every floor, but its panels are poor. Settles them as far as the floors allow.
    fn climb(&mut self, stream: &mut Stream, progress: &dyn Progress) -> Result<Vec<usize>> {
        let climbed =
            self.terms_in_order(ladder::order(self.population, self.demands, self.sample)?);
        self.settling.tallies.press(self.demands.tight(
            self.population,
            self.sample,
            u64::MAX,
            256,
        ));
        for _ in 0..REPAIRS {
            let mut term_of = climbed.clone();
            self.settling
                .anneal(&mut term_of, Press::Keep, stream, progress);
            let unmet = self
                .demands
                .unmet(self.population, self.sample, &term_of, self.cycle);
            if !unmet.in_a_prefix {
                return Ok(term_of);
            }
            self.settling.tallies.press(unmet.floors);
        }
        Ok(climbed)
    }

    fn terms_in_order(&self, order: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let mut term_of = vec![0; self.sample.len()];
        for (term, seats) in self.cycle.cut(order).into_iter().enumerate() {
            seats.into_iter().for_each(|seat| term_of[seat] = term);
        }
        term_of
    }
}
