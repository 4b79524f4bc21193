//! Measures an assembly's released panels, once for each change.

mod account;
mod bodies;
mod early_end;
mod funnel;
mod history;
mod masking;
mod outlook;
mod pool_bodies;
mod published;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

pub use early_end::warning_if_abandoned;
pub use masking::without_small_counts;

use self::bodies::MeasuredBodies;
use self::early_end::early_end_warning;
use self::history::History;
use self::outlook::Outlook;
use super::work::heavy;
use crate::api::proto::{self, Report};
use crate::api::settings::{entropy_to_wire, method_to_wire};
use crate::assembly::reply::Reply;
use crate::assembly::state::Assembly;
use crate::assembly::term::Term;
use crate::assembly::timeline::{Cycle, Timeline};
use crate::convert::Convert;
use crate::error::Result;
use crate::error::daemon::AccessRefusal;
use crate::numbering::{CycleNumber, TermNumber};
use crate::store::{StoredAssembly, locked};
use crate::wording;

/// One assembly's reports by cycle. The key `None` is for the time before the first commitment.
#[derive(Default)]
pub struct Reports {
    finished: Mutex<BTreeMap<Option<CycleNumber>, Finished>>,
    /// This lock also lets only one report be computed at a time.
    memos: Mutex<BTreeMap<Option<CycleNumber>, Memo>>,
}

#[derive(Clone)]
struct Finished {
    /// The size of the log that the report describes.
    log_size: u64,
    report: Arc<Report>,
    /// Only while the assembly is published.
    published: Option<Arc<Report>>,
}

/// The costly parts of a cycle's last report. Most changes leave them as they were.
#[derive(Default)]
struct Memo {
    bodies: MeasuredBodies,
    history: History,
    outlook: Option<Outlook>,
}

impl Reports {
    /// The report on a cycle, or else on the latest. It blocks while it measures.
    pub fn up_to_date(
        &self,
        stored: &StoredAssembly,
        cycle: Option<CycleNumber>,
    ) -> Result<Arc<Report>> {
        Ok(self.finish(stored, cycle)?.report)
    }

    /// The same, for callers without a token.
    pub fn published(
        &self,
        stored: &StoredAssembly,
        cycle: Option<CycleNumber>,
    ) -> Result<Arc<Report>> {
        let published = self.finish(stored, cycle)?.published;
        Ok(published.ok_or(AccessRefusal::TokenNeeded)?)
    }

    fn finish(&self, stored: &StoredAssembly, cycle: Option<CycleNumber>) -> Result<Finished> {
        if let Some(finished) = self.ready(&stored.timeline(), cycle)? {
            return Ok(finished);
        }

        // Whoever held the lock may have computed this very report.
        let mut memos = locked(&self.memos);
        if let Some(finished) = self.ready(&stored.timeline(), cycle)? {
            return Ok(finished);
        }

        let state = stored.state();
        let cycle = cycle.or(state.timeline.latest_cycle_number());
        let memo = memos.entry(cycle).or_default();
        let report = Arc::new(heavy(|| build(&state, cycle, memo))?);
        let is_published = state.timeline.published;
        let published = is_published.then(|| heavy(|| published::of(&state, &report)));

        let finished = Finished {
            log_size: state.timeline.tree.size(),
            report,
            published: published.transpose()?.map(Arc::new),
        };
        locked(&self.finished).insert(cycle, finished.clone());
        Ok(finished)
    }

    /// The last finished report on the latest cycle that has one.
    pub fn newest(&self) -> Option<Arc<Report>> {
        let finished = locked(&self.finished);
        let (_, newest) = finished.last_key_value()?;
        Some(newest.report.clone())
    }

    /// A finished report that covers the whole of this log. It refuses an unknown cycle.
    fn ready(&self, timeline: &Timeline, cycle: Option<CycleNumber>) -> Result<Option<Finished>> {
        if let Some(cycle) = cycle {
            timeline.cycle(cycle)?;
        }

        let finished = locked(&self.finished);
        let ready = finished
            .get(&cycle.or(timeline.latest_cycle_number()))
            .filter(|finished| finished.log_size >= timeline.tree.size());
        Ok(ready.cloned())
    }
}

/// Without a cycle, the report says only what the settings would give.
fn build(state: &Assembly, number: Option<CycleNumber>, memo: &mut Memo) -> Result<Report> {
    let cycle = match number {
        Some(number) => Some(state.timeline.cycle(number)?),
        None => None,
    };
    let settings = cycle.map_or(&state.timeline.settings, |cycle| &cycle.settings);

    let remarks = state.timeline.remarks();

    let mut report = Report {
        assembly: settings.name.clone(),
        method: method_to_wire(settings.method).into(),
        entropy: entropy_to_wire(settings.entropy).into(),
        seats: settings.seats().to_u32(),
        terms: settings.panel_sizes.len().to_u32(),
        endless: settings.endless,
        notices: remarks.notices.iter().map(ToString::to_string).collect(),
        on_record: remarks.on_record.iter().map(ToString::to_string).collect(),
        ..Report::default()
    };
    let Some(cycle) = cycle else {
        return Ok(report);
    };

    report.cycle = cycle.number().0;
    if cycle.is_planless() {
        follow_changed_settings(&mut report, state, cycle);
    }
    count_people(&mut report, state, cycle)?;

    if cycle.settings.volunteers.is_some() {
        report.bodies = pool_bodies::of_cycle(state, cycle);
        report.funnels = funnel::of_cycle(state, cycle)?;
    } else {
        report.bodies = memo.bodies.update(state, cycle);
    }
    report.account = account::of_terms(state, cycle.positions().end, &mut memo.history);
    if !cycle.abandoned {
        report.early_end_warning = early_end_warning(state, cycle);
    }

    for position in cycle.positions() {
        let number = state.timeline.terms[position].id.term;
        report
            .invitations
            .push(invitations(number, &state.terms[position]));

        let seats = state.terms[position].council_seats_missed();
        if seats > 0 {
            let term = state.timeline.terms[position].id;
            report
                .notices
                .push(wording::council_quotas_missed(term, seats));
        }
    }

    outlook::add(
        &mut report,
        state,
        cycle,
        &remarks.notices,
        &mut memo.outlook,
    )?;
    Ok(report)
}

/// Those who could be drawn at the commitment, or under `rolling` for the latest term.
fn count_people(report: &mut Report, state: &Assembly, cycle: &Cycle) -> Result<()> {
    let latest = cycle.positions().last().filter(|_| cycle.is_planless());
    let (register, view) = match latest {
        Some(last) => (state.timeline.terms[last].register, &state.terms[last].view),
        None => (cycle.commitment.register, &state.sealed_cycle(cycle)?.view),
    };

    report.still_sitting = state.still_sitting(view, latest.unwrap_or(cycle.first_position), 0);
    report.people = register.eligible.saturating_sub(report.still_sitting);
    Ok(())
}

/// A rolling cycle's sizes, length and randomness can have changed since its commitment.
fn follow_changed_settings(report: &mut Report, state: &Assembly, cycle: &Cycle) {
    let timeline = &state.timeline;
    let is_running = timeline.is_latest_cycle(cycle.number()) && !timeline.is_between_cycles();
    let settings = match cycle.positions().last() {
        _ if is_running => &timeline.settings,
        Some(last) => &state.terms[last].view.rules.settings,
        None => &cycle.settings,
    };

    let released = timeline.terms[cycle.positions()]
        .iter()
        .map(|term| term.seats);
    let to_come =
        (cycle.released.to_usize()..cycle.terms()).filter_map(|index| settings.panel_size(index));

    report.seats = released.chain(to_come).fold(0, u32::saturating_add);
    report.terms = cycle.terms().to_u32();
    report.endless = cycle.length.is_none();
    report.entropy = entropy_to_wire(settings.entropy).into();
}

fn invitations(number: TermNumber, term: &Term) -> proto::Invitations {
    let letters_with = |reply: Option<Reply>| {
        let letters = term.letters.iter().filter(|letter| letter.reply == reply);
        letters.count().to_u32()
    };

    proto::Invitations {
        term: number.0,
        waves: term.waves,
        letters: term.letters.len().to_u32(),
        accepted: letters_with(Some(Reply::Accepted)),
        declined: letters_with(Some(Reply::Declined)),
        no_reply: letters_with(Some(Reply::Silent)),
        ineligible: letters_with(Some(Reply::Ineligible)),
        outstanding: letters_with(None),
        seated: term.holders().count().to_u32(),
        vacant: term.vacant(),
        substitutions: term.departures.len().to_u32(),
    }
}
