//! A panel's category totals against their shares.

use crate::convert::Convert;
use crate::population::{CategoryColumn, Population, Site};

/// One seat, in the fixed point of the gaps.
const SEAT: i64 = 1 << 8;

/// How far a panel is from mirroring the population.
///
/// Its cost is the sum, over all category values, of the gap between seats held and seats due to
/// the fourth power, so that the largest gap counts most.
#[derive(Clone)]
pub(in crate::sortition) struct Tally<'a> {
    columns: &'a [CategoryColumn],
    /// Seats held less seats due, by column and value.
    gaps: Vec<Vec<i64>>,
}

impl<'a> Tally<'a> {
    pub fn new(population: &'a Population, panel: &[Site]) -> Self {
        let columns = population.categories();
        let gaps = columns
            .iter()
            .map(|column| gaps_in(column, panel, population.total()))
            .collect();

        Self { columns, gaps }
    }

    /// What moving a seat would add to the cost. It is negative for a move that mends the panel.
    pub fn cost_of_move(&self, from: Site, to: Site) -> i128 {
        let mut change = 0;

        for (column, gaps) in self.columns.iter().zip(&self.gaps) {
            let losing = value_at(from, column);
            let gaining = value_at(to, column);

            if losing != gaining {
                change += cost(gaps[losing] - SEAT) - cost(gaps[losing]);
                change += cost(gaps[gaining] + SEAT) - cost(gaps[gaining]);
            }
        }
        change
    }

    pub fn move_seat(&mut self, from: Site, to: Site) {
        for (column, gaps) in self.columns.iter().zip(&mut self.gaps) {
            gaps[value_at(from, column)] -= SEAT;
            gaps[value_at(to, column)] += SEAT;
        }
    }
}

/// Seats held less seats due, for each value of a column.
fn gaps_in(column: &CategoryColumn, panel: &[Site], everybody: u64) -> Vec<i64> {
    let all_seats = i128::from(panel.len().to_u64()) * i128::from(SEAT);

    let mut gaps = Vec::with_capacity(column.people.len());
    for &people in &column.people {
        let due = i128::from(people) * all_seats / i128::from(everybody.max(1));
        gaps.push(-due.to_i64());
    }

    for &site in panel {
        gaps[value_at(site, column)] += SEAT;
    }
    gaps
}

/// The site's value in a column, as an index into that column's gaps.
#[inline]
fn value_at(site: Site, column: &CategoryColumn) -> usize {
    column.of_site[site.to_usize()].to_usize()
}

#[inline]
fn cost(gap: i64) -> i128 {
    i128::from(gap * gap).pow(2)
}
