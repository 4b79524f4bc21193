//! All that can be said about a pool that has no panel.

use super::causes::{Cause, conjunction_cause, simple_causes};
use super::clash::{Clash, explain};
use super::effort::Effort;
use super::elastic::Flex;
use super::relaxation::{Relaxation, smallest_relaxation};
use super::rules::Rules;
use super::search::{Outcome, any_panel};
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
    diagnose_within(pool, Effort::USUAL, progress)
}

/// The clash and the relaxation get `steps` each. The proof that there is no panel has its own, the
/// same as when a list is made, so what was proved then is proved here.
pub(super) fn diagnose_within(pool: &Pool, steps: u64, progress: &dyn Progress) -> Diagnosis {
    let rules = Rules::of(pool);
    let flex = Vec::from_iter(pool.quotas().iter().map(Flex::of));
    let effort = || Effort::new(steps, progress);
    let is_impossible = any_panel(&rules, progress) == Outcome::Impossible;

    let mut causes = simple_causes(&rules, &quotas_by_feature(pool));
    causes.extend(conjunction_cause(pool));

    Diagnosis {
        causes,
        clash: is_impossible.then(|| explain(&rules, &[], &mut effort())),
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
