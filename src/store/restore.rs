//! Fills an empty directory from a backup, or puts one assembly back among the others.
//!
//! That must not become a way to draw a term again in silence, so each log must either reach its
//! published checkpoint or record a fork.

use std::fs;
use std::io::{Read, Seek};
use std::path::Path;
use std::sync::Arc;

use super::backup::{self, Contents, DELETED_FOLDER, Frame};
use super::data_dir::{ASSEMBLIES_FOLDER, FORMAT_FILE, LOCK_FILE, RESTORING_FOLDER, TOKENS_FILE};
use super::database::Database;
use super::folder::{AssemblyFolder, CurrentDatabase};
use super::opening::Scrutiny;
use super::{Act, ClockNote, DataDir, StoredAssembly, durable};
use crate::assembly::command::Command;
use crate::assembly::event::Restoration;
use crate::assembly::register::pseudonym;
use crate::assembly::timeline::Timeline;
use crate::error::Result;
use crate::error::store::{BackupDamage, RestoreRefusal};
use crate::ledger::checkpoint::Checkpoint;
use crate::numbering::Time;

const REHEARSAL_REASON: &str = "check-backup";

pub struct RestoreOptions {
    /// The latest published checkpoint of each assembly.
    pub checkpoints: Vec<String>,
    /// A public reason for going on where the backup does not reach them.
    pub fork: Option<String>,
    pub time: Time,
}

pub struct Restored {
    pub assemblies: Vec<RestoredAssembly>,
    pub contents: Contents,
}

pub struct RestoredAssembly {
    /// The log as the backup holds it.
    pub saved: Arc<Timeline>,
    /// What was added to that log.
    pub restoration: Restoration,
}

#[derive(Clone, Copy, PartialEq)]
enum Purpose<'a> {
    /// A daemon is to run on the directory.
    Service,
    /// The assembly of this name is to be moved to another directory.
    OneAssembly(&'a str),
    /// The directory will be thrown away, so an assembly needs no checkpoint.
    Rehearsal,
}

/// On any failure the directory is left empty.
pub fn restore(input: impl Read + Seek, path: &Path, options: &RestoreOptions) -> Result<Restored> {
    restore_for(Purpose::Service, input, path, options)
}

/// Adds one assembly to a directory that no daemon runs on. The other assemblies and the tokens stay
/// as they are.
pub fn restore_one(
    name: &str,
    input: impl Read + Seek,
    path: &Path,
    options: &RestoreOptions,
) -> Result<Restored> {
    if !path.join(ASSEMBLIES_FOLDER).exists() {
        let path = path.to_owned();
        return Err(RestoreRefusal::NoDataDirectory { path }.into());
    }

    let dir = DataDir::open(path)?;
    let target = dir.assembly(name);
    if target.path().exists() {
        let path = target.path().to_owned();
        return Err(RestoreRefusal::AssemblyInTheWay { path }.into());
    }

    // It is whole before it gets its name, so no daemon meets a restore that was cut short.
    let staging = path.join(RESTORING_FOLDER);
    let restored = restore_for(Purpose::OneAssembly(name), input, &staging, options)?;
    let staged = staging.join(ASSEMBLIES_FOLDER).join(name);
    durable::rename(&staged, target.path())?;
    durable::sync_names(&dir.assemblies())?;

    durable::remove_folder(&staging)?;
    Ok(restored)
}

/// Like [`restore`], but it holds only those assemblies to a checkpoint for which one is given.
/// The others record a fork, in case a daemon is ever started on the directory.
pub fn rehearse(
    input: impl Read + Seek,
    path: &Path,
    options: &RestoreOptions,
) -> Result<Restored> {
    restore_for(Purpose::Rehearsal, input, path, options)
}

fn restore_for(
    purpose: Purpose<'_>,
    mut input: impl Read + Seek,
    path: &Path,
    options: &RestoreOptions,
) -> Result<Restored> {
    if path.exists() && durable::list(path)?.iter().any(|name| name != "lost+found") {
        let path = path.to_owned();
        return Err(RestoreRefusal::NotEmpty { path }.into());
    }

    let contents = backup::check(&mut input)?;
    input.rewind().map_err(backup::unreadable)?;
    let wanted = wanted_assemblies(&contents, purpose)?;

    let dir = DataDir::lock(path)?;
    let filled = unpack(input, &contents, &wanted, &dir).and_then(|assemblies| {
        refuse_foreign_checkpoints(&assemblies, &contents, options)?;
        log_restorations(&dir, &assemblies, options, purpose)
    });
    if filled.is_err() {
        empty(path);
    }
    Ok(Restored {
        assemblies: filled?,
        contents,
    })
}

/// `contents` is from a first reading, and so tells in advance which assemblies break off.
fn wanted_assemblies(contents: &Contents, purpose: Purpose<'_>) -> Result<Vec<String>> {
    let mut whole = Vec::from_iter(contents.assemblies.keys().cloned());
    whole.retain(|name| !contents.missing.contains(name));

    match purpose {
        Purpose::Service | Purpose::Rehearsal => Ok(whole),
        Purpose::OneAssembly(name) if whole.iter().any(|held| held == name) => {
            Ok(vec![name.to_owned()])
        }
        Purpose::OneAssembly(name) => {
            let assembly = name.to_owned();
            Err(RestoreRefusal::NotInBackup { assembly, whole }.into())
        }
    }
}

fn log_restorations(
    dir: &DataDir,
    assemblies: &[StoredAssembly],
    options: &RestoreOptions,
    purpose: Purpose<'_>,
) -> Result<Vec<RestoredAssembly>> {
    let act = Act {
        actor: "restore",
        time: options.time,
    };

    let mut restored = Vec::new();
    for stored in assemblies {
        let saved = stored.timeline();
        let restoration = restoration(&saved, options, purpose)?;

        // The restore's own entry is dated by a clock that nobody has vouched for.
        stored.write_clock_note(ClockNote {
            trusted: saved.time(),
            in_doubt: false,
            resumed: None,
        })?;
        let command = Command::Restore(restoration.clone());
        stored.writer()?.submit(&act, command, &())?;
        restored.push(RestoredAssembly { saved, restoration });
    }

    // This comes last, so that no daemon starts on a restore that was cut short.
    dir.mark()?;
    Ok(restored)
}

/// Ignores failures, since the error that led here is the one to report.
fn empty(path: &Path) {
    for folder in [ASSEMBLIES_FOLDER, DELETED_FOLDER] {
        drop(fs::remove_dir_all(path.join(folder)));
    }
    for file in [TOKENS_FILE, FORMAT_FILE, LOCK_FILE] {
        // A write that met a full disk leaves its draft.
        drop(fs::remove_file(path.join(file).with_added_extension("new")));
        drop(fs::remove_file(path.join(file)));
    }
}

fn unpack(
    input: impl Read,
    contents: &Contents,
    wanted: &[String],
    dir: &DataDir,
) -> Result<Vec<StoredAssembly>> {
    durable::create_folder(&dir.assemblies())?;

    let mut unpacked = Vec::new();
    let mut is_skipping = false;
    let found = backup::read(input, |frame| match frame {
        Frame::Tokens(tokens) => durable::write(&dir.path().join(TOKENS_FILE), &tokens),
        Frame::Assembly(name) => {
            is_skipping = !wanted.contains(&name);
            if !is_skipping {
                let folder = create_folder(dir, &name)?;
                let database = Database::open(&folder.database(CurrentDatabase::FIRST))?;
                unpacked.push((folder, database));
            }
            Ok(())
        }
        Frame::Item(..) if is_skipping => Ok(()),
        Frame::Item(key, bytes) => {
            let (_, database) = unpacked.last().ok_or(BackupDamage::ItemWithoutAssembly)?;
            database.put(key, &bytes)
        }
        Frame::Missing(_) => Ok(()),
        Frame::Deletion { file, bytes } => {
            let folder = dir.path().join(DELETED_FOLDER);
            durable::create_folder(&folder)?;
            durable::write(&folder.join(file), &bytes)
        }
    })?;
    if found != *contents {
        return Err(BackupDamage::Checksum.into());
    }

    unpacked
        .into_iter()
        .map(|(folder, database)| load(folder, database))
        .collect()
}

fn create_folder(dir: &DataDir, name: &str) -> Result<AssemblyFolder> {
    // Some file systems do not tell cases apart.
    let folder = dir.assembly(name);
    if folder.path().exists() {
        return Err(BackupDamage::NameNotAllowed.into());
    }

    durable::create_folder(folder.path())?;
    Ok(folder)
}

fn load(folder: AssemblyFolder, database: Database) -> Result<StoredAssembly> {
    database.sync()?;

    // A backup holds nobody who was erased before it was taken.
    let current = CurrentDatabase {
        erased_up_to: database.entries()?,
        ..CurrentDatabase::FIRST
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

fn refuse_foreign_checkpoints(
    assemblies: &[StoredAssembly],
    contents: &Contents,
    options: &RestoreOptions,
) -> Result<()> {
    for note in &options.checkpoints {
        let has_signed =
            |stored: &StoredAssembly| Checkpoint::open(note, &stored.timeline().key).is_ok();
        if assemblies.iter().any(has_signed) {
            continue;
        }

        let origin = Checkpoint::unverified(note)?.origin;
        let missing = Vec::from_iter(contents.missing.iter().cloned());
        let refusal = if missing.is_empty() {
            RestoreRefusal::ForeignCheckpoint { origin }
        } else {
            RestoreRefusal::CheckpointOfMissing { origin, missing }
        };
        return Err(refusal.into());
    }
    Ok(())
}

/// What an assembly's log is to record of this restore.
fn restoration(
    timeline: &Timeline,
    options: &RestoreOptions,
    purpose: Purpose<'_>,
) -> Result<Restoration> {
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
    if purpose == Purpose::Rehearsal && latest.is_none() {
        return Ok(Restoration {
            checkpoint,
            fork: Some(REHEARSAL_REASON.into()),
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
