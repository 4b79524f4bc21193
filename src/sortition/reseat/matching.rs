//! Which of today's sites is which committed site.

use crate::convert::Convert;
use crate::population::{Population, Site};

/// Pairs of a committed site and one of today's. No site is in more than one pair.
pub(super) struct SiteMatching {
    /// By committed site: the same site today, unless it has emptied.
    pub today_of_committed: Vec<Option<Site>>,
    /// By today's site: the same site as committed, unless it is new.
    pub committed_of_today: Vec<Option<Site>>,
}

impl SiteMatching {
    /// Matches sites by profile. Where the changed range of a feature has split or merged sites,
    /// only one of the parts is matched.
    pub fn new(committed: &Population, today: &Population) -> Self {
        let mut matching = Self {
            today_of_committed: vec![None; committed.sites()],
            committed_of_today: vec![None; today.sites()],
        };

        for committed_site in 0..committed.sites().to_u32() {
            if let Some(site_today) = today.site_of(committed.profile_of(committed_site)) {
                matching.pair_if_unmatched(committed_site, site_today);
            }
        }

        // A site can hold several profiles, and the one that stood for it may have left.
        for site_today in 0..today.sites().to_u32() {
            if let Some(committed_site) = committed.site_of(today.profile_of(site_today)) {
                matching.pair_if_unmatched(committed_site, site_today);
            }
        }
        matching
    }

    fn pair_if_unmatched(&mut self, committed_site: Site, site_today: Site) {
        let forward = &mut self.today_of_committed[committed_site.to_usize()];
        let backward = &mut self.committed_of_today[site_today.to_usize()];

        if forward.is_none() && backward.is_none() {
            *forward = Some(site_today);
            *backward = Some(committed_site);
        }
    }
}
