//! How far changes of the register raised anybody's chance of sitting, as only sealed lines show.
//!
//! Whoever would seat a friend must treat them unlike other people. Each part looks for that in one
//! kind of step, and `odds` tells it from luck. `docs/steering.md` gives the reasons.

mod draws;
mod odds;
mod pools;
mod put_back;
mod quotas;
mod seats;
mod turnout;

use std::sync::Arc;

pub use draws::{Raise, Treatment};
pub use odds::Picks;

use crate::assembly::event::Event;
use crate::assembly::register::View;
use crate::assembly::state::Assembly;
use crate::assembly::term::{ListBasis, Term};
use crate::error::Result;
use crate::ledger::Entry;
use crate::numbering::TermId;
use crate::sortition::Progress;

const DAY: i64 = 86_400;

/// A change that lasts longer was true.
const A_WHILE: i64 = 2 * 366 * DAY;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SteeringNotice {
    /// Those drawn come from a group that changes of the register treated in one way.
    Favoured(TermId, Treatment, Picks),
    /// A member was drawn while most of the people like them were away.
    RivalsAway(Raise),
    /// Volunteers, or those who share a value with a member, dropped out of the pool.
    PoolThinned {
        term: TermId,
        before: u64,
        after: u64,
    },
    /// Changes of the register hit those who were next in line, and hardly anybody else.
    Aimed(TermId, Picks),
    /// People lost a seat by their erasure, or by a change of their row that was later undone.
    LostSeats {
        term: TermId,
        people: u64,
    },
    SeatChangedHands {
        term: TermId,
        times: u64,
    },
    /// For two days at most, so many rows were out of the running, and so many otherwise changed.
    BrieflyPutBack {
        out: u64,
        other: u64,
    },
    /// When people were picked, so many rows were not as they were before and after.
    ManyPutBack {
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
    /// Far fewer said yes in time to its first wave than the later ones would lead one to expect.
    QuietFirstWave {
        term: TermId,
        willing: u64,
        expected: u64,
    },
    /// Far fewer said yes in time to its first wave than a wave of that size is sent for.
    ShortOfItsSize {
        term: TermId,
        willing: u64,
        letters: u64,
    },
    /// One call list went past so many, where the term's other lists had `willing` in `letters`.
    DeepList {
        term: TermId,
        passed_over: u64,
        willing: u64,
        letters: u64,
    },
    /// Quotas that the term before lacked give groups at least so many times their share.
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
    uses: put_back::Uses,
    seats: seats::SeatWatch,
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
        if self.uses.lacks(moment)
            && let Some(view) = view_used(assembly, entry, before.as_ref())
        {
            self.uses.add(moment, view, entry.index);
        }
        if matches!(entry.event, Event::Released { .. }) {
            self.follow_release(assembly);
        }

        let Some(before) = before else {
            self.seats.look_for_returns(assembly, entry.time);
            return Ok(());
        };
        let mut at_stake = self.seats.follow_step(assembly, entry, &before)?;
        let holders = assembly.terms[before.position].holders();
        at_stake.extend(holders.map(|(_, member)| member));
        self.uses
            .put_at_stake(moment, at_stake.iter().map(|member| member.row));
        Ok(())
    }

    /// At stake in a draw are those drawn, and whoever answered a letter for its pool.
    fn follow_release(&mut self, assembly: &Assembly) {
        let Some(term) = assembly.terms.last() else {
            return;
        };
        let is_from_pool = matches!(term.basis, ListBasis::Pool(_));
        let recruitment = assembly.recruitments.last().filter(|_| is_from_pool);
        let records = recruitment.into_iter().flat_map(|one| &one.records);

        let answered = records.map(|recorded| recorded.registration.member);
        let people = term.drawn.iter().copied().chain(answered);
        self.uses
            .put_at_stake(term.view.moment, people.map(|member| member.row));
    }

    pub fn finish(self, assembly: &Assembly, progress: &dyn Progress) -> Steering {
        let mut steering = draws::examine(assembly, progress);
        steering.notices.extend(pools::examine(assembly));
        steering.notices.extend(quotas::examine(assembly));
        steering.notices.extend(turnout::examine(assembly));
        steering.notices.extend(self.seats.finish(assembly));
        steering.notices.extend(self.uses.examine(assembly));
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
