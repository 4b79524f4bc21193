//! Cuts a population into a given number of small cells, for coarsening.
//!
//! Plans depend on every detail here, including how ties are broken.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Site;
use super::columns::{Columns, PlaceColumn, chord, extremes};
use super::sites::Population;
use crate::convert::Convert;

impl Population {
    /// At most `count` cells, each a list of sites in ascending order.
    ///
    /// The first half are made by cutting the widest cell, which bounds how far anybody is from
    /// their cell's other sites. The remaining cuts go to the greatest width times people, so that
    /// a few outliers do not leave a city in one cell. Among those, cells of `crowd` people or more
    /// come first, so that a site of that size ends up alone.
    ///
    /// `before_cut` lets a caller interrupt the work.
    pub fn cells(&self, count: usize, crowd: u64, before_cut: &dyn Fn()) -> Vec<Vec<Site>> {
        let all_sites = (0..self.sites().to_u32()).collect();
        let mut cells = vec![CoarseCell::new(&self.columns, all_sites)];

        cut_until(&self.columns, &mut cells, count / 2, before_cut, |cell| {
            cell.width
        });
        cut_until(&self.columns, &mut cells, count, before_cut, |cell| {
            let people = self.people_on(&cell.sites);
            let is_crowded = people >= u128::from(crowd);
            (is_crowded, u128::from(cell.width) * people)
        });

        cells
            .into_iter()
            .map(|cell| cell.sites)
            .filter(|sites| !sites.is_empty())
            .collect()
    }

    pub(super) fn people_on(&self, sites: &[Site]) -> u128 {
        let people = sites.iter().map(|site| self.people[site.to_usize()]);
        people.map(u128::from).sum()
    }
}

/// Cuts the cell of highest priority, and of equals the first, until there are `count` cells or
/// none can be cut. The low half takes the cell's place, and the high half goes to the end.
fn cut_until<'a, P: Ord>(
    columns: &'a Columns,
    cells: &mut Vec<CoarseCell<'a>>,
    count: usize,
    before_cut: &dyn Fn(),
    priority: impl Fn(&CoarseCell) -> P,
) {
    let mut queue: BinaryHeap<(P, Reverse<usize>)> = cells
        .iter()
        .enumerate()
        .map(|(at, cell)| (priority(cell), Reverse(at)))
        .collect();

    while cells.len() < count
        && let Some((_, Reverse(at))) = queue.pop()
    {
        let Some(midpoint) = cells[at].midpoint else {
            continue;
        };

        before_cut();
        let sites = std::mem::take(&mut cells[at].sites);
        let (low, high) = sites.into_iter().partition(|&site| midpoint.is_low(site));
        cells[at] = CoarseCell::new(columns, low);
        cells.push(CoarseCell::new(columns, high));

        for half in [at, cells.len() - 1] {
            queue.push((priority(&cells[half]), Reverse(half)));
        }
    }
}

/// Some sites in ascending order, and what is known of the box around them.
pub(super) struct CoarseCell<'a> {
    pub sites: Vec<Site>,
    /// No two of its sites are further apart.
    width: u32,
    /// Where to cut, unless the width is 0. It lies in the widest feature, and of equals in the
    /// first among the categories, then the numbers, then the places.
    midpoint: Option<Midpoint<'a>>,
}

impl<'a> CoarseCell<'a> {
    pub fn new(columns: &'a Columns, sites: Vec<Site>) -> Self {
        let mut width = 0;
        let mut midpoint = None;

        if sites.len() > 1 {
            let mut widest = 0;
            for side in sides(columns, &sites) {
                width += side.width;
                if side.width > widest {
                    widest = side.width;
                    midpoint = Some(side.midpoint);
                }
            }
        }

        Self {
            sites,
            width,
            midpoint,
        }
    }

    /// The sites of its low and its high half, unless it cannot be cut.
    pub fn halves(&self) -> Option<(Vec<Site>, Vec<Site>)> {
        let midpoint = self.midpoint?;
        Some(self.sites.iter().partition(|&&site| midpoint.is_low(site)))
    }
}

/// A cell's extent in one feature.
struct Side<'a> {
    width: u32,
    midpoint: Midpoint<'a>,
}

/// A coordinate of every site, and a value that some but not all of a cell's sites exceed.
#[derive(Clone, Copy)]
enum Midpoint<'a> {
    Whole(&'a [u32], u32),
    Axis(&'a [f64], f64),
}

impl Midpoint<'_> {
    fn is_low(self, site: Site) -> bool {
        match self {
            Self::Whole(values, middle) => values[site.to_usize()] <= middle,
            Self::Axis(values, middle) => values[site.to_usize()] <= middle,
        }
    }
}

fn sides<'a>(columns: &'a Columns, sites: &[Site]) -> impl Iterator<Item = Side<'a>> {
    let categories = columns.categories.iter().map(|column| {
        let (low, high) = extremes(&column.values, sites);
        Side {
            width: if low == high { 0 } else { column.cap },
            midpoint: Midpoint::Whole(&column.values, low.midpoint(high)),
        }
    });
    let numbers = columns.numbers.iter().map(|column| {
        let (low, high) = extremes(&column.values, sites);
        Side {
            width: (high - low).min(column.cap),
            midpoint: Midpoint::Whole(&column.values, low.midpoint(high)),
        }
    });
    let places = columns.places.iter();
    let places = places.map(|column| place_side(column, sites));

    categories.chain(numbers).chain(places)
}

/// A place is as wide as its box's diagonal, and is cut along the first of its longest axes.
fn place_side<'a>(column: &'a PlaceColumn, sites: &[Site]) -> Side<'a> {
    let ranges = column.axes.each_ref().map(|axis| extremes(axis, sites));
    let lengths = ranges.map(|(low, high)| high - low);

    let mut longest = 0;
    for axis in [1, 2] {
        if lengths[axis] > lengths[longest] {
            longest = axis;
        }
    }

    // The middle of two neighbouring floats may round up to the higher, and would then cut nothing.
    let (low, high) = ranges[longest];
    let middle = (low + high) / 2.0;
    let middle = if middle < high { middle } else { low };

    Side {
        width: chord(lengths, column.cap),
        midpoint: Midpoint::Axis(&column.axes[longest], middle),
    }
}
