//! `even`: every panel and the union each have one member from each of their own groups, and all terms are alike.

use std::collections::BTreeMap;

use super::ground::{Ground, Member};
use super::recipe::{Cycle, Prepared, Recipe, Terms, as_population, capture_each};
use super::rounding::{Rounding, Totals};
use super::settle::{Bodies, Press, Settling, Swaps, Tallies};
use super::{Level, Pool, Progress, Stream, Variant};
use crate::error::Result;
use crate::population::{Population, Site};

struct Even {
    rounding: Rounding,
    /// In the order of their pools.
    classes: Vec<Class>,
}

/// The terms of one size. It has a pool for each seat of a panel, which gives one member to each of the terms.
struct Class {
    size: u32,
    terms: Vec<usize>,
    bodies: Bodies,
}

pub fn prepare(population: &Population, cycle: &Cycle, progress: &dyn Progress) -> Prepared {
    let mut terms_by_size: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
    cycle
        .sizes
        .iter()
        .enumerate()
        .for_each(|(term, &size)| terms_by_size.entry(size).or_default().push(term));
    // Terms of one size are neighbours in time, and so sit together, only if there is no other size.
    let serves = if terms_by_size.len() == 1 {
        cycle.serves
    } else {
        1
    };
    let class = |(size, terms): (u32, Vec<usize>)| Class {
        size,
        bodies: Bodies::in_ring(size, terms.len(), serves),
        terms,
    };
    let classes: Vec<Class> = terms_by_size.into_iter().map(class).collect();
    let mut sizes: Vec<u64> = classes
        .iter()
        .map(|class| class.size.into())
        .chain([cycle.seats()])
        .collect();
    sizes.dedup();
    let captured = capture_each(
        population,
        &sizes,
        Variant::Plain,
        progress,
        |_, captured| captured.groups,
    );
    let (mut pools, mut class_of_pool) = (Vec::new(), Vec::new());
    for (index, (class, groups)) in classes.iter().zip(&captured).enumerate() {
        pools.extend(
            groups
                .iter()
                .map(|group| Pool::of(group, class.terms.len() as u32)),
        );
        class_of_pool.resize(pools.len(), index);
    }
    // A single panel is the union, and needs no second set of groups.
    let union = captured.get(classes.len()).map_or(&[][..], Vec::as_slice);
    let rounding = Rounding::new(
        population,
        &pools,
        union,
        Totals::new(population, class_of_pool),
    );
    let levels = sizes
        .iter()
        .zip(&captured)
        .map(|(&seats, groups)| Level::of(seats, groups))
        .collect();
    Prepared {
        recipe: Box::new(Even { rounding, classes }),
        pools,
        levels,
        chains: Vec::new(),
    }
}

impl Recipe for Even {
    fn draw(
        &self,
        ground: &Ground,
        cycle: &Cycle,
        stream: &mut Stream,
        progress: &dyn Progress,
    ) -> Result<Terms> {
        let mut rows = ground.refine(self.rounding.draw(stream, progress), stream);
        rows.iter_mut().for_each(|row| stream.shuffle(row));
        let mut rows = rows.into_iter();
        let mut terms = vec![Vec::new(); cycle.sizes.len()];
        for class in &self.classes {
            let sample: Vec<Member> = rows.by_ref().take(class.size as usize).flatten().collect();
            let columns = class.arrange(ground.exact, &sample, stream, progress);
            // Drawn last, so that each member is equally likely in each term whatever settling did.
            let turn = stream.below(class.terms.len() as u64) as usize;
            for (member, column) in sample.into_iter().zip(columns) {
                terms[class.terms[(column + turn) % class.terms.len()]].push(member);
            }
        }
        Ok(terms)
    }
}

impl Class {
    /// Each member's place in its row.
    fn arrange(
        &self,
        population: &Population,
        sample: &[Member],
        stream: &mut Stream,
        progress: &dyn Progress,
    ) -> Vec<usize> {
        if self.terms.len() == 1 {
            return vec![0; sample.len()];
        }
        let sites: Vec<Site> = sample.iter().map(|member| member.seat.site).collect();
        let tallies = Tallies::new(
            population,
            &sites,
            &as_population(population, sites.iter().copied()),
            &self.bodies,
        );
        let settling = Settling {
            tallies,
            bodies: &self.bodies,
            swaps: Swaps::WithinRows(self.terms.len()),
        };
        let mut columns: Vec<usize> = (0..sample.len())
            .map(|seat| seat % self.terms.len())
            .collect();
        settling.anneal(&mut columns, Press::Weigh, stream, progress);
        columns
    }
}
