//! Fills the seats of members who drop out, by a lot among the other volunteers.

use serde::{Deserialize, Serialize};

use super::harm::Harm;
use super::lot::{best_of_all_ways, few_ways, walk};
use super::vacancy::{Unfit, Vacancy};
use crate::lottery::exact::{Effort, Flex, MissedQuota, Relaxation, Rules, smallest_relaxation};
use crate::lottery::pool::Pool;
use crate::sortition::{Progress, Seed, Stream};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Replacement {
    /// In rising order.
    pub joining: Vec<usize>,
    /// The quotas that the whole panel then misses.
    pub missed: Vec<MissedQuota>,
    pub found_by: FoundBy,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FoundBy {
    /// A lot among all the ways that miss the quotas by the least.
    AllWays,
    /// A random walk, since the ways are too many to try.
    Walk,
    /// The exact search, which did better than the walk. No verifier repeats it.
    Search,
}

/// The seats that `staying` leave empty, and the seed of their lot.
pub struct Seats<'a> {
    pub pool: &'a Pool,
    pub staying: &'a [usize],
    /// Those who dropped out, and any who have declined since.
    pub unavailable: &'a [usize],
    pub seed: &'a Seed,
}

impl Seats<'_> {
    /// What the lot alone gives.
    pub fn by_lot(&self, progress: &dyn Progress) -> Result<Replacement, Unfit> {
        let vacancy = self.vacancy()?;
        let (way, found_by) = self.lot(&vacancy, progress);
        Ok(self.seated(&vacancy, &way, found_by))
    }

    /// What the lot gives, unless it misses the quotas and the exact search misses them by less.
    pub fn fill(&self, progress: &dyn Progress) -> Result<Replacement, Unfit> {
        let vacancy = self.vacancy()?;
        let (way, found_by) = self.lot(&vacancy, progress);

        let harm = Harm::of(&vacancy, &way);
        if found_by == FoundBy::Walk
            && harm > Harm::NONE
            && let Some(better) = least_harmful(&vacancy, self.seed, progress)
            && Harm::of(&vacancy, &better) < harm
        {
            return Ok(self.seated(&vacancy, &better, FoundBy::Search));
        }
        Ok(self.seated(&vacancy, &way, found_by))
    }

    /// Repeats the lot. Others than it gives pass only as found by search, and only if they miss
    /// the quotas by less. No search is run, so a better one in a later release refuses no record.
    pub fn check(&self, claimed: &Replacement, progress: &dyn Progress) -> Result<(), Unfit> {
        let vacancy = self.vacancy()?;
        let (mut way, mut found_by) = self.lot(&vacancy, progress);

        let places = claimed.joining.iter();
        let places = places.map(|person| vacancy.people.binary_search(person).ok());
        if let Some(other) = places.collect::<Option<Vec<_>>>()
            && vacancy.rules.fills_the_seats(&other)
            && Harm::of(&vacancy, &other) < Harm::of(&vacancy, &way)
        {
            (way, found_by) = (other, FoundBy::Search);
        }

        let is_as_drawn = self.seated(&vacancy, &way, found_by) == *claimed;
        is_as_drawn.then_some(()).ok_or(Unfit::NotAsDrawn)
    }

    fn vacancy(&self) -> Result<Vacancy, Unfit> {
        Vacancy::new(self.pool, self.staying, self.unavailable)
    }

    fn lot(&self, vacancy: &Vacancy, progress: &dyn Progress) -> (Vec<usize>, FoundBy) {
        match few_ways(vacancy) {
            Some(ways) => (
                best_of_all_ways(vacancy, ways, self.seed, progress),
                FoundBy::AllWays,
            ),
            None => (walk(vacancy, self.seed, progress), FoundBy::Walk),
        }
    }

    fn seated(&self, vacancy: &Vacancy, way: &[usize], found_by: FoundBy) -> Replacement {
        let mut joining = Vec::from_iter(way.iter().map(|&at| vacancy.people[at]));
        joining.sort_unstable();

        Replacement {
            missed: Rules::of(self.pool).breaches(&[self.staying, &joining].concat()),
            joining,
            found_by,
        }
    }
}

/// A way with the least harm that the exact search finds. The seed chooses among equal ones.
fn least_harmful(vacancy: &Vacancy, seed: &Seed, progress: &dyn Progress) -> Option<Vec<usize>> {
    let variety = Stream::derived(seed, "replacement search", 0).next_u64();
    let unlimited = vec![Flex::FREE; vacancy.flex.len()];

    [&vacancy.flex, &unlimited].into_iter().find_map(|flex| {
        let mut effort = Effort::new(Effort::USUAL, progress);
        match smallest_relaxation(&vacancy.rules, flex, variety, &mut effort) {
            Relaxation::Found { panel, .. } => Some(panel),
            Relaxation::NoneWithinFlex | Relaxation::GaveUp => None,
        }
    })
}
