//! Registrations on the wire, with where each stands in its pool.

use std::collections::{BTreeMap, BTreeSet};

use super::pools::alternates_of;
use super::terms::{Identified, Recruiting};
use crate::api::proto::{self, PoolStanding};
use crate::assembly::census::Census;
use crate::assembly::member::{Member, Seating};
use crate::assembly::sealed::TermPool;
use crate::assembly::state::Assembly;
use crate::assembly::volunteers::Recorded;
use crate::error::{Error, Result};
use crate::numbering::{RowIndex, Time};
use crate::store::StoredAssembly;

/// Who is in one term's pool.
pub struct Standings<'a> {
    stored: &'a StoredAssembly,
    term: Recruiting<'a>,
    /// An abandoned term has none.
    pool: Option<TermPool>,
    /// For each volunteer of a closed pool.
    chances: Vec<f64>,
    now: Time,
}

impl<'a> Standings<'a> {
    pub fn new(stored: &'a StoredAssembly, term: Recruiting<'a>, now: Time) -> Result<Self> {
        let pool = match term.closed() {
            Some(closed) => Some(closed.pool.clone()),
            None if term.is_open() => Some(term.state.open_pool(now)?),
            None => None,
        };

        Ok(Self {
            stored,
            term,
            pool,
            chances: term.chances().unwrap_or_default(),
            now,
        })
    }

    /// These people must have answered.
    pub fn registrations(&self, people: &[Member]) -> Result<Vec<proto::Registration>> {
        let identified = Identified::read(self.stored, self.term.state, people.iter().copied())?;
        let to_wire = |&member: &Member| self.registration(member, &identified);
        people.iter().map(to_wire).collect()
    }

    pub fn registration(
        &self,
        member: Member,
        identified: &Identified,
    ) -> Result<proto::Registration> {
        let Recruiting { state, status, .. } = self.term;
        let recorded = self.term.recruitment.latest_of(member);
        let recorded = recorded.ok_or_else(|| Error::internal("somebody has not answered"))?;
        let answers = &recorded.registration.answers;

        let identity = identified.of(member);
        let id = identity.map(|identity| self.term.id_of(member, identity));
        let place = self.pool.as_ref().and_then(|pool| pool.place_of(member));

        let mut wire = proto::Registration {
            id: id.unwrap_or_default(),
            cycle: status.id.cycle.0,
            term: status.id.term.0,
            willing: answers.willing,
            eligible: answers.eligible,
            consent: answers.consents,
            details: self.stored.details(state, self.term.recruitment, member)?,
            standing: self.standing(recorded).into(),
            by_code: recorded.registration.by_code,
            time: state.timeline.date_of(recorded.entry).map_or(0, |at| at.0),
            chance: place.and_then(|place| self.chances.get(place).copied()),
            pseudonym: state.register.pseudonym(member.row).to_string(),
            ..Default::default()
        };

        // The sealed record has to keep them, but no clerk need see them again.
        if !self.is_erased(member) {
            let census = self.pool.as_ref().map(|pool| &pool.census);
            wire.declared = labelled(&answers.declared, census);
        }
        self.add_seats(&mut wire, member);
        Ok(wire)
    }

    /// Unspecified for somebody who has not answered.
    pub fn standing_of(&self, member: Member) -> PoolStanding {
        let recorded = self.term.recruitment.latest_of(member);
        recorded.map_or(PoolStanding::Unspecified, |one| self.standing(one))
    }

    fn standing(&self, recorded: &Recorded) -> PoolStanding {
        let member = recorded.registration.member;
        let answers = &recorded.registration.answers;

        let state = self.term.state;
        let is_eligible = || {
            let record = state.register.latest(member.row);
            record.is_some_and(|record| state.next_view(self.now).is_eligible(record))
        };

        match &self.pool {
            _ if !answers.willing => PoolStanding::NotWilling,
            _ if !answers.consents && answers.eligible => PoolStanding::NoConsent,
            _ if !answers.volunteer() => PoolStanding::NotEligible,
            _ if self.is_erased(member) => PoolStanding::Erased,
            None => PoolStanding::Abandoned,
            Some(pool) if pool.place_of(member).is_some() => PoolStanding::InPool,
            Some(_) if is_eligible() => PoolStanding::Resting,
            Some(_) => PoolStanding::LeftOrBarred,
        }
    }

    fn is_erased(&self, member: Member) -> bool {
        self.term.recruitment.has_forgotten(member) || !self.term.state.register.knows(member.row)
    }

    fn add_seats(&self, wire: &mut proto::Registration, member: Member) {
        let Some(position) = self.term.position() else {
            return;
        };
        let term = &self.term.state.terms[position];

        wire.drawn_seat = seat_among(term.drawn_by_seat(), member);
        wire.held_seat = seat_among(term.holders(), member);
        wire.alternate_seat = seat_among(alternates_of(term).iter().copied(), member);
    }
}

/// From 1, or else 0.
fn seat_among(mut seatings: impl Iterator<Item = Seating>, member: Member) -> u32 {
    let found = seatings.find(|&(_, other)| other == member);
    found.map_or(0, |(seat, _)| seat.0 + 1)
}

/// Declared values as the `census` spells them.
pub fn labelled(
    declared: &BTreeMap<String, String>,
    census: Option<&Census>,
) -> BTreeMap<String, String> {
    let label = |name: &str, key: &str| {
        let feature = &census?.features[census?.place_of(name)?];
        feature.labels.get(feature.place_of(key)?).cloned()
    };

    let with_label = |(name, key): (&String, &String)| {
        let label = label(name, key).unwrap_or_else(|| key.clone());
        (name.clone(), label)
    };
    declared.iter().map(with_label).collect()
}

/// What the people of one row have answered in all terms, the latest first.
pub fn registrations_of_row(
    stored: &StoredAssembly,
    state: &Assembly,
    row: RowIndex,
    now: Time,
) -> Result<Vec<proto::Registration>> {
    let mut registrations = Vec::new();
    for term in Recruiting::all(state) {
        let people = Vec::from_iter(term.people_of(row));
        if !people.is_empty() {
            registrations.extend(Standings::new(stored, term, now)?.registrations(&people)?);
        }
    }
    Ok(registrations)
}

/// The receipts of the volunteers among these people, each as a line.
pub fn receipts(
    stored: &StoredAssembly,
    term: Recruiting,
    people: impl IntoIterator<Item = Member>,
) -> Result<BTreeMap<Member, String>> {
    let is_volunteer = |&member: &Member| {
        let latest = term.recruitment.latest_of(member);
        term.recruitment.remembers(member)
            && latest.is_some_and(|latest| latest.registration.answers.volunteer())
    };
    let volunteers = BTreeSet::from_iter(people.into_iter().filter(is_volunteer));

    let identified = Identified::read(stored, term.state, volunteers.iter().copied())?;
    let with_identity = |member| Some((member, identified.of(member)?.clone()));
    let people = Vec::from_iter(volunteers.into_iter().filter_map(with_identity));

    let checkpoint = stored.checkpoint(&term.state.timeline)?;
    let receipts = (term.state).volunteer_receipts(term.recruitment, &people, &checkpoint)?;
    let lines = receipts.iter().map(|receipt| receipt.to_line());
    Ok(people
        .iter()
        .map(|(member, _)| *member)
        .zip(lines)
        .collect())
}
