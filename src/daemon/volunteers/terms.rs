//! One term's search for volunteers, with its public half beside its private one.

use std::collections::{BTreeMap, BTreeSet};

use crate::api::proto;
use crate::assembly::member::Member;
use crate::assembly::register::Identity;
use crate::assembly::settings::Settings;
use crate::assembly::state::Assembly;
use crate::assembly::timeline::{RecruitmentEnd, RecruitmentStatus, Timeline};
use crate::assembly::volunteers::{ClosedPool, Questions, Recruitment};
use crate::convert::Convert;
use crate::error::volunteers::VolunteersRefusal;
use crate::error::{Error, Result};
use crate::numbering::{CycleNumber, RowIndex, TermNumber, Time};
use crate::store::StoredAssembly;

#[derive(Clone, Copy)]
pub struct Recruiting<'a> {
    pub state: &'a Assembly,
    /// Its place among the assembly's recruitments.
    pub index: usize,
    pub status: &'a RecruitmentStatus,
    pub recruitment: &'a Recruitment,
}

impl<'a> Recruiting<'a> {
    /// The latest comes first.
    pub fn all(state: &'a Assembly) -> impl Iterator<Item = Self> {
        let halves = state.timeline.recruitments.iter().zip(&state.recruitments);
        let whole = halves
            .enumerate()
            .map(move |(index, (status, recruitment))| Self {
                state,
                index,
                status,
                recruitment,
            });
        whole.rev()
    }

    /// Those that a request could mean, the latest first. On the wire, term 0 is any.
    pub fn meant(state: &'a Assembly, cycle: u32, term: u32) -> Result<Vec<Self>> {
        let term = TermNumber::from_wire(term);
        let cycle = match (CycleNumber::from_wire(cycle), term) {
            (Some(cycle), _) => Some(state.timeline.cycle(cycle)?.number()),
            (None, Some(_)) => state.timeline.latest_cycle_number(),
            (None, None) => None,
        };

        let is_meant = |one: &Self| {
            let id = one.status.id;
            cycle.is_none_or(|cycle| cycle == id.cycle) && term.is_none_or(|term| term == id.term)
        };
        let meant = Vec::from_iter(Self::all(state).filter(is_meant));
        if meant.is_empty() {
            state.timeline.volunteering()?;
            let next = state.timeline.latest_cycle()?.next_term();
            let assembly = state.timeline.name().to_owned();
            let term = term.unwrap_or(next);
            return Err(VolunteersRefusal::NoLettersYet { assembly, term }.into());
        }
        Ok(meant)
    }

    /// The latest of those that a request could mean.
    pub fn requested(state: &'a Assembly, cycle: u32, term: u32) -> Result<Self> {
        let latest = Self::meant(state, cycle, term)?.into_iter().next();
        latest.ok_or_else(|| Error::internal("no recruitment is meant"))
    }

    /// Those under which its first letters were drawn.
    pub fn settings(&self) -> &'a Settings {
        match self.recruitment.mailings.first() {
            Some((view, _)) => &view.rules.settings,
            None => &self.state.timeline.settings,
        }
    }

    /// The position of its term, once that is released.
    pub fn position(&self) -> Option<usize> {
        match self.status.end? {
            RecruitmentEnd::Released(position) => Some(position),
            RecruitmentEnd::Abandoned(_) => None,
        }
    }

    pub fn is_open(&self) -> bool {
        self.status.closing.is_none() && self.status.end.is_none()
    }

    /// Its pool as it was committed, unless that closing was abandoned.
    pub fn closed(&self) -> Option<&'a ClosedPool> {
        self.status.closing?;
        self.recruitment.closed.as_deref()
    }

    /// Those of a closed pool stay as they were, so that an old reply means what it meant.
    pub fn questions(&self, now: Time) -> Result<Questions<'a>> {
        let Some(closed) = self.closed() else {
            return self.state.questions(now);
        };
        Ok(Questions::new(
            self.settings(),
            &closed.pool.census,
            self.recruitment.day,
        ))
    }

    /// Once the pool is closed, each volunteer's.
    pub fn chances(&self) -> Option<Vec<f64>> {
        let closed = self.closed()?;
        let tickets = closed.list.tickets.len().max(1).to_f64();
        let counts = closed.counts().into_iter();
        Some(counts.map(|count| f64::from(count) / tickets).collect())
    }

    /// Those who have answered the letter to this row.
    pub fn people_of(&self, row: RowIndex) -> impl Iterator<Item = Member> + use<'a> {
        let records = self.recruitment.latest();
        let members = records.map(|recorded| recorded.registration.member);
        members.filter(move |member| member.row == row)
    }

    /// `identity` is that of the member's row.
    pub fn id_of(&self, member: Member, identity: &Identity) -> String {
        self.numbered(member, &identity.id)
    }

    /// What stands for a member's row, with their number if rows have several people.
    pub fn numbered(&self, member: Member, row: &str) -> String {
        match self.settings().numbers_people_in_rows() {
            true => format!("{row}#{}", member.nth),
            false => row.to_owned(),
        }
    }

    /// A letter to an address is to nobody in particular.
    pub fn id_of_letter(&self, member: Member, identity: &Identity) -> String {
        match self.recruitment.addresses {
            true => identity.id.clone(),
            false => self.id_of(member, identity),
        }
    }
}

/// The identities of some people's rows, read from the store in one pass.
pub struct Identified {
    by_row: BTreeMap<RowIndex, Identity>,
    /// The order of the register's columns.
    pub columns: Vec<String>,
}

impl Identified {
    pub fn read(
        stored: &StoredAssembly,
        state: &Assembly,
        people: impl IntoIterator<Item = Member>,
    ) -> Result<Self> {
        let rows = BTreeSet::from_iter(people.into_iter().map(|member| member.row));

        let mut by_row = BTreeMap::new();
        let columns = stored.identities(state, rows.into_iter(), |row, identity| {
            by_row.extend(identity.map(|identity| (row, identity)));
            Ok(())
        })?;
        Ok(Self { by_row, columns })
    }

    /// Nothing if the row is erased.
    pub fn of(&self, member: Member) -> Option<&Identity> {
        self.by_row.get(&member.row)
    }
}

pub fn recruitment_to_wire(timeline: &Timeline, status: &RecruitmentStatus) -> proto::Recruitment {
    let is_open = status.closing.is_none() && status.end.is_none();
    let open_until = timeline.open_until().filter(|_| is_open);

    proto::Recruitment {
        mailings: status.mailings,
        letters: status.letters,
        replies: status.replies,
        corrections: status.corrections,
        earliest_close_time: open_until.map(|until| until.0),
    }
}
