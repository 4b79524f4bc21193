//! The draw: commit to a cycle, seal its plan, then announce and release one term after another.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::assembly::call_lists::{CallLists, TermContext};
use crate::assembly::command::Change;
use crate::assembly::day::Day;
use crate::assembly::event::{Commitment, Event, FixedRegister, TermTimes, secret_hash};
use crate::assembly::member::Member;
use crate::assembly::register::{Moment, View};
use crate::assembly::sealed::SealedLine;
use crate::assembly::state::Assembly;
use crate::assembly::term::Term;
use crate::convert::Convert;
use crate::error::assembly::{Decision, TermRefusal};
use crate::error::{Error, Result};
use crate::ledger::{Hash, Outcome, Source, tree};
use crate::numbering::{TermNumber, Time};
use crate::population::Site;
use crate::sortition::{Planner, Progress, Reseating, Seed, Version, interruptible};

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
        term: TermNumber,
        times: Option<TermTimes>,
        source: Source,
        day: Day,
        now: Time,
    ) -> Result<Change> {
        self.timeline.may_announce(term)?;
        if let Some(times) = &times {
            self.timeline.must_be_due(term, times, now)?;
        }

        // A trial draw refuses a register that is too small before anything is promised.
        let view = self.next_view_on(day);
        let trial_seed = Seed::default();
        let sites = self.reseated_sites(term, &view, &trial_seed)?;
        self.draw_members(&sites, &view, trial_seed, view.moment, &self.terms)?;

        Ok(Change::public(Event::Announced {
            cycle: self.timeline.latest_cycle()?.number(),
            term,
            register: self.fix_register(&view, day),
            times,
            source,
        }))
    }

    pub(super) fn resolve(
        &self,
        outcome: Outcome,
        now: Time,
        progress: &dyn Progress,
    ) -> Result<Change> {
        let awaited = self.timeline.may_resolve(&outcome, now)?;
        let seed = self.seed(awaited, &outcome)?;

        match awaited.decides {
            Decision::Plan => {
                interruptible(progress, |progress| self.seal_plan(outcome, seed, progress))
            }
            Decision::Term(term) => self.release(term, awaited.register.day, outcome, seed),
        }
    }

    fn seal_plan(&self, outcome: Outcome, seed: Seed, progress: &dyn Progress) -> Result<Change> {
        let cycle = self.timeline.latest_cycle()?;
        let committed = self.snapshot(&self.sealed(cycle)?.view);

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

    fn release(&self, term: TermNumber, day: Day, outcome: Outcome, seed: Seed) -> Result<Change> {
        let view = self.announced_view(day)?;
        let sites = self.reseated_sites(term, &view, &seed)?;
        let members = self
            .draw_members(&sites, &view, seed, self.register.moment(), &self.terms)
            .map_err(|error| TermRefusal::TooManyLeft(Box::new(error)))?;

        // Changes since the announcement could have been aimed at somebody, so the log counts them.
        let as_announced =
            self.draw_members(&sites, &view, seed, view.moment, &self.terms_as_announced)?;
        let drawn = BTreeSet::from_iter(&members);
        let passed_over = as_announced.iter().filter(|member| !drawn.contains(member));

        Ok(Change {
            event: Event::Released {
                cycle: self.timeline.latest_cycle()?.number(),
                term,
                outcome,
                passed_over: passed_over.count().to_u32(),
            },
            sealed: vec![SealedLine::Panel { sites, members }],
        })
    }

    /// What the log says of the register. Hashing it is costly, so an unchanged one keeps its root.
    fn fix_register(&self, view: &View, day: Day) -> FixedRegister {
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
        }
    }

    /// The term's planned seats, moved onto the register of its day.
    fn reseated_sites(&self, term: TermNumber, view: &View, seed: &Seed) -> Result<Vec<Site>> {
        let cycle = self.timeline.latest_cycle()?;
        let sealed = self.sealed(cycle)?;
        let Some(plan) = &sealed.plan else {
            return Err(Error::internal("a term is drawn without a plan"));
        };

        let committed = self.snapshot(&sealed.view);
        let today = self.snapshot(view);
        if today.population.total() == 0 {
            return Err(TermRefusal::NobodyEligible.into());
        }

        let reseating = Reseating::new(
            cycle.version,
            plan,
            &committed.population,
            &today.population,
            &self.register.profiles,
            cycle.settings.seats(),
        );
        Ok(reseating.seats(term, seed))
    }

    /// Who is available is judged by the register at `moment`, and by these earlier terms.
    fn draw_members(
        &self,
        sites: &[Site],
        view: &View,
        seed: Seed,
        moment: Moment,
        terms: &[Arc<Term>],
    ) -> Result<Vec<Member>> {
        let cycle = self.timeline.latest_cycle()?;
        let context = TermContext {
            cycle: cycle.number(),
            version: cycle.version,
            terms,
            position: terms.len(),
        };

        CallLists::new(&self.register, moment, &self.snapshot(view), context).draw(seed, sites)
    }
}
