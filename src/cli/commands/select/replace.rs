//! `replace`: fills the seats of members who drop out.

use super::record_file::RecordFile;
use super::stopping::until_stopped;
use crate::cli::client::Connection;
use crate::cli::commands::Run;
use crate::cli::progress::Bar;
use crate::cli::times;
use crate::error::Result;
use crate::verify::lottery::{Departures, Record};

/// Fill by lot the seats of members who drop out of a panel that `select` drew
#[derive(clap::Args)]
pub struct Replace {
    /// The members who drop out
    #[arg(long, value_name = "ID,...", value_delimiter = ',', required = true)]
    left: Vec<String>,
    /// Other volunteers who can no longer be asked
    #[arg(long, value_name = "ID,...", value_delimiter = ',')]
    unavailable: Vec<String>,
    /// If the quotas cannot hold, fill the seats all the same, and break them as little as possible
    #[arg(long)]
    relax: bool,
    #[command(flatten)]
    file: Box<RecordFile>,
}

impl Run for Replace {
    const IS_OFFLINE: bool = true;

    async fn run(self, _: &Connection) -> Result<()> {
        until_stopped(move |bar| self.file.advance(|record| self.replace(record, bar))).await
    }
}

impl Replace {
    fn replace(&self, record: &mut Record, bar: &Bar) -> Result<()> {
        let departures = Departures {
            members: &self.left,
            others: &self.unavailable,
            may_relax: self.relax,
        };
        let replaced = record.replace(departures, times::now(), bar);
        bar.clear();
        replaced
    }
}
