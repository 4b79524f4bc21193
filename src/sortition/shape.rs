//! The terms of a cycle and their sizes, which is all that a method knows of the settings.

use crate::convert::Convert;

/// The planner checks a shape before any method sees it, so it has a term, and each term a seat.
///
/// The methods name a term by its index in `sizes`, from 0.
pub struct CycleShape {
    /// The seats of each term.
    pub sizes: Vec<u32>,
    /// For how many terms a member sits.
    pub serves: u32,
}

impl CycleShape {
    pub fn terms(&self) -> usize {
        self.sizes.len()
    }

    /// The seats of all terms together.
    pub fn seats(&self) -> u64 {
        self.sizes.iter().map(|&size| u64::from(size)).sum()
    }

    /// Gives the first seats to the first term, the next to the second, and so on.
    pub fn fill_in_order<T>(&self, seats: impl IntoIterator<Item = T>) -> Vec<Vec<T>> {
        let mut seats = seats.into_iter();
        let mut panels = Vec::new();
        for size in &self.sizes {
            panels.push(seats.by_ref().take(size.to_usize()).collect());
        }
        panels
    }

    /// Gives each seat to the term that stands in the same place of `term_of`.
    pub fn fill_as_assigned<T>(&self, seats: Vec<T>, term_of: &[usize]) -> Vec<Vec<T>> {
        let mut panels: Vec<Vec<T>> = self.sizes.iter().map(|_| Vec::new()).collect();
        for (seat, &term) in seats.into_iter().zip(term_of) {
            panels[term].push(seat);
        }
        panels
    }
}
