//! A term's list of tickets: how it is found, how it is checked, and which ticket is picked.

use super::pool::flawed;
use crate::assembly::sealed::{Origin, TermPool, TicketList};
use crate::assembly::volunteering::Volunteering;
use crate::convert::Convert;
use crate::error::volunteers::{Forgery, Impasse};
use crate::error::{Error, Result};
use crate::ledger::{Hash, Outcome};
use crate::lottery::exact::MissedQuota;
use crate::lottery::{self, Checked, Failure, Options};
use crate::sortition::{Progress, Seed};

impl TicketList {
    /// Searches for the fairest list. No verifier repeats this.
    ///
    /// The search for what must give way can run out of steps before it has found the least. If a
    /// ticket then does with less, the pool takes that over, and the list is made again.
    pub fn find(
        pool: &mut TermPool,
        rules: &Volunteering,
        seed: Seed,
        progress: &dyn Progress,
    ) -> Result<Self> {
        loop {
            let list = Self::fairest(pool, rules, seed, progress)?;
            match list.lesser_giving_way(pool) {
                Some(missed) => pool.gave_way = missed,
                None => return Ok(list),
            }
        }
    }

    fn fairest(
        pool: &TermPool,
        rules: &Volunteering,
        seed: Seed,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let options = Options {
            fairness: rules.fairness,
            tickets: rules.tickets,
            seed,
        };

        match lottery::make(&pool.for_the_lottery()?, &options, progress) {
            Ok(found) => Ok(Self {
                tickets: found.tickets,
                certificate: found.certificate,
            }),
            Err(Failure::Flawed(flaw)) => Err(flawed(flaw).into()),
            Err(Failure::NoPanel | Failure::GaveUp) => Err(Impasse::GaveUp.into()),
            Err(Failure::Unsound(fault)) => Err(Error::internal(format!(
                "a list of tickets fails its own check: {fault:?}"
            ))),
        }
    }

    /// Checks the list, its certificate and what gave way, by counting alone.
    pub fn check(&self, pool: &TermPool, rules: &Volunteering) -> Result<Checked, Forgery> {
        let may_give_way = |missed: &MissedQuota| {
            pool.quotas.get(missed.quota).is_some_and(|quota| {
                quota.origin != Origin::Council
                    && missed.held <= pool.seats
                    && quota.limit().distance(missed.held) > 0
            })
        };
        let is_each_once = pool
            .gave_way
            .is_sorted_by(|one, next| one.quota < next.quota);
        if !is_each_once || !pool.gave_way.iter().all(may_give_way) {
            return Err(Forgery::WrongQuotaGaveWay);
        }

        let asked = pool.for_the_lottery().ok();
        let asked = asked.filter(|_| self.tickets.len() == rules.tickets.to_usize());
        let checked = asked
            .and_then(|asked| lottery::check(&asked, &self.tickets, &self.certificate).ok())
            .ok_or(Forgery::UnsoundList)?;

        if self.lesser_giving_way(pool).is_some() {
            return Err(Forgery::NeedlessGivingWay);
        }
        Ok(checked)
    }

    /// Only a search could prove that nothing less would do, but one ticket can prove otherwise.
    fn lesser_giving_way(&self, pool: &TermPool) -> Option<Vec<MissedQuota>> {
        if pool.gave_way.is_empty() {
            return None;
        }

        let missed = self.tickets.iter().map(|ticket| pool.missed_by(ticket));
        let least = missed.min_by_key(|missed| pool.harm(missed))?;
        (pool.harm(&least) < pool.harm(&pool.gave_way)).then_some(least)
    }
}

/// The ticket that a public value picks, from 1. `entry` is the leaf hash of the announcement,
/// which seals the list. No secret enters, so anybody can work it out.
pub fn ticket_number(entry: &Hash, outcome: &Outcome, tickets: u32) -> u32 {
    let seed = outcome.seed(entry, &Hash::default());

    // With 128 bits, no ticket's chance is off by as much as one part in 2¹¹⁰.
    let number = u128::from_be_bytes(Hash::tagged("allot ticket", &[&seed]).prefix());
    (number % u128::from(tickets.max(1))).to_u32() + 1
}
