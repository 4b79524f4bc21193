//! The report for callers without a token, in which no difference of figures is one person.
//!
//! Nothing by value is taken from the exact report. Members come from `assembly`'s public counts, and
//! people from `people`. Every other figure by value is a sum of those, and so tells no more.

mod account;
mod people;
mod tally;
mod terms;

use self::tally::{Row, Tally, seats_off};
use self::terms::Terms;
use super::masking::without_small_counts;
use crate::api::proto::{Body, BodyKind, Chances, Drift, Report, Share};
use crate::assembly::account::FEWEST;
use crate::assembly::state::Assembly;
use crate::assembly::term::ListBasis;
use crate::assembly::timeline::Cycle;
use crate::convert::Convert;
use crate::error::Result;
use crate::numbering::{CycleNumber, TermId, TermNumber};
use crate::wording;

/// Today's chances go in steps of this part of the committed one.
const STEP_OF_CHANCES: f64 = 0.1;

/// `exact` is the report on this very `state`.
pub fn of(state: &Assembly, exact: &Report) -> Result<Report> {
    let mut report = without_small_counts(exact.clone());

    // There is no `..` here, so that whoever adds a field has to decide what the public sees of it.
    let Report {
        // These name no value, or have lost theirs with the small counts.
        assembly: _,
        cycle: _,
        method: _,
        entropy: _,
        people: _,
        seats: _,
        terms: _,
        endless: _,
        still_sitting: _,
        invitations: _,
        on_record: _,
        small_counts_hidden: _,
        early_end_warning: _,
        funnels: _,
        // These are made anew below.
        bodies: _,
        account: _,
        notices: _,
        chances: _,
        drift: _,
        held_back: _,
    } = exact;

    let Some(number) = CycleNumber::from_wire(report.cycle) else {
        return Ok(report);
    };
    let cycle = state.timeline.cycle(number)?;
    let terms = Terms::first(cycle.positions().end, state);

    for body in &mut report.bodies {
        let position = state.timeline.position(TermId {
            cycle: number,
            term: TermNumber(body.term),
        })?;
        recount(body, &terms, cycle, position);
    }
    report.account = account::of(&terms);
    recount_missed_quotas(&mut report.notices, &terms, cycle);

    report.chances = report.chances.map(coarse_chances);
    report.drift = report.drift.map(coarse_drift);
    report.held_back = wording::published::what_is_held_back(FEWEST);
    Ok(report)
}

/// Makes a body, whose last term is at `position`, the sum of its terms' published panels.
fn recount(body: &mut Body, terms: &Terms, cycle: &Cycle, position: usize) {
    let first = match body.kind() {
        BodyKind::Unspecified | BodyKind::Panel => position,
        BodyKind::Prefix => cycle.first_position,
        BodyKind::Sitting => terms.state.first_still_sitting(position),
    };

    let mut tally = Tally::default();
    for own in first..=position {
        let term = terms.public(own);
        let count = if body.seated {
            &term.seated
        } else {
            &term.drawn
        };
        let Some(count) = count else {
            body.withheld = true;
            break;
        };

        tally.add(&terms.holdings(count), &terms.people[own]);
        if body.seated {
            body.seats_held_back += terms.held_back(own, Some(count));
        }
    }

    if body.withheld {
        body.seats_held_back = 0;
        body.shares.clear();
        body.seats_off = 0.0;
    } else {
        let rows = tally.rows(&terms.people[position]);
        body.members = tally.seats;
        body.shares = rows.iter().map(share).collect();
        body.seats_off = seats_off(&rows);
    }

    // Reach was measured for those who sit now, and would move with each of them.
    if body.withheld || body.seats_held_back > 0 {
        body.reach = None;
        body.first_reach = None;
        body.certified_prf = None;
        body.certified_pfc = None;
        body.reach_sampled = false;
        body.reach_unmeasured = true;
    }
}

fn share(row: &Row) -> Share {
    Share {
        feature: row.feature.to_owned(),
        value: row.group.label.to_owned(),
        people: row.group.people,
        seats: row.seats.held,
        due: row.seats.due,
    }
}

/// The council's quotas are public. That one is missed after a departure would tell what the member
/// had declared, so this too goes by the last count.
fn recount_missed_quotas(notices: &mut Vec<String>, terms: &Terms, cycle: &Cycle) {
    for position in cycle.positions() {
        let term = &terms.state.terms[position];
        let ListBasis::Pool(basis) = &term.basis else {
            continue;
        };
        let id = terms.state.timeline.terms[position].id;

        let exact = wording::council_quotas_missed(id, term.council_seats_missed());
        notices.retain(|notice| *notice != exact);

        if let Some(count) = &terms.public(position).seated {
            let members = count.members.iter().copied();
            let seats = basis.closed.pool.council_seats_missed(members);
            notices.extend((seats > 0).then(|| wording::council_quotas_missed(id, seats)));
        }
    }
}

/// Exactly, they would give the size of the pool that one person has joined or left.
fn coarse_chances(chances: Chances) -> Chances {
    let committed = chances.committed;
    let coarse = |chance: f64| {
        let steps = ((chance / committed - 1.0) / STEP_OF_CHANCES).round();
        (committed * (1.0 + steps * STEP_OF_CHANCES)).clamp(0.0, 1.0)
    };

    Chances {
        lowest: coarse(chances.lowest),
        highest: coarse(chances.highest),
        ..chances
    }
}

/// Exactly, one newcomer's drift would give the number of people with their profile.
fn coarse_drift(drift: Drift) -> Drift {
    let step = FEWEST.to_f64() / drift.people_now.max(1).to_f64();
    let coarse = |share: f64| (share / step).floor() * step;

    Drift {
        moved: coarse(drift.moved),
        largest_shift: coarse(drift.largest_shift),
        ..drift
    }
}
