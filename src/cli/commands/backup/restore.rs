//! `restore`, and `check-backup`, which rehearses one.

use std::path::{Path, PathBuf};

use jiff::tz::TimeZone;

use super::encryption::{IdentityOptions, is_encrypted};
use super::rehearsal::{Rehearsal, Rehearsed};
use crate::assembly::event::Event;
use crate::cli::client::Connection;
use crate::cli::commands::Run;
use crate::cli::input::read_checkpoints;
use crate::cli::terminal::{say, warn};
use crate::cli::times;
use crate::convert::Convert;
use crate::daemon::Tokens;
use crate::daemon::clock::{Clock, SystemClock};
use crate::error::{Code, Error, Result};
use crate::files::output::printable;
use crate::numerals::count;
use crate::store::backup::{Contents, is_backup};
use crate::store::restore::{RestoreOptions, RestoredAssembly, restore, restore_one};
use crate::wording::summary;
use crate::wording::witnesses::will_refuse_fork;

/// Fill an empty data directory from a backup, or put one assembly back
#[derive(clap::Args)]
pub struct Restore {
    /// A file from `allot backup`
    backup: PathBuf,
    /// The data directory to fill; without --only, it must be empty or new
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
    /// Restore this assembly alone, and leave the directory's other assemblies and tokens as they are
    #[arg(long, value_name = "NAME")]
    only: Option<String>,
    /// The latest published checkpoint of an assembly; give one for each
    #[arg(long, value_name = "FILE")]
    checkpoint: Vec<PathBuf>,
    /// Go on although the backup does not reach a checkpoint, or one is lacking. The reason shows
    /// in every report for ever
    #[arg(long, value_name = "REASON")]
    fork: Option<String>,
    #[command(flatten)]
    identities: IdentityOptions,
}

impl Run for Restore {
    const IS_OFFLINE: bool = true;

    async fn run(self, _: &Connection) -> Result<()> {
        let options = RestoreOptions {
            checkpoints: read_checkpoints(&self.checkpoint)?,
            fork: self.fork,
            time: SystemClock.now(),
        };
        let backup = self.identities.read()?.open(&self.backup)?;

        let restored = match &self.only {
            Some(name) => restore_one(name, backup, &self.data, &options)?,
            None => restore(backup, &self.data, &options)?,
        };
        for RestoredAssembly { saved, restoration } in restored.assemblies {
            if restoration.fork.is_some() && !saved.settings.witnesses.is_unset() {
                warn(&will_refuse_fork(saved.name()));
            }
            let summary = summary(&Event::Restored(restoration));
            say(format!("{}: {summary}", saved.name()))?;
        }

        say("After more than a week, a schedule and retention periods wait for `allot resume`.")?;
        if self.only.is_some() {
            return say(
                "Restored. Start the daemon, publish a new checkpoint, and repeat any erasure made \
                 since the backup.",
            );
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
        )?;

        if let Some(lack) = lack(&restored.contents) {
            warn(&format!(
                "{lack}. That was NOT restored: take it from an older backup, with --only NAME."
            ));
        }
        Ok(())
    }
}

/// Prove that a backup restores, offline, and say what it holds
#[derive(clap::Args)]
#[command(after_help = CHECK_NOTES)]
pub struct CheckBackup {
    /// A file from `allot backup`
    backup: PathBuf,
    /// A published checkpoint that the backup must reach. May be repeated
    #[arg(long, value_name = "FILE")]
    checkpoint: Vec<PathBuf>,
    /// Where to make the temporary directory [default: the system's, or TMPDIR]
    #[arg(long, value_name = "DIR")]
    scratch: Option<PathBuf>,
    #[command(flatten)]
    identities: IdentityOptions,
}

const CHECK_NOTES: &str = "\
    This is a full restore, with every draw repeated, into a temporary directory that is then \
    removed. While it runs, that directory holds personal data and keys, unencrypted.";

impl Run for CheckBackup {
    const IS_OFFLINE: bool = true;

    async fn run(self, _: &Connection) -> Result<()> {
        let rehearsal = Rehearsal {
            backup: self.backup,
            identities: self.identities.read()?,
            checkpoints: read_checkpoints(&self.checkpoint)?,
            scratch: self.scratch,
        };
        describe(&rehearsal.run().await?)
    }
}

/// Fails if the backup is incomplete.
fn describe(rehearsed: &Rehearsed) -> Result<()> {
    let restored = &rehearsed.restored;
    for RestoredAssembly { saved, restoration } in &restored.assemblies {
        let checkpoint = match restoration.checkpoint {
            Some((size, _)) => format!("It reaches the checkpoint of {size} entries"),
            None => "No checkpoint was given, so later entries may exist".into(),
        };
        say(format!(
            "{}: {}, {} and {}, the last of {}. {checkpoint}.",
            saved.name(),
            count(saved.people, "person", "people"),
            count(
                saved.terms.len().to_u64(),
                "released term",
                "released terms"
            ),
            count(saved.tree.size(), "log entry", "log entries"),
            times::show(saved.time(), &TimeZone::UTC),
        ))?;
    }

    let contents = &restored.contents;
    say(format!(
        "It holds {}, {} and {}.",
        count(contents.assemblies.len().to_u64(), "assembly", "assemblies"),
        count(
            rehearsed.tokens_in_force.to_u64(),
            "token in force",
            "tokens in force"
        ),
        count(
            contents.deletions.len().to_u64(),
            "record of a deletion",
            "records of deletions"
        ),
    ))?;

    if let Some(lack) = lack(contents) {
        return Err(Error::worded(
            Code::NotVerified,
            format!("{lack}; the rest restores"),
            "keep the last complete backup too",
        ));
    }
    if contents.is_empty() {
        warn("there is no assembly in it");
    } else if !contents.names_what_is_missing {
        warn("its format does not record damaged assemblies: see that all of yours are listed");
    }
    say("The backup restores, and every draw in it was repeated.")
}

fn lack(contents: &Contents) -> Option<String> {
    let missing = Vec::from_iter(contents.missing.iter().map(|name| printable(name))).join(", ");
    (!contents.missing.is_empty()).then(|| {
        format!("the backup is incomplete: it lacks {missing}, which the daemon could not read")
    })
}

/// For a command that takes bundles: points the way if the file that begins so is a backup.
pub fn refuse_backup(path: &Path, head: &[u8]) -> Result<()> {
    let (what, flags) = if is_backup(head) {
        ("a backup, not a bundle or a receipt", "")
    } else if is_encrypted(head) {
        ("encrypted, as a backup may be", " --identity FILE")
    } else {
        return Ok(());
    };

    let path = path.display();
    Err(Error::worded(
        Code::NotVerified,
        format!("{path} is {what}"),
        format!("prove that it restores with `allot check-backup {path}{flags}`"),
    ))
}
