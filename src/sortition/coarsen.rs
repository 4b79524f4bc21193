//! Merges near sites into cells when there are too many to plan on.
//!
//! Nobody's chance changes, since a cell holds all the people of its sites. The guarantees hold exactly for people
//! as moved; `docs/performance.md` says what remains of them for people where they are.

use rayon::prelude::*;

use super::Progress;
use crate::population::{Population, Site};

/// Up to this many sites, plans are made on the sites themselves.
pub const EXACT_SITES: usize = 150_000;
/// A seat's group should span many cells, so that moving people changes it little.
const CELLS_A_SEAT: u64 = 64;
const FEWEST_CELLS: u64 = 65_536;
/// How many of a cell's sites are tried as the one that stands for it.
const CANDIDATES: usize = 16;

/// A population moved onto fewer sites.
#[derive(Clone, Debug)]
pub struct Coarsening {
    /// For each exact site, its site in `cells`.
    pub cell_of: Vec<Site>,
    /// Each cell lies on one of its own exact sites, and they keep the order of those.
    pub cells: Population,
    /// The greatest distance from a site to its cell.
    pub greatest_move: u32,
}

/// `None` up to [`EXACT_SITES`]. It depends on nothing but its arguments, so it need not be stored.
pub fn coarsen(population: &Population, seats: u64, progress: &dyn Progress) -> Option<Coarsening> {
    (population.sites() > EXACT_SITES).then(|| {
        progress.report("coarsen", 0, 1);
        let coarsening = onto(
            population,
            seats,
            (seats * CELLS_A_SEAT).clamp(FEWEST_CELLS, EXACT_SITES as u64) as usize,
        );
        progress.report("coarsen", 1, 1);
        coarsening
    })
}

fn onto(population: &Population, seats: u64, count: usize) -> Coarsening {
    let seats_worth = population.total().div_ceil(seats.max(1));
    let mut cells: Vec<((Site, u32), Vec<Site>)> = population
        .cells(count, seats_worth)
        .into_par_iter()
        .map(|sites| (middle(population, &sites), sites))
        .collect();
    cells.sort_unstable_by_key(|&((middle, _), _)| middle);
    let (mut cell_of, mut people) = (vec![0; population.sites()], vec![0; cells.len()]);
    for (cell, (_, sites)) in cells.iter().enumerate() {
        for &site in sites {
            cell_of[site as usize] = cell as Site;
            people[cell] += population.people()[site as usize];
        }
    }
    let (middles, moves): (Vec<Site>, Vec<u32>) =
        cells.into_iter().map(|(middle, _)| middle).unzip();
    Coarsening {
        cell_of,
        cells: population.subset(&middles, people),
        greatest_move: moves.into_iter().max().unwrap_or(0),
    }
}

/// The site that stands for a cell, and its greatest distance to the others: the least such, then the least in sum.
fn middle(population: &Population, sites: &[Site]) -> (Site, u32) {
    let (columns, mut row) = (population.columns_of_sites(sites), Vec::new());
    let candidates = sites
        .iter()
        .step_by(sites.len().div_ceil(CANDIDATES))
        .map(|&site| {
            columns.distances_from(&population.point_of(site), &mut row);
            let people = sites
                .iter()
                .map(|&other| population.people()[other as usize]);
            let sum: u128 = row
                .iter()
                .zip(people)
                .map(|(&distance, people)| u128::from(distance) * u128::from(people))
                .sum();
            (row.iter().copied().max().unwrap_or(0), sum, site)
        });
    candidates
        .min()
        .map_or((sites[0], 0), |(furthest, _, site)| (site, furthest))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::population::hostile::{Hostile, on_threads};
    use crate::population::{Feature, FeatureKind, Value};

    fn line(positions: impl Iterator<Item = (f64, u64)>) -> Population {
        let feature = Feature {
            kind: FeatureKind::Number {
                column: "x".into(),
                bands: Vec::new(),
            },
            weight: 1.0,
        };
        Population::of(
            &[feature],
            &positions
                .map(|(x, people)| (vec![Value::Number(x)], people))
                .collect::<Vec<_>>(),
        )
        .1
    }

    #[test]
    fn everybody_is_kept_and_the_greatest_move_is_true() {
        for case in 0..100 {
            let mut hostile = Hostile::new(case, 600);
            let (count, population) = (1 + hostile.below(200) as usize, &hostile.population);
            let Coarsening {
                cell_of,
                cells,
                greatest_move,
            } = onto(population, 10, count);
            assert_eq!(cells.sites(), count.min(population.sites()), "case {case}");
            let (mut people, mut furthest) = (vec![0; cells.sites()], 0);
            for (site, &cell) in (0..).zip(&cell_of) {
                people[cell as usize] += population.people()[site as usize];
                furthest = furthest.max(
                    population.distance(site, population.site_of(cells.profile_of(cell)).unwrap()),
                );
            }
            assert_eq!(
                (&people[..], furthest),
                (cells.people(), greatest_move),
                "case {case}"
            );
            assert_eq!(
                on_threads(1, || onto(population, 10, count).cell_of),
                cell_of,
                "case {case}"
            );
        }
    }

    #[test]
    fn scattered_outliers_do_not_leave_a_city_in_one_cell() {
        let city = (0..1000).map(|at| (f64::from(at), 1000));
        let population = line(city.chain((1..=1000).map(|at| (f64::from(at) * 1e4, 1))));
        let Coarsening {
            cells,
            greatest_move,
            ..
        } = onto(&population, 1, 512);
        assert!(
            cells
                .people()
                .iter()
                .all(|&people| people < population.total() / 20)
        );
        assert!(greatest_move < population.diameter() / 256);
    }

    #[test]
    fn a_site_that_is_owed_a_seat_gets_a_cell_of_its_own() {
        let population = line(
            (0..1000)
                .map(|at| (f64::from(at) * 1e4, 1))
                .chain([(1.0, 200), (2.0, 1)]),
        );
        assert!(onto(&population, 10, 100).cells.people().contains(&200));
    }

    #[test]
    fn coarsening_begins_just_above_the_stated_number_of_sites() {
        let population = line((0..=EXACT_SITES).map(|at| (at as f64, 1)));
        assert_eq!(
            coarsen(&population, 100, &()).unwrap().cells.sites(),
            65_536
        );
        let fewer: Vec<Site> = (0..EXACT_SITES as Site).collect();
        assert!(coarsen(&population.subset(&fewer, vec![1; EXACT_SITES]), 100, &()).is_none());
    }
}
