//! A whole cycle, planned: every seat's term and site, and the structure that explains them.

use serde::{Deserialize, Serialize};

use super::capture::Group;
use crate::convert::Convert;
use crate::population::Site;

/// What a method decided. Only `terms` and `stream_position` depend on the seed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plan {
    /// Each term's seats, in an order that says nothing about the other terms.
    pub terms: Vec<Vec<Seat>>,
    pub pools: Vec<Pool>,
    /// The groups that the method captured, for each size of body.
    pub levels: Vec<Level>,
    /// Empty unless the method is `chain`.
    pub chains: Vec<Chain>,
    /// Present if the register was coarsened. Pools and levels then name cells, while seats always
    /// name exact sites.
    pub greatest_move: Option<u32>,
    /// The words taken from the seed's stream.
    pub stream_position: u64,
}

/// A seat is planned for a site. Which of the site's people gets it is drawn later.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Seat {
    pub site: Site,
    /// The pool that it was drawn from.
    pub pool: u32,
}

/// The mass from which some seats are drawn.
///
/// With K seats and n people, a person weighs K and a seat weighs n. So a pool's shares add up to
/// n times its seats, and a site's shares in all pools add up to K times its people.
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
    /// How many sites it takes mass from.
    pub sites: u32,
    pub mass: u64,
    /// The level and group that hold this one, both counted from 0.
    pub parent: Option<(u32, u32)>,
}

/// Groups of successive levels that one seat serves.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Chain {
    /// Each is a level and a group of that level, both counted from 0.
    pub links: Vec<(u32, u32)>,
}

impl Pool {
    /// A group that gives one seat in each of several terms.
    pub(super) fn of(group: &Group, seats: u32) -> Self {
        let shares = group
            .shares
            .iter()
            .map(|&(site, mass)| (site, mass * u64::from(seats)))
            .collect();
        Self { shares, seats }
    }

    /// `masses` has an entry for every site, which may be 0.
    pub(super) fn by_site(masses: impl IntoIterator<Item = u64>, seats: u32) -> Self {
        let shares = (0..).zip(masses).filter(|&(_, mass)| mass > 0).collect();
        Self { shares, seats }
    }
}

impl Level {
    /// The outlines of the groups that were captured for this many seats.
    pub(super) fn of(seats: u64, groups: &[Group]) -> Self {
        Self {
            seats,
            person_weight: seats,
            groups: groups.iter().map(Outline::of).collect(),
        }
    }
}

impl Outline {
    fn of(group: &Group) -> Self {
        Self {
            centre: group.centre,
            radius: group.radius,
            sites: group.shares.len().to_u32(),
            mass: group.shares.iter().map(|&(_, mass)| mass).sum(),
            parent: None,
        }
    }
}
