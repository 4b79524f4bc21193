//! The paper's two definitions, by brute force over every coalition.
//!
//! Adding the rest of a site's people to a coalition changes none of its distances and only adds to
//! its claim. So it is enough to try every set of sites.

use super::line;
use crate::convert::Convert;
use crate::population::{Population, Site};
use crate::sortition::Promise;

/// Every set of a population's sites but the empty one.
pub struct Coalitions {
    everybody: u64,
    all: Vec<Coalition>,
}

impl Coalitions {
    pub fn new(population: &Population) -> Self {
        let sites = population.sites().to_u32();

        let mut all = Vec::new();
        for bits in 1..1_u32 << sites {
            let members: Vec<Site> = (0..sites).filter(|site| bits >> site & 1 == 1).collect();
            all.push(Coalition::new(population, &members));
        }
        Self {
            everybody: population.total(),
            all,
        }
    }

    pub fn factors(&self, body: &[Site]) -> Factors {
        let mut worst = Factors { prf: 0.0, pfc: 0.0 };
        for coalition in &self.all {
            let owed = (coalition.people * body.len().to_u64() / self.everybody).to_usize();
            if owed == 0 {
                continue;
            }

            let mut to_seats: Vec<u32> = body
                .iter()
                .map(|seat| coalition.to_nearest[seat.to_usize()])
                .collect();
            to_seats.sort_unstable();

            worst.prf = worst.prf.max(ratio(to_seats[owed - 1], coalition.diameter));
            worst.pfc = worst.pfc.max(ratio(to_seats[0], coalition.radius));
        }
        worst
    }
}

/// A distance of 0 is within any factor, even of a coalition with no extent.
fn ratio(distance: u32, extent: u32) -> f64 {
    if distance == 0 {
        0.0
    } else {
        f64::from(distance) / f64::from(extent)
    }
}

/// The least factors for which a body is PRF and PFC. They are infinite if there are none.
#[derive(Debug, PartialEq)]
pub struct Factors {
    pub prf: f64,
    pub pfc: f64,
}

impl Factors {
    pub fn exceed(&self, promise: Promise) -> bool {
        promise.prf.is_some_and(|prf| self.prf > prf)
            || promise.pfc.is_some_and(|pfc| self.pfc > pfc)
    }
}

struct Coalition {
    people: u64,
    diameter: u32,
    /// The radius of the smallest ball that holds it, around any site.
    radius: u32,
    /// By site, the distance to its nearest member.
    to_nearest: Vec<u32>,
}

impl Coalition {
    fn new(population: &Population, members: &[Site]) -> Self {
        let mut to_nearest = Vec::new();
        let mut to_farthest = Vec::new();
        for site in 0..population.sites().to_u32() {
            let distances = members
                .iter()
                .map(|&member| population.distance(site, member));
            to_nearest.push(distances.clone().min().unwrap());
            to_farthest.push(distances.max().unwrap());
        }

        let members = members.iter().map(|member| member.to_usize());
        Self {
            people: members.clone().map(|site| population.people()[site]).sum(),
            diameter: members.map(|site| to_farthest[site]).max().unwrap(),
            radius: to_farthest.iter().copied().min().unwrap(),
            to_nearest,
        }
    }
}

#[test]
fn the_checker_rejects_bad_panels() {
    let both = |factor| Factors {
        prf: factor,
        pfc: factor,
    };

    // There are two towns of equal size, each a pair of places one apart. The range is a power of
    // two, so distances are exact.
    let coalitions = Coalitions::new(&line(&[(0, 2), (1, 2), (63, 2), (64, 2)]));
    assert_eq!(coalitions.factors(&[0, 3]), both(1.0 / 62.0));
    assert_eq!(coalitions.factors(&[0, 1]), both(62.0));

    // With four seats, every place is owed one of its own.
    assert_eq!(coalitions.factors(&[0, 0, 2, 3]), both(f64::INFINITY));

    // One seat satisfies PFC where PRF wants two.
    let factors = Coalitions::new(&line(&[(0, 6), (64, 3)])).factors(&[0, 1, 1]);
    assert_eq!(factors.prf, f64::INFINITY);
    assert_eq!(factors.pfc, 0.0);
}
