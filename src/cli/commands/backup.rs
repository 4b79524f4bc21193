//! `backup` and `restore`.

use std::io::BufReader;
use std::path::PathBuf;

use tokio_stream::StreamExt;

use super::Run;
use crate::api::proto::BackupRequest;
use crate::cli::client::Connection;
use crate::cli::download::save;
use crate::cli::input::{open_file, read_checkpoints};
use crate::cli::terminal::{note, say};
use crate::daemon::Tokens;
use crate::daemon::clock::{Clock, SystemClock};
use crate::error::{Code, Error, Result};
use crate::numerals::grouped;
use crate::store::restore::{RestoreOptions, restore};
use crate::wording::summary;

/// Save a consistent copy of everything from the running daemon
#[derive(clap::Args)]
pub struct Backup {
    /// The file to write, or - for standard output. It holds personal data and keys, and is not
    /// encrypted
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

impl Run for Backup {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let pieces = client.admin().backup(BackupRequest {}).await?.into_inner();
        let bytes = save(&self.output, pieces.map(|piece| Ok(piece?.data))).await?;
        note(&format!(
            "Wrote the backup to {} ({} bytes). It holds personal data and keys.",
            self.output.display(),
            grouped(bytes)
        ));

        let unavailable = client.assemblies().await?.unavailable;
        if unavailable.is_empty() {
            return Ok(());
        }
        let names = unavailable.into_keys().collect::<Vec<_>>().join(", ");
        Err(Error::worded(
            Code::Storage,
            format!("the backup lacks {names}, which the daemon cannot open"),
            "keep the older backups, and see `allot list`",
        ))
    }
}

/// Fill an empty data directory from a backup
#[derive(clap::Args)]
pub struct Restore {
    /// A file from `allot backup`
    backup: PathBuf,
    /// The data directory to fill; it must be empty or new
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
    /// The latest published checkpoint of an assembly; give one for each
    #[arg(long, value_name = "FILE")]
    checkpoint: Vec<PathBuf>,
    /// Go on although the backup does not reach a checkpoint, or one is lacking. The reason shows
    /// in every report for ever
    #[arg(long, value_name = "REASON")]
    fork: Option<String>,
}

impl Run for Restore {
    const IS_OFFLINE: bool = true;

    async fn run(self, _: &Connection) -> Result<()> {
        let options = RestoreOptions {
            checkpoints: read_checkpoints(&self.checkpoint)?,
            fork: self.fork,
            time: SystemClock.now(),
        };
        let backup = BufReader::new(open_file(&self.backup)?);

        for timeline in restore(backup, &self.data, &options)? {
            if let Some(last) = timeline.log.last() {
                let summary = summary(&last.entry.event);
                say(format!("{}: {summary}", timeline.name()))?;
            }
        }

        // Whoever restores may have lost the old admin token with the old disk. If the backup has
        // no tokens, the daemon's first start makes one.
        if let Err(error) = Tokens::recover(&self.data, false, SystemClock.now())
            && error.code != Code::NotFound
        {
            return Err(error);
        }

        say(format!(
            "Restored. Start it with `allot serve --data {}`, and publish new checkpoints.",
            self.data.display()
        ))?;
        say(
            "The backup's tokens hold, and admin.token is a new one. Repeat any erasure or \
             revocation made since the backup.",
        )
    }
}
