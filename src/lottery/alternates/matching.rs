//! The cheapest way to give each member a household of their own, by shortest augmenting paths.

use crate::sortition::Progress;

/// `costs` has a line for each member, with an entry for each household. Gives each member's
/// household, and prefers earlier ones among equals. There must be households enough.
pub fn cheapest_matching(costs: &[Vec<u8>], progress: &dyn Progress) -> Vec<usize> {
    let mut matching = Matching {
        costs,
        is_taken: vec![false; costs.first().map_or(0, Vec::len)],
        households: Vec::new(),
        potentials: Vec::new(),
        nearest_free: vec![None; costs.len()],
    };

    for _ in costs {
        progress.stop_if_asked();
        matching.add_member();
    }
    matching.households
}

struct Matching<'a> {
    costs: &'a [Vec<u8>],
    is_taken: Vec<bool>,
    /// For each member so far.
    households: Vec<usize>,
    /// The Hungarian method's dual values, which keep every step of a path from costing below 0.
    potentials: Vec<i64>,
    nearest_free: Vec<Option<usize>>,
}

impl Matching<'_> {
    /// The newcomer takes a member's household, who takes another's, until one takes a free one.
    fn add_member(&mut self) -> Option<()> {
        let newcomer = self.households.len();
        self.potentials.push(0);

        let mut distances = vec![i64::MAX; newcomer + 1];
        let mut displaced_by = vec![None; newcomer + 1];
        let mut waiting = Vec::from_iter(0..newcomer);
        distances[newcomer] = 0;

        let mut end = (i64::MAX, newcomer);
        let mut next = Some(newcomer);
        while let Some(member) = next.filter(|&member| distances[member] < end.0) {
            let free = self.nearest_free(member)?;
            let length = distances[member] + self.price(member, free);
            if length < end.0 {
                end = (length, member);
            }

            waiting.retain(|&other| other != member);
            for &other in &waiting {
                let theirs = self.households[other];
                let step = self.price(member, theirs) - self.price(other, theirs);
                if distances[member] + step < distances[other] {
                    distances[other] = distances[member] + step;
                    displaced_by[other] = Some(member);
                }
            }
            next = waiting.iter().copied().min_by_key(|&at| distances[at]);
        }

        let (length, last) = end;
        for (potential, distance) in self.potentials.iter_mut().zip(distances) {
            *potential += length - distance.min(length);
        }
        self.shift_along(last, &displaced_by)
    }

    fn shift_along(&mut self, last: usize, displaced_by: &[Option<usize>]) -> Option<()> {
        let mut household = self.nearest_free(last)?;
        self.is_taken[household] = true;

        let mut member = last;
        while let Some(earlier) = displaced_by[member] {
            std::mem::swap(&mut self.households[member], &mut household);
            member = earlier;
        }
        self.households.push(household);
        Some(())
    }

    fn price(&self, member: usize, household: usize) -> i64 {
        i64::from(self.costs[member][household]) - self.potentials[member]
    }

    fn nearest_free(&mut self, member: usize) -> Option<usize> {
        if self.nearest_free[member].is_none_or(|household| self.is_taken[household]) {
            let free = (0..self.is_taken.len()).filter(|&household| !self.is_taken[household]);
            self.nearest_free[member] = free.min_by_key(|&household| self.costs[member][household]);
        }
        self.nearest_free[member]
    }
}
