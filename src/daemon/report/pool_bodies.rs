//! The panels of a cycle from volunteers, against their shares.
//!
//! Reach is not measured: it needs everybody's whole profile, and the register holds only part.

use crate::api::proto::{Body, BodyKind, Share};
use crate::assembly::account::{in_seats, whole_seats};
use crate::assembly::bodies::PLANLESS_TERMS;
use crate::assembly::member::Member;
use crate::assembly::sealed::TermPool;
use crate::assembly::state::Assembly;
use crate::assembly::term::ListBasis;
use crate::assembly::timeline::Cycle;
use crate::convert::Convert;
use crate::numbering::TermNumber;

pub fn of_cycle(state: &Assembly, cycle: &Cycle) -> Vec<Body> {
    let positions = cycle.positions();
    let left_out = positions.len().saturating_sub(PLANLESS_TERMS);

    let mut bodies = Vec::new();
    for position in positions.skip(left_out) {
        let term = &state.terms[position];
        let ListBasis::Pool(basis) = &term.basis else {
            continue;
        };
        let number = state.timeline.terms[position].id.term;
        bodies.push(panel(&basis.closed.pool, number, &term.drawn));

        let holders = Vec::from_iter(term.holders().map(|(_, member)| member));
        if term.has_changed_seats() && !holders.is_empty() {
            bodies.push(Body {
                seated: true,
                ..panel(&basis.closed.pool, number, &holders)
            });
        }
    }
    bodies
}

fn panel(pool: &TermPool, term: TermNumber, members: &[Member]) -> Body {
    let holdings = pool.holdings(members);
    let people = pool.census.shares(0).map(|(_, people)| people);

    let shares = holdings
        .lines(&pool.census)
        .zip(people)
        .map(|(line, people)| Share {
            feature: line.feature.to_owned(),
            value: line.label.to_owned(),
            people,
            seats: whole_seats(line.balance.held),
            due: in_seats(line.balance.due),
        });
    let shares = Vec::from_iter(shares);
    let gaps = shares
        .iter()
        .map(|share| (share.due - f64::from(share.seats)).abs());

    Body {
        kind: BodyKind::Panel.into(),
        term: term.0,
        members: members.len().to_u32(),
        seats_off: gaps.fold(0.0, f64::max),
        reach_unmeasured: true,
        shares,
        ..Body::default()
    }
}
