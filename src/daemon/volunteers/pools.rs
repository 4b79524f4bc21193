//! A term's pool on the wire: as it was committed, or as it would be if it were closed now.

use super::terms::{Recruiting, recruitment_to_wire};
use crate::api::proto::{self, PoolState, QuotaOrigin};
use crate::assembly::event::Event;
use crate::assembly::member::Seating;
use crate::assembly::sealed::{Origin, TermPool};
use crate::assembly::state::Assembly;
use crate::assembly::term::{ListBasis, Term};
use crate::assembly::timeline::Timeline;
use crate::assembly::volunteers::ClosedPool;
use crate::convert::Convert;
use crate::error::{Error, Result};
use crate::lottery::Condition;
use crate::numbering::{TermId, Time};

/// For an open pool, it searches for a panel.
pub fn pool_to_wire(term: Recruiting, now: Time) -> Result<proto::Pool> {
    let timeline = &term.state.timeline;

    let (state, pool) = match term.closed() {
        Some(closed) if term.position().is_some() => (PoolState::Drawn, committed(closed)),
        Some(closed) => (PoolState::Closed, committed(closed)),
        None if term.is_open() => (PoolState::Open, if_closed_now(term.state, now)?),
        None => (PoolState::Abandoned, proto::Pool::default()),
    };

    Ok(proto::Pool {
        cycle: term.status.id.cycle.0,
        term: term.status.id.term.0,
        state: state.into(),
        recruitment: Some(recruitment_to_wire(timeline, term.status)),
        ticket: picked_ticket(timeline, term.status.id).unwrap_or(0),
        log_size: timeline.tree.size(),
        ..pool
    })
}

/// The quotas of the next term, which has nobody in its pool.
pub fn pool_before_letters(state: &Assembly, now: Time) -> Result<proto::Pool> {
    let cycle = state.timeline.latest_cycle()?;

    Ok(proto::Pool {
        cycle: cycle.number().0,
        term: cycle.next_term().0,
        state: PoolState::NoLettersYet.into(),
        recruitment: Some(proto::Recruitment::default()),
        log_size: state.timeline.tree.size(),
        ..if_closed_now(state, now)?
    })
}

pub fn alternates_of(term: &Term) -> &[Seating] {
    match &term.basis {
        ListBasis::Pool(basis) => &basis.alternates,
        ListBasis::Sites(_) | ListBasis::Rolled { .. } => &[],
    }
}

/// From 1. Only a released term from volunteers has one.
pub fn picked_ticket(timeline: &Timeline, id: TermId) -> Option<u32> {
    let recruitment = timeline.recruitments.iter().rfind(|one| one.id == id)?;
    let mut since = timeline.log.iter().skip(recruitment.closing?.to_usize());

    since.find_map(|logged| match logged.entry.event {
        Event::Released { ticket, .. } => ticket,
        _ => None,
    })
}

fn if_closed_now(state: &Assembly, now: Time) -> Result<proto::Pool> {
    let mut pool = state.open_pool(now)?;
    let impasse = pool.give_way(&()).err();

    let obstacle = impasse.map(|impasse| Error::from(impasse).cause());
    Ok(proto::Pool {
        panel_is_possible: impasse.is_none(),
        obstacle: obstacle.unwrap_or_default(),
        ..counted(&pool, &[])
    })
}

fn committed(closed: &ClosedPool) -> proto::Pool {
    let tickets = closed.list.tickets.len().to_u32();
    let counts = closed.counts();
    let chance = |count: u32| f64::from(count) / f64::from(tickets);
    let named = || counts.iter().copied().filter(|&count| count > 0);

    let chances = Vec::from_iter(counts.iter().copied().map(chance));
    proto::Pool {
        panel_is_possible: true,
        chances: Some(proto::PoolChances {
            tickets,
            lowest: named().min().map_or(0.0, chance),
            highest: named().max().map_or(0.0, chance),
            on_no_ticket: (counts.len() - named().count()).to_u32(),
        }),
        ..counted(&closed.pool, &chances)
    }
}

/// `chances` has each volunteer's, or none.
fn counted(pool: &TermPool, chances: &[f64]) -> proto::Pool {
    let quotas = (0..pool.quotas.len()).map(|index| quota_to_wire(pool, index, chances));

    proto::Pool {
        seats: pool.seats,
        volunteers: pool.volunteers.len().to_u32(),
        households: pool.households_of(|_| true),
        quotas: quotas.collect(),
        account_gives_way: pool.seats_given(Origin::Account),
        shares_give_way: pool.seats_given(Origin::Share),
        ..Default::default()
    }
}

fn quota_to_wire(pool: &TermPool, index: usize, chances: &[f64]) -> proto::PoolQuota {
    let quota = &pool.quotas[index];
    let named = |condition: &Condition| {
        let feature = &pool.census.features[condition.feature];
        let label = &feature.labels[condition.value.to_usize()];
        (feature.name.clone(), label.clone())
    };
    let origin = match quota.origin {
        Origin::Account => QuotaOrigin::Account,
        Origin::Share => QuotaOrigin::Share,
        Origin::Council => QuotaOrigin::Council,
    };

    let is_counted = pool.people.iter().map(|one| quota.counts(&one.values));
    let volunteers = is_counted.clone().filter(|&counts| counts).count().to_u32();
    let own_chances = chances.iter().zip(is_counted).filter(|(_, counts)| *counts);
    let seats_expected = own_chances.map(|(chance, _)| *chance).reduce(|a, b| a + b);

    let missed = pool.gave_way.iter().find(|missed| missed.quota == index);
    proto::PoolQuota {
        group: quota.conditions.iter().map(named).collect(),
        origin: origin.into(),
        min: quota.min,
        max: quota.max,
        volunteers,
        households: pool.households_of(|values| quota.counts(values)),
        gives_way_to: missed.map(|missed| missed.held),
        mean_chance: seats_expected.map(|seats| seats / f64::from(volunteers)),
    }
}
