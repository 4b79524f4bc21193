//! `report`: how well the released panels mirror the population.

mod account;
mod funnel;
mod tables;
mod text;

use std::path::PathBuf;

use clap::ValueEnum;

use super::Run;
use crate::api::proto;
use crate::cli::arguments::WhichCycle;
use crate::cli::client::{Client, Connection};
use crate::cli::output::{Destination, has_extension, write_text};
use crate::error::Result;
use crate::files::output::Format;
use crate::pages::{self, AssemblyView};

/// How many of the latest log entries the minutes show.
const ENTRIES_IN_MINUTES: u64 = 200;

/// Show who is owed seats, and how well the released panels mirror the population
#[derive(clap::Args)]
pub struct Report {
    /// The assembly
    name: String,
    #[command(flatten)]
    cycle: WhichCycle,
    /// Give each category value's seats against its share, for every body
    #[arg(long)]
    shares: bool,
    /// Give each category value's seats due and held since the first term
    #[arg(long, conflicts_with = "shares")]
    account: bool,
    /// For terms from volunteers: give each group's letters, replies, pool and seats
    #[arg(long, conflicts_with_all = ["shares", "account"])]
    funnel: bool,
    /// For people without it; html is the dashboard as one file, for the minutes
    #[arg(long, value_parser = ["text", "csv", "json", "xlsx", "html"])]
    format: Option<String>,
    /// Write to this file; its ending picks the format
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Run for Report {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let report = client.report(&self.name, self.cycle).await?;

        if self.asks_for_html() {
            let page = minutes(&client, &self.name, report).await?;
            return write_text(self.output.as_deref(), &page);
        }

        let format = self.format.as_deref();
        let destination = Destination {
            format: format.and_then(|name| Format::from_str(name, false).ok()),
            path: self.output,
        };
        if self.account {
            let table = account::table(report.account.iter().flat_map(|account| &account.balances));
            destination.write(|| table.to_text(), &report, &table)
        } else if self.funnel {
            let table = funnel::table(&report.funnels);
            destination.write(|| table.to_text(), &report, &table)
        } else if self.shares {
            let table = tables::all_shares(&report.bodies);
            destination.write(|| table.to_text(), &report, &table)
        } else {
            let table = tables::measures(&report.bodies);
            destination.write(|| text::text(&report), &report, &table)
        }
    }
}

impl Report {
    fn asks_for_html(&self) -> bool {
        match &self.format {
            Some(format) => format == "html",
            None => has_extension(self.output.as_deref(), "html"),
        }
    }
}

/// The dashboard as one page of HTML.
async fn minutes(client: &Client, assembly: &str, report: proto::Report) -> Result<String> {
    let status = client.status(assembly).await?;
    let first_entry = status.log_size.saturating_sub(ENTRIES_IN_MINUTES);
    let log = client.log_entries(assembly, first_entry).await?;
    let checkpoint = client.checkpoint(assembly).await?.checkpoint;

    Ok(pages::minutes(&AssemblyView {
        status,
        report,
        log,
        checkpoint,
    }))
}
