//! What the public may count of each term: its members and its people.

use std::collections::BTreeSet;

use super::people::{self, People};
use crate::assembly::account::{Count, Holdings, PublicTerm};
use crate::assembly::register::NamesInForce;
use crate::assembly::state::Assembly;
use crate::convert::Convert;

/// An assembly's terms up to the end of some cycle.
pub struct Terms<'a> {
    pub state: &'a Assembly,
    /// By position.
    pub people: Vec<People<'a>>,
    names: NamesInForce,
}

impl<'a> Terms<'a> {
    pub fn first(terms: usize, state: &'a Assembly) -> Self {
        Self {
            state,
            people: people::by_term(state, terms),
            names: state.register.names().in_force(&state.timeline.settings),
        }
    }

    pub fn public(&self, position: usize) -> &'a PublicTerm {
        &self.state.public_counts().terms[position]
    }

    /// Under the names in force.
    pub fn holdings(&self, count: &Count) -> Holdings {
        count.holdings.renamed(&self.names)
    }

    /// In how many of a term's seats a count is out of date, or missing.
    pub fn held_back(&self, position: usize, count: Option<&Count>) -> u32 {
        let term = &self.state.terms[position];
        let holders = BTreeSet::from_iter(term.holders().map(|(_, member)| member));

        match count {
            Some(count) => count.members.difference(&holders).count().to_u32(),
            None => holders.len().to_u32(),
        }
    }
}
