//! Retention periods at work: `due` and `erase-due`.

use std::path::PathBuf;

use jiff::tz::TimeZone;

use super::Run;
use crate::api::proto::{EraseDueRequest, ListDueRequest, ListDueResponse, Status};
use crate::api::settings::to_wire;
use crate::cli::client::{Client, Connection};
use crate::cli::enum_words::enum_word;
use crate::cli::input::read_settings;
use crate::cli::output::Destination;
use crate::cli::terminal::{lines, say};
use crate::cli::times;
use crate::error::Result;
use crate::files::output::Table;
use crate::numbering::Time;
use crate::numerals::{count, grouped};

/// Show who and what is due to be erased; csv, xlsx and json list the ids
#[derive(clap::Args)]
pub struct Due {
    /// The assembly
    name: String,
    /// Look ahead to this day or time, as 2027-03-01 or "4 weeks" [default: now]
    #[arg(long, value_name = "TIME")]
    by: Option<String>,
    /// Try the periods in this settings file, without setting them
    #[arg(long, value_name = "FILE")]
    settings: Option<PathBuf>,
    #[command(flatten)]
    destination: Destination,
}

impl Run for Due {
    async fn run(self, connection: &Connection) -> Result<()> {
        let proposed = self.settings.as_deref().map(read_settings).transpose()?;
        let client = connection.open().await?;
        let status = client.status(&self.name).await?;
        let zone = times::zone_of(&status);

        let now = Time(status.time);
        let time = match &self.by {
            Some(text) => times::read_day_or_time(text, &zone, now)?,
            None => now,
        };
        let request = ListDueRequest {
            assembly: self.name,
            time: Some(time.0),
            retention: proposed.and_then(|settings| to_wire(&settings).retention),
            page_token: String::new(),
        };
        let due = if self.destination.is_for_people() {
            client.enrollment().list_due(request).await?.into_inner()
        } else {
            all_pages(&client, request).await?
        };

        let mut table = Table::new(&["id", "class", "due"]);
        for row in &due.rows {
            let class = enum_word(row.retention_class().as_str_name(), "RETENTION_CLASS_");
            let since = times::show(Time(row.due_time), &zone);
            let id = row.id.clone();
            table.rows.push(vec![id.into(), class.into(), since.into()]);
        }
        self.destination.write(|| text(&due, &zone), &due, &table)
    }
}

async fn all_pages(client: &Client, mut request: ListDueRequest) -> Result<ListDueResponse> {
    let mut rows = Vec::new();
    loop {
        let answer = client.enrollment().list_due(request.clone()).await?;
        let mut page = answer.into_inner();
        rows.append(&mut page.rows);

        if page.next_page_token.is_empty() {
            return Ok(ListDueResponse { rows, ..page });
        }
        request.page_token = page.next_page_token;
    }
}

fn text(due: &ListDueResponse, zone: &TimeZone) -> String {
    let batch = match due.earliest_batch_time {
        Some(time) => format!(
            "The daemon erases what is due at most once a day, and not before {}.",
            times::show(Time(time), zone)
        ),
        None => "The assembly has no [retention] periods, so the daemon erases nothing.".into(),
    };

    lines([
        format!(
            "Due by {}: {}.",
            times::show(Time(due.time), zone),
            amounts([due.due_rows, due.due_versions, due.due_details])
        ),
        format!(
            "Other leavers: {} within their periods, {} needed for a term or the next draw, {} \
             without a period.",
            grouped(due.waiting_rows),
            grouped(due.needed_rows),
            grouped(due.rows_without_period)
        ),
        batch,
    ])
}

/// Erase now what `allot due` shows, without waiting for the daemon's next batch
#[derive(clap::Args)]
pub struct EraseDue {
    /// The assembly
    name: String,
}

impl Run for EraseDue {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let request = EraseDueRequest {
            assembly: self.name,
        };
        let erased = client.enrollment().erase_due(request).await?.into_inner();

        let counts = [
            erased.erased_rows,
            erased.erased_versions,
            erased.erased_details,
        ];
        if counts == [0; 3] {
            return say("Nothing is due.");
        }
        say(format!(
            "Erased {} from the daemon's disk. Older backups and exported tables still hold them.",
            amounts(counts)
        ))
    }
}

/// For `status`. Nothing until something has been erased.
pub fn erased_line(status: &Status) -> Option<String> {
    let erased = status.retention?;
    let counts = [
        erased.erased_rows,
        erased.erased_versions,
        erased.erased_details,
    ];
    if counts == [0; 3] {
        return None;
    }

    let counts = amounts(counts);
    Some(match erased.last_batch_time {
        Some(time) => {
            let time = times::show(Time(time), &times::zone_of(status));
            format!("Erased: {counts}. The daemon's last batch was on {time}.")
        }
        None => format!("Erased: {counts}."),
    })
}

fn amounts([rows, versions, details]: [u64; 3]) -> String {
    let rows = count(rows, "row", "rows");
    let versions = count(versions, "replaced version", "replaced versions");

    if details == 0 {
        return format!("{rows} and {versions}");
    }
    let people = count(details, "person", "people");
    format!("{rows}, {versions} and the registration details of {people}")
}
