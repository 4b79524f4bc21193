//! `lot`: a plain lottery among everybody, the baseline for the other methods.

use super::ground::{Ground, Urn, holder, running_totals};
use super::recipe::{Cycle, Prepared, Recipe, Terms};
use super::{Pool, Progress, Stream};
use crate::error::Result;
use crate::population::{Population, Site};

struct Lot {
    /// With everybody in one line, where each site ends.
    ends: Vec<u64>,
}

pub fn prepare(population: &Population, cycle: &Cycle) -> Prepared {
    let (people, seats) = (population.people().iter(), cycle.seats());
    Prepared {
        recipe: Box::new(Lot {
            ends: running_totals(people.clone().copied()),
        }),
        pools: vec![Pool::by_site(
            people.map(|people| people * seats),
            seats as u32,
        )],
        levels: Vec::new(),
        chains: Vec::new(),
    }
}

impl Recipe for Lot {
    fn draw(
        &self,
        ground: &Ground,
        cycle: &Cycle,
        stream: &mut Stream,
        _: &dyn Progress,
    ) -> Result<Terms> {
        let mut urn = Urn::new(ground.planned().total());
        let picks = (0..cycle.seats())
            .map(|_| holder(&self.ends, urn.take(stream)) as Site)
            .collect();
        Ok(cycle.cut(ground.refine(vec![picks], stream).concat()))
    }
}
