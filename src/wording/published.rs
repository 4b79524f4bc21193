//! What a published report says of its own figures.

/// `fewest` is the least number of people by which a figure moves.
pub fn what_is_held_back(fewest: usize) -> String {
    format!(
        "So that no difference between two figures points at one person, they move only by \
         {fewest} people or more at once. A panel is counted as drawn, and again when it is full \
         and has {fewest} new members. Smaller changes are left out, also from the account, which \
         can therefore look further off than it is. Panels of under {fewest} are counted only \
         together. Counts of people, drift and today's chances \
         are approximate. Clerks and auditors have the exact figures."
    )
}
