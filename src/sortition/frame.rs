//! The population that a method plans on, and the way back from its cells to exact sites.

use std::collections::BTreeMap;

use super::rounding::Rounding;
use super::urn::{Urn, holder, running_totals};
use super::{Coarsening, Progress, Seat, Stream};
use crate::convert::Convert;
use crate::population::{Population, Site};

/// The population to draw from: its exact sites and, if it was coarsened, their cells.
pub struct SamplingFrame<'a> {
    pub exact: &'a Population,
    cells: Option<Cells>,
}

/// A seat, with the site of the planned population that it came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DrawnSeat {
    /// The seat's own site, unless the population was coarsened.
    pub cell: Site,
    pub seat: Seat,
}

impl<'a> SamplingFrame<'a> {
    pub fn new(exact: &'a Population, coarsening: Option<Coarsening>) -> Self {
        let cells = coarsening.map(|coarsening| Cells::new(exact, coarsening));
        Self { exact, cells }
    }

    /// What the methods plan on: the cells if there are any, or else the exact sites.
    pub fn planned(&self) -> &Population {
        match &self.cells {
            Some(cells) => &cells.coarsening.cells,
            None => self.exact,
        }
    }

    /// How far coarsening moved anybody. `None` if the population was not coarsened.
    pub fn greatest_move(&self) -> Option<u32> {
        let cells = self.cells.as_ref()?;
        Some(cells.coarsening.greatest_move)
    }

    /// Draws the seats of each pool of a rounding that was made for the planned population.
    pub fn draw_by_pool(
        &self,
        rounding: &Rounding,
        stream: &mut Stream,
        progress: &dyn Progress,
    ) -> Vec<Vec<DrawnSeat>> {
        let cells_by_pool = rounding.draw(stream, progress);
        self.refine(cells_by_pool, stream)
    }

    /// Gives an exact site to every seat of every pool.
    ///
    /// A cell's seats go to different people of that cell, all equally likely. That keeps chances
    /// exact, and gives no site more seats than it has people.
    pub fn refine(
        &self,
        cells_by_pool: Vec<Vec<Site>>,
        stream: &mut Stream,
    ) -> Vec<Vec<DrawnSeat>> {
        let mut urns = BTreeMap::new();
        let mut seats_by_pool = Vec::new();

        for (pool, drawn_cells) in (0..).zip(cells_by_pool) {
            let mut seats = Vec::new();
            for cell in drawn_cells {
                let site = match &self.cells {
                    Some(cells) => cells.draw_site(cell, &mut urns, stream),
                    None => cell,
                };
                let seat = Seat { site, pool };
                seats.push(DrawnSeat { cell, seat });
            }
            seats_by_pool.push(seats);
        }
        seats_by_pool
    }
}

/// Some seats as a population of their own. Its site `i` holds one person, who is at `sites[i]`.
pub fn seats_as_population(population: &Population, sites: &[Site]) -> Population {
    population.subset(sites, vec![1; sites.len()])
}

/// A coarsening, with everybody standing in one line: cell after cell, and site after site.
struct Cells {
    coarsening: Coarsening,
    /// The exact sites in the order of the line.
    sites: Vec<Site>,
    /// Where in the line each of `sites` ends.
    site_ends: Vec<u64>,
    /// Where in the line each cell ends.
    cell_ends: Vec<u64>,
}

impl Cells {
    fn new(exact: &Population, coarsening: Coarsening) -> Self {
        let mut sites: Vec<Site> = (0..exact.sites().to_u32()).collect();
        sites.sort_by_key(|site| coarsening.cell_of[site.to_usize()]);

        let site_ends = running_totals(sites.iter().map(|site| exact.people()[site.to_usize()]));
        let cell_ends = running_totals(coarsening.cells.people().iter().copied());
        Self {
            coarsening,
            sites,
            site_ends,
            cell_ends,
        }
    }

    /// The site of a person of this cell. `urns` holds each cell's people who are not yet drawn.
    fn draw_site(&self, cell: Site, urns: &mut BTreeMap<Site, Urn>, stream: &mut Stream) -> Site {
        let people = self.coarsening.cells.people()[cell.to_usize()];
        let urn = urns.entry(cell).or_insert_with(|| Urn::new(people));

        let cell_start = self.cell_ends[cell.to_usize()] - people;
        let place = cell_start + urn.take(stream);
        self.sites[holder(&self.site_ends, place)]
    }
}
