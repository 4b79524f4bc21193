//! The promises of reseating.

mod former;
mod plans;
mod rule;
mod turnover;

use crate::convert::Convert;
use crate::population::{Population, Profiles};
use crate::sortition::{Plan, Reseating, Version};

/// The first version's reseating of a plan.
fn reseat<'a>(
    plan: &'a Plan,
    committed: &Population,
    today: &'a Population,
    profiles: &Profiles,
) -> Reseating<'a> {
    let cycle_seats = plan.terms.iter().map(|seats| seats.len().to_u64()).sum();

    Reseating::new(
        Version::First,
        plan,
        committed,
        today,
        profiles,
        cycle_seats,
    )
}
