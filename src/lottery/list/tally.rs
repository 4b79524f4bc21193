//! How often each class is named, beside how often it should be.

use crate::convert::Convert;
use crate::lottery::chances::whole_neighbours;
use crate::lottery::pool::Pool;

/// A ticket below the lowest count of all weighs so many times an ordinary one that is amiss.
const BELOW_THE_LOWEST: i64 = 32;
/// And one above the highest.
const ABOVE_THE_HIGHEST: i64 = 4;
/// One ticket in so many is too small a chance to search long for.
const TICKETS_PER_PLAY: usize = 5_000;

/// A class's members share its total evenly. Each is due a count, rounded down or up.
#[derive(Clone)]
pub struct Tally {
    totals: Vec<u32>,
    sizes: Vec<u32>,
    dues: Vec<(u32, u32)>,
    lowest: u32,
    highest: u32,
    /// By how many tickets those two may be passed.
    play: u32,
}

impl Tally {
    pub fn new(pool: &Pool, chances: &[f64], tickets: &[Vec<usize>]) -> Self {
        let mut totals = vec![0; chances.len()];
        tickets
            .iter()
            .flatten()
            .for_each(|&class| totals[class] += 1);

        let due = |chance: &f64| whole_neighbours(chance * tickets.len().to_f64());
        let dues: Vec<_> = chances.iter().map(due).collect();
        Self {
            totals,
            sizes: pool
                .classes()
                .iter()
                .map(|class| class.members.len().to_u32())
                .collect(),
            lowest: dues
                .iter()
                .filter(|due| due.1 > 0)
                .map(|due| due.0)
                .min()
                .unwrap_or(0),
            highest: dues.iter().map(|due| due.1).max().unwrap_or(0),
            play: (tickets.len() / TICKETS_PER_PLAY).to_u32(),
            dues,
        }
    }

    pub fn add(&mut self, class: usize) {
        self.totals[class] += 1;
    }

    pub fn remove(&mut self, class: usize) {
        self.totals[class] -= 1;
    }

    /// The least and the greatest count among the class's members.
    pub fn counts(&self, class: usize) -> (u32, u32) {
        (
            self.totals[class] / self.sizes[class],
            self.totals[class].div_ceil(self.sizes[class]),
        )
    }

    /// The most tickets by which anybody's count lies outside their due.
    pub fn worst_miss(&self) -> u32 {
        let miss = |(class, &(down, up)): (usize, &(u32, u32))| {
            let (least, greatest) = self.counts(class);
            down.saturating_sub(least).max(greatest.saturating_sub(up))
        };

        self.dues.iter().enumerate().map(miss).max().unwrap_or(0)
    }

    /// Whether nobody misses their due by more than `slack`, nor lies beyond the lowest or the
    /// highest due of all.
    pub fn is_within(&self, slack: u32) -> bool {
        let is_between_the_ends = |(class, &(down, _)): (usize, &(u32, u32))| {
            let (least, greatest) = self.counts(class);
            least + self.play >= self.lowest.min(down) && greatest <= self.highest + self.play
        };

        self.worst_miss() <= slack && self.dues.iter().enumerate().all(is_between_the_ends)
    }

    /// The harm in naming the class once more, after `already` more times. It is negative while a
    /// member has too few tickets, and nothing within their due.
    pub fn harm_of_adding(&self, class: usize, already: usize) -> i32 {
        self.harm(class, self.totals[class] + already.to_u32())
    }

    /// The harm in naming it once less.
    pub fn harm_of_removing(&self, class: usize) -> i32 {
        -self.harm(class, self.totals[class].saturating_sub(1))
    }

    /// The harm in adding all these classes.
    pub fn harm_of_panel(&self, panel: &[usize]) -> i64 {
        let mut sorted = panel.to_vec();
        sorted.sort_unstable();

        let seats = sorted
            .chunk_by(|a, b| a == b)
            .flat_map(|run| run.iter().enumerate());
        seats
            .map(|(already, &class)| i64::from(self.harm_of_adding(class, already)))
            .sum()
    }

    fn harm(&self, class: usize, total: u32) -> i32 {
        let count = total / self.sizes[class];
        let (down, up) = self.dues[class];
        let lack = |wanted: u32| i64::from(wanted.saturating_sub(count));
        let excess = |allowed: u32| i64::from((count + 1).saturating_sub(allowed));

        let harm = excess(up) + ABOVE_THE_HIGHEST * excess(self.highest)
            - lack(down)
            - BELOW_THE_LOWEST * lack(self.lowest.min(down));
        i32::try_from(harm).unwrap_or(i32::MAX)
    }
}
