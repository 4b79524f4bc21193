//! Finds the committed cells that lie nearest to new sites.

use std::collections::BTreeMap;

use rayon::prelude::*;

use crate::population::{Hit, Index, Point, Population, Profiles, Site};

/// New sites are placed this many at a time, which bounds the memory that their ties take.
const BATCH: usize = 1024;

/// Groups new sites by their nearest cells. A key lists the cells, and its value the new sites.
///
/// A key has several cells when they are equally near, as they are for a new category value.
pub(super) fn group_by_nearest_cells(
    cells: &Population,
    today: &Population,
    profiles: &Profiles,
    new_sites: &[Site],
) -> BTreeMap<Vec<Site>, Vec<Site>> {
    let mut groups: BTreeMap<Vec<Site>, Vec<Site>> = BTreeMap::new();
    if new_sites.is_empty() {
        return groups;
    }

    let index = Index::new(cells, cells.people());
    for batch in new_sites.chunks(BATCH) {
        let nearest_by_site: Vec<Vec<Site>> = batch
            .par_iter()
            .map_init(Vec::new, |hits, &site| {
                let point = cells.point(profiles, today.profile_of(site));
                nearest_cells(&index, &point, hits)
            })
            .collect();

        for (nearest, &site) in nearest_by_site.into_iter().zip(batch) {
            groups.entry(nearest).or_default().push(site);
        }
    }
    groups
}

/// All the cells at the least distance from a point, in order. `hits` is scratch space.
fn nearest_cells(index: &Index, point: &Point, hits: &mut Vec<Hit>) -> Vec<Site> {
    // A search that finds nothing is cheap, so the radius starts small and grows fourfold.
    for shift in (0..u32::BITS).step_by(2).rev() {
        let radius = u32::MAX >> shift;
        index.within(point, radius, hits);
        if !hits.is_empty() {
            break;
        }
    }

    let least_distance = hits.iter().map(|hit| hit.distance).min();
    let mut cells: Vec<Site> = hits
        .iter()
        .filter(|hit| Some(hit.distance) == least_distance)
        .map(|&hit| index.site(hit))
        .collect();

    cells.sort_unstable();
    cells
}
