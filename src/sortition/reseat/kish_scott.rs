//! Kish and Scott's rule within one pool.

use super::pools::PoolsToday;
use crate::convert::Convert;
use crate::population::{Population, Site};
use crate::sortition::Stream;

/// Redraws the seats of one pool.
///
/// Let p and p′ be a site's part of the pool as committed and today. A seat keeps its site with
/// probability min(1, p′/p), and otherwise goes to a site in proportion to max(0, p′ − p). It thus
/// ends at each site with probability p′.
pub(super) struct KishScott<'a> {
    pools: &'a PoolsToday,
    today: &'a Population,
    committed_weight: u128,
    weight_today: u128,
    /// The sites that have gained, each with the running total of the gains.
    gains: Vec<(Site, u128)>,
}

/// A site's p and p′ as whole numbers: both are multiplied by the pool's two weights, and divided
/// by the weight of one of the site's people.
struct Proportions {
    committed: u128,
    today: u128,
}

impl<'a> KishScott<'a> {
    pub fn new(pools: &'a PoolsToday, pool: usize, today: &'a Population) -> Self {
        let mut rule = Self {
            pools,
            today,
            committed_weight: pools.committed_weight(pool).into(),
            weight_today: pools.weight_today(pool, today).into(),
            gains: Vec::new(),
        };

        let mut total_gain = 0;
        for (site, weight) in pools.sites(pool) {
            let Proportions { committed, today } = rule.proportions(site);
            if today > committed {
                total_gain += (today - committed) * u128::from(weight);
                rule.gains.push((site, total_gain));
            }
        }
        rule
    }

    /// Today's site for a seat that was planned at this committed site.
    pub fn redraw(&self, planned: Site, stream: &mut Stream) -> Site {
        let same_site = self.pools.site_today(planned);
        if let Some(site) = same_site
            && self.keeps(site, stream)
        {
            return site;
        }

        // One site's loss is another's gain, so none has gained only if the seat's site was never
        // in its pool.
        self.draw_gainer(stream).or(same_site).unwrap_or(0)
    }

    /// True with probability min(1, p′/p).
    fn keeps(&self, site: Site, stream: &mut Stream) -> bool {
        let Proportions { committed, today } = self.proportions(site);

        today >= committed || wide_below(committed, stream) < today
    }

    /// A site drawn in proportion to max(0, p′ − p).
    fn draw_gainer(&self, stream: &mut Stream) -> Option<Site> {
        let &(_, total_gain) = self.gains.last()?;
        let point = wide_below(total_gain, stream);

        let index = self.gains.partition_point(|&(_, sum)| sum <= point);
        let (site, _) = self.gains[index];
        Some(site)
    }

    fn proportions(&self, site: Site) -> Proportions {
        let committed_people = self.pools.committed_people(site);
        let people_today = self.today.people()[site.to_usize()];

        Proportions {
            committed: u128::from(committed_people) * self.weight_today,
            today: u128::from(people_today) * self.committed_weight,
        }
    }
}

/// Exactly uniform in `0..bound`, for a bound above 0.
///
/// It takes the top bits of two numbers of the stream, and draws again while they are too large.
fn wide_below(bound: u128, stream: &mut Stream) -> u128 {
    loop {
        let high = u128::from(stream.next_u64());
        let low = u128::from(stream.next_u64());

        let number = ((high << 64) | low) >> bound.leading_zeros();
        if number < bound {
            return number;
        }
    }
}
