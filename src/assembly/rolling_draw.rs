//! One term's draw under `rolling`: the reservoir gives the sites, and then people are called.
//!
//! The daemon, the verifier and rehearsals all draw such a term through here.

use std::sync::Arc;

use super::account::{self, Account};
use super::call_lists::{CallLists, TermContext};
use super::event::TermTimes;
use super::member::Member;
use super::register::{Moment, Register, Snapshot};
use super::rest;
use super::sealed::RollingState;
use super::term::{ListBasis, Term, TermKind};
use crate::convert::Convert;
use crate::error::assembly::TermRefusal;
use crate::error::{Code, Error, Result};
use crate::ledger::Hash;
use crate::numbering::CycleNumber;
use crate::population::Site;
use crate::sortition::{
    self, Anchor, Anchors, Person, Progress, Rolling, Seed, Substitution, Version,
};

/// A term that is about to be drawn.
pub struct RollingDraw<'a> {
    pub cycle: CycleNumber,
    pub version: Version,
    pub register: &'a Register,
    /// Those who are eligible for it, sitting and resting members included.
    pub snapshot: Arc<Snapshot>,
    pub seats: u32,
    pub times: Option<TermTimes>,
}

/// A term's seats before anybody is called for them.
pub struct RolledSeats {
    /// By seat.
    pub sites: Vec<Site>,
    /// Seats held minus due before the term, by feature and value.
    pub ahead: Vec<Vec<i64>>,
    pub state_after: RollingState,
}

impl RolledSeats {
    pub fn basis(&self) -> ListBasis {
        ListBasis::Rolled {
            sites: self.sites.clone(),
            ahead: self.ahead.clone(),
        }
    }
}

impl RollingDraw<'_> {
    /// The state before a cycle's first term. Only an assembly that has never had a reservoir gets
    /// a new one, so that giving up a cycle is no way to be rid of the seats that are ready.
    pub fn begin(
        &self,
        carried: Option<&RollingState>,
        seed: &Seed,
        progress: &dyn Progress,
    ) -> Result<RollingState> {
        let generator = next_generator(carried, seed);
        let content = match carried {
            Some(carried) => carried.content.clone(),
            None => self.rolling(generator).start(progress)?,
        };
        Ok(RollingState { content, generator })
    }

    /// The `account` and the `earlier` terms must be as the announcement found them, so that
    /// nothing which is recorded later can steer a seat to a site. `seen` are the terms as the
    /// last draw knew them, its own included.
    pub fn seats(
        &self,
        before: &RollingState,
        account: &Account,
        seen: &[Arc<Term>],
        earlier: &[Arc<Term>],
        seed: &Seed,
    ) -> Result<RolledSeats> {
        let generator = next_generator(Some(before), seed);
        let lists = self.call_lists(self.snapshot.view.moment, earlier);
        let resting: Vec<Site> = lists
            .taken()
            .filter_map(|member| self.site_of(member))
            .collect();

        let ahead = self.seats_ahead(account);
        let rolling = Rolling {
            ahead: &ahead,
            substitutions: &self.substitutions(seen, earlier),
            resting: &resting,
            ..self.rolling(generator)
        };
        let rolled = rolling.step(Some(&before.content), &())?;

        let content = rolled.reservoir;
        Ok(RolledSeats {
            sites: rolled.sites,
            ahead,
            state_after: RollingState { content, generator },
        })
    }

    /// The head of each call list. Who is available is judged by the register at `moment`, and by
    /// the `earlier` terms.
    pub fn members(
        &self,
        basis: &ListBasis,
        seed: Seed,
        moment: Moment,
        earlier: &[Arc<Term>],
    ) -> Result<Vec<Member>> {
        let members = self.call_lists(moment, earlier).draw(seed, basis);
        members.map_err(|error| self.blame_rest(error, earlier))
    }

    /// Refuses if too few people are available. Every call list runs through the whole register,
    /// so it does not matter which sites the seats get.
    pub fn must_be_fillable(&self, earlier: &[Arc<Term>]) -> Result<()> {
        let any_sites = ListBasis::Sites(vec![0; self.seats.to_usize()]);
        let moment = self.snapshot.view.moment;

        self.members(&any_sites, Seed::default(), moment, earlier)?;
        Ok(())
    }

    fn blame_rest(&self, error: Error, earlier: &[Arc<Term>]) -> Error {
        if error.code != Code::TooFewPeople {
            return error;
        }

        let settings = &self.snapshot.view.rules.settings;
        let seats = self.seats.to_usize();
        let once_in =
            rest::rest_terms_after(earlier, settings, seats, self.snapshot.population.total());
        let has_households = !settings.household_columns.is_empty();
        TermRefusal::TooFewRested {
            seats,
            once_in,
            has_households,
        }
        .into()
    }

    /// A step that knows nothing of earlier terms.
    fn rolling(&self, generator: Hash) -> Rolling<'_> {
        Rolling {
            version: self.version,
            population: &self.snapshot.population,
            anchors: self,
            seats: self.seats,
            ahead: &[],
            substitutions: &[],
            resting: &[],
            seed: generator.0,
        }
    }

    fn call_lists(&self, moment: Moment, earlier: &[Arc<Term>]) -> CallLists<'_> {
        let context = TermContext {
            cycle: self.cycle,
            version: self.version,
            kind: TermKind::Rolling,
            terms: earlier,
            position: earlier.len(),
            seats: self.seats.to_usize(),
            times: self.times,
        };
        CallLists::new(self.register, moment, &self.snapshot, context)
    }

    /// Seats held minus seats due, by feature and value, in the method's unit.
    fn seats_ahead(&self, account: &Account) -> Vec<Vec<i64>> {
        let ahead = |owed: i64| -(owed / (account::SEAT / sortition::SEAT));

        let owed = account.owed_in(&self.snapshot).into_iter();
        owed.map(|values| values.into_iter().map(ahead).collect())
            .collect()
    }

    /// The seats that have gone to somebody of another site since the last draw, which had `seen`
    /// the terms up to its own.
    pub(super) fn substitutions(
        &self,
        seen: &[Arc<Term>],
        earlier: &[Arc<Term>],
    ) -> Vec<Substitution> {
        // Both lists end with the same term, unless another method has drawn since.
        let pairs = seen.iter().rev().zip(earlier.iter().rev());
        let changed = pairs.filter(|(then, now)| then.seed == now.seed && !Arc::ptr_eq(then, now));

        let mut substitutions = Vec::new();
        for (then, now) in changed {
            for (seat, drawn) in now.drawn_by_seat() {
                // A vacant seat counts for whoever was drawn.
                let site_in = |term: &Term| self.site_of(term.holder(seat).unwrap_or(drawn));

                if let (Some(drawn), Some(seated)) = (site_in(then), site_in(now))
                    && drawn != seated
                {
                    substitutions.push(Substitution { drawn, seated });
                }
            }
        }
        substitutions
    }

    /// Nothing for whoever has left, or is not eligible for this term.
    fn site_of(&self, member: Member) -> Option<Site> {
        let record = self.register.at(member.row, self.snapshot.view.moment)?;
        if member.nth > record.count {
            return None;
        }
        Some(self.snapshot.person(self.register, member)?.site)
    }
}

impl Anchors for RollingDraw<'_> {
    fn anchor(&self, person: Person) -> Anchor {
        let Member { row, nth } = self.snapshot.member(person);
        Anchor(row, nth)
    }

    fn site(&self, Anchor(row, nth): Anchor) -> Option<Site> {
        self.site_of(Member { row, nth })
    }
}

fn next_generator(before: Option<&RollingState>, seed: &Seed) -> Hash {
    let generator = before.map_or(Hash::default(), |state| state.generator);
    Hash::tagged("allot generator", &[&generator.0, seed])
}
