//! Why a cycle cannot be planned, or a panel not filled, in words.

use super::{Explanation, explain};
use crate::error::sortition::{Interruption, SortitionRefusal};
use crate::sortition::Method;

pub fn refusal(refusal: &SortitionRefusal) -> Explanation {
    match refusal {
        SortitionRefusal::NoTerms => explain(
            "the cycle has no terms",
            "set terms to 1 or more, or list panel_sizes",
        ),
        SortitionRefusal::TermWithoutSeats { term } => explain(
            format!("term {term} has no seats"),
            "give every panel a size of 1 or more",
        ),
        SortitionRefusal::UnequalPanelSizes { method } => explain(
            format!("the method {method} needs panels of equal size, and these differ"),
            format!(
                "make the sizes equal, or choose a method that takes any sizes: {}",
                methods_for_any_sizes()
            ),
        ),
        SortitionRefusal::TooManyTerms { terms, limit } => explain(
            format!("{terms} terms are over the limit of {limit}"),
            "plan a shorter cycle",
        ),
        SortitionRefusal::TooManySeats { seats, limit } => explain(
            format!("{seats} seats are over the limit of {limit}"),
            "plan smaller panels or a shorter cycle",
        ),
        SortitionRefusal::TooManyPeople { people, limit } => explain(
            format!("{people} people are over the limit of {limit}"),
            "check the register's counts",
        ),
        SortitionRefusal::MoreSeatsThanPeople { seats, people } => explain(
            format!(
                "the cycle has more seats ({seats}) than there are people to draw ({people}), \
                 and nobody sits twice"
            ),
            "enroll more people, or plan smaller panels or fewer terms",
        ),
        SortitionRefusal::TooFewToFill { filled, seats } => explain(
            format!(
                "only {filled} of the term's {seats} seats can be filled: everybody else has \
                 left, is not eligible, was drawn earlier in the cycle or shares a household \
                 with a member"
            ),
            "enroll more people, or end the cycle with `allot abandon` and renew with smaller panels",
        ),
        SortitionRefusal::Interrupted(Interruption::Abandoned) => explain(
            "planning was interrupted, because the cycle is being abandoned",
            "read the reason with `allot status`, and commit to a new cycle",
        ),
        SortitionRefusal::Interrupted(Interruption::DaemonStops) => explain(
            "planning was interrupted, because the daemon is stopping",
            "start the daemon, and it plans again; a ceremony's outcome or a round from a file \
             must be entered again",
        ),
    }
}

/// Their names, with the default first.
fn methods_for_any_sizes() -> String {
    let names: Vec<&str> = Method::ALL
        .into_iter()
        .rev()
        .filter(|method| !method.needs_equal_sizes())
        .map(Method::name)
        .collect();
    names.join(", ")
}
