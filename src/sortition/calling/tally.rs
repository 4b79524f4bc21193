//! A panel's category totals against their shares.

use crate::convert::Convert;
use crate::population::{CategoryColumn, Population, Site};
use crate::sortition::fixed_point;

/// One seat, in the fixed point of the gaps.
const SEAT: i64 = 1 << 8;

/// One panel tries to make good no more of an account than this.
const MOST_MENDED: i64 = 2 * SEAT;
/// What a gap in the account counts, in percent of what one in the panel does.
const ACCOUNT_PERCENT: i128 = 175;

/// How far a panel is from mirroring the population.
///
/// Its cost is the sum, over all category values, of the gap between seats held and seats due to
/// the fourth power, so that the largest gap counts most.
#[derive(Clone)]
pub(in crate::sortition) struct Tally<'a> {
    columns: &'a [CategoryColumn],
    /// Seats held less seats due, by column and value.
    gaps: Vec<Vec<i64>>,
    /// The same for the earlier terms together. It is empty unless the account counts.
    ahead: Vec<Vec<i64>>,
}

impl<'a> Tally<'a> {
    pub fn new(population: &'a Population, panel: &[Site]) -> Self {
        let columns = population.categories();
        let gaps = columns
            .iter()
            .map(|column| gaps_in(column, panel, population.total()))
            .collect();

        Self {
            columns,
            gaps,
            ahead: Vec::new(),
        }
    }

    /// Adds to the cost the gaps that the panel would leave in the account. `ahead` is as
    /// [`Calling::ahead`](super::Calling::ahead) has it.
    pub fn with_account(mut self, ahead: &[Vec<i64>]) -> Self {
        for (column, gaps) in self.gaps.iter().enumerate() {
            let of_value = |value: usize| {
                let stated = ahead.get(column).and_then(|values| values.get(value));
                let in_steps = stated.unwrap_or(&0) / (fixed_point::SEAT / SEAT);
                in_steps.clamp(-MOST_MENDED, MOST_MENDED)
            };
            self.ahead.push((0..gaps.len()).map(of_value).collect());
        }
        self
    }

    /// What moving a seat would add to the cost. It is negative for a move that mends the panel.
    pub fn cost_of_move(&self, from: Site, to: Site) -> i128 {
        let mut change = 0;

        for (at, (column, gaps)) in self.columns.iter().zip(&self.gaps).enumerate() {
            let losing = value_at(from, column);
            let gaining = value_at(to, column);

            if losing == gaining {
                continue;
            }

            change += cost_of_shift(gaps[losing], gaps[gaining]);
            if let Some(ahead) = self.ahead.get(at) {
                let so_far = |value: usize| gaps[value] + ahead[value];
                change += cost_of_shift(so_far(losing), so_far(gaining)) * ACCOUNT_PERCENT / 100;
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

/// What it adds to move a seat from a value with the first gap to one with the second.
#[inline]
fn cost_of_shift(losing: i64, gaining: i64) -> i128 {
    cost(losing - SEAT) - cost(losing) + cost(gaining + SEAT) - cost(gaining)
}

#[inline]
fn cost(gap: i64) -> i128 {
    i128::from(gap * gap).pow(2)
}
