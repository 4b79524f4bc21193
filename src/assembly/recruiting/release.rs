//! The pick: a public value names a ticket, and that ticket is the panel.

use std::collections::BTreeSet;

use crate::assembly::command::Change;
use crate::assembly::event::Event;
use crate::assembly::member::{Member, Seating};
use crate::assembly::sealed::SealedLine;
use crate::assembly::state::Assembly;
use crate::assembly::timeline::Awaited;
use crate::assembly::volunteers::{PoolBasis, Seats, TermPool};
use crate::convert::Convert;
use crate::error::assembly::TermRefusal;
use crate::error::sortition::SortitionRefusal;
use crate::error::{Error, Result};
use crate::ledger::Outcome;
use crate::lottery::alternates::{Alternate, alternates};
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

        let members = self.still_there(&on_ticket, &basis, awaited, &seed)?;
        let stayed = BTreeSet::from_iter(&members);
        let passed_over = on_ticket.iter().filter(|member| !stayed.contains(member));

        let count = self.timeline.volunteering()?.alternates;
        Ok(Change {
            event: Event::Released {
                cycle: self.timeline.latest_cycle()?.number(),
                term,
                outcome,
                passed_over: passed_over.count().to_u32(),
                ticket,
            },
            sealed: vec![SealedLine::Picked {
                alternates: name_alternates(pool, &members, count, &seed),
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

    /// The head of each call list. That is whoever the ticket names, unless they have left or come
    /// to sit elsewhere since the pool closed.
    fn still_there(
        &self,
        on_ticket: &[Member],
        basis: &PoolBasis,
        awaited: &Awaited,
        seed: &Seed,
    ) -> Result<Vec<Member>> {
        let snapshot = self.snapshot(&self.announced_view(awaited.register.day)?);
        let lists = self.next_call_lists(
            &snapshot,
            self.register.moment(),
            &self.terms,
            awaited.times,
        )?;

        let seats = Seats {
            drawn: on_ticket,
            seated: &vec![None; on_ticket.len()],
        };
        let heads = lists
            .of_pool(basis, seed)
            .next_wave(&seats, [].into_iter(), 1);

        if heads.len() < on_ticket.len() {
            let (filled, seats) = (heads.len(), on_ticket.len());
            let too_few = SortitionRefusal::TooFewToFill { filled, seats };
            return Err(TermRefusal::TooManyLeft(Box::new(too_few.into())).into());
        }
        Ok(heads.into_iter().map(|(_, member)| member).collect())
    }
}

/// There are none in the rare case that a stand-in had lived with a member when the pool closed,
/// since the matching goes by the households of that day.
pub(in crate::assembly) fn name_alternates(
    pool: &TermPool,
    members: &[Member],
    count: u32,
    seed: &Seed,
) -> Vec<Seating> {
    let panel = Vec::from_iter(members.iter().filter_map(|&member| pool.place_of(member)));
    let asked = pool.for_the_lottery().ok().filter(|_| count > 0);
    let named =
        asked.and_then(|asked| alternates(&asked, &panel, count.to_usize(), seed, &()).ok());

    let seating = |alternate: &Alternate| {
        let seat = panel
            .iter()
            .position(|&member| member == alternate.member)?;
        Some((SeatIndex::at(seat), pool.volunteers[alternate.person]))
    };
    named.iter().flatten().filter_map(seating).collect()
}
