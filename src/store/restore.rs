//! Fills an empty directory from a backup.
//!
//! That must not become a way to draw a term again in silence, so each log must either reach its
//! published checkpoint or record a fork.

use std::fs;
use std::io::{Read, Seek};
use std::path::Path;
use std::sync::Arc;

use super::backup::{self, Frame};
use super::data_dir::{ASSEMBLIES_FOLDER, FORMAT_FILE, LOCK_FILE, TOKENS_FILE};
use super::database::Database;
use super::folder::{AssemblyFolder, Current};
use super::opening::Scrutiny;
use super::{Act, DataDir, StoredAssembly, durable};
use crate::assembly::command::Command;
use crate::assembly::event::Restoration;
use crate::assembly::register::pseudonym;
use crate::assembly::timeline::Timeline;
use crate::error::Result;
use crate::error::store::{BackupDamage, RestoreRefusal};
use crate::ledger::checkpoint::Checkpoint;
use crate::numbering::Time;

pub struct RestoreOptions {
    /// The latest published checkpoint of each assembly.
    pub checkpoints: Vec<String>,
    /// A public reason for going on where the backup does not reach them.
    pub fork: Option<String>,
    pub time: Time,
}

/// Gives each restored assembly's log. On any failure the directory is left empty.
pub fn restore(
    mut input: impl Read + Seek,
    path: &Path,
    options: &RestoreOptions,
) -> Result<Vec<Arc<Timeline>>> {
    if path.exists() && durable::list(path)?.iter().any(|name| name != "lost+found") {
        let path = path.to_owned();
        return Err(RestoreRefusal::NotEmpty { path }.into());
    }

    backup::check(&mut input)?;
    input.rewind().map_err(backup::unreadable)?;

    let dir = DataDir::lock(path)?;
    let restored = fill(&dir, input, options);
    if restored.is_err() {
        empty(path);
    }
    restored
}

fn fill(dir: &DataDir, input: impl Read, options: &RestoreOptions) -> Result<Vec<Arc<Timeline>>> {
    let assemblies = unpack(input, dir)?;
    let restorations = compare_with_checkpoints(&assemblies, options)?;

    let act = Act {
        actor: "restore",
        time: options.time,
    };
    for (stored, restoration) in assemblies.iter().zip(restorations) {
        stored
            .writer()?
            .submit(&act, Command::Restore(restoration), &())?;
    }

    // This comes last, so that no daemon starts on a restore that was cut short.
    dir.mark()?;
    Ok(assemblies.iter().map(StoredAssembly::timeline).collect())
}

/// Ignores failures, since the error that led here is the one to report.
fn empty(path: &Path) {
    drop(fs::remove_dir_all(path.join(ASSEMBLIES_FOLDER)));
    for file in [TOKENS_FILE, FORMAT_FILE, LOCK_FILE] {
        drop(fs::remove_file(path.join(file)));
    }
}

fn unpack(input: impl Read, dir: &DataDir) -> Result<Vec<StoredAssembly>> {
    durable::create_folder(&dir.assemblies())?;

    let mut unpacked = Vec::new();
    backup::read(input, |frame| match frame {
        Frame::Tokens(tokens) => durable::write(&dir.path().join(TOKENS_FILE), &tokens),
        Frame::Assembly(name) => {
            let folder = create_folder(dir, &name)?;
            let database = Database::open(&folder.database(Current::FIRST))?;
            unpacked.push((folder, database));
            Ok(())
        }
        Frame::Item(key, bytes) => {
            let (_, database) = unpacked.last().ok_or(BackupDamage::ItemWithoutAssembly)?;
            database.put(key, &bytes)
        }
    })?;

    unpacked
        .into_iter()
        .map(|(folder, database)| load(folder, database))
        .collect()
}

/// The name comes from the backup, so it must not lead out of the directory.
fn create_folder(dir: &DataDir, name: &str) -> Result<AssemblyFolder> {
    let is_plain = name.starts_with(|first: char| first.is_ascii_alphanumeric())
        && name
            .chars()
            .all(|letter| letter.is_ascii_alphanumeric() || "-_.".contains(letter));
    let folder = dir.assembly(name);
    if !is_plain || folder.path().exists() {
        return Err(BackupDamage::NameNotAllowed.into());
    }

    durable::create_folder(folder.path())?;
    Ok(folder)
}

fn load(folder: AssemblyFolder, database: Database) -> Result<StoredAssembly> {
    database.sync()?;

    // A backup holds nobody who was erased before it was taken.
    let current = Current {
        erased_up_to: database.entries()?,
        ..Current::FIRST
    };
    folder.write_current(current)?;

    // The backup has been outside the daemon, and its key is about to sign again. So nothing in it
    // is taken on trust.
    let stored = StoredAssembly::load(folder, current, database, Scrutiny::Replay)?;
    check_identities(&stored)?;
    Ok(stored)
}

/// The log does not cover ids, but their pseudonyms do.
fn check_identities(stored: &StoredAssembly) -> Result<()> {
    let state = stored.state();
    let register = &state.register;

    stored.identities(&state, register.rows(), |row, identity| {
        let found = identity.and_then(|identity| Some(pseudonym(&identity.salt?, &identity.id)));
        let expected = register.knows(row).then(|| register.pseudonym(row));
        if found != expected {
            return Err(BackupDamage::OtherId.into());
        }
        Ok(())
    })?;
    Ok(())
}

/// What each assembly's log is to record of this restore.
fn compare_with_checkpoints(
    assemblies: &[StoredAssembly],
    options: &RestoreOptions,
) -> Result<Vec<Restoration>> {
    let timelines: Vec<_> = assemblies.iter().map(StoredAssembly::timeline).collect();

    for note in &options.checkpoints {
        let has_signed = |timeline: &Arc<Timeline>| Checkpoint::open(note, &timeline.key).is_ok();
        if !timelines.iter().any(has_signed) {
            let origin = Checkpoint::unverified(note)?.origin;
            return Err(RestoreRefusal::ForeignCheckpoint { origin }.into());
        }
    }

    timelines
        .iter()
        .map(|timeline| restoration(timeline, options))
        .collect()
}

fn restoration(timeline: &Timeline, options: &RestoreOptions) -> Result<Restoration> {
    let is_reached = |checkpoint: &Checkpoint| checkpoint.is_prefix_of(&timeline.tree);

    // Of several checkpoints, one that is not reached counts before any that is.
    let latest = options
        .checkpoints
        .iter()
        .filter_map(|note| Checkpoint::open(note, &timeline.key).ok())
        .max_by_key(|checkpoint| (!is_reached(checkpoint), checkpoint.size));
    let checkpoint = latest.as_ref().map(|latest| (latest.size, latest.root));

    if latest.as_ref().is_some_and(is_reached) {
        return Ok(Restoration {
            checkpoint,
            fork: None,
        });
    }
    if options.fork.is_some() {
        return Ok(Restoration {
            checkpoint,
            fork: options.fork.clone(),
        });
    }

    let assembly = timeline.name().to_owned();
    let refusal = match latest {
        Some(latest) => RestoreRefusal::CheckpointNotReached {
            assembly,
            entries: timeline.tree.size(),
            published: latest.size,
        },
        None => RestoreRefusal::NoCheckpoint { assembly },
    };
    Err(refusal.into())
}
