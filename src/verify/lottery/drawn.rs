//! A panel after its pick: who sits, who stands by, and who has been replaced.

use std::collections::BTreeSet;

use super::lines::{Change, PickValue};
use super::roster::Roster;
use crate::convert::Convert;
use crate::error::select::ReplaceRefusal;
use crate::error::{Error, Result};
use crate::lottery::Pool;
use crate::lottery::alternates::{self, Alternate, Replacement, Unfit};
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
}

/// Who stays, who cannot be asked, and the seed of the lot for the other seats.
struct Vacancy {
    staying: Vec<usize>,
    /// In rising order.
    unavailable: Vec<usize>,
    seed: Seed,
}

impl Vacancy {
    fn fill(&self, pool: &Pool, progress: &dyn Progress) -> Result<Replacement, Unfit> {
        alternates::replace(pool, &self.staying, &self.unavailable, &self.seed, progress)
    }
}

impl Drawn {
    /// All who dropped out or can no longer be asked.
    pub fn gone(&self) -> BTreeSet<usize> {
        self.changes
            .iter()
            .flat_map(|change| change.gone.iter().copied())
            .collect()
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

    fn vacancy(&self, gone: &[usize]) -> Vacancy {
        let mut unavailable = self.gone();
        unavailable.extend(gone);

        let staying = self
            .members
            .iter()
            .copied()
            .filter(|member| !unavailable.contains(member));
        Vacancy {
            staying: staying.collect(),
            unavailable: unavailable.into_iter().collect(),
            seed: Stream::derive_seed(&self.seed, "replacement", self.changes.len().to_u64()),
        }
    }

    /// The same seats, with nobody to ask but the alternates.
    fn among_alternates(&self, pool: &Pool, vacancy: &Vacancy) -> Vacancy {
        let mut open: BTreeSet<usize> = self.alternates.iter().map(|one| one.person).collect();
        open.retain(|person| vacancy.unavailable.binary_search(person).is_err());
        open.extend(&vacancy.staying);

        let unavailable = (0..pool.people().len()).filter(|person| !open.contains(person));
        Vacancy {
            unavailable: unavailable.collect(),
            staying: vacancy.staying.clone(),
            seed: vacancy.seed,
        }
    }

    /// Alternates go first, whenever they can keep the quotas by themselves.
    fn by_alternates(
        &self,
        pool: &Pool,
        vacancy: &Vacancy,
        progress: &dyn Progress,
    ) -> Option<Replacement> {
        let lot = self.among_alternates(pool, vacancy).fill(pool, progress);
        lot.ok().filter(|lot| lot.breaches.is_empty())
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
        let mut gone = BTreeSet::new();
        for (ids, must_sit) in [(departures.members, true), (departures.others, false)] {
            for id in ids {
                gone.insert(self.find(roster, id, must_sit)?);
            }
        }
        let gone = Vec::from_iter(gone);

        let vacancy = self.vacancy(&gone);
        if let Some(lot) = self.by_alternates(pool, &vacancy, progress) {
            return Ok(Change {
                time,
                gone,
                among_alternates: true,
                lot,
            });
        }
        let lot = vacancy.fill(pool, progress).map_err(refusal)?;

        if !departures.may_relax && !lot.breaches.is_empty() {
            let broken = lot
                .breaches
                .iter()
                .map(|breach| roster.broken(breach.quota, breach.held));
            return Err(ReplaceRefusal::QuotasWouldBreak {
                broken: broken.collect(),
            }
            .into());
        }
        Ok(Change {
            time,
            gone,
            among_alternates: false,
            lot,
        })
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
    pub(super) fn repeat(&mut self, pool: &Pool, change: Change) -> Option<()> {
        let mut vacancy = self.vacancy(&change.gone);

        // A change that frees no seat would only move on to another seed.
        let is_sound = vacancy.staying.len() < self.members.len()
            && vacancy.unavailable.len() == self.gone().len() + change.gone.len()
            && change
                .gone
                .iter()
                .all(|&person| person < pool.people().len());
        if !is_sound {
            return None;
        }

        if change.among_alternates && change.lot.breaches.is_empty() {
            vacancy = self.among_alternates(pool, &vacancy);
        } else if change.among_alternates || self.by_alternates(pool, &vacancy, &()).is_some() {
            return None;
        }
        let Vacancy {
            staying: mut members,
            unavailable,
            seed,
        } = vacancy;
        alternates::check_replacement(pool, &members, &unavailable, &seed, &change.lot, &())
            .ok()?;

        members.extend(&change.lot.joining);
        members.sort_unstable();
        self.members = members;
        self.changes.push(change);
        Some(())
    }
}

fn refusal(unfit: Unfit) -> Error {
    match unfit {
        Unfit::GaveUp => ReplaceRefusal::ReplacementGaveUp.into(),
        Unfit::TooFewLeft { .. } => ReplaceRefusal::NobodyToReplace.into(),
        Unfit::UnknownPerson { .. }
        | Unfit::NamedTwice { .. }
        | Unfit::SharedHousehold { .. }
        | Unfit::NoVacancy
        | Unfit::List(_)
        | Unfit::NeedlessBreach
        | Unfit::NotAsDrawn => {
            Error::internal(format!("a checked panel cannot be filled: {unfit:?}"))
        }
    }
}
