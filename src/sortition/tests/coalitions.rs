//! The paper's two definitions, by brute force over every coalition.
//!
//! Adding the rest of a site's people to a coalition changes none of its distances and only adds to its claim, so it
//! is enough to try every set of sites.

use super::line;
use crate::population::{Population, Site};

/// The least factors for which a body is PRF and PFC; infinite if there are none.
#[derive(Debug, PartialEq)]
pub struct Factors {
    pub prf: f64,
    pub pfc: f64,
}

pub struct Coalitions {
    everybody: u64,
    all: Vec<Coalition>,
}

struct Coalition {
    people: u64,
    diameter: u32,
    /// Of the smallest ball around anybody that holds it.
    radius: u32,
    /// By site, the distance to its nearest member.
    gaps: Vec<u32>,
}

impl Coalitions {
    pub fn new(population: &Population) -> Self {
        let sites = 0..population.sites() as Site;
        let coalition = |bits: u32| {
            let members: Vec<Site> = sites.clone().filter(|site| bits >> site & 1 == 1).collect();
            let from = |site: Site| {
                members
                    .iter()
                    .map(move |&member| population.distance(site, member))
            };
            Coalition {
                people: members
                    .iter()
                    .map(|&site| population.people()[site as usize])
                    .sum(),
                diameter: members.iter().flat_map(|&site| from(site)).max().unwrap(),
                radius: sites
                    .clone()
                    .map(|site| from(site).max().unwrap())
                    .min()
                    .unwrap(),
                gaps: sites
                    .clone()
                    .map(|site| from(site).min().unwrap())
                    .collect(),
            }
        };
        Self {
            everybody: population.total(),
            all: (1..1 << population.sites()).map(coalition).collect(),
        }
    }

    pub fn factors(&self, body: &[Site]) -> Factors {
        let ratio = |gap: u32, size: u32| {
            if gap == 0 {
                0.0
            } else {
                f64::from(gap) / f64::from(size)
            }
        };
        let mut worst = Factors { prf: 0.0, pfc: 0.0 };
        for coalition in &self.all {
            let owed = (coalition.people * body.len() as u64 / self.everybody) as usize;
            if owed > 0 {
                let mut gaps: Vec<u32> = body
                    .iter()
                    .map(|&seat| coalition.gaps[seat as usize])
                    .collect();
                gaps.sort_unstable();
                worst.prf = worst.prf.max(ratio(gaps[owed - 1], coalition.diameter));
                worst.pfc = worst.pfc.max(ratio(gaps[0], coalition.radius));
            }
        }
        worst
    }
}

#[test]
fn the_checker_rejects_bad_panels() {
    // Two towns of equal size, each a pair of places one apart. The range is a power of two, so distances are exact.
    let coalitions = Coalitions::new(&line(&[(0, 2), (1, 2), (63, 2), (64, 2)]));
    assert_eq!(
        coalitions.factors(&[0, 3]),
        Factors {
            prf: 1.0 / 62.0,
            pfc: 1.0 / 62.0
        }
    );
    assert_eq!(
        coalitions.factors(&[0, 1]),
        Factors {
            prf: 62.0,
            pfc: 62.0
        }
    );
    // With four seats, every place is owed one of its own.
    assert_eq!(
        coalitions.factors(&[0, 0, 2, 3]),
        Factors {
            prf: f64::INFINITY,
            pfc: f64::INFINITY
        }
    );
    // One seat satisfies PFC where PRF wants two.
    let coalitions = Coalitions::new(&line(&[(0, 6), (64, 3)]));
    assert_eq!(
        coalitions.factors(&[0, 1, 1]),
        Factors {
            prf: f64::INFINITY,
            pfc: 0.0
        }
    );
}
