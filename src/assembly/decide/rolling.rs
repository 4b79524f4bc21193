//! The steps of the draw that differ under `rolling`: it has a reservoir in place of a plan.

use crate::assembly::call_lists::passed_over;
use crate::assembly::command::Change;
use crate::assembly::event::{Event, TermTimes};
use crate::assembly::register::View;
use crate::assembly::rolling_draw::RollingDraw;
use crate::assembly::sealed::SealedLine;
use crate::assembly::state::Assembly;
use crate::assembly::timeline::Awaited;
use crate::convert::Convert;
use crate::error::assembly::TermRefusal;
use crate::error::{Error, Result};
use crate::ledger::Outcome;
use crate::numbering::TermNumber;
use crate::sortition::{Progress, Seed};

impl Assembly {
    pub(super) fn seal_reservoir(
        &self,
        outcome: Outcome,
        seed: Seed,
        progress: &dyn Progress,
    ) -> Result<Change> {
        let cycle = self.timeline.latest_cycle()?;
        let draw = self.rolling_draw(&self.sealed_cycle(cycle)?.view, None)?;
        let state = draw.begin(self.rolling.as_deref(), &seed, progress)?;

        Ok(Change {
            event: Event::Planned {
                cycle: cycle.number(),
                outcome,
            },
            sealed: vec![SealedLine::Reservoir(state)],
        })
    }

    pub(super) fn release_from_reservoir(
        &self,
        term: TermNumber,
        awaited: &Awaited,
        outcome: Outcome,
        seed: Seed,
    ) -> Result<Change> {
        let Some(before) = &self.rolling else {
            return Err(Error::internal("a term is drawn without a reservoir"));
        };
        let view = self.announced_view(awaited.register.day)?;
        let draw = self.rolling_draw(&view, awaited.times)?;

        let account = self.account_as_announced();
        let seats = draw.seats(
            before,
            &account,
            &self.terms_as_rolled,
            &self.terms_as_announced,
            &seed,
        )?;
        let basis = seats.basis();

        let members = draw
            .members(&basis, seed, self.register.moment(), &self.terms)
            .map_err(|error| TermRefusal::TooManyLeft(Box::new(error)))?;
        let as_announced = draw.members(&basis, seed, view.moment, &self.terms_as_announced)?;

        Ok(Change {
            event: Event::Released {
                cycle: draw.cycle,
                term,
                outcome,
                passed_over: passed_over(&as_announced, &members),
                ticket: None,
            },
            sealed: vec![
                SealedLine::Panel {
                    sites: seats.sites,
                    members,
                },
                SealedLine::Reservoir(seats.state_after),
                SealedLine::Ahead(seats.ahead),
            ],
        })
    }

    /// How many substitutions the announced term's draw will hear of.
    #[cfg(test)]
    pub fn substitutions_to_pass_on(&self) -> Result<usize> {
        let draw = self.rolling_draw(&self.next_view(self.timeline.time()), None)?;
        let substitutions = draw.substitutions(&self.terms_as_rolled, &self.terms_as_announced);
        Ok(substitutions.len())
    }

    /// The draw of the latest cycle's next term, from those who are in `view`.
    pub(super) fn rolling_draw(
        &self,
        view: &View,
        times: Option<TermTimes>,
    ) -> Result<RollingDraw<'_>> {
        let cycle = self.timeline.latest_cycle()?;
        let Some(seats) = view.rules.settings.panel_size(cycle.released.to_usize()) else {
            return Err(Error::internal("a term is drawn after the last"));
        };

        let snapshot = self.snapshot(view);
        if snapshot.population.total() == 0 {
            return Err(TermRefusal::NobodyEligible.into());
        }

        Ok(RollingDraw {
            cycle: cycle.number(),
            version: cycle.version,
            register: &self.register,
            snapshot,
            seats,
            times,
        })
    }
}
