//! The pick: a public value names a ticket, and that ticket is the panel.

use std::collections::BTreeMap;

use crate::assembly::call_lists::{CallLists, passed_over};
use crate::assembly::command::Change;
use crate::assembly::event::Event;
use crate::assembly::member::{Member, Seating};
use crate::assembly::sealed::SealedLine;
use crate::assembly::state::Assembly;
use crate::assembly::timeline::Awaited;
use crate::assembly::volunteers::{PoolBasis, PoolLists, SeatHolders};
use crate::convert::Convert;
use crate::error::assembly::TermRefusal;
use crate::error::sortition::SortitionRefusal;
use crate::error::{Error, Result};
use crate::ledger::Outcome;
use crate::lottery::alternates::{Alternate, alternates};
use crate::lottery::{Person, Pool};
use crate::numbering::{SeatIndex, TermNumber};
use crate::sortition::{Seed, Stream};

impl Assembly {
    pub(in crate::assembly) fn release_ticket(
        &self,
        term: TermNumber,
        awaited: &Awaited,
        outcome: Outcome,
        seed: Seed,
    ) -> Result<Change> {
        let basis = self.pool_basis(Vec::new())?;
        let pool = &basis.closed.pool;

        let ticket = self.timeline.ticket_picked(awaited, &outcome);
        let places = ticket.and_then(|ticket| basis.closed.list.tickets.get(ticket.to_usize() - 1));
        let places =
            places.ok_or_else(|| Error::internal("a ticket is picked that is on no list"))?;

        // Otherwise the seats' numbers would follow the order of the register.
        let mut on_ticket = Vec::from_iter(places.iter().map(|&place| pool.volunteers[place]));
        on_ticket.sort_unstable();
        Stream::derived(&seed, "seat order", 0).shuffle(&mut on_ticket);

        let snapshot = self.snapshot(&self.announced_view(awaited.register.day)?);
        let lists = self.next_call_lists(
            &snapshot,
            self.register.moment(),
            &self.terms,
            awaited.times,
        )?;
        let members = still_there(&on_ticket, &lists.of_pool(&basis, &seed))?;

        let count = self.timeline.volunteering()?.alternates;
        Ok(Change {
            event: Event::Released {
                cycle: self.timeline.latest_cycle()?.number(),
                term,
                outcome,
                passed_over: passed_over(&on_ticket, &members),
                ticket,
            },
            sealed: vec![SealedLine::Picked {
                alternates: name_alternates(&basis, &lists, &members, count, &seed)?,
                members,
            }],
        })
    }

    /// What the announced term's call lists will be made of.
    pub(in crate::assembly) fn pool_basis(&self, alternates: Vec<Seating>) -> Result<PoolBasis> {
        let missing = || Error::internal("a term is drawn without a pool");
        let recruitment = self.recruitments.last().ok_or_else(missing)?;

        Ok(PoolBasis {
            closed: recruitment.closed.clone().ok_or_else(missing)?,
            alternates,
            forgotten: recruitment.forgotten_members(),
        })
    }
}

/// The head of each call list. That is whoever the ticket names, unless they have left or come to
/// sit elsewhere since the pool closed.
fn still_there(on_ticket: &[Member], lists: &PoolLists) -> Result<Vec<Member>> {
    let seats = SeatHolders {
        drawn: on_ticket,
        seated: &vec![None; on_ticket.len()],
    };
    let heads = lists.next_wave(&seats, [].into_iter(), 1);

    if heads.len() < on_ticket.len() {
        let (filled, seats) = (heads.len(), on_ticket.len());
        let too_few = SortitionRefusal::TooFewToFill { filled, seats };
        return Err(TermRefusal::TooManyLeft(Box::new(too_few.into())).into());
    }
    Ok(heads.into_iter().map(|(_, member)| member).collect())
}

/// From the volunteers who could sit today, with today's households.
pub(in crate::assembly) fn name_alternates(
    basis: &PoolBasis,
    lists: &CallLists,
    members: &[Member],
    count: u32,
    seed: &Seed,
) -> Result<Vec<Seating>> {
    let pool = &basis.closed.pool;
    let could_sit = |&(&member, _): &(&Member, &Person)| {
        lists.is_available(member) && !basis.forgotten.contains(&member)
    };
    let (candidates, people): (Vec<Member>, Vec<&Person>) = pool
        .volunteers
        .iter()
        .zip(&pool.people)
        .filter(could_sit)
        .unzip();

    let mut households = BTreeMap::new();
    let people = candidates.iter().zip(people).map(|(&member, person)| {
        let unused = households.len().to_u32();
        let number = |household| *households.entry(household).or_insert(unused);
        Person {
            values: person.values.clone(),
            household: lists.household_of(member).map(number),
        }
    });
    let panel = Vec::from_iter(
        members
            .iter()
            .filter_map(|member| candidates.binary_search(member).ok()),
    );

    let today = Pool::new(pool.seats, people.collect(), Vec::new()).ok();
    let named =
        today.and_then(|today| alternates(&today, &panel, count.to_usize(), seed, &()).ok());
    let named =
        named.ok_or_else(|| Error::internal("the members are no panel of their own pool"))?;

    let seating = |alternate: &Alternate| {
        let seat = panel
            .iter()
            .position(|&member| member == alternate.member)?;
        Some((SeatIndex::at(seat), candidates[alternate.person]))
    };
    Ok(named.iter().filter_map(seating).collect())
}
