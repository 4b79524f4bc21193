//! `status`: where an assembly stands, and its calendar.

use super::Run;
use super::panels::nobody_invited;
use super::retention::erased_line;
use super::volunteers::outlook_for_status;
use crate::api::proto::{self, TermState};
use crate::api::settings::from_wire;
use crate::assembly::settings::Settings;
use crate::cli::client::Connection;
use crate::cli::enum_words::enum_word;
use crate::cli::output::Destination;
use crate::cli::terminal::lines;
use crate::cli::times;
use crate::convert::Convert;
use crate::error::Result;
use crate::files::output::{Cell, Table};
use crate::numbering::Time;
use crate::numerals::count;

/// How many rows of the calendar the text has, if there is no last term.
const ENDLESS_ROWS: usize = 20;

/// Show the calendar, what is awaited and what comes next
#[derive(clap::Args)]
pub struct Status {
    /// The assembly
    name: String,
    #[command(flatten)]
    destination: Destination,
}

impl Run for Status {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let status = client.status(&self.name).await?;
        let settings = from_wire(status.settings.clone())?;
        let calendar = calendar(&status);

        let outlook = match self.destination.is_for_people() {
            true => outlook_for_status(&client, &status).await,
            false => Vec::new(),
        };
        let text = || {
            let calendar = with_uninvited_seats(calendar.clone(), &status);
            let calendar = calendar_text(calendar.without_empty_columns(), &settings);
            format!(
                "{}\n{calendar}\n{}{}",
                head(&status, &settings),
                lines(outlook),
                foot(&status)
            )
        };
        self.destination.write(text, &status, &calendar)
    }
}

fn head(status: &proto::Status, settings: &Settings) -> String {
    let stage = enum_word(status.stage().as_str_name(), "STAGE_");
    let cycle = match status.cycle {
        0 => String::new(),
        cycle if settings.endless => {
            let released = count(status.terms_released, "term", "terms");
            format!(", cycle {cycle}, {released} released and no last term")
        }
        cycle => format!(
            ", cycle {cycle}, {} of {} terms released",
            status.terms_released,
            settings.panel_sizes.len()
        ),
    };
    let people = count(status.people, "person", "people");
    let method = settings.method.name();
    let entropy = settings.entropy.name();

    lines([
        format!("{}: {stage}{cycle}", status.name),
        format!("{people} enrolled; method {method}; randomness {entropy}"),
    ])
}

fn calendar(status: &proto::Status) -> Table {
    let zone = times::zone_of(status);
    let time_cell = |time: Option<i64>| Cell::from(time.map(|time| times::show(Time(time), &zone)));

    let mut table = Table::new(&[
        "cycle", "term", "seats", "state", "due", "starts", "ends", "letters", "vacant",
    ]);
    for term in &status.terms {
        let state = if term.wave_open {
            format!("wave {} open", term.waves)
        } else {
            enum_word(term.state().as_str_name(), "TERM_STATE_")
        };
        let letters = (term.waves > 0).then_some(term.letters);
        let vacant = (term.state() == TermState::Released).then_some(term.vacant_seats);

        table.rows.push(vec![
            term.cycle.into(),
            term.term.into(),
            term.seats.into(),
            state.into(),
            time_cell(term.due_time),
            time_cell(term.start_time),
            time_cell(term.end_time),
            letters.into(),
            vacant.into(),
        ]);
    }
    table
}

/// For people, seats are vacant until somebody is invited. Programs keep the count of the log.
fn with_uninvited_seats(mut calendar: Table, status: &proto::Status) -> Table {
    for (row, term) in calendar.rows.iter_mut().zip(&status.terms) {
        if let Some(vacant) = row.last_mut().filter(|_| term.uninvited_seats > 0) {
            *vacant = term.uninvited_seats.into();
        }
    }
    calendar
}

fn calendar_text(mut calendar: Table, settings: &Settings) -> String {
    let earlier = calendar.rows.len().saturating_sub(ENDLESS_ROWS);
    if !settings.endless || earlier == 0 {
        return calendar.to_text();
    }

    calendar.rows.drain(..earlier);
    let earlier = count(earlier.to_u64(), "earlier term", "earlier terms");
    format!(
        "{}Not shown: {earlier}. --format csv lists all.\n",
        calendar.to_text()
    )
}

fn reply_periods(status: &proto::Status) -> impl Iterator<Item = String> {
    let zone = times::zone_of(status);
    status.terms.iter().filter_map(move |term| {
        let until = times::show(Time(term.replies_due_time?), &zone);
        Some(format!(
            "Replies for term {} are due by {until}.",
            term.term
        ))
    })
}

fn foot(status: &proto::Status) -> String {
    let mut foot = Vec::new();

    if !status.halted.is_empty() {
        foot.push(format!(
            "STOPPED: no changes are taken until the daemon is restarted, because {}.",
            status.halted
        ));
    }
    if !status.held.is_empty() {
        foot.push(format!(
            "HELD: nothing is drawn or erased unasked, because {}.",
            status.held
        ));
    }
    foot.extend(nobody_invited(status.terms.iter()));
    foot.extend(reply_periods(status));
    foot.push(format!("Next: {}.", status.next_step));

    if let Some(progress) = &status.progress {
        foot.push(format!(
            "Planning: {}, {} of {}.",
            progress.phase, progress.done, progress.total
        ));
    }
    for warning in status.warnings() {
        foot.push(format!("Warning: {warning}."));
    }
    if !status.once_in_warning.is_empty() {
        foot.push(format!("Warning: {}.", status.once_in_warning));
    }
    if status.once_in > 0 {
        let terms = count(status.once_in, "term", "terms");
        foot.push(format!(
            "For the next term, nobody sits twice within {terms}."
        ));
    }
    foot.extend(erased_line(status));
    for notice in &status.notices {
        foot.push(format!("Notice: {notice}"));
    }

    let entries = count(status.log_size, "entry", "entries");
    foot.push(format!("Log: {entries}, signed by {}", status.verifier_key));
    lines(foot)
}
