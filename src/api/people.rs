//! Members, panels and replies on the wire. This is where rows get their ids back.

use std::collections::{BTreeMap, BTreeSet};

use crate::api::proto;
use crate::assembly::part::{Reason, Seating};
use crate::assembly::register::Identity;
use crate::assembly::reply::Reply;
use crate::assembly::state::Assembly;
use crate::error::Result;
use crate::store::Stored;

const REPLIES: [(Reply, proto::Reply); 4] = [
    (Reply::Accepted, proto::Reply::Accepted),
    (Reply::Declined, proto::Reply::Declined),
    (Reply::Silent, proto::Reply::NoReply),
    (Reply::Ineligible, proto::Reply::Ineligible),
];

const REASONS: [(Reason, proto::DepartureReason); 5] = [
    (Reason::Resigned, proto::DepartureReason::Resigned),
    (Reason::Died, proto::DepartureReason::Died),
    (Reason::Moved, proto::DepartureReason::Moved),
    (Reason::Ineligible, proto::DepartureReason::Ineligible),
    (Reason::Absent, proto::DepartureReason::Absent),
];

pub fn reply_to_wire(reply: Option<Reply>) -> proto::Reply {
    REPLIES
        .iter()
        .find(|(ours, _)| Some(*ours) == reply)
        .map_or(proto::Reply::Unspecified, |(_, wire)| *wire)
}

pub fn reply_from_wire(reply: proto::Reply) -> Option<Reply> {
    REPLIES
        .iter()
        .find(|(_, wire)| *wire == reply)
        .map(|(ours, _)| *ours)
}

pub fn reason_from_wire(reason: proto::DepartureReason) -> Option<Reason> {
    REASONS
        .iter()
        .find(|(_, wire)| *wire == reason)
        .map(|(ours, _)| *ours)
}

/// The identities of some rows, read once.
pub struct Names<'a> {
    state: &'a Assembly,
    identities: BTreeMap<u32, Identity>,
    pub columns: Vec<String>,
}

impl<'a> Names<'a> {
    pub fn read(
        stored: &Stored,
        state: &'a Assembly,
        people: impl Iterator<Item = Seating>,
    ) -> Result<Self> {
        Self::read_at(stored, state, state.register.moment(), people)
    }

    fn read_at(
        stored: &Stored,
        state: &'a Assembly,
        moment: u32,
        people: impl Iterator<Item = Seating>,
    ) -> Result<Self> {
        let rows: BTreeSet<u32> = people.map(|(_, member)| member.row).collect();
        let mut identities = BTreeMap::new();
        let columns = stored.identities_at(state, moment, rows.into_iter(), |row, identity| {
            identities.extend(identity.map(|identity| (row, identity)));
            Ok(())
        })?;
        Ok(Self {
            state,
            identities,
            columns,
        })
    }

    pub fn member(&self, position: usize, (seat, member): Seating) -> proto::Member {
        let (term, pseudonym) = (
            &self.state.timeline.terms[position],
            self.state.register.pseudonym(member.row).to_string(),
        );
        let unnamed = proto::Member {
            seat: seat + 1,
            cycle: term.cycle,
            term: term.term,
            pseudonym,
            ..Default::default()
        };
        let Some(Identity { id, salt, fields }) = self.identities.get(&member.row).cloned() else {
            return proto::Member {
                erased: true,
                ..unnamed
            };
        };
        let id = if self.state.timeline.settings.count_column.is_some() {
            format!("{id}#{}", member.nth)
        } else {
            id
        };
        proto::Member {
            id,
            fields,
            salt: salt.map(hex::encode).unwrap_or_default(),
            ..unnamed
        }
    }
}

pub fn panel(stored: &Stored, state: &Assembly, position: usize) -> Result<proto::Panel> {
    let (public, term) = (&state.timeline.terms[position], &state.terms[position]);
    let drawn = || (0..).zip(term.drawn.iter().copied());
    let (names, on_record) = (
        Names::read(
            stored,
            state,
            term.served()
                .chain(term.departures.iter().map(|it| (it.seat, it.member))),
        )?,
        Names::read_at(stored, state, term.view.moment, drawn())?,
    );
    let departures = term.departures.iter().map(|departure| proto::Departure {
        member: Some(names.member(position, (departure.seat, departure.member))),
        reason: REASONS
            .iter()
            .find(|(ours, _)| *ours == departure.reason)
            .map_or(0, |(_, wire)| *wire as i32),
        time: departure.time,
    });
    Ok(proto::Panel {
        cycle: public.cycle,
        term: public.term,
        release_time: public.time,
        drawn: drawn()
            .map(|seating| on_record.member(position, seating))
            .collect(),
        seated: term
            .holders()
            .map(|seating| names.member(position, seating))
            .collect(),
        departures: departures.collect(),
        columns: names.columns.clone(),
    })
}
