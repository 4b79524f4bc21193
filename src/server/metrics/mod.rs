//! What `/metrics` says. Figures about assemblies are read afresh for each scrape, and only those that the caller may see.

mod traffic;

use std::sync::atomic::AtomicU64;

use prometheus_client::encoding::prometheus_text;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::registry::Registry;

pub use prometheus_text::CONTENT_TYPE;
pub use traffic::{Call, Traffic};

use super::access::Caller;
use crate::api::proto::{Body, BodyKind, Report, Status, TermState, TermStatus};
use crate::daemon::Daemon;
use crate::error::{Error, Result};

type Labels = Vec<(&'static str, String)>;
type Gauges = Family<Labels, Gauge<f64, AtomicU64>>;
/// A gauge's name, its help text, and its value if it has one.
type Figure<T> = (&'static str, &'static str, fn(&T) -> Option<f64>);

const OF_STATUS: &[Figure<Status>] = &[
    (
        "halted",
        "1 if a failed write has stopped all changes",
        |status| Some((!status.halted.is_empty()).into()),
    ),
    ("people", "People in the register", |status| {
        Some(status.people as f64)
    }),
    (
        "cycle",
        "The latest cycle, or 0 before the first commitment",
        |status| Some(status.cycle.into()),
    ),
    ("terms_released", "Terms released in this cycle", |status| {
        Some(status.terms_released.into())
    }),
    (
        "terms_remaining",
        "Terms still to be released in this cycle",
        |status| Some(unreleased(status).count() as f64),
    ),
    (
        "next_term_due_timestamp_seconds",
        "When the next term is to be drawn",
        |status| {
            unreleased(status)
                .find_map(|term| term.due_time)
                .map(|time| time as f64)
        },
    ),
    (
        "terms_overdue",
        "Terms past their due time and not released",
        |status| {
            Some(
                unreleased(status)
                    .filter(|term| term.due_time.is_some_and(|due| due < status.time))
                    .count() as f64,
            )
        },
    ),
    (
        "awaiting_randomness",
        "1 while a public value is awaited",
        |status| Some(status.awaited.is_some().into()),
    ),
    (
        "randomness_due_timestamp_seconds",
        "When the awaited public value comes into being",
        |status| status.awaited.as_ref()?.due_time.map(|time| time as f64),
    ),
    (
        "vacant_seats",
        "Vacant seats in released terms that have not ended",
        |status| {
            let current = status
                .terms
                .iter()
                .filter(|term| term.end_time.is_none_or(|end| end > status.time));
            Some(current.map(|term| f64::from(term.vacant_seats)).sum())
        },
    ),
    ("log_entries", "Size of the public log", |status| {
        Some(status.log_size as f64)
    }),
];

const OF_REPORT: &[Figure<Report>] = &[
    (
        "drift_ratio",
        "Share of people by which the register differs from the committed one",
        |report| Some(report.drift.as_ref()?.moved),
    ),
    (
        "renewal_advised",
        "1 if the register has drifted so far that a new cycle is advised",
        |report| Some(report.drift.as_ref()?.renew.into()),
    ),
];

const OF_BODY: &[Figure<Body>] = &[
    (
        "seats_off",
        "Largest gap between a category value's seats and its exact share",
        |body| Some(body.seats_off),
    ),
    (
        "reach",
        "Measured reach of the latest body, +Inf if unbounded",
        |body| Some(body.reach.unwrap_or(f64::INFINITY)),
    ),
];

fn unreleased(status: &Status) -> impl Iterator<Item = &TermStatus> {
    status
        .terms
        .iter()
        .filter(|term| term.state() != TermState::Released)
}

/// A token for one assembly gets that assembly's series and nothing about the daemon as a whole.
pub fn render(daemon: &Daemon, traffic: &Traffic, caller: &Caller) -> Result<String> {
    let visible = |name: &str| caller.admit(name, false).is_ok();
    let (mut statuses, mut reports) = (Vec::new(), Vec::new());
    for assembly in daemon
        .assemblies()
        .iter()
        .filter(|assembly| visible(assembly.name()))
    {
        statuses.push((named(assembly.name()), assembly.status()));
        reports.extend(
            assembly
                .last_report()
                .map(|report| (named(assembly.name()), report)),
        );
    }
    let mut registry = Registry::with_prefix("allot");
    add(
        &mut registry,
        OF_STATUS,
        statuses
            .iter()
            .map(|(labels, status)| (labels.clone(), status))
            .collect(),
    );
    add(
        &mut registry,
        OF_REPORT,
        reports
            .iter()
            .map(|(labels, report)| (labels.clone(), &**report))
            .collect(),
    );
    add(
        &mut registry,
        OF_BODY,
        reports
            .iter()
            .flat_map(|(labels, report)| latest_bodies(labels, report))
            .collect(),
    );

    let closed = daemon
        .unavailable()
        .into_keys()
        .filter(|name| visible(name))
        .map(|name| (named(&name), 0.0));
    let open = statuses.into_iter().map(|(labels, _)| (labels, 1.0));
    gauge(
        &mut registry,
        "assembly_up",
        "0 if the stored data could not be opened",
        open.chain(closed),
    );
    if caller.scope().is_none() {
        let age = daemon.dir().last_backup().map_or(f64::INFINITY, |time| {
            daemon.now().saturating_sub(time) as f64
        });
        gauge(
            &mut registry,
            "backup_age_seconds",
            "Time since the last backup, +Inf if none",
            [(Vec::new(), age)],
        );
        let version = vec![("version", env!("CARGO_PKG_VERSION").to_owned())];
        gauge(&mut registry, "build_info", "Always 1", [(version, 1.0)]);
        traffic.register(&mut registry);
    }
    let mut text = String::new();
    prometheus_text::encode(&mut text, &registry)
        .map_err(|_| Error::internal("cannot encode the metrics"))?;
    Ok(text)
}

fn named(assembly: &str) -> Labels {
    vec![("assembly", assembly.to_owned())]
}

/// Of each kind, the body of the latest term: as seated where that differs, and otherwise as drawn.
fn latest_bodies<'a>(assembly: &Labels, report: &'a Report) -> Vec<(Labels, &'a Body)> {
    let latest = |(kind, name): (BodyKind, &str)| {
        let body = report
            .bodies
            .iter()
            .filter(|body| body.kind() == kind)
            .max_by_key(|body| (body.term, body.seated))?;
        Some((
            [assembly.clone(), vec![("body", name.to_owned())]].concat(),
            body,
        ))
    };
    let kinds = [
        (BodyKind::Panel, "panel"),
        (BodyKind::Prefix, "prefix"),
        (BodyKind::Sitting, "sitting"),
    ];
    kinds.into_iter().filter_map(latest).collect()
}

fn add<T>(registry: &mut Registry, figures: &[Figure<T>], subjects: Vec<(Labels, &T)>) {
    for (name, help, value) in figures {
        gauge(
            registry,
            name,
            help,
            subjects
                .iter()
                .filter_map(|(labels, of)| Some((labels.clone(), value(of)?))),
        );
    }
}

fn gauge(
    registry: &mut Registry,
    name: &str,
    help: &str,
    series: impl IntoIterator<Item = (Labels, f64)>,
) {
    let family = Gauges::default();
    for (labels, value) in series {
        family.get_or_create(&labels).set(value);
    }
    registry.register(name, help, family);
}
