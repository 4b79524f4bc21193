//! Where today's sites belong among the committed ones.

use std::collections::BTreeMap;

use rayon::prelude::*;

use crate::population::{Hit, Index, Point, Population, Profiles, Site};

/// New sites are placed this many at a time, which bounds the memory that their ties take.
const BATCH: usize = 1024;

/// Which of today's sites is which committed site.
pub(super) struct Succession {
    /// By committed site: the same site today, unless it has emptied.
    pub heir: Vec<Option<Site>>,
    /// By today's site: the same site as committed, unless it is new.
    pub origin: Vec<Option<Site>>,
}

impl Succession {
    /// Sites are matched by profile. Where a changed range has split or merged sites, one part carries the site on.
    pub fn new(committed: &Population, today: &Population) -> Self {
        let (mut heir, mut origin) = (vec![None; committed.sites()], vec![None; today.sites()]);
        let forward = (0..committed.sites() as Site)
            .filter_map(|then| Some((then, today.site_of(committed.profile_of(then))?)));
        let backward = (0..today.sites() as Site)
            .filter_map(|now| Some((committed.site_of(today.profile_of(now))?, now)));
        for (then, now) in forward.chain(backward) {
            if heir[then as usize].is_none() && origin[now as usize].is_none() {
                (heir[then as usize], origin[now as usize]) = (Some(now), Some(then));
            }
        }
        Self { heir, origin }
    }
}

/// Groups new sites by their nearest `cells`: all of them when several are equally near, as they are for a new
/// category value. Returns pairs of cells and new sites.
pub(super) fn by_nearest(
    cells: &Population,
    today: &Population,
    profiles: &Profiles,
    new_sites: &[Site],
) -> BTreeMap<Vec<Site>, Vec<Site>> {
    if new_sites.is_empty() {
        return BTreeMap::new();
    }
    let index = Index::new(cells, cells.people());
    let nearest = |hits: &mut Vec<Hit>, &site: &Site| {
        nearest(&index, &cells.point(profiles, today.profile_of(site)), hits)
    };
    let mut homes: BTreeMap<_, Vec<Site>> = BTreeMap::new();
    for batch in new_sites.chunks(BATCH) {
        let found: Vec<_> = batch.par_iter().map_init(Vec::new, nearest).collect();
        for (cells, &site) in found.into_iter().zip(batch) {
            homes.entry(cells).or_default().push(site);
        }
    }
    homes
}

/// All the nearest sites, in order. A search that finds nothing is cheap, so it starts small and widens.
fn nearest(index: &Index, point: &Point, hits: &mut Vec<Hit>) -> Vec<Site> {
    for bits in (0..u32::BITS).step_by(2).rev() {
        index.within(point, u32::MAX >> bits, hits);
        if !hits.is_empty() {
            break;
        }
    }
    let least = hits.iter().map(|hit| hit.distance).min();
    let mut sites: Vec<_> = hits
        .iter()
        .filter(|hit| Some(hit.distance) == least)
        .map(|&hit| index.site(hit))
        .collect();
    sites.sort_unstable();
    sites
}
