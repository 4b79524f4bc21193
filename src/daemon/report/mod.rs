//! Measures an assembly's released panels, once for each change.

mod masking;
mod outlook;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use super::hosted::Hosted;
use super::work::heavy;
use crate::api::proto::{self, Report};
use crate::api::settings::{entropy_to_wire, method_to_wire};
use crate::assembly::bodies::{Body, Span};
use crate::assembly::register::{Snapshot, View};
use crate::assembly::reply::Reply;
use crate::assembly::state::Assembly;
use crate::assembly::timeline::Cycle;
use crate::error::Result;
use crate::measure::{self, Reach, Shares};
use crate::sortition::{BodyKind, Promise};
use crate::store::locked;

#[derive(Default)]
pub struct Reports {
    /// By cycle, with the size of the log that each describes.
    finished: Mutex<BTreeMap<u32, (u64, Arc<Report>)>>,
    /// Also the lock that lets one report be computed at a time.
    memos: Mutex<BTreeMap<u32, Memo>>,
}

/// The costly parts of a cycle's last report. Most changes leave them as they were.
#[derive(Default)]
struct Memo {
    bodies: Vec<(Body, proto::Body)>,
    outlook: Option<(View, outlook::Outlook)>,
}

impl Hosted {
    /// Blocks while it measures.
    pub fn report(&self, cycle: u32, hide_small: bool) -> Result<Report> {
        let report = self
            .finished_report(cycle)?
            .map_or_else(|| self.measure(cycle), Ok)?;
        Ok(if hide_small {
            masking::masked(&report)
        } else {
            Report::clone(&report)
        })
    }

    /// The newest report that is ready, which may lag a moment behind the log.
    pub fn last_report(&self) -> Option<Arc<Report>> {
        locked(&self.reports.finished)
            .last_key_value()
            .map(|(_, (_, report))| report.clone())
    }

    fn finished_report(&self, cycle: u32) -> Result<Option<Arc<Report>>> {
        let timeline = self.stored.timeline();
        let cycle = if cycle == 0 {
            timeline.cycle_number()
        } else {
            timeline.cycle(cycle)?.commitment.cycle
        };
        let finished = locked(&self.reports.finished);
        Ok(finished
            .get(&cycle)
            .filter(|(size, _)| *size >= timeline.tree.size())
            .map(|(_, report)| report.clone()))
    }

    fn measure(&self, cycle: u32) -> Result<Arc<Report>> {
        let mut memos = locked(&self.reports.memos);
        if let Some(report) = self.finished_report(cycle)? {
            return Ok(report);
        }
        let state = self.stored.state();
        let cycle = if cycle == 0 {
            state.timeline.cycle_number()
        } else {
            cycle
        };
        let memo = memos.entry(cycle).or_default();
        let report = Arc::new(heavy(|| build(&state, cycle, memo))?);
        locked(&self.reports.finished).insert(cycle, (state.timeline.tree.size(), report.clone()));
        Ok(report)
    }
}

fn build(state: &Assembly, number: u32, memo: &mut Memo) -> Result<Report> {
    let cycle = state.timeline.cycle(number).ok();
    let settings = cycle.map_or(&state.timeline.settings, |cycle| &cycle.settings);
    let mut report = Report {
        assembly: settings.name.clone(),
        cycle: number,
        method: method_to_wire(settings.method).into(),
        entropy: entropy_to_wire(settings.entropy).into(),
        seats: settings.seats() as u32,
        terms: settings.panel_sizes.len() as u32,
        notices: state.timeline.notices(),
        ..Report::default()
    };
    let Some(cycle) = cycle else {
        return Ok(report);
    };
    report.people = cycle.commitment.register.eligible;
    measure_bodies(state, cycle, state.bodies(number)?, memo);
    report.bodies = memo
        .bodies
        .iter()
        .map(|(_, measured)| measured.clone())
        .collect();
    report.invitations = (1..=cycle.released)
        .map(|term| invitations(state, term, cycle.first_position + term as usize - 1))
        .collect();
    outlook::add(&mut report, state, cycle, &mut memo.outlook)?;
    Ok(report)
}

fn measure_bodies(state: &Assembly, cycle: &Cycle, bodies: Vec<Body>, memo: &mut Memo) {
    let (mut measured, new): (Vec<_>, Vec<_>) = (std::mem::take(&mut memo.bodies), bodies);
    measured.retain(|(body, _)| new.contains(body));
    let new: Vec<_> = new
        .into_iter()
        .filter(|body| measured.iter().all(|(known, _)| known != body))
        .collect();
    // Reach takes a pass over all pairs of sites, which the bodies of one register can share.
    for bodies in new.chunk_by(|a, b| a.view == b.view) {
        let snapshot = state.snapshot(&bodies[0].view);
        let members: Vec<_> = bodies.iter().map(|body| body.profiles.as_slice()).collect();
        let reaches = measure::reach(&snapshot.population, &state.register.profiles, &members);
        measured.extend(bodies.iter().zip(reaches).map(|(body, reach)| {
            (
                body.clone(),
                describe(state, cycle, &snapshot, body, &reach),
            )
        }));
    }
    measured.sort_by_key(|(body, _)| (body.term, body.span as u8, body.seated));
    memo.bodies = measured;
}

fn describe(
    state: &Assembly,
    cycle: &Cycle,
    snapshot: &Snapshot,
    body: &Body,
    reach: &Reach,
) -> proto::Body {
    let shares = measure::shares(
        &snapshot.population,
        &state.register.profiles,
        &body.profiles,
    );
    let (method, terms) = (
        cycle.settings.method,
        cycle.settings.panel_sizes.len() as u32,
    );
    // Who accepts is nobody's to promise.
    let promise = match (body.span, body.seated) {
        (Span::Panel, false) => method.promise(BodyKind::Panel, body.term, terms),
        (Span::Prefix, false) => method.promise(BodyKind::Prefix, body.term, terms),
        _ => Promise {
            prf: None,
            pfc: None,
        },
    };
    let finite = |factor: f64| factor.is_finite().then_some(factor);
    let certified = |factor: f64| finite(factor).filter(|_| !reach.sampled);
    proto::Body {
        kind: match body.span {
            Span::Panel => proto::BodyKind::Panel,
            Span::Prefix => proto::BodyKind::Prefix,
            Span::Sitting => proto::BodyKind::Sitting,
        }
        .into(),
        term: body.term,
        seated: body.seated,
        members: body.profiles.len() as u32,
        seats_off: shares.seats_off,
        reach: finite(reach.all),
        first_reach: finite(reach.first),
        certified_prf: certified(reach.prf()),
        certified_pfc: certified(reach.pfc()),
        promised_prf: promise.prf,
        promised_pfc: promise.pfc,
        reach_sampled: reach.sampled,
        worst_served: worst_served(state, cycle, &shares, reach),
        shares: shares
            .rows
            .into_iter()
            .map(|it| proto::Share {
                feature: it.feature,
                value: it.value,
                people: it.people,
                seats: it.seats,
                due: it.due,
            })
            .collect(),
    }
}

fn worst_served(state: &Assembly, cycle: &Cycle, shares: &Shares, reach: &Reach) -> String {
    let shortest = shares
        .rows
        .iter()
        .max_by(|a, b| (a.due - f64::from(a.seats)).total_cmp(&(b.due - f64::from(b.seats))));
    let short = shortest
        .filter(|share| share.due > f64::from(share.seats))
        .map(|share| {
            let seats = crate::numerals::count(share.seats, "seat", "seats");
            format!(
                "Furthest below its share: {} {}, with {seats} for a share of {:.1}.",
                share.feature, share.value, share.due
            )
        });
    let far = reach.worst_served.map(|profile| {
        format!(
            "Furthest from members like them: {}.",
            measure::describe(
                &cycle.settings.features,
                &state.register.profiles.values(profile)
            )
        )
    });
    [short, far]
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join(" ")
}

fn invitations(state: &Assembly, number: u32, position: usize) -> proto::Invitations {
    let term = &state.terms[position];
    let replies = |reply: Option<Reply>| {
        term.letters
            .iter()
            .filter(|letter| letter.reply == reply)
            .count() as u32
    };
    proto::Invitations {
        term: number,
        waves: term.waves,
        letters: term.letters.len() as u32,
        accepted: replies(Some(Reply::Accepted)),
        declined: replies(Some(Reply::Declined)),
        no_reply: replies(Some(Reply::Silent)),
        ineligible: replies(Some(Reply::Ineligible)),
        outstanding: replies(None),
        seated: term.holders().count() as u32,
        vacant: term.vacant(),
        substitutions: term.departures.len() as u32,
    }
}
