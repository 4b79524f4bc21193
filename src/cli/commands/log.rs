//! `log`: an assembly's public log.

use jiff::tz::TimeZone;

use super::Run;
use crate::api::proto::{LogEntry, WatchEventsRequest};
use crate::cli::client::{Client, Connection};
use crate::cli::output::Destination;
use crate::cli::terminal::{print, say};
use crate::cli::times;
use crate::error::{Code, Error, Result};
use crate::files::output::{Cell, Format, Table};
use crate::numbering::Time;

/// Show the public log, or follow it
#[derive(clap::Args)]
pub struct Log {
    /// The assembly
    name: String,
    /// Begin at this entry; the first is 0
    #[arg(long, value_name = "INDEX", default_value_t = 0)]
    from: u64,
    /// Go on printing entries as they come; with --format json, one object a line
    #[arg(short, long, conflicts_with = "output")]
    follow: bool,
    #[command(flatten)]
    destination: Destination,
}

impl Run for Log {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let zone = times::zone_of(&client.status(&self.name).await?);
        if self.follow {
            return self.follow(&client, &zone).await;
        }

        let entries = client.log_entries(&self.name, self.from).await?;
        let table = entry_table(&entries, &zone);
        self.destination.write(|| table.to_text(), &entries, &table)
    }
}

impl Log {
    /// Prints entries until the daemon stops, which is an error.
    async fn follow(&self, client: &Client, zone: &TimeZone) -> Result<()> {
        let request = WatchEventsRequest {
            assembly: self.name.clone(),
            start_index: self.from,
        };
        let mut events = client.draw().watch_events(request).await?.into_inner();

        let mut next = self.from;
        while let Some(entry) = events.message().await?.and_then(|event| event.entry) {
            self.print_entry(&entry, zone)?;
            next = entry.index + 1;
        }

        Err(Error::worded(
            Code::Unreachable,
            "the daemon has stopped",
            format!("when it is back, go on with --from {next}"),
        ))
    }

    fn print_entry(&self, entry: &LogEntry, zone: &TimeZone) -> Result<()> {
        if self.destination.format == Some(Format::Json) {
            return print(&(serde_json::to_string(entry).unwrap_or_default() + "\n"));
        }

        let time = times::show(Time(entry.time), zone);
        say(format!(
            "{}  {time}  {}  {}",
            entry.index, entry.actor, entry.summary
        ))
    }
}

fn entry_table(entries: &[LogEntry], zone: &TimeZone) -> Table {
    let mut table = Table::new(&["index", "time", "actor", "kind", "summary"]);
    for entry in entries {
        table.rows.push(vec![
            entry.index.into(),
            times::show(Time(entry.time), zone).into(),
            Cell::from(&entry.actor),
            Cell::from(&entry.kind),
            Cell::from(&entry.summary),
        ]);
    }
    table
}
