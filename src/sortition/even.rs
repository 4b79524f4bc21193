//! `even`: every panel and the union each have one member from each of their own groups, and
//! everybody's chance is the same in all terms of one size.

use std::collections::BTreeMap;

use super::capture::capture_each;
use super::frame::{DrawnSeat, SamplingFrame, seats_as_population};
use super::rounding::{Rounding, Totals};
use super::sampler::{Prepared, Sampler};
use super::settle::{JudgedBodies, PrefixFloors, Settling, Swaps, Targets};
use super::shape::CycleShape;
use super::{Level, Pool, Progress, Stream, Variant, capture};
use crate::convert::Convert;
use crate::error::Result;
use crate::population::{Population, Site};

pub struct Even {
    rounding: Rounding,
    /// In the order of their pools.
    classes: Vec<SizeClass>,
}

/// The terms whose panels have one size.
///
/// A class has a pool for each seat of a panel, and each pool gives a row of seats: one for each of
/// the terms. So a column, with one seat from each row, is a panel.
struct SizeClass {
    panel_size: u32,
    terms: Vec<usize>,
    bodies: JudgedBodies,
}

impl Even {
    pub fn prepare(
        population: &Population,
        shape: &CycleShape,
        progress: &dyn Progress,
    ) -> Prepared {
        let classes = size_classes(shape);

        // A single panel is the union, and needs no second set of groups.
        let mut body_sizes: Vec<u64> = classes
            .iter()
            .map(|class| u64::from(class.panel_size))
            .collect();
        if shape.terms() > 1 {
            body_sizes.push(shape.seats());
        }
        let groups_by_size = capture_each(&body_sizes, progress, |seats, progress| {
            capture(population, seats, Variant::Plain, progress).groups
        });

        let mut pools = Vec::new();
        let mut class_of_pool = Vec::new();
        for (index, class) in classes.iter().enumerate() {
            for group in &groups_by_size[index] {
                pools.push(Pool::of(group, class.terms.len().to_u32()));
                class_of_pool.push(index);
            }
        }

        let union_groups = match groups_by_size.get(classes.len()) {
            Some(groups) => groups.as_slice(),
            None => &[],
        };
        let totals = Totals::new(population, class_of_pool);
        let rounding = Rounding::new(population, &pools, union_groups, totals);

        let levels = body_sizes
            .iter()
            .zip(&groups_by_size)
            .map(|(&seats, groups)| Level::of(seats, groups))
            .collect();
        Prepared {
            sampler: Box::new(Self { rounding, classes }),
            pools,
            levels,
            chains: Vec::new(),
        }
    }
}

impl Sampler for Even {
    fn draw(
        &self,
        frame: &SamplingFrame,
        shape: &CycleShape,
        stream: &mut Stream,
        progress: &dyn Progress,
    ) -> Result<Vec<Vec<DrawnSeat>>> {
        let mut rows = frame.draw_by_pool(&self.rounding, stream, progress);
        for row in &mut rows {
            stream.shuffle(row);
        }

        let mut rows = rows.into_iter();
        let mut panels = vec![Vec::new(); shape.terms()];
        for class in &self.classes {
            let own_rows = rows.by_ref().take(class.panel_size.to_usize());
            let sample: Vec<DrawnSeat> = own_rows.flatten().collect();
            let column_of = class.settle(frame.exact, &sample, stream, progress);

            // The rotation is drawn last, so that each seat is equally likely to be in each term
            // whatever settling did.
            let columns = class.terms.len();
            let rotation = stream.below(columns.to_u64()).to_usize();
            for (seat, column) in sample.into_iter().zip(column_of) {
                let term = class.terms[(column + rotation) % columns];
                panels[term].push(seat);
            }
        }
        Ok(panels)
    }
}

/// The classes of a cycle's terms, the smallest panels first.
fn size_classes(shape: &CycleShape) -> Vec<SizeClass> {
    let mut terms_by_size: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
    for (term, &size) in shape.sizes.iter().enumerate() {
        terms_by_size.entry(size).or_default().push(term);
    }

    // With several panel sizes, the terms of one size need not be consecutive, and so need not
    // overlap. Overlaps are therefore balanced only if all panels have one size.
    let serves = if terms_by_size.len() == 1 {
        shape.serves
    } else {
        1
    };

    let mut classes = Vec::new();
    for (panel_size, terms) in terms_by_size {
        let bodies = JudgedBodies::in_ring(panel_size, terms.len(), serves);
        classes.push(SizeClass {
            panel_size,
            terms,
            bodies,
        });
    }
    classes
}

impl SizeClass {
    /// Chooses a column for each seat of `sample`, which holds the class's rows one after another.
    fn settle(
        &self,
        population: &Population,
        sample: &[DrawnSeat],
        stream: &mut Stream,
        progress: &dyn Progress,
    ) -> Vec<usize> {
        let columns = self.terms.len();
        let mut column_of: Vec<usize> = (0..sample.len()).map(|seat| seat % columns).collect();
        if columns == 1 {
            return column_of;
        }

        let sites: Vec<Site> = sample.iter().map(|drawn| drawn.seat.site).collect();
        let members = seats_as_population(population, &sites);
        let settling = Settling {
            targets: Targets::new(population, &sites, &members, &self.bodies, progress),
            bodies: &self.bodies,
            swaps: Swaps::WithinRows { length: columns },
        };

        settling.anneal(&mut column_of, PrefixFloors::Penalised, stream, progress);
        column_of
    }
}
