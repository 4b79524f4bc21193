//! `federated`, section 3 of the paper: one sample for the whole cycle, grouped again and dealt out to the terms.

use super::ground::Ground;
use super::recipe::{Cycle, Prepared, Recipe, Terms, as_population};
use super::rounding::{Rounding, Totals};
use super::{Level, Pool, Progress, Stream, Variant, capture};
use crate::error::{Error, Result};
use crate::population::Population;

struct Federated {
    rounding: Rounding,
}

pub fn prepare(population: &Population, cycle: &Cycle, progress: &dyn Progress) -> Prepared {
    let groups = capture(population, cycle.seats(), Variant::Plain, progress).groups;
    let pools: Vec<Pool> = groups.iter().map(|group| Pool::of(group, 1)).collect();
    let rounding = Rounding::new(population, &pools, &[], Totals::default());
    let levels = vec![Level::of(cycle.seats(), &groups)];
    Prepared {
        recipe: Box::new(Federated { rounding }),
        pools,
        levels,
        chains: Vec::new(),
    }
}

impl Recipe for Federated {
    fn draw(
        &self,
        ground: &Ground,
        cycle: &Cycle,
        stream: &mut Stream,
        progress: &dyn Progress,
    ) -> Result<Terms> {
        let sample = ground
            .refine(self.rounding.draw(stream, progress), stream)
            .concat();
        let members = as_population(ground.planned(), sample.iter().map(|member| member.cell));
        let mut terms = vec![Vec::new(); cycle.sizes.len()];
        // The panel size divides the sample, so each group is one whole member for each term.
        for mut group in capture(&members, cycle.sizes[0].into(), Variant::Plain, &()).groups {
            if group.shares.len() != terms.len() {
                return Err(Error::internal(
                    "a member of the federated sample was split between groups",
                ));
            }
            stream.shuffle(&mut group.shares);
            terms
                .iter_mut()
                .zip(group.shares)
                .for_each(|(term, (member, _))| term.push(sample[member as usize]));
        }
        Ok(terms)
    }
}
