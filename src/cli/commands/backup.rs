//! `backup`, and in its folder `check-backup` and `restore`.

mod encryption;
mod inventory;
mod receiving;
mod rehearsal;
mod restore;
mod rotation;

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use clap::ArgGroup;
use tempfile::NamedTempFile;

use self::encryption::{Identities, RecipientOptions, Recipients};
use self::receiving::{Received, receive, write_failed};
use self::rehearsal::Rehearsal;
pub use self::restore::{CheckBackup, Restore, refuse_backup};
use self::rotation::{Kind, Rotation};
use super::Run;
use crate::cli::client::{Client, Connection};
use crate::cli::terminal::{note, warn};
use crate::convert::Convert;
use crate::daemon::clock::{Clock, SystemClock};
use crate::error::{Code, Error, Result};
use crate::files::output::Screened;
use crate::numerals::{count, grouped};
use crate::store::{backup, durable};
use inventory::Inventory;

const NOTES: &str = "\
    A backup holds personal data and keys. It never replaces or prunes one that holds more. If the \
    daemon cannot read an assembly, the others are still saved, and the exit status is 1.";

/// Save a consistent copy of everything from the running daemon
#[derive(clap::Args)]
#[command(after_help = NOTES)]
#[command(group = ArgGroup::new("target").args(["output", "folder"]).required(true))]
pub struct Backup {
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write a numbered and dated file into this folder, and prove that it restores
    #[arg(long, value_name = "DIR")]
    folder: Option<PathBuf>,
    /// Then delete all but the newest N complete backups in that folder; at least 2
    #[arg(long, value_name = "N", conflicts_with = "output")]
    #[arg(value_parser = clap::value_parser!(u32).range(2..))]
    keep: Option<u32>,
    /// Where to make the temporary directory for that proof [default: the system's, or TMPDIR]
    #[arg(long, value_name = "DIR", conflicts_with = "output")]
    scratch: Option<PathBuf>,
    #[command(flatten)]
    recipients: RecipientOptions,
}

impl Run for Backup {
    async fn run(self, connection: &Connection) -> Result<()> {
        let (recipients, identities) = self.recipients.read()?;
        let order = Order {
            client: connection.open().await?,
            recipients,
            identities,
        };

        match (self.folder, self.output) {
            (Some(folder), _) => save_in_folder(order, &folder, self.keep, self.scratch).await,
            (None, Some(path)) => save_as_file(order, &path).await,
            (None, None) => Err(Error::internal("a backup has no target")),
        }
    }
}

/// Whom to ask for a backup, and how to encrypt it.
struct Order {
    client: Client,
    recipients: Recipients,
    /// These open it again.
    identities: Identities,
}

async fn save_as_file(order: Order, path: &Path) -> Result<()> {
    if path == Path::new("-") {
        let stdout = Screened::new(io::stdout());
        let received = receive(&order.client, stdout, path, order.recipients).await?;
        return report(&received, path);
    }
    // A device or a pipe cannot be replaced, only written to.
    if path.metadata().is_ok_and(|existing| !existing.is_file()) {
        let device = File::options().write(true).open(path);
        let device = Screened::new(device.map_err(|error| write_failed(path, &error))?);
        let received = receive(&order.client, device, path, order.recipients).await?;
        return report(&received, path);
    }

    let folder = path.parent().unwrap_or(Path::new("."));
    let draft = Draft::take(order, folder, path).await?;

    if path.exists() && !draft.received.contents.missing.is_empty() {
        let aside = unused_name(path, "incomplete");
        return report(&draft.save_as(&aside)?, &aside);
    }
    if let Some(lost) = draft.loss_against(path) {
        let aside = unused_name(path, "emptier");
        draft.save_as(&aside)?;
        return Err(Error::worded(
            Code::WrongState,
            format!(
                "{} holds {lost} than the new backup, which therefore went to {}",
                path.display(),
                aside.display()
            ),
            "check that the daemon runs on the right data directory; if it does, move the older \
             file away",
        ));
    }
    report(&draft.save_as(path)?, path)
}

async fn save_in_folder(
    order: Order,
    folder: &Path,
    keep: Option<u32>,
    scratch: Option<PathBuf>,
) -> Result<()> {
    durable::create_folder(folder)?;
    let identities = order.identities.clone();
    let draft = Draft::take(order, folder, folder).await?;

    let mut kind = Kind::of(&draft.received.contents);
    let mut failure = None;
    if kind == Kind::Complete {
        let rehearsal = Rehearsal {
            backup: draft.file.path().to_owned(),
            identities,
            checkpoints: Vec::new(),
            scratch,
        };
        failure = rehearsal.run().await.err();
    }
    if failure.is_some() {
        kind = Kind::Unproven;
    }

    let rotation = Rotation::read(folder)?;
    let mut path = rotation.next_path(kind, SystemClock.now());
    if draft.received.is_encrypted {
        path.add_extension("age");
    }
    let received = draft.save_as(&path)?;
    if let Some(failure) = failure {
        return Err(unproven(&path, &failure));
    }
    report(&received, &path)?;

    if kind == Kind::Empty && rotation.has_complete_backups() {
        return Err(Error::worded(
            Code::WrongState,
            "the daemon has no assembly, although older backups do; none of them was deleted",
            "check that the data disk is mounted, and that the daemon runs on the right directory",
        ));
    }
    if kind == Kind::Empty {
        warn("the daemon has no assembly, so no older backup was deleted");
        return Ok(());
    }
    note("It restores.");

    // The listing is from before the new backup, which is one of those to keep.
    keep.map_or(Ok(()), |keep| rotation.prune(keep - 1, &received.contents))
}

fn unproven(path: &Path, failure: &Error) -> Error {
    Error::worded(
        Code::NotVerified,
        format!(
            "the backup went to {}, but restoring it as a check failed, so no older one was \
             deleted: {}",
            path.display(),
            failure.cause()
        ),
        "if the check lacked room, give --scratch; otherwise keep the older backups, and see the \
         daemon's log",
    )
}

/// A backup that is on disk and has been read back, but has no name yet.
struct Draft {
    file: NamedTempFile,
    received: Received,
}

impl Draft {
    /// `shown` is its name in messages.
    async fn take(order: Order, folder: &Path, shown: &Path) -> Result<Self> {
        let failed = |error| write_failed(shown, &error);

        let file = rotation::draft_in(folder).map_err(failed)?;
        let out = file.as_file().try_clone().map_err(failed)?;
        let received = receive(&order.client, out, shown, order.recipients).await?;
        file.as_file().sync_all().map_err(failed)?;

        backup::check(order.identities.open(file.path())?)?;
        Ok(Self { file, received })
    }

    /// What the file at `path` holds beyond this backup, in words.
    fn loss_against(&self, path: &Path) -> Option<String> {
        let contents = &self.received.contents;
        if let Inventory::Whole(older) = inventory::read(path) {
            let lost = contents.losses_since(&older);
            return (!lost.is_empty()).then(|| format!("more of {}", lost.join(", ")));
        }

        // Another program may have encrypted it, and then only its size is known.
        let older_size = path.metadata().ok()?.len();
        let size = self.file.as_file().metadata().ok()?.len();
        (contents.is_empty() && older_size > size).then(|| "more".into())
    }

    fn save_as(self, path: &Path) -> Result<Received> {
        let failed = |error| write_failed(path, &error);

        let placed = self.file.persist(path);
        placed.map_err(|error| failed(error.error))?;
        durable::sync_parent(path).map_err(failed)?;

        if self.received.is_encrypted {
            inventory::write_list(path, &self.received.contents)?;
        }
        Ok(self.received)
    }
}

/// `PATH.MARK`, or `PATH.MARK-2` and so on.
fn unused_name(path: &Path, mark: &str) -> PathBuf {
    let mut unused = path.with_added_extension(mark);
    let mut number = 1_u64;
    while unused.symlink_metadata().is_ok() {
        number += 1;
        unused = path.with_added_extension(format!("{mark}-{number}"));
    }
    unused
}

/// Fails if the backup is incomplete.
fn report(received: &Received, path: &Path) -> Result<()> {
    let path = path.display();
    let contents = &received.contents;

    if !contents.missing.is_empty() {
        let missing = Vec::from_iter(contents.missing.iter().cloned()).join(", ");
        let saved = contents.assemblies.len().to_u64();
        return Err(Error::worded(
            Code::Storage,
            format!(
                "the backup lacks {missing}, which the daemon cannot read; {} went to {path}, \
                 and no older backup was replaced or deleted",
                count(saved, "other assembly", "other assemblies")
            ),
            "keep the older backups, and see `allot list` and the daemon's log",
        ));
    }

    let protection = if received.is_encrypted {
        "It is encrypted."
    } else {
        "It holds personal data and keys."
    };
    let bytes = grouped(received.bytes);
    note(&format!(
        "Wrote the backup to {path} ({bytes} bytes). {protection}"
    ));
    Ok(())
}
