//! Members and panels on the wire. This is where rows get their ids back.

use std::collections::{BTreeMap, BTreeSet};

use super::volunteers::{Details, alternates_of, picked_ticket};
use crate::api::people::reason_to_wire;
use crate::api::proto;
use crate::assembly::member::Seating;
use crate::assembly::register::{Identity, Moment};
use crate::assembly::state::Assembly;
use crate::assembly::term::{Departure, Term};
use crate::error::Result;
use crate::numbering::RowIndex;
use crate::store::StoredAssembly;

/// The released term at this position among all of the assembly's terms.
pub fn panel_to_wire(
    stored: &StoredAssembly,
    state: &Assembly,
    position: usize,
) -> Result<proto::Panel> {
    let released = &state.timeline.terms[position];
    let term = &state.terms[position];

    let drawn = || term.drawn_by_seat();
    let departed = term.departures.iter().map(|left| (left.seat, left.member));
    let alternates = || alternates_of(term).iter().copied();
    let named = drawn().chain(alternates());
    let today = Identities::read(stored, state, term.served().chain(departed).chain(named))?;
    let at_the_draw = Identities::read_at(stored, state, term.view.moment, drawn())?;

    let departures = term.departures.iter();
    let departures = departures
        .map(|departure| today.departure(position, departure))
        .collect();

    Ok(proto::Panel {
        cycle: released.id.cycle.0,
        term: released.id.term.0,
        release_time: released.time.0,
        drawn: at_the_draw.members(position, drawn()),
        seated: today.members(position, term.holders()),
        departures,
        ticket: picked_ticket(&state.timeline, released.id).unwrap_or(0),
        alternates: today.members(position, alternates()),
        columns: today.columns,
        next_page_token: String::new(),
    })
}

/// Who holds a seat of the term `after` a change, and did not hold that seat `before`.
pub fn newly_seated(before: &Term, after: &Term) -> Vec<Seating> {
    let is_new = |&(seat, member): &Seating| before.holder(seat) != Some(member);
    after.holders().filter(is_new).collect()
}

/// The identities of some people, read from the store in one pass.
pub struct Identities<'a> {
    state: &'a Assembly,
    /// Erased rows are missing.
    by_row: BTreeMap<RowIndex, Identity>,
    details: Details,
    /// The order of the register's columns, and then of volunteers' details.
    pub columns: Vec<String>,
}

impl<'a> Identities<'a> {
    /// With the fields as the register has them today.
    pub fn read(
        stored: &StoredAssembly,
        state: &'a Assembly,
        people: impl IntoIterator<Item = Seating>,
    ) -> Result<Self> {
        Self::read_at(stored, state, state.register.moment(), people)
    }

    fn read_at(
        stored: &StoredAssembly,
        state: &'a Assembly,
        moment: Moment,
        people: impl IntoIterator<Item = Seating>,
    ) -> Result<Self> {
        let people = BTreeSet::from_iter(people.into_iter().map(|(_, member)| member));
        let rows: BTreeSet<RowIndex> = people.iter().map(|member| member.row).collect();

        let mut by_row = BTreeMap::new();
        let mut columns =
            stored.identities_at(state, moment, rows.into_iter(), |row, identity| {
                if let Some(identity) = identity {
                    by_row.insert(row, identity);
                }
                Ok(())
            })?;

        Ok(Self {
            state,
            by_row,
            details: Details::read(stored, state, &people, &mut columns)?,
            columns,
        })
    }

    /// One of the people who were read, in the term at this position.
    pub fn member(&self, position: usize, (seat, member): Seating) -> proto::Member {
        let term = &self.state.timeline.terms[position];
        let unnamed = proto::Member {
            seat: seat.0 + 1,
            cycle: term.id.cycle.0,
            term: term.id.term.0,
            pseudonym: self.state.register.pseudonym(member.row).to_string(),
            ..Default::default()
        };

        let Some(identity) = self.by_row.get(&member.row) else {
            return proto::Member {
                erased: true,
                ..unnamed
            };
        };

        // In a counted register, one row stands for several people.
        let id = match self.state.timeline.settings.numbers_people_in_rows() {
            true => format!("{}#{}", identity.id, member.nth),
            false => identity.id.clone(),
        };
        proto::Member {
            id,
            fields: self.details.beside(&identity.fields, position, member),
            salt: identity.salt.map(hex::encode).unwrap_or_default(),
            ..unnamed
        }
    }

    pub fn departure(&self, position: usize, departure: &Departure) -> proto::Departure {
        proto::Departure {
            member: Some(self.member(position, (departure.seat, departure.member))),
            reason: reason_to_wire(departure.reason).into(),
            time: departure.time.0,
        }
    }

    pub fn members(
        &self,
        position: usize,
        people: impl Iterator<Item = Seating>,
    ) -> Vec<proto::Member> {
        people.map(|person| self.member(position, person)).collect()
    }
}
