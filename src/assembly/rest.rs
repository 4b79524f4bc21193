//! Under a planless method, for how long somebody who was drawn or has sat is passed over.

use std::sync::Arc;

use super::settings::Settings;
use super::term::Term;
use crate::convert::Convert;
use crate::limits;

/// Unless the settings say otherwise, nobody sits twice within so many terms.
const USUAL_REST_TERMS: u32 = 10;

/// Within how many terms nobody sits twice, at most.
pub fn most_rest_terms(settings: &Settings) -> u32 {
    settings
        .once_in
        .unwrap_or(USUAL_REST_TERMS.max(settings.serves))
}

/// Within how many terms nobody sits twice, for a term of `seats` that follows those of the
/// `earlier` sizes, latest first.
///
/// A period that the settings state always holds. The usual one is shortened in a small town, so
/// that its terms have seats for at most half of the `eligible`.
pub fn rest_terms(
    settings: &Settings,
    seats: u64,
    earlier: impl Iterator<Item = u64>,
    eligible: u64,
) -> u32 {
    let longest = most_rest_terms(settings);
    if settings.once_in.is_some() {
        return longest;
    }

    let mut seats_within = seats;
    for (terms, earlier_seats) in (1..longest).zip(earlier) {
        seats_within += earlier_seats;
        if seats_within > eligible / 2 {
            return terms.max(settings.serves);
        }
    }
    longest
}

/// The last of these terms: all that can keep anybody from the next, under any settings.
pub fn recent(terms: &[Arc<Term>]) -> &[Arc<Term>] {
    &terms[terms.len().saturating_sub(limits::TERMS)..]
}

/// [`rest_terms`], for a term that follows the `earlier` ones.
pub fn rest_terms_after(
    earlier: &[Arc<Term>],
    settings: &Settings,
    seats: usize,
    eligible: u64,
) -> u32 {
    let sizes = earlier.iter().rev().map(|term| term.drawn.len().to_u64());
    rest_terms(settings, seats.to_u64(), sizes, eligible)
}
