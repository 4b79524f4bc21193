//! The population that a method plans on, exact or coarsened, and the way back from its cells to exact sites.

use std::collections::BTreeMap;

use super::{Coarsening, Seat, Stream};
use crate::population::{Population, Site};

pub struct Ground<'a> {
    pub exact: &'a Population,
    cells: Option<Cells>,
}

/// A drawn seat, with the site of the planned population that it came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Member {
    pub cell: Site,
    pub seat: Seat,
}

/// Everybody in one line, cell after cell and site after site.
struct Cells {
    coarsening: Coarsening,
    sites: Vec<Site>,
    /// Where in the line each of `sites` ends.
    site_ends: Vec<u64>,
    cell_ends: Vec<u64>,
}

impl<'a> Ground<'a> {
    pub fn new(exact: &'a Population, coarsening: Option<Coarsening>) -> Self {
        let cells = coarsening.map(|coarsening| {
            let mut sites: Vec<Site> = (0..exact.sites() as Site).collect();
            sites.sort_by_key(|&site| coarsening.cell_of[site as usize]);
            let site_ends = running_totals(sites.iter().map(|&site| exact.people()[site as usize]));
            let cell_ends = running_totals(coarsening.cells.people().iter().copied());
            Cells {
                coarsening,
                sites,
                site_ends,
                cell_ends,
            }
        });
        Self { exact, cells }
    }

    pub fn planned(&self) -> &Population {
        self.cells
            .as_ref()
            .map_or(self.exact, |cells| &cells.coarsening.cells)
    }

    pub fn greatest_move(&self) -> Option<u32> {
        self.cells
            .as_ref()
            .map(|cells| cells.coarsening.greatest_move)
    }

    /// Gives an exact site to every pick of every pool. A cell's seats go to different people of that cell, all
    /// equally likely, which keeps chances exact and overdraws no site.
    pub fn refine(&self, picks: Vec<Vec<Site>>, stream: &mut Stream) -> Vec<Vec<Member>> {
        let mut urns: BTreeMap<Site, Urn> = BTreeMap::new();
        let mut exact_site = |cell: Site| {
            let Some(cells) = &self.cells else {
                return cell;
            };
            let people = self.planned().people()[cell as usize];
            let rank = urns
                .entry(cell)
                .or_insert_with(|| Urn::new(people))
                .take(stream);
            cells.sites[holder(
                &cells.site_ends,
                cells.cell_ends[cell as usize] - people + rank,
            )]
        };
        let members = |(cells, pool): (Vec<Site>, u32)| {
            cells
                .into_iter()
                .map(|cell| Member {
                    cell,
                    seat: Seat {
                        site: exact_site(cell),
                        pool,
                    },
                })
                .collect()
        };
        picks.into_iter().zip(0..).map(members).collect()
    }
}

/// The numbers below some bound, drawn without replacement, in memory that grows only with those drawn.
pub struct Urn {
    left: u64,
    moved: BTreeMap<u64, u64>,
}

impl Urn {
    pub fn new(size: u64) -> Self {
        Self {
            left: size,
            moved: BTreeMap::new(),
        }
    }

    pub fn take(&mut self, stream: &mut Stream) -> u64 {
        let place = stream.below(self.left);
        self.left -= 1;
        let last = self.moved.get(&self.left).copied().unwrap_or(self.left);
        self.moved.insert(place, last).unwrap_or(place)
    }
}

pub fn running_totals(amounts: impl Iterator<Item = u64>) -> Vec<u64> {
    let add = |total: &mut u64, amount| {
        *total += amount;
        Some(*total)
    };
    amounts.scan(0, add).collect()
}

/// Which stretch of a line holds a place, given where each ends.
pub fn holder(ends: &[u64], place: u64) -> usize {
    ends.partition_point(|&end| end <= place)
}
