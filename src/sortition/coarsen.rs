//! Merges near sites into cells when there are too many to plan on.
//!
//! Nobody's chance changes, since a cell holds all the people of its sites. The guarantees hold
//! exactly for people as moved. `docs/performance.md` says what remains of them for people where
//! they are.

use rayon::prelude::*;

use super::{Plan, Progress, Version};
use crate::convert::Convert;
use crate::population::{Population, Site};

/// Up to this many sites, plans are made on the sites themselves.
pub const EXACT_SITES: usize = 150_000;
/// A seat's group should span many cells, so that moving people changes it little.
const CELLS_PER_SEAT: u64 = 64;
const FEWEST_CELLS: u64 = 65_536;
/// How many of a cell's sites are tried as its centre.
const CANDIDATES: usize = 16;

/// A population moved onto fewer sites.
#[derive(Clone, Debug)]
pub struct Coarsening {
    /// For each exact site, its site in `cells`.
    pub cell_of: Vec<Site>,
    /// Each cell lies on one of its own exact sites, and the cells keep the order of those sites.
    pub cells: Population,
    /// The greatest distance from a site to its cell.
    pub greatest_move: u32,
}

impl Coarsening {
    /// The cells that a plan's pools and levels name, if it was coarsened. A plan does not store
    /// them, so they are worked out again.
    pub fn of_plan(
        version: Version,
        plan: &Plan,
        committed: &Population,
        seats: u64,
    ) -> Option<Self> {
        match plan.greatest_move {
            Some(_) => coarsen(version, committed, seats, &()),
            None => None,
        }
    }
}

/// `None` if there are few enough sites to plan on. It depends on nothing but its arguments.
pub fn coarsen(
    version: Version,
    population: &Population,
    seats: u64,
    progress: &dyn Progress,
) -> Option<Coarsening> {
    let cell_count = match version {
        Version::First | Version::Second if population.sites() <= EXACT_SITES => return None,
        Version::First | Version::Second => {
            (seats * CELLS_PER_SEAT).clamp(FEWEST_CELLS, EXACT_SITES.to_u64())
        }
        #[cfg(test)]
        Version::Trial => population.sites().div_ceil(2).to_u64(),
    };

    progress.report("coarsen", 0, 1);
    let coarsening = coarsen_to(population, seats, cell_count.to_usize(), progress);
    progress.report("coarsen", 1, 1);
    Some(coarsening)
}

fn coarsen_to(
    population: &Population,
    seats: u64,
    cell_count: usize,
    progress: &dyn Progress,
) -> Coarsening {
    let people_per_seat = population.total().div_ceil(seats.max(1));
    let mut cells: Vec<CentredCell> = population
        .cells(cell_count, people_per_seat, &|| progress.stop_if_asked())
        .into_par_iter()
        .inspect(|_| progress.stop_if_asked())
        .map(|sites| CentredCell::new(population, sites))
        .collect();
    cells.sort_unstable_by_key(|cell| cell.centre);

    let mut cell_of = vec![0; population.sites()];
    let mut people = vec![0; cells.len()];
    for (index, cell) in cells.iter().enumerate() {
        for site in &cell.sites {
            cell_of[site.to_usize()] = index.to_u32();
            people[index] += population.people()[site.to_usize()];
        }
    }

    let centres: Vec<Site> = cells.iter().map(|cell| cell.centre).collect();
    Coarsening {
        cell_of,
        cells: population.subset(&centres, people),
        greatest_move: cells.iter().map(|cell| cell.radius).max().unwrap_or(0),
    }
}

/// A cell's sites, and the one that stands for them all.
struct CentredCell {
    sites: Vec<Site>,
    centre: Site,
    /// The greatest distance from the centre to the others.
    radius: u32,
}

/// A site that might be a cell's centre. The least is chosen, comparing the fields in this order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    radius: u32,
    /// How far the cell's people would move, added up.
    total_move: u128,
    site: Site,
}

impl CentredCell {
    fn new(population: &Population, sites: Vec<Site>) -> Self {
        let columns = population.columns_of_sites(&sites);
        let mut distances = Vec::new();

        let tried = sites.iter().step_by(sites.len().div_ceil(CANDIDATES));
        let candidates = tried.map(|&site| {
            columns.distances_from(&population.point_of(site), &mut distances);
            Candidate {
                radius: distances.iter().copied().max().unwrap_or(0),
                total_move: total_move(population, &sites, &distances),
                site,
            }
        });

        let best = candidates.min();
        Self {
            centre: best.as_ref().map_or(sites[0], |best| best.site),
            radius: best.map_or(0, |best| best.radius),
            sites,
        }
    }
}

/// The sum of all moves, if the people of each site go the distance that stands in its place.
fn total_move(population: &Population, sites: &[Site], distances: &[u32]) -> u128 {
    let mut total = 0;
    for (site, &distance) in sites.iter().zip(distances) {
        total += u128::from(distance) * u128::from(population.people()[site.to_usize()]);
    }
    total
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::population::hostile::{Hostile, on_threads};
    use crate::sortition::tests::line;

    #[test]
    fn everybody_is_kept_and_the_greatest_move_is_true() {
        for case in 0..100 {
            let mut hostile = Hostile::new(case, 600);
            let cell_count = 1 + hostile.below(200).to_usize();
            let population = &hostile.population;

            let coarsening = coarsen_to(population, 10, cell_count, &());
            let cells = &coarsening.cells;
            let expected_cells = cell_count.min(population.sites());
            assert_eq!(cells.sites(), expected_cells, "case {case}");

            let mut people = vec![0; cells.sites()];
            let mut greatest_move = 0;
            for (site, &cell) in coarsening.cell_of.iter().enumerate() {
                let centre = population.site_of(cells.profile_of(cell)).unwrap();
                people[cell.to_usize()] += population.people()[site];
                greatest_move = greatest_move.max(population.distance(site.to_u32(), centre));
            }
            assert_eq!(people, cells.people(), "case {case}");
            assert_eq!(greatest_move, coarsening.greatest_move, "case {case}");

            let on_one_thread =
                on_threads(1, || coarsen_to(population, 10, cell_count, &()).cell_of);
            assert_eq!(on_one_thread, coarsening.cell_of, "case {case}");
        }
    }

    #[test]
    fn scattered_outliers_do_not_leave_a_city_in_one_cell() {
        let city = (0..1000).map(|place| (place, 1000));
        let outliers = (1..=1000).map(|place| (place * 10_000, 1));
        let population = line(&city.chain(outliers).collect::<Vec<_>>());

        let coarsening = coarsen_to(&population, 1, 512, &());

        let largest_cell = *coarsening.cells.people().iter().max().unwrap();
        assert!(largest_cell < population.total() / 20);
        assert!(coarsening.greatest_move < population.diameter() / 256);
    }

    #[test]
    fn a_site_that_is_owed_a_seat_gets_a_cell_of_its_own() {
        let mut places: Vec<(u32, u64)> = (0..1000).map(|place| (place * 10_000, 1)).collect();
        places.extend([(1, 200), (2, 1)]);

        let coarsening = coarsen_to(&line(&places), 10, 100, &());

        assert!(coarsening.cells.people().contains(&200));
    }

    #[test]
    fn coarsening_begins_just_above_the_stated_number_of_sites() {
        let places: Vec<(u32, u64)> = (0..=EXACT_SITES.to_u32()).map(|place| (place, 1)).collect();
        let just_above = line(&places);
        let coarsening = coarsen(Version::First, &just_above, 100, &()).unwrap();
        assert_eq!(coarsening.cells.sites(), 65_536);

        let all_but_one: Vec<Site> = (0..EXACT_SITES.to_u32()).collect();
        let at_the_limit = just_above.subset(&all_but_one, vec![1; EXACT_SITES]);
        assert!(coarsen(Version::First, &at_the_limit, 100, &()).is_none());
    }
}
