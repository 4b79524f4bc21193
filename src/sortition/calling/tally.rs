//! A panel's category totals against their shares.

use crate::population::{CategoryColumn, Population, Site};

/// One seat, in the fixed point of the gaps.
const SEAT: i64 = 1 << 8;

/// How far a panel is from mirroring the population. Its cost is the sum, over all category values, of the gap
/// between seats held and seats due to the fourth power, so that the largest gap counts most.
#[derive(Clone)]
pub(in crate::sortition) struct Tally<'a> {
    columns: &'a [CategoryColumn],
    /// Seats held less seats due, by column and value.
    gaps: Vec<Vec<i64>>,
}

impl<'a> Tally<'a> {
    pub fn new(population: &'a Population, panel: &[Site]) -> Self {
        let seats = panel.len() as i128 * i128::from(SEAT);
        let due = |people: u64| {
            (i128::from(people) * seats / i128::from(population.total().max(1))) as i64
        };
        let gaps_of = |column: &CategoryColumn| {
            let mut gaps: Vec<i64> = column.people.iter().map(|&people| -due(people)).collect();
            for &site in panel {
                gaps[column.of_site[site as usize] as usize] += SEAT;
            }
            gaps
        };
        Self {
            columns: population.categories(),
            gaps: population.categories().iter().map(gaps_of).collect(),
        }
    }

    /// What moving a seat would add to the cost. A move that mends the panel adds less than nothing.
    pub fn cost_of_move(&self, from: Site, to: Site) -> i128 {
        let cost = |gap: i64| i128::from(gap * gap).pow(2);
        let mut change = 0;
        for (column, gaps) in self.columns.iter().zip(&self.gaps) {
            let (old, new) = (
                column.of_site[from as usize] as usize,
                column.of_site[to as usize] as usize,
            );
            if old != new {
                change += cost(gaps[old] - SEAT) - cost(gaps[old]) + cost(gaps[new] + SEAT)
                    - cost(gaps[new]);
            }
        }
        change
    }

    pub fn move_seat(&mut self, from: Site, to: Site) {
        for (column, gaps) in self.columns.iter().zip(&mut self.gaps) {
            gaps[column.of_site[from as usize] as usize] -= SEAT;
            gaps[column.of_site[to as usize] as usize] += SEAT;
        }
    }
}
