//! All that can be said about a pool that has no panel.

use super::causes::{Cause, simple_causes};
use super::clash::{Clash, smallest_clash};
use super::effort::Effort;
use super::elastic::Flex;
use super::relaxation::{Relaxation, smallest_relaxation};
use super::rules::Rules;
use crate::lottery::pool::Pool;
use crate::sortition::Progress;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnosis {
    pub causes: Vec<Cause>,
    /// There is one if the search has proved that no panel exists.
    pub clash: Option<Clash>,
    /// Within the quotas' flex limits, and with all of one rank.
    pub relaxation: Relaxation,
}

pub fn diagnose(pool: &Pool, progress: &dyn Progress) -> Diagnosis {
    let rules = Rules::of(pool);
    let flex = Vec::from_iter(pool.quotas().iter().map(Flex::of));
    let effort = || Effort::new(Effort::USUAL, progress);

    Diagnosis {
        causes: simple_causes(&rules, &quotas_by_feature(pool)),
        clash: smallest_clash(&rules, &mut effort()),
        relaxation: smallest_relaxation(&rules, &flex, 0, &mut effort()),
    }
}

/// Quotas on conjunctions belong to no feature.
fn quotas_by_feature(pool: &Pool) -> Vec<Vec<usize>> {
    let features = pool.people().first().map_or(0, |one| one.values.len());

    let mut by_feature = vec![Vec::new(); features];
    for (index, quota) in pool.quotas().iter().enumerate() {
        if let [condition] = quota.conditions[..] {
            by_feature[condition.feature].push(index);
        }
    }
    by_feature
}
