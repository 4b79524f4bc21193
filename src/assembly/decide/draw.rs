//! The draw: commit to a cycle, seal its plan, then announce and release one term after another.

use crate::assembly::call_lists::passed_over;
use crate::assembly::command::{Announcement, Change};
use crate::assembly::day::Day;
use crate::assembly::event::{Commitment, Event, FixedRegister, secret_hash};
use crate::assembly::register::View;
use crate::assembly::register_draw::{DrawnPanel, RegisterDraw};
use crate::assembly::sealed::SealedLine;
use crate::assembly::state::Assembly;
use crate::assembly::term::TermKind;
use crate::convert::Convert;
use crate::error::assembly::TermRefusal;
use crate::error::{Error, Result};
use crate::ledger::{Hash, Outcome, Source, tree};
use crate::numbering::{TermNumber, Time};
use crate::sortition::{Planner, Progress, Seed, Version, interruptible};
use crate::steps::Decision;

impl Assembly {
    pub(super) fn commit(
        &self,
        secret: Hash,
        source: Source,
        version: Version,
        day: Day,
    ) -> Result<Change> {
        self.timeline.may_commit()?;

        let commitment = Commitment {
            cycle: self.timeline.next_cycle_number(),
            settings: self.timeline.settings_entry,
            register: self.fix_register(&self.view_for_new_cycle(day), day),
            secret_hash: secret_hash(&secret),
            method: self.timeline.settings.method,
            method_version: version.number(),
            source,
        };

        Ok(Change {
            event: Event::Committed(commitment),
            sealed: vec![SealedLine::Secret(secret)],
        })
    }

    pub(super) fn announce(
        &self,
        announcement: Announcement,
        secret: Option<Hash>,
        day: Day,
        now: Time,
    ) -> Result<Change> {
        let Announcement {
            term,
            times,
            source,
        } = announcement;
        self.timeline.may_announce(term)?;
        self.timeline.must_be_due(term, times, now)?;

        let view = self.next_view_on(day);

        // A trial draw refuses a register that is too small before anything is promised.
        match self.term_kind()? {
            TermKind::FromRegister => {
                let trial = self.register_draw(term, &view, Seed::default())?;
                trial.panel(view.moment, &self.terms)?;
            }
            TermKind::Rolling => self
                .rolling_draw(&view, times)?
                .must_be_fillable(&self.terms)?,
            TermKind::FromVolunteers => self.timeline.must_not_need_a_pool(term)?,
        }

        Ok(Change {
            event: Event::Announced {
                cycle: self.timeline.latest_cycle()?.number(),
                term,
                register: self.fix_register(&view, day),
                times,
                source,
                secret_hash: secret.as_ref().map(secret_hash),
                pool: None,
            },
            sealed: secret.into_iter().map(SealedLine::Secret).collect(),
        })
    }

    pub(super) fn resolve(
        &self,
        outcome: Outcome,
        now: Time,
        progress: &dyn Progress,
    ) -> Result<Change> {
        let awaited = self.timeline.may_resolve(&outcome, now)?;
        let seed = self.seed(awaited, &outcome)?;

        match (awaited.decides, self.term_kind()?) {
            (Decision::Plan, TermKind::FromRegister) => {
                interruptible(progress, |progress| self.seal_plan(outcome, seed, progress))
            }
            (Decision::Term(term), TermKind::FromRegister) => {
                self.release_from_register(term, awaited.register.day, outcome, seed)
            }
            (Decision::Plan, TermKind::Rolling) => interruptible(progress, |progress| {
                self.seal_reservoir(outcome, seed, progress)
            }),
            (Decision::Term(term), TermKind::Rolling) => {
                self.release_from_reservoir(term, awaited, outcome, seed)
            }
            (Decision::Letters(term), TermKind::FromVolunteers) => {
                interruptible(progress, |progress| {
                    self.draw_letters(term, awaited, outcome, seed, progress)
                })
            }
            (Decision::Term(term), TermKind::FromVolunteers) => {
                self.release_ticket(term, awaited, outcome, seed)
            }
            (Decision::Plan, TermKind::FromVolunteers)
            | (Decision::Letters(_), TermKind::FromRegister | TermKind::Rolling) => Err(
                Error::internal("a kind of term awaits a step that it does not have"),
            ),
        }
    }

    fn term_kind(&self) -> Result<TermKind> {
        Ok(TermKind::of(&self.timeline.latest_cycle()?.settings))
    }

    fn seal_plan(&self, outcome: Outcome, seed: Seed, progress: &dyn Progress) -> Result<Change> {
        let cycle = self.timeline.latest_cycle()?;
        let committed = self.snapshot(&self.sealed_cycle(cycle)?.view);

        let planner = Planner::new(
            &committed.population,
            cycle.settings.method,
            cycle.version,
            &cycle.settings.panel_sizes,
            cycle.settings.serves,
            progress,
        )?;
        let plan = planner.plan(&seed, progress)?;

        Ok(Change {
            event: Event::Planned {
                cycle: cycle.number(),
                outcome,
            },
            sealed: vec![SealedLine::Plan(plan)],
        })
    }

    fn release_from_register(
        &self,
        term: TermNumber,
        day: Day,
        outcome: Outcome,
        seed: Seed,
    ) -> Result<Change> {
        let view = self.announced_view(day)?;
        let draw = self.register_draw(term, &view, seed)?;
        let DrawnPanel { sites, members } = draw
            .panel(self.register.moment(), &self.terms)
            .map_err(|error| TermRefusal::TooManyLeft(Box::new(error)))?;
        let as_announced = draw.members(&sites, view.moment, &self.terms_as_announced)?;

        Ok(Change {
            event: Event::Released {
                cycle: self.timeline.latest_cycle()?.number(),
                term,
                outcome,
                passed_over: passed_over(&as_announced, &members),
                ticket: None,
            },
            sealed: vec![SealedLine::Panel { sites, members }],
        })
    }

    /// What the log says of the register. Hashing it is costly, so an unchanged one keeps its root.
    pub(in crate::assembly) fn fix_register(&self, view: &View, day: Day) -> FixedRegister {
        let (root, rows) = match self.last_fixed {
            Some((moment, fixed)) if moment == view.moment => (fixed.root, fixed.rows),
            _ => {
                let leaves = self.register.leaves(view.moment);
                (tree::root_of(&leaves), leaves.len().to_u64())
            }
        };

        let eligible = self.snapshot(view).population.total();
        FixedRegister {
            root,
            rows,
            day,
            eligible,
            households: self.households(view),
        }
    }

    /// The draw of a term of the latest cycle, from those who are in `view`.
    fn register_draw(&self, term: TermNumber, view: &View, seed: Seed) -> Result<RegisterDraw<'_>> {
        let cycle = self.timeline.latest_cycle()?;
        let sealed = self.sealed_cycle(cycle)?;
        let Some(plan) = &sealed.plan else {
            return Err(Error::internal("a term is drawn without a plan"));
        };

        let committed = self.snapshot(&sealed.view);
        let announced = self.snapshot(view);
        if announced.population.total() == 0 {
            return Err(TermRefusal::NobodyEligible.into());
        }

        Ok(RegisterDraw {
            cycle: cycle.number(),
            version: cycle.version,
            plan,
            cycle_seats: cycle.settings.seats(),
            register: &self.register,
            committed,
            announced,
            term,
            seed,
        })
    }
}
