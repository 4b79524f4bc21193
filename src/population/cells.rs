//! Cuts a population into a given number of small cells. Plans depend on every detail of this.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::columns::{chord, ends};
use super::{Population, Site};

/// Sites in ascending order, with the box around them.
struct Cell<'a> {
    sites: Vec<Site>,
    /// No two of its sites are further apart.
    width: u32,
    /// Of the widest feature; of equals, the first among categories, then numbers, then places.
    middle: Option<Middle<'a>>,
}

/// A coordinate, and a value that some but not all of a cell's sites exceed.
#[derive(Clone, Copy)]
enum Middle<'a> {
    Whole(&'a [u32], u32),
    Axis(&'a [f64], f64),
}

impl Population {
    /// At most `count` cells, each a list of sites in ascending order.
    ///
    /// The first half are made by cutting the widest cell, which bounds how far anybody is from their cell's other
    /// sites. The rest go to the greatest width times people, so that a few outliers do not leave a city in one cell;
    /// but first to cells of `crowd` people or more, so that a site of that size ends up alone.
    pub fn cells(&self, count: usize, crowd: u64) -> Vec<Vec<Site>> {
        let people = |cell: &Cell| {
            cell.sites
                .iter()
                .map(|&site| u128::from(self.people[site as usize]))
                .sum::<u128>()
        };
        let mut cells = vec![self.cell((0..self.sites() as Site).collect())];
        self.cut_until(&mut cells, count / 2, |cell| cell.width);
        self.cut_until(&mut cells, count, |cell| {
            let people = people(cell);
            (people >= crowd.into(), u128::from(cell.width) * people)
        });
        cells
            .into_iter()
            .map(|cell| cell.sites)
            .filter(|sites| !sites.is_empty())
            .collect()
    }

    fn cut_until<'a, U: Ord>(
        &'a self,
        cells: &mut Vec<Cell<'a>>,
        count: usize,
        urgency: impl Fn(&Cell) -> U,
    ) {
        let mut queue: BinaryHeap<_> = cells
            .iter()
            .enumerate()
            .map(|(at, cell)| (urgency(cell), Reverse(at)))
            .collect();
        while cells.len() < count
            && let Some((_, Reverse(at))) = queue.pop()
        {
            let Some(middle) = cells[at].middle else {
                continue;
            };
            let (low, high) = std::mem::take(&mut cells[at].sites)
                .into_iter()
                .partition(|&site| match middle {
                    Middle::Whole(values, middle) => values[site as usize] <= middle,
                    Middle::Axis(values, middle) => values[site as usize] <= middle,
                });
            cells[at] = self.cell(low);
            cells.push(self.cell(high));
            queue.extend([at, cells.len() - 1].map(|at| (urgency(&cells[at]), Reverse(at))));
        }
    }

    fn cell(&self, sites: Vec<Site>) -> Cell<'_> {
        if sites.len() < 2 {
            return Cell {
                sites,
                width: 0,
                middle: None,
            };
        }
        let categories = self.columns.categories.iter().map(|column| {
            let (low, high) = ends(&column.values, &sites);
            (
                if low == high { 0 } else { column.cap },
                Middle::Whole(&column.values, low.midpoint(high)),
            )
        });
        let numbers = self.columns.numbers.iter().map(|column| {
            let (low, high) = ends(&column.values, &sites);
            (
                (high - low).min(column.cap),
                Middle::Whole(&column.values, low.midpoint(high)),
            )
        });
        let places = self.columns.places.iter().map(|column| {
            let ends = column.values.each_ref().map(|axis| ends(axis, &sites));
            let sides = ends.map(|(low, high)| high - low);
            let longest = (1..3).fold(0, |longest, axis| {
                if sides[axis] > sides[longest] {
                    axis
                } else {
                    longest
                }
            });
            let (low, high) = ends[longest];
            // Between neighbouring floats, the middle may round up to the higher.
            let middle = Some((low + high) / 2.0)
                .filter(|&middle| middle < high)
                .unwrap_or(low);
            (
                chord(sides, column.cap),
                Middle::Axis(&column.values[longest], middle),
            )
        });
        let (mut width, mut widest, mut middle) = (0, 0, None);
        for (side, here) in categories.chain(numbers).chain(places) {
            width += side;
            if side > widest {
                (widest, middle) = (side, Some(here));
            }
        }
        Cell {
            sites,
            width,
            middle,
        }
    }
}
