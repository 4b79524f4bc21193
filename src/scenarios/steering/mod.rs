//! A clerk who wants friends seated must leave a notice, and an honest one must leave none.
//!
//! Both work in an `office`: the real state machine and the real verifier, with seeded dice and no
//! disk, so that thousands of terms can be held.

// What both stand on.
mod council;
mod luck;
mod office;
mod post;
mod town;

// The clerk with friends.
mod clerk;
mod moves;
mod promises;
mod search;

// The clerk without.
mod honest;

// One step on either side of a threshold.
mod edges;

/// A number from the environment, for the tests on demand.
fn asked_for(variable: &str, usual: u32) -> u32 {
    std::env::var(variable).map_or(usual, |number| number.parse().unwrap())
}
