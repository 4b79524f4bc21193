//! The part of a report that measures panels, prefixes and sitting bodies.

use crate::api::proto;
use crate::assembly::bodies::{Body, Members, Span};
use crate::assembly::register::Snapshot;
use crate::assembly::state::Assembly;
use crate::assembly::timeline::Cycle;
use crate::convert::Convert;

use crate::measure::{self, Reach, Shares};
use crate::sortition::{BodyKind, Promise};
use crate::wording;

/// A cycle's bodies with their figures, kept from one report to the next.
#[derive(Default)]
pub struct MeasuredBodies(Vec<(Body, proto::Body)>);

impl MeasuredBodies {
    /// Measures the bodies that are new or have changed, and gives the figures of all.
    pub fn update(&mut self, state: &Assembly, cycle: &Cycle) -> Vec<proto::Body> {
        let mut bodies = state.bodies(cycle);
        self.0.retain(|(known, _)| bodies.contains(known));
        bodies.retain(|body| self.0.iter().all(|(known, _)| known != body));

        // Reach takes a pass over all pairs of sites, which the bodies of one register can share.
        for bodies in bodies.chunk_by(|a, b| a.view == b.view) {
            let snapshot = state.snapshot(&bodies[0].view);
            let members: Vec<_> = bodies.iter().map(|body| body.profiles.as_slice()).collect();
            let profiles = state.register.profiles(&snapshot);
            let reaches = measure::reach(&snapshot.population, &profiles, &members);

            for (body, reach) in bodies.iter().zip(reaches) {
                let figures = figures(state, cycle, &snapshot, body, &reach);
                self.0.push((body.clone(), figures));
            }
        }

        self.0
            .sort_by_key(|(body, _)| (body.term, body.span, body.members));
        self.0.iter().map(|(_, figures)| figures.clone()).collect()
    }
}

fn figures(
    state: &Assembly,
    cycle: &Cycle,
    snapshot: &Snapshot,
    body: &Body,
    reach: &Reach,
) -> proto::Body {
    let profiles = &state.register.profiles(snapshot);
    let shares = measure::shares(&snapshot.population, profiles, &body.profiles);
    let promise = promise(cycle, body);

    let finite = |factor: f64| factor.is_finite().then_some(factor);
    // A sample certifies nothing.
    let certified = |factor: f64| finite(factor).filter(|_| !reach.sampled);

    proto::Body {
        kind: span_to_wire(body.span).into(),
        term: body.term.0,
        seated: body.members == Members::Seated,
        members: body.profiles.len().to_u32(),
        seats_off: shares.seats_off,
        reach: finite(reach.all),
        first_reach: finite(reach.first),
        certified_prf: certified(reach.prf()),
        certified_pfc: certified(reach.pfc()),
        promised_prf: promise.prf,
        promised_pfc: promise.pfc,
        reach_sampled: reach.sampled,
        reach_unmeasured: false,
        worst_served: worst_served(state, snapshot, &shares, reach),
        shares: shares_to_wire(shares),
        seats_held_back: 0,
        withheld: false,
    }
}

/// A method promises something only of bodies as drawn, since it has no say in who accepts.
fn promise(cycle: &Cycle, body: &Body) -> Promise {
    let method = cycle.settings.method;
    let terms = cycle.terms().to_u32();
    let is_drawn = body.members == Members::Drawn;

    match body.span {
        Span::Panel if is_drawn => method.promise(BodyKind::Panel, body.term, terms),
        Span::Prefix if is_drawn => method.promise(BodyKind::Prefix, body.term, terms),
        Span::Panel | Span::Prefix | Span::Sitting => Promise {
            prf: None,
            pfc: None,
        },
    }
}

fn span_to_wire(span: Span) -> proto::BodyKind {
    match span {
        Span::Panel => proto::BodyKind::Panel,
        Span::Prefix => proto::BodyKind::Prefix,
        Span::Sitting => proto::BodyKind::Sitting,
    }
}

fn shares_to_wire(shares: Shares) -> Vec<proto::Share> {
    let rows = shares.rows.into_iter();
    rows.map(|share| proto::Share {
        feature: share.feature,
        value: share.value,
        people: share.people,
        seats: share.seats,
        due: share.due,
    })
    .collect()
}

/// Names the category that lacks the most seats, and the profile furthest from any member.
fn worst_served(state: &Assembly, snapshot: &Snapshot, shares: &Shares, reach: &Reach) -> String {
    let mut sentences = Vec::new();

    let shortfalls = shares
        .rows
        .iter()
        .map(|share| (share.due - f64::from(share.seats), share));
    if let Some((shortfall, share)) = shortfalls.max_by(|(a, _), (b, _)| a.total_cmp(b))
        && shortfall > 0.0
    {
        sentences.push(wording::status::furthest_below_share(
            &share.feature,
            &share.value,
            share.seats,
            share.due,
        ));
    }

    if let Some(profile) = reach.worst_served {
        let values = state.register.profiles(snapshot).values(profile);
        let features = &snapshot.view.rules.settings.features;
        let profile = wording::describe_profile(features, &values);
        sentences.push(wording::status::furthest_from_members(&profile));
    }
    sentences.join(" ")
}
