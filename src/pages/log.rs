//! The public log, and how an outsider checks it.

use maud::{Markup, html};

use super::cycle::{Cycle, Medium};
use super::parts::{Row, folded, table, text};
use super::words;
use crate::api::proto::{Entropy, LogEntry};

/// Older entries are folded away.
const SHOWN: usize = 8;
const COLUMNS: [&str; 4] = ["Entry", "When", "What happened", "By"];

pub fn how_to_verify(cycle: &Cycle) -> Markup {
    let status = cycle.status;
    let (bundle, checkpoint) = (
        format!("{}.bundle", status.name),
        format!("{}.checkpoint", status.name),
    );
    let verify = format!("allot verify {bundle} --key {}", status.verifier_key);
    html! {
        p { "Every step is written to a signed log that holds no personal data. " (randomness(cycle.entropy())) }
        ol.card.steps {
            li {
                strong { "Get the record. " }
                @if cycle.medium == Medium::Served {
                    a href=(cycle.download("bundle")) download=(bundle) { "Download the public bundle" } "."
                } @else {
                    "Ask the council for the public bundle, which it makes with:"
                    pre { code { "allot export " (status.name) " --output " (bundle) } }
                }
            }
            li {
                strong { "Check it on your own computer. " }
                "This tests the signatures, the order of the steps and any beacon numbers. Compare the key with one "
                "that the council has published elsewhere."
                pre { code { (verify) } }
            }
            li {
                strong { "Keep today’s checkpoint. " }
                @if cycle.medium == Medium::Served {
                    a href=(cycle.download("checkpoint")) download=(checkpoint) { "Download the checkpoint" } "."
                } @else {
                    "Save the text below as " code { (checkpoint) } "."
                }
                " With a later bundle, it shows that nothing up to today was rewritten."
                pre { code { (verify) " --since " (checkpoint) } }
            }
        }
        @if !cycle.view.checkpoint.is_empty() {
            h3 { "Today’s signed checkpoint" }
            pre { code { (cycle.view.checkpoint) } }
        }
        p.quiet {
            "The public bundle cannot show that the register is true, or repeat the draw. An auditor can repeat every "
            "step from the fuller bundle that " code { "allot export " (status.name) " --auditor" } " makes."
        }
    }
}

fn randomness(entropy: Entropy) -> &'static str {
    match entropy {
        Entropy::Unspecified | Entropy::Local => {
            "The random numbers come from the operator’s own computer, so you must trust the operator not to have \
             chosen them."
        }
        Entropy::Drand => {
            "The random numbers come from drand, a public beacon, and each is named in the log before it exists."
        }
        Entropy::Ceremony => {
            "The random numbers come from public ceremonies, each described in the log beforehand. Witnesses must \
             confirm that the numbers entered are the ones they saw."
        }
    }
}

pub fn section(cycle: &Cycle) -> Option<Markup> {
    let mut entries: Vec<&LogEntry> = cycle.view.log.iter().collect();
    entries.sort_by_key(|entry| std::cmp::Reverse(entry.index));
    let rows: Vec<Row> = entries.iter().map(|entry| row(cycle, entry)).collect();
    let (latest, earlier) = rows.split_at(rows.len().min(SHOWN));
    (!rows.is_empty()).then(|| {
        html! {
            p {
                "Newest first."
                @if cycle.status.log_size > rows.len() as u64 {
                    " These are the latest " (rows.len()) " of " (words::grouped(cycle.status.log_size))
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
        }
    })
}

fn row(cycle: &Cycle, entry: &LogEntry) -> Row {
    let what = if entry.summary.is_empty() {
        &entry.kind
    } else {
        &entry.summary
    };
    vec![
        text(format!("No. {}", entry.index)),
        text(cycle.zone.minute(entry.time)),
        words::sentence(what),
        words::label(&entry.actor),
    ]
}
