//! The latest entries of the public log.

use std::cmp::Reverse;

use jiff::tz::TimeZone;
use maud::{Markup, html};

use super::parts::{TableRow, folded, table, text};
use super::shown_cycle::ShownCycle;
use super::{times, words};
use crate::api::proto::LogEntry;
use crate::convert::Convert;
use crate::numbering::Time;

/// So many entries are shown open, and older ones are folded away.
const SHOWN: usize = 8;

const COLUMNS: [&str; 4] = ["Entry", "When", "What happened", "By"];

pub fn section(cycle: &ShownCycle) -> Option<Markup> {
    let mut entries: Vec<&LogEntry> = cycle.view.log.iter().collect();
    if entries.is_empty() {
        return None;
    }
    entries.sort_by_key(|entry| Reverse(entry.index));

    let rows: Vec<TableRow> = entries
        .iter()
        .map(|entry| row(entry, &cycle.zone))
        .collect();
    let (latest, earlier) = rows.split_at(rows.len().min(SHOWN));
    let log_size = cycle.status.log_size;

    Some(html! {
        p {
            "Newest first."
            @if log_size > rows.len().to_u64() {
                " These are the latest " (rows.len()) " of " (words::grouped(log_size))
                " entries; the bundle has them all."
            }
        }
        div.card.log {
            (table("Latest log entries", &COLUMNS, latest))
            @if !earlier.is_empty() {
                @let summary = format!("Earlier entries ({})", earlier.len());
                (folded(&summary, table("Earlier log entries", &COLUMNS, earlier)))
            }
        }
    })
}

fn row(entry: &LogEntry, zone: &TimeZone) -> TableRow {
    let what_happened = if entry.summary.is_empty() {
        &entry.kind
    } else {
        &entry.summary
    };

    vec![
        text(format!("No. {}", entry.index)),
        text(times::minute(zone, Time(entry.time))),
        words::sentence(what_happened),
        words::label(&entry.actor),
    ]
}
