//! The gauges of each assembly, read from its status and its latest report.

use prometheus_client::registry::Registry;

use super::gauges::{GaugeOf, Labels, register_gauge};
use crate::api::proto::{Body, BodyKind, Report, Status, TermState, TermStatus};
use crate::convert::Convert;
use crate::daemon::Daemon;

/// Registers the gauges of the assemblies whose names `may_see` accepts.
pub fn register(registry: &mut Registry, daemon: &Daemon, may_see: impl Fn(&str) -> bool) {
    let mut statuses = Vec::new();
    let mut reports = Vec::new();
    let mut is_up = Vec::new();
    for assembly in daemon.assemblies() {
        if !may_see(assembly.name()) {
            continue;
        }

        let labels = labels_of(assembly.name());
        statuses.push((labels.clone(), assembly.status()));
        if let Some(report) = assembly.last_report() {
            reports.push((labels.clone(), report));
        }
        is_up.push((labels, 1.0));
    }
    for name in daemon.unavailable().into_keys() {
        if may_see(&name) {
            is_up.push((labels_of(&name), 0.0));
        }
    }

    let bodies: Vec<(Labels, &Body)> = reports
        .iter()
        .flat_map(|(labels, report)| latest_bodies(labels, report))
        .collect();

    for gauge in STATUS_GAUGES {
        gauge.register(registry, &statuses);
    }
    for gauge in REPORT_GAUGES {
        gauge.register(registry, &reports);
    }
    for gauge in BODY_GAUGES {
        gauge.register(registry, &bodies);
    }
    let help = "0 if the stored data could not be opened";
    register_gauge(registry, "assembly_up", help, is_up);
}

const STATUS_GAUGES: &[GaugeOf<Status>] = &[
    GaugeOf {
        name: "halted",
        help: "1 if a failed write or damage has stopped all changes",
        value: |status| Some(f64::from(!status.halted.is_empty())),
    },
    GaugeOf {
        name: "held",
        help: "1 while time is implausible, and nothing is drawn or erased unasked",
        value: |status| Some(f64::from(!status.held.is_empty())),
    },
    GaugeOf {
        name: "damaged",
        help: "1 if a scrub or another read has found the stored data damaged",
        value: |status| Some(f64::from(status.damaged)),
    },
    GaugeOf {
        name: "last_scrub_timestamp_seconds",
        help: "When all stored data was last read and found whole",
        value: |status| Some(status.last_scrub_time.to_f64()),
    },
    GaugeOf {
        name: "people",
        help: "People in the register",
        value: |status| Some(status.people.to_f64()),
    },
    GaugeOf {
        name: "erased_rows",
        help: "Rows erased so far, by hand or when their periods had run out",
        value: |status| Some(status.retention?.erased_rows.to_f64()),
    },
    GaugeOf {
        name: "erased_versions",
        help: "Replaced versions of people's fields erased so far",
        value: |status| Some(status.retention?.erased_versions.to_f64()),
    },
    GaugeOf {
        name: "cycle",
        help: "The latest cycle, or 0 before the first commitment",
        value: |status| Some(f64::from(status.cycle)),
    },
    GaugeOf {
        name: "terms_released",
        help: "Terms released in this cycle",
        value: |status| Some(f64::from(status.terms_released)),
    },
    GaugeOf {
        name: "terms_remaining",
        help: "Terms still to be released in this cycle",
        value: |status| Some(unreleased_terms(status).count().to_f64()),
    },
    GaugeOf {
        name: "next_term_due_timestamp_seconds",
        help: "When the next term is to be drawn",
        value: |status| Some(due_times(status).next()?.to_f64()),
    },
    GaugeOf {
        name: "terms_overdue",
        help: "Terms past their due time and not released",
        value: |status| Some(overdue_terms(status).to_f64()),
    },
    GaugeOf {
        name: "awaiting_randomness",
        help: "1 while a public value is awaited",
        value: |status| Some(f64::from(status.awaited.is_some())),
    },
    GaugeOf {
        name: "randomness_due_timestamp_seconds",
        help: "When the awaited public value comes into being",
        value: |status| Some(status.awaited.as_ref()?.due_time?.to_f64()),
    },
    GaugeOf {
        name: "witness_quorum_missing",
        help: "1 while a draw waits for witnesses, or the next one would",
        value: |status| Some(f64::from(!status.witness_delay.is_empty())),
    },
    GaugeOf {
        name: "witnesses_failing",
        help: "Witnesses that did not cosign when they were last asked",
        value: |status| {
            let witnesses = status.witnesses.iter();
            Some(
                witnesses
                    .filter(|one| !one.problem.is_empty())
                    .count()
                    .to_f64(),
            )
        },
    },
    GaugeOf {
        name: "vacant_seats",
        help: "Vacant seats in released terms that have not ended",
        value: |status| Some(vacant_seats(status)),
    },
    GaugeOf {
        name: "log_entries",
        help: "Size of the public log",
        value: |status| Some(status.log_size.to_f64()),
    },
];

const REPORT_GAUGES: &[GaugeOf<Report>] = &[
    GaugeOf {
        name: "drift_ratio",
        help: "Share of people by which the register differs from the committed one",
        value: |report| Some(report.drift.as_ref()?.moved),
    },
    GaugeOf {
        name: "renewal_advised",
        help: "1 if the register has drifted so far that a new cycle is advised",
        value: |report| Some(f64::from(report.drift.as_ref()?.renew)),
    },
];

const BODY_GAUGES: &[GaugeOf<Body>] = &[
    GaugeOf {
        name: "seats_off",
        help: "Largest gap between a category value's seats and its exact share",
        value: |body| Some(body.seats_off),
    },
    GaugeOf {
        name: "reach",
        help: "Measured reach of the latest body, +Inf if unbounded",
        value: |body| (!body.reach_unmeasured).then(|| body.reach.unwrap_or(f64::INFINITY)),
    },
];

/// The kinds of body that have series, each with its value of the label `body`.
const BODY_LABELS: [(BodyKind, &str); 3] = [
    (BodyKind::Panel, "panel"),
    (BodyKind::Prefix, "prefix"),
    (BodyKind::Sitting, "sitting"),
];

fn labels_of(assembly: &str) -> Labels {
    vec![("assembly", assembly.to_owned())]
}

fn unreleased_terms(status: &Status) -> impl Iterator<Item = &TermStatus> {
    let terms = status.terms.iter();
    terms.filter(|term| term.state() != TermState::Released)
}

/// When the unreleased terms are due. There are no such times without a schedule.
fn due_times(status: &Status) -> impl Iterator<Item = i64> {
    // A term is due for its letters. Once those are out, it waits for replies, and is not late.
    let waiting = unreleased_terms(status).filter(|term| term.state() != TermState::Recruiting);
    waiting.filter_map(|term| term.due_time)
}

fn overdue_terms(status: &Status) -> usize {
    due_times(status).filter(|&due| due < status.time).count()
}

fn vacant_seats(status: &Status) -> f64 {
    let has_not_ended = |term: &&TermStatus| term.end_time.is_none_or(|end| end > status.time);
    let terms = status.terms.iter().filter(has_not_ended);
    terms.map(|term| f64::from(term.vacant_seats)).sum()
}

/// Of each kind, the body of the latest term: as seated where that differs, and otherwise as drawn.
fn latest_bodies<'a>(assembly: &Labels, report: &'a Report) -> Vec<(Labels, &'a Body)> {
    let mut latest = Vec::new();
    for (kind, label) in BODY_LABELS {
        let of_kind = report.bodies.iter().filter(|body| body.kind() == kind);
        if let Some(body) = of_kind.max_by_key(|body| (body.term, body.seated)) {
            let mut labels = assembly.clone();
            labels.push(("body", label.to_owned()));
            latest.push((labels, body));
        }
    }
    latest
}
