//! Where today's sites belong among the committed ones.

use std::collections::BTreeMap;

use rayon::prelude::*;

use crate::population::{Population, Profiles, Site};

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
        let forward =
            (0..committed.sites() as Site).filter_map(|then| Some((then, today.site_of(committed.profile_of(then))?)));
        let backward =
            (0..today.sites() as Site).filter_map(|now| Some((committed.site_of(today.profile_of(now))?, now)));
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
    let nearest = |distances: &mut Vec<u32>, &site: &Site| -> Vec<Site> {
        cells.distances_from_point(&cells.point(profiles, today.profile_of(site)), distances);
        let least = distances.iter().copied().min().unwrap_or(0);
        (0..).zip(distances.iter()).filter(|&(_, &distance)| distance == least).map(|(cell, _)| cell).collect()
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
