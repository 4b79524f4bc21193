//! What both the terminal and the pages pick out of an account.

use super::proto::{Account, Balance};

/// A gap below this is shown as none.
const LEAST_GAP: f64 = 0.005;

impl Account {
    /// At most so many of the values that have people and are behind, furthest first.
    pub fn owed_most(&self, most: usize) -> Vec<&Balance> {
        let balances = self.balances.iter();
        let mut behind: Vec<_> = balances
            .filter(|value| value.people > 0 && value.owed >= LEAST_GAP)
            .collect();

        behind.sort_by(|a, b| b.owed.total_cmp(&a.owed));
        behind.truncate(most);
        behind
    }

    /// The value without people that is furthest off, if `seats_off` would otherwise hide its gap.
    pub fn furthest_gone(&self) -> Option<&Balance> {
        let balances = self.balances.iter();
        balances
            .filter(|value| value.people == 0 && value.owed.abs() >= self.seats_off + LEAST_GAP)
            .max_by(|a, b| a.owed.abs().total_cmp(&b.owed.abs()))
    }
}
