//! `status`: where an assembly stands, and its calendar.

use super::client::Client;
use super::common::{Shown, Zone, enum_word, lines};
use crate::api::proto::{Status, TermState};
use crate::api::settings;
use crate::error::Result;
use crate::files::output::{Cell, Table};
use crate::numerals::count;

#[derive(clap::Args)]
pub struct Args {
    /// The assembly
    name: String,
    #[command(flatten)]
    shown: Shown,
}

pub async fn run(args: Args, client: Client) -> Result<()> {
    let status = client.status(&args.name).await?;
    let (table, settings) = (
        calendar(&status),
        settings::from_wire(status.settings.clone())?,
    );
    let text = || {
        let stage = enum_word(status.stage().as_str_name(), "STAGE_");
        let terms = settings.panel_sizes.len();
        let cycle = if status.cycle == 0 {
            String::new()
        } else {
            format!(
                ", cycle {}, {} of {terms} terms released",
                status.cycle, status.terms_released
            )
        };
        let (people, method, entropy) = (
            count(status.people, "person", "people"),
            settings.method.name(),
            settings.entropy.name(),
        );
        let head = [
            format!("{}: {stage}{cycle}", status.name),
            format!("{people} enrolled; method {method}; randomness {entropy}"),
            String::new(),
        ];
        lines(head) + &without_empty_columns(&table).to_text() + &lines(foot(&status))
    };
    args.shown.any(text, &status, &table)
}

fn foot(status: &Status) -> Vec<String> {
    let mut foot = vec![String::new()];
    foot.extend((!status.halted.is_empty()).then(|| {
        format!(
            "STOPPED: no changes are taken until the daemon is restarted, because {}.",
            status.halted
        )
    }));
    foot.push(format!("Next: {}.", status.next_step));
    foot.extend(status.progress.iter().map(|progress| {
        format!(
            "Planning: {}, {} of {}.",
            progress.phase, progress.done, progress.total
        )
    }));
    foot.extend(
        status
            .notices
            .iter()
            .map(|notice| format!("Notice: {notice}")),
    );
    foot.push(format!(
        "Log: {}, signed by {}",
        count(status.log_size, "entry", "entries"),
        status.verifier_key
    ));
    foot
}

fn calendar(status: &Status) -> Table {
    let zone = Zone::of(status);
    let mut table = Table::new(&[
        "cycle", "term", "seats", "state", "due", "starts", "ends", "letters", "vacant",
    ]);
    for term in &status.terms {
        let state = if term.wave_open {
            format!("wave {} open", term.waves)
        } else {
            enum_word(term.state().as_str_name(), "TERM_STATE_")
        };
        let mut row = vec![
            term.cycle.into(),
            term.term.into(),
            term.seats.into(),
            state.into(),
        ];
        row.extend([term.due_time, term.start_time, term.end_time].map(|time| zone.cell(time)));
        row.extend(
            [
                (term.waves > 0).then_some(term.letters),
                (term.state() == TermState::Released).then_some(term.vacant_seats),
            ]
            .map(Cell::from),
        );
        table.rows.push(row);
    }
    table
}

pub fn without_empty_columns(table: &Table) -> Table {
    let used: Vec<_> = (0..table.columns.len())
        .filter(|&column| table.rows.iter().any(|row| row[column] != Cell::Empty))
        .collect();
    Table {
        columns: used
            .iter()
            .map(|&column| table.columns[column].clone())
            .collect(),
        rows: table
            .rows
            .iter()
            .map(|row| used.iter().map(|&column| row[column].clone()).collect())
            .collect(),
    }
}
