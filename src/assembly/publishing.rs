//! Keeps an assembly's public counts of members in step with its log.

use super::account::{Count, PublicCounts};
use super::state::Assembly;

impl Assembly {
    pub fn public_counts(&self) -> &PublicCounts {
        &self.bookkeeper.public
    }

    /// Follows a release or a change of seats that the account has taken in already.
    pub(super) fn keep_public_counts(&mut self, position: usize) {
        let term = &self.terms[position];
        if term.vacant() > 0 {
            return;
        }
        let count = Count {
            members: term.holders().map(|(_, member)| member).collect(),
            holdings: self.bookkeeper.holdings_as_named_then(position).clone(),
        };

        let public = &mut self.bookkeeper.public;
        if position < public.terms.len() {
            public.change_term(position, count);
        } else {
            public.add_term(count, term.view.rules.settings.clone());
        }
    }
}
