//! `backup` and `restore`.

use std::fs::File;
use std::io::BufReader;
use std::path::PathBuf;

use tokio_stream::StreamExt;

use super::client::Client;
use super::common::{read_small_text, save, say};
use crate::api::proto::{BackupRequest, ListAssembliesRequest};
use crate::assembly::timeline::summary;
use crate::daemon::Tokens;
use crate::daemon::clock::{Clock, SystemClock};
use crate::error::{Code, Error, Result};
use crate::files::output;
use crate::numerals::grouped;
use crate::store::restore::{Terms, restore as unpack};

#[derive(clap::Args)]
pub struct Backup {
    /// The file to write, or - for standard output. It holds personal data and keys, and is not encrypted
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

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
    /// Go on although the backup does not reach a checkpoint, or one is lacking. The reason shows in every report for ever
    #[arg(long, value_name = "REASON")]
    fork: Option<String>,
}

pub async fn backup(args: Backup, client: Client) -> Result<()> {
    let pieces = client.admin().backup(BackupRequest {}).await?.into_inner();
    let bytes = save(
        &args.output,
        pieces.map(|piece| piece.map(|piece| piece.data)),
    )
    .await?;
    output::note(&format!(
        "Wrote the backup to {} ({} bytes). It holds personal data and keys.",
        args.output.display(),
        grouped(bytes)
    ));
    let lacking: Vec<_> = client
        .enrollment()
        .list_assemblies(ListAssembliesRequest {})
        .await?
        .into_inner()
        .unavailable
        .into_keys()
        .collect();
    if lacking.is_empty() {
        return Ok(());
    }
    Err(Error::worded(
        Code::Storage,
        format!(
            "the backup lacks {}, which the daemon cannot open",
            lacking.join(", ")
        ),
        "keep the older backups, and see `allot list`",
    ))
}

pub fn restore(args: &Restore) -> Result<()> {
    let checkpoints = args
        .checkpoint
        .iter()
        .map(|path| read_small_text(path))
        .collect::<Result<_>>()?;
    let file =
        File::open(&args.backup).map_err(|error| Error::file("read", &args.backup, error))?;
    for timeline in unpack(
        BufReader::new(file),
        &args.data,
        &Terms {
            checkpoints,
            fork: args.fork.clone(),
            time: SystemClock.now(),
        },
    )? {
        timeline.log.last().map_or(Ok(()), |last| {
            say(format!(
                "{}: {}",
                timeline.name(),
                summary(&last.entry.event)
            ))
        })?;
    }
    // Whoever restores may have lost the old admin token with the old disk. Without tokens, the first start makes one.
    if let Err(error) = Tokens::recover(&args.data, false, SystemClock.now())
        && error.code != Code::NotFound
    {
        return Err(error);
    }
    say(format!(
        "Restored. Start it with `allot serve --data {}`, and publish new checkpoints.",
        args.data.display()
    ))?;
    say(
        "The backup's tokens hold, and admin.token is a new one. Repeat any erasure or revocation made since the backup.",
    )
}
