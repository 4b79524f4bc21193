//! How far changes of the register raised anybody's chance of sitting, as only sealed lines show.
//!
//! Whoever would seat a friend must treat them unlike other people. Each part looks for that in one
//! kind of step, and `odds` tells it from luck. `docs/steering.md` gives the reasons.

mod draws;
mod odds;
mod pools;
mod seats;

use std::sync::Arc;

pub use draws::{Raise, Treatment};
pub use odds::Tally;

use crate::assembly::event::Event;
use crate::assembly::register::{Moment, Reversals, View};
use crate::assembly::state::Assembly;
use crate::assembly::term::Term;
use crate::error::Result;
use crate::ledger::Entry;
use crate::numbering::TermId;

/// An honest slip that a draw has used is seldom found and mended so fast.
const BRIEF_SECONDS: i64 = 2 * 86_400;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SteeringNotice {
    /// Those drawn come from a group that changes of the register treated in one way.
    Favoured(TermId, Treatment, Tally),
    /// A member was drawn while most of the people like them were away.
    RivalsAway(Raise),
    /// Volunteers, or those who share a value with a member, dropped out of the pool.
    PoolThinned {
        term: TermId,
        before: u64,
        after: u64,
    },
    /// Changes of the register hit those who were next in line, and hardly anybody else.
    Aimed(TermId, Tally),
    /// People lost a seat by a change of their row, which was later undone.
    CameBack {
        term: TermId,
        people: u64,
    },
    SeatChangedHands {
        term: TermId,
        times: u64,
    },
    Reversed(Reversals),
}

/// What a replay has shown of steering.
pub struct Steering {
    pub notices: Vec<SteeringNotice>,
    /// The greatest of any draw from the register, however small.
    pub raise: Option<Raise>,
}

/// Follows a replay.
#[derive(Default)]
pub struct Watch {
    /// The register whenever people were picked from it, with the rules that held.
    uses: Vec<(Moment, View)>,
    seats: seats::Watch,
}

/// The term whose seats an entry changes, as the entry found it.
pub struct TermBefore {
    position: usize,
    term: Arc<Term>,
}

impl TermBefore {
    pub fn of(assembly: &Assembly, event: &Event) -> Option<Self> {
        let (cycle, term) = event.cycle_and_term();
        let id = TermId {
            cycle: cycle?,
            term: term?,
        };
        let position = assembly.timeline.position(id).ok()?;

        let term = assembly
            .terms
            .get(position)
            .filter(|_| event.calls_people())?;
        Some(Self {
            position,
            term: term.clone(),
        })
    }
}

impl Watch {
    /// The assembly has just taken in the entry.
    pub fn follow(
        &mut self,
        assembly: &Assembly,
        entry: &Entry<Event>,
        before: Option<TermBefore>,
    ) -> Result<()> {
        let moment = assembly.register.moment();
        let is_new_moment = self.uses.last().is_none_or(|&(last, _)| last != moment);

        if is_new_moment && let Some(view) = view_used(assembly, entry, before.as_ref()) {
            self.uses.push((moment, view));
        }
        match before {
            Some(before) => self.seats.follow_step(assembly, entry, &before)?,
            None => self.seats.look_for_returns(assembly, entry.time),
        }
        Ok(())
    }

    pub fn finish(self, assembly: &Assembly) -> Steering {
        let mut steering = draws::examine(assembly);
        steering.notices.extend(pools::examine(assembly));
        steering.notices.extend(self.seats.finish(assembly));

        let date_of = |index| assembly.timeline.date_of(index);
        let is_brief = |made, undone| {
            let both = date_of(made).zip(date_of(undone));
            both.is_some_and(|(made, undone)| undone.seconds_since(made) <= BRIEF_SECONDS)
        };
        let reversals = assembly.register.reversals(&self.uses, is_brief);
        if reversals != Reversals::default() {
            steering.notices.push(SteeringNotice::Reversed(reversals));
        }
        steering
    }
}

/// The rules by which an entry picked people, or fixed those who could be picked.
fn view_used(
    assembly: &Assembly,
    entry: &Entry<Event>,
    before: Option<&TermBefore>,
) -> Option<View> {
    if let Some(before) = before {
        Some(before.term.view.clone())
    } else if matches!(entry.event, Event::Released { .. }) {
        Some(assembly.terms.last()?.view.clone())
    } else {
        entry
            .event
            .register()
            .map(|_| assembly.next_view(entry.time))
    }
}
