//! The steps of a term from volunteers, as the assembly decides and applies them. Their parts are
//! in `volunteers`.

mod applying;
mod closing;
mod letters;
mod receipt;
mod registering;
mod release;

use std::sync::Arc;

pub use receipt::AnswersClaim;

pub(super) use self::release::name_alternates;
use super::call_lists::{CallLists, TermContext};
use super::event::TermTimes;
use super::register::{Moment, Snapshot};
use super::state::Assembly;
use super::term::{Term, TermKind};
use super::volunteers::Recruitment;
use crate::convert::Convert;
use crate::error::{Error, Result};

impl Assembly {
    /// The private half of `Timeline::current_recruitment`.
    pub fn current_recruitment(&self) -> Option<&Recruitment> {
        self.timeline.current_recruitment()?;
        self.recruitments.last().map(Arc::as_ref)
    }

    /// The seats of the latest cycle's next term.
    fn next_panel_size(&self) -> Result<u32> {
        let released = self.timeline.latest_cycle()?.released.to_usize();
        let seats = self.timeline.settings.panel_size(released);
        seats.ok_or_else(|| Error::internal("a term is drawn after the last"))
    }

    /// Who could sit in the next term, by the register at `moment` and the `earlier` terms.
    fn next_call_lists<'a>(
        &'a self,
        snapshot: &'a Snapshot,
        moment: Moment,
        earlier: &[Arc<Term>],
        times: Option<TermTimes>,
    ) -> Result<CallLists<'a>> {
        let cycle = self.timeline.latest_cycle()?;
        let context = TermContext {
            cycle: cycle.number(),
            version: cycle.version,
            kind: TermKind::FromVolunteers,
            terms: earlier,
            position: earlier.len(),
            seats: self.next_panel_size()?.to_usize(),
            times,
        };
        Ok(CallLists::new(&self.register, moment, snapshot, context))
    }
}
