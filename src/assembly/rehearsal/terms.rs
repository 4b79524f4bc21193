//! One rehearsed cycle, term after term.

use std::sync::Arc;

use super::{Funnel, Rehearsal, RehearsedCycle};
use crate::assembly::account::Account;
use crate::assembly::call_lists::{CallLists, TermContext};
use crate::assembly::member::Member;
use crate::assembly::register::Snapshot;
use crate::assembly::register_draw::RegisterDraw;
use crate::assembly::reply::Reply;
use crate::assembly::rolling_draw::RollingDraw;
use crate::assembly::sealed::RollingState;
use crate::assembly::term::{ListBasis, Term, TermKind};
use crate::convert::Convert;
use crate::error::Result;
use crate::numbering::{CycleNumber, TermNumber, Time};
use crate::sortition::{Plan, Progress, Seed, Stream, Version};

/// A rehearsal plays an assembly's first cycle.
pub(super) const CYCLE: CycleNumber = CycleNumber(1);

/// A rehearsal has no clock, and nobody asks when its members took their seats.
const ANY_TIME: Time = Time(0);

/// Where the seats' sites come from.
pub(super) enum Supply {
    Plan(Plan),
    Reservoir {
        state: RollingState,
        account: Account,
        /// The last term, before anybody was invited.
        as_drawn: Option<Arc<Term>>,
    },
}

/// Who would accept an invitation, and how large the waves are for that.
pub(super) struct Willingness<'a> {
    pub by_row: &'a [bool],
    pub letters_per_seat: u32,
}

impl Supply {
    fn kind(&self) -> TermKind {
        match self {
            Self::Plan(_) => TermKind::FromRegister,
            Self::Reservoir { .. } => TermKind::Rolling,
        }
    }
}

impl Rehearsal {
    pub(super) fn fill_reservoir(
        &self,
        version: Version,
        seed: &Seed,
        progress: &dyn Progress,
    ) -> Result<Supply> {
        let state = self.rolling_draw(version, 0).begin(None, seed, progress)?;
        Ok(Supply::Reservoir {
            state,
            account: Account::default(),
            as_drawn: None,
        })
    }

    pub(super) fn seat_cycle(
        &self,
        version: Version,
        mut supply: Supply,
        seed: &Seed,
        willingness: Option<&Willingness>,
    ) -> Result<RehearsedCycle> {
        let panel = |term: &Term| -> Vec<_> { term.holders().map(|(_, member)| member).collect() };

        let mut terms = Vec::new();
        for (position, seats) in self.settings.panel_sizes.iter().enumerate() {
            let seed = Stream::derive_seed(seed, "term", position.to_u64());
            let snapshot = self.snapshot(position);
            let context = TermContext {
                cycle: CYCLE,
                version,
                kind: supply.kind(),
                terms: &terms,
                position,
                seats: seats.to_usize(),
                times: None,
            };

            let mut term = self.draw_term(&mut supply, &snapshot, seed, context)?;
            if let Supply::Reservoir { as_drawn, .. } = &mut supply {
                *as_drawn = Some(Arc::new(term.clone()));
            }
            if let Some(willingness) = willingness {
                let accepts = |member: Member| willingness.by_row[member.row.index()];
                let per_seat = willingness.letters_per_seat;
                self.hold_waves(&mut term, &snapshot, context, per_seat, accepts)?;
            }
            if let Supply::Reservoir { account, .. } = &mut supply {
                account.add_term(&self.register, &snapshot, &panel(&term));
            }
            terms.push(Arc::new(term));
        }

        Ok(RehearsedCycle {
            panels: terms.iter().map(|term| panel(term)).collect(),
            letters: terms.iter().map(|term| term.letters.len().to_u64()).sum(),
            waves: terms.iter().map(|term| term.waves).sum(),
            funnel: Funnel::default(),
            #[cfg(feature = "internals")]
            greatest_move: match supply {
                Supply::Plan(plan) => plan.greatest_move,
                Supply::Reservoir { .. } => None,
            },
        })
    }

    /// The eligible people on the first day of the term at this position.
    pub fn snapshot(&self, position: usize) -> Arc<Snapshot> {
        match self.snapshots.get(position) {
            Some(snapshot) => snapshot.clone(),
            None => self
                .later_snapshots
                .get(&self.register, &self.views[position]),
        }
    }

    fn rolling_draw(&self, version: Version, position: usize) -> RollingDraw<'_> {
        RollingDraw {
            cycle: CYCLE,
            version,
            register: &self.register,
            snapshot: self.snapshot(position),
            seats: self.settings.panel_sizes[position],
            times: None,
        }
    }

    fn draw_term(
        &self,
        supply: &mut Supply,
        snapshot: &Arc<Snapshot>,
        seed: Seed,
        context: TermContext<'_>,
    ) -> Result<Term> {
        let view = snapshot.view.clone();

        let (basis, members) = match supply {
            Supply::Plan(plan) => {
                let draw = RegisterDraw {
                    cycle: CYCLE,
                    version: context.version,
                    plan,
                    cycle_seats: self.settings.seats(),
                    register: &self.register,
                    committed: self.snapshots[0].clone(),
                    announced: snapshot.clone(),
                    term: TermNumber::after(context.position.to_u32()),
                    seed,
                };
                let panel = draw.panel(view.moment, context.terms)?;
                (ListBasis::Sites(panel.sites), panel.members)
            }
            Supply::Reservoir {
                state,
                account,
                as_drawn,
            } => {
                let draw = self.rolling_draw(context.version, context.position);
                let seats =
                    draw.seats(state, account, as_drawn.as_slice(), context.terms, &seed)?;
                let basis = seats.basis();
                *state = seats.state_after;

                let members = draw.members(&basis, seed, view.moment, context.terms)?;
                (basis, members)
            }
        };
        Ok(Term::new(CYCLE, basis, view, seed, members))
    }

    /// Invites in waves until every seat is taken, or nobody is left to invite.
    pub(super) fn hold_waves(
        &self,
        term: &mut Term,
        snapshot: &Snapshot,
        context: TermContext<'_>,
        per_seat: u32,
        mut accepts: impl FnMut(Member) -> bool,
    ) -> Result<()> {
        let call_lists = || CallLists::new(&self.register, snapshot.view.moment, snapshot, context);

        while term.waves == 0 || term.vacant() > 0 {
            let letters = call_lists().next_wave(term, per_seat)?;
            if letters.is_empty() {
                break;
            }
            term.open_wave(&letters);

            let acceptances: Vec<_> = letters
                .iter()
                .filter(|&&(_, member)| accepts(member))
                .map(|&(_, member)| (member, Reply::Accepted))
                .collect();
            term.record(&acceptances);

            let seatings = call_lists().fill_vacancies(term)?;
            term.seat(&seatings, ANY_TIME);
        }
        Ok(())
    }
}
