//! A whole cycle, planned: every seat's term and site, and the structure that explains them.

use serde::{Deserialize, Serialize};

use crate::population::Site;

/// What a method decided. Only `terms` and `stream_position` depend on the seed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plan {
    /// Each term's seats, in an order that says nothing about the other terms.
    pub terms: Vec<Vec<Seat>>,
    pub pools: Vec<Pool>,
    pub levels: Vec<Level>,
    pub chains: Vec<Chain>,
    /// Present if the register was coarsened. Pools and levels then name cells; seats always name exact sites.
    pub greatest_move: Option<u32>,
    /// The words taken from the seed's stream.
    pub stream_position: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Seat {
    pub site: Site,
    /// The pool that it was drawn from.
    pub pool: u32,
}

/// The mass from which some seats are drawn. With K seats and n people, a person weighs K and a seat n, so a pool's
/// shares add up to n times its seats, and a site's shares over all pools to K times its people.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pool {
    /// Each site at most once.
    pub shares: Vec<(Site, u64)>,
    pub seats: u32,
}

/// The groups captured for a body of some size.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Level {
    pub seats: u64,
    /// What a person weighs in these groups' masses.
    pub person_weight: u64,
    pub groups: Vec<Outline>,
}

/// A group without its list of members.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Outline {
    pub centre: Site,
    pub radius: u32,
    pub sites: u32,
    pub mass: u64,
    /// The level and group that hold this one, both counted from 0.
    pub parent: Option<(u32, u32)>,
}

/// Groups of successive levels that one seat serves, each as its level and group, counted from 0.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Chain {
    pub links: Vec<(u32, u32)>,
}
