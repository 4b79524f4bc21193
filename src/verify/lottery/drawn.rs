//! A panel after its pick: who sits, who stands by, and who has been replaced.

use std::collections::BTreeSet;

use super::lines::{Change, PickValue};
use super::roster::Roster;
use crate::convert::Convert;
use crate::error::select::{BrokenQuota, ReplaceRefusal};
use crate::error::{Error, Result};
use crate::lottery::Pool;
use crate::lottery::alternates::{Alternate, Replacement, Seats, Unfit};
use crate::lottery::exact::Rules;
use crate::numbering::Time;
use crate::population::text::tidy;
use crate::sortition::{Progress, Seed, Stream};

/// What the pick gave, and what has become of it.
pub struct Drawn {
    pub value: PickValue,
    /// From 1.
    pub ticket: u32,
    /// Who sits now, in rising order.
    pub members: Vec<usize>,
    /// As they were at the pick.
    pub alternates: Vec<Alternate>,
    pub changes: Vec<Change>,
    pub(super) seed: Seed,
}

/// The ids of those who are never to be asked again.
#[derive(Clone, Copy)]
pub struct Departures<'a> {
    pub members: &'a [String],
    pub others: &'a [String],
    /// Whether the seats are filled even if the quotas cannot hold.
    pub may_relax: bool,
    pub leave_empty: bool,
    /// Thrown once these ids were made known, if the terms ask for that.
    pub dice: &'a [u32],
}

/// Who stays, who cannot be asked, and the seed of the lot for the other seats.
struct ReplacementRequest {
    staying: Vec<usize>,
    /// In rising order.
    unavailable: Vec<usize>,
    seed: Seed,
}

impl ReplacementRequest {
    fn seats<'a>(&'a self, pool: &'a Pool) -> Seats<'a> {
        Seats {
            pool,
            staying: &self.staying,
            unavailable: &self.unavailable,
            seed: &self.seed,
        }
    }
}

impl Drawn {
    /// All who dropped out or can no longer be asked.
    pub fn gone(&self) -> BTreeSet<usize> {
        self.changes.iter().flat_map(Change::gone).collect()
    }

    /// The alternates who have neither taken a seat nor gone.
    pub fn free_alternates(&self) -> Vec<&Alternate> {
        let mut taken = self.gone();
        taken.extend(&self.members);
        self.alternates
            .iter()
            .filter(|alternate| !taken.contains(&alternate.person))
            .collect()
    }

    pub fn lots(&self) -> impl Iterator<Item = &Replacement> {
        self.changes.iter().filter_map(|change| change.lot.as_ref())
    }

    /// The quotas that a lot misses by more than the last one was allowed to.
    fn newly_broken(&self, roster: &Roster, pool: &Pool, lot: &Replacement) -> Vec<BrokenQuota> {
        let accepted = self.lots().last().map_or(&[][..], |last| &last.missed);
        let allowed = Rules::of(pool).relaxed(accepted).quotas;

        let missed = lot.missed.iter();
        let new = missed.filter(|it| allowed[it.quota].distance(it.held) > 0);
        new.map(|it| roster.broken(it.quota, it.held)).collect()
    }

    fn request(&self, gone: impl Iterator<Item = usize>, dice: &[u32]) -> ReplacementRequest {
        let mut unavailable = self.gone();
        unavailable.extend(gone);
        let mut staying = self.members.clone();
        staying.retain(|member| !unavailable.contains(member));

        // Only lots count, so that leaving a seat empty for a while gives no second try.
        let seed = Stream::derive_seed(&self.seed, "replacement", self.lots().count().to_u64());
        let add_throw = |seed, &face: &u32| Stream::derive_seed(&seed, "throw", face.into());
        ReplacementRequest {
            staying,
            unavailable: unavailable.into_iter().collect(),
            seed: dice.iter().fold(seed, add_throw),
        }
    }

    /// Alternates go first, whenever the lot among them keeps the quotas.
    fn by_alternates(
        &self,
        pool: &Pool,
        request: &ReplacementRequest,
        progress: &dyn Progress,
    ) -> Option<Replacement> {
        let mut open: BTreeSet<usize> = self.alternates.iter().map(|one| one.person).collect();
        open.retain(|person| request.unavailable.binary_search(person).is_err());
        open.extend(&request.staying);

        let others = (0..pool.people().len()).filter(|person| !open.contains(person));
        let seats = Seats {
            unavailable: &Vec::from_iter(others),
            ..request.seats(pool)
        };
        let lot = seats.by_lot(progress).ok();
        lot.filter(|lot| lot.missed.is_empty())
    }

    /// Draws the next replacement, and does not yet seat it.
    pub(super) fn change(
        &self,
        roster: &Roster,
        pool: &Pool,
        departures: Departures,
        time: Time,
        progress: &dyn Progress,
    ) -> Result<Change> {
        let find_all = |ids: &[String], must_sit| {
            let people = ids.iter().map(|id| self.find(roster, id, must_sit));
            people.collect::<Result<BTreeSet<_>, _>>()
        };
        let mut change = Change {
            time,
            left: Vec::from_iter(find_all(departures.members, true)?),
            unavailable: Vec::from_iter(find_all(departures.others, false)?),
            dice: departures.dice.to_vec(),
            among_alternates: false,
            lot: None,
        };
        if departures.leave_empty {
            return Ok(change);
        }

        let request = self.request(change.gone(), &change.dice);
        let by_alternates = self.by_alternates(pool, &request, progress);
        change.among_alternates = by_alternates.is_some();
        let lot = match by_alternates {
            Some(lot) => lot,
            None => request.seats(pool).fill(progress).map_err(refusal)?,
        };

        let broken = self.newly_broken(roster, pool, &lot);
        if !departures.may_relax && !broken.is_empty() {
            return Err(ReplaceRefusal::QuotasWouldBreak { broken }.into());
        }
        change.lot = Some(lot);
        Ok(change)
    }

    fn find(&self, roster: &Roster, id: &str, must_sit: bool) -> Result<usize, ReplaceRefusal> {
        let id = tidy(id).into_owned();
        let Some(person) = roster.ids.iter().position(|known| *known == id) else {
            return Err(ReplaceRefusal::UnknownId { id });
        };

        match (must_sit, self.members.contains(&person)) {
            _ if self.gone().contains(&person) => Err(ReplaceRefusal::AlreadyGone { id }),
            (true, false) => Err(ReplaceRefusal::NotAMember { id }),
            (false, true) => Err(ReplaceRefusal::IsAMember { id }),
            (true, true) | (false, false) => Ok(person),
        }
    }

    /// Seats a replacement, if it is the one that the lot gives.
    pub(super) fn verify_and_apply(
        &mut self,
        pool: &Pool,
        change: Change,
        progress: &dyn Progress,
    ) -> Option<()> {
        let request = self.request(change.gone(), &change.dice);

        let sits = |person: &usize| self.members.contains(person);
        let is_other = |person: &usize| *person < pool.people().len() && !sits(person);
        let is_sound = change.left.iter().all(sits)
            && change.unavailable.iter().all(is_other)
            && request.unavailable.len() == self.gone().len() + change.gone().count();
        if !is_sound {
            return None;
        }

        let is_as_drawn = match &change.lot {
            None => !change.left.is_empty() && !change.among_alternates,
            Some(claimed) => match self.by_alternates(pool, &request, progress) {
                Some(lot) => change.among_alternates && lot == *claimed,
                None if change.among_alternates => false,
                None => request.seats(pool).check(claimed, progress).is_ok(),
            },
        };
        if !is_as_drawn {
            return None;
        }

        self.members = request.staying;
        self.members
            .extend(change.lot.iter().flat_map(|lot| &lot.joining));
        self.members.sort_unstable();
        self.changes.push(change);
        Some(())
    }
}

fn refusal(unfit: Unfit) -> Error {
    match unfit {
        Unfit::NoVacancy => ReplaceRefusal::NoEmptySeat.into(),
        Unfit::TooFewLeft { .. } => ReplaceRefusal::NobodyToReplace.into(),
        Unfit::UnknownPerson { .. }
        | Unfit::NamedTwice { .. }
        | Unfit::SharedHousehold { .. }
        | Unfit::NotAsDrawn => {
            Error::internal(format!("a checked panel cannot be filled: {unfit:?}"))
        }
    }
}
