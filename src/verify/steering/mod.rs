//! How far changes of the register raised anybody's chance of sitting, as only sealed lines show.
//!
//! Whoever would seat a friend must treat them unlike other people. Each part looks for that in one
//! kind of step, and `odds` tells it from luck. `docs/steering.md` gives the reasons.

mod draws;
mod odds;
mod pools;
mod quotas;
mod seats;
mod turnout;

use std::sync::Arc;

pub use draws::{Raise, Treatment};
pub use odds::Tally;

use crate::assembly::event::Event;
use crate::assembly::register::{Moment, Reversals, View};
use crate::assembly::state::Assembly;
use crate::assembly::term::Term;
use crate::convert::Convert;
use crate::error::Result;
use crate::ledger::Entry;
use crate::numbering::TermId;

/// An extract may lack a street. A twelfth of the town is more than that, unless it is so few rows.
const A_STREET: u64 = 25;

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
    /// People lost a seat by their erasure, or by a change of their row that was later undone.
    CameBack {
        term: TermId,
        people: u64,
    },
    SeatChangedHands {
        term: TermId,
        times: u64,
    },
    Reversed(Reversals),
    /// When people were picked, so many rows were not as they were before and after.
    ForAWhile {
        entry: u64,
        rows: u64,
        of: u64,
    },
    /// Far fewer said yes in time than the terms before would lead one to expect.
    FewWilling {
        term: TermId,
        willing: u64,
        expected: u64,
    },
    /// A quota that the term before lacked gives a group several times its share.
    NewQuota {
        term: TermId,
        seats: u32,
        times: u64,
    },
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
    /// For each of those, the log index.
    entries: Vec<u64>,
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
            self.entries.push(entry.index);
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
        steering.notices.extend(quotas::examine(assembly));
        steering.notices.extend(turnout::examine(assembly));
        steering.notices.extend(self.seats.finish(assembly));

        let date_of = |index| assembly.timeline.date_of(index);
        let between = |made, undone| Some(date_of(undone)?.seconds_since(date_of(made)?));
        let (reversals, for_a_while) = assembly.register.reversals(&self.uses, between);
        if reversals != Reversals::default() {
            steering.notices.push(SteeringNotice::Reversed(reversals));
        }

        let steps = self.uses.iter().zip(self.entries).zip(for_a_while);
        for ((&(moment, _), entry), rows) in steps.filter(|&(_, rows)| rows > A_STREET) {
            let of = assembly.register.present_at(moment).count().to_u64();
            if 12 * rows > of {
                (steering.notices).push(SteeringNotice::ForAWhile { entry, rows, of });
            }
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
