//! The least by which a term's quotas must give way, if no panel meets them all.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::pool::flawed;
use crate::assembly::member::Member;
use crate::assembly::sealed::{Origin, TermPool, TermQuota};
use crate::convert::Convert;
use crate::error::Result;
use crate::error::volunteers::Impasse;
use crate::lottery::Pool;
use crate::lottery::exact::{Effort, Flex, MissedQuota, Relaxation, Rules, smallest_relaxation};
use crate::sortition::Progress;

impl TermPool {
    /// By how many seats these of its volunteers, as a panel, miss the council's own quotas.
    pub fn council_seats_missed(&self, members: impl Iterator<Item = Member>) -> u32 {
        let panel = Vec::from_iter(members.filter_map(|member| self.place_of(member)));
        self.seats_missed(&self.missed_by(&panel), Origin::Council)
    }

    /// Finds the least by which quotas must give way for a panel to exist, and lets them.
    ///
    /// No clock or secret enters, so what is shown beforehand is what is committed.
    pub fn give_way(&mut self, progress: &dyn Progress) -> Result<(), Impasse> {
        let households = self.households_of(|_| true);
        if households < self.seats {
            let seats = self.seats;
            return Err(Impasse::TooFew { households, seats });
        }
        let rules = self.as_rules()?;

        // Each rank costs a search, and in most terms nothing has to be chosen among the values.
        let by_kind = |quota: &TermQuota| (quota.origin, !quota.only_looks_ahead());
        let mut missed = self.least_missed(&rules, by_kind, progress)?;

        if missed.iter().any(|missed| self.could_be_spared(missed)) {
            let by_stake = self.least_missed(&rules, TermQuota::firmness, progress);
            if let Ok(by_stake) = by_stake
                && self.harm(&by_stake) < self.harm(&missed)
            {
                missed = by_stake;
            }
        }

        self.gave_way = missed;
        Ok(())
    }

    fn least_missed<Rank: Ord>(
        &self,
        rules: &Rules,
        rank_of: impl Fn(&TermQuota) -> Rank,
        progress: &dyn Progress,
    ) -> Result<Vec<MissedQuota>, Impasse> {
        let elastic = self
            .quotas
            .iter()
            .filter(|one| one.origin != Origin::Council);
        let ranks = BTreeSet::from_iter(elastic.map(&rank_of));

        let flex_of = |quota: &TermQuota| match quota.origin {
            Origin::Account | Origin::Share => Flex {
                rank: ranks.range(..rank_of(quota)).count().to_u32(),
                ..Flex::FREE
            },
            Origin::Council => Flex::none(quota.limit()),
        };
        let flex = Vec::from_iter(self.quotas.iter().map(flex_of));

        let mut effort = Effort::new(Effort::USUAL, progress);
        match smallest_relaxation(rules, &flex, 0, &mut effort) {
            Relaxation::Found { breaches, .. } => Ok(breaches),
            Relaxation::NoneWithinFlex => Err(Impasse::CouncilsQuotas),
            Relaxation::GaveUp => Err(Impasse::GaveUp),
        }
    }

    /// Whether other quotas might give way in its place. None can for volunteers who are not there.
    fn could_be_spared(&self, missed: &MissedQuota) -> bool {
        let quota = &self.quotas[missed.quota];
        missed.held > quota.max || missed.held < self.households_of(|values| quota.counts(values))
    }

    /// A value may have three quotas here, but counts only once towards the lottery's limit.
    fn as_rules(&self) -> Result<Rules, Impasse> {
        let mut merged = self.final_quotas();
        for quota in &mut merged {
            quota.min = 0;
        }

        let parts = Vec::from_iter(merged.iter().map(|whole| {
            let is_part = |&quota: &usize| self.quotas[quota].conditions == whole.conditions;
            Vec::from_iter((0..self.quotas.len()).filter(is_part))
        }));
        let pool = Pool::new(self.seats, self.people.clone(), merged).map_err(flawed)?;

        let mut rules = Rules::of(&pool);
        rules.quotas = self.quotas.iter().map(TermQuota::limit).collect();
        for counted_by in &mut rules.profiles {
            *counted_by = Vec::from_iter(counted_by.iter().flat_map(|&whole| parts[whole].clone()));
            counted_by.sort_unstable();
        }
        Ok(rules)
    }

    /// By how many seats the quotas of one origin have given way, in all.
    pub fn seats_given(&self, origin: Origin) -> u32 {
        self.seats_missed(&self.gave_way, origin)
    }

    fn seats_missed(&self, missed: &[MissedQuota], origin: Origin) -> u32 {
        let harm = self.harm(missed).into_iter();
        let own = harm.filter(|&((other, _), _)| other == origin);
        own.map(|(_, seats)| seats).sum::<u64>().to_u32()
    }

    /// The seats that are missed at each firmness, the firmest first. Of two such lists the one that
    /// compares as less does less harm.
    pub(super) fn harm(&self, missed: &[MissedQuota]) -> Vec<((Origin, u64), u64)> {
        let mut harm = BTreeMap::new();
        for missed in missed {
            if let Some(quota) = self.quotas.get(missed.quota) {
                *harm.entry(Reverse(quota.firmness())).or_insert(0) +=
                    quota.limit().distance(missed.held);
            }
        }

        let harm = harm.into_iter();
        Vec::from_iter(harm.map(|(Reverse(firmness), seats)| (firmness, seats)))
    }

    /// The quotas as they were derived that a panel does not meet.
    pub(super) fn missed_by(&self, panel: &[usize]) -> Vec<MissedQuota> {
        let mut missed = Vec::new();
        for (index, quota) in self.quotas.iter().enumerate() {
            let counted = |&&volunteer: &&usize| quota.counts(&self.people[volunteer].values);
            let held = panel.iter().filter(counted).count().to_u32();
            if quota.limit().distance(held) > 0 {
                missed.push(MissedQuota { quota: index, held });
            }
        }
        missed
    }
}
