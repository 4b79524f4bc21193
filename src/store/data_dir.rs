//! The data directory: its format version, its lock, and a folder for each assembly.

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

use super::durable;
use super::folder::AssemblyFolder;
use crate::error::damage::DamageRefusal;
use crate::error::store::DirectoryRefusal;
use crate::error::{Error, Result};
use crate::ledger::Hash;
use crate::numbering::Time;

const FORMAT: u32 = 2;
const FORMAT_MARK: &str = "allot data format ";

pub(super) const FORMAT_FILE: &str = "format";
pub(super) const LOCK_FILE: &str = "lock";
pub(super) const ASSEMBLIES_FOLDER: &str = "assemblies";
/// Where one assembly is restored, before it joins the others.
pub(super) const RESTORING_FOLDER: &str = "restoring";
pub(super) const TOKENS_FILE: &str = "tokens.json";
const LAST_BACKUP_FILE: &str = "last-backup";

/// Held for as long as one process may use the directory.
pub struct DataDir {
    path: PathBuf,
    _lock: File,
}

impl DataDir {
    /// Makes the directory if it is new.
    pub fn open(path: &Path) -> Result<Self> {
        // This comes before anything is created, so that a newer directory stays untouched.
        let format = read_format(path)?;

        // The mark comes before any assembly is migrated, so that no older release meets one.
        let dir = Self::lock(path)?;
        if format != Some(FORMAT) {
            dir.mark()?;
        }
        durable::create_folder(&dir.assemblies())?;

        // A restore that was cut short leaves people's data where no erasure would find them.
        let leftover = path.join(RESTORING_FOLDER);
        if leftover.exists() {
            durable::remove_folder(&leftover)?;
        }
        Ok(dir)
    }

    pub(super) fn lock(path: &Path) -> Result<Self> {
        durable::create_folder(path)?;

        let lock_path = path.join(LOCK_FILE);
        let opened = File::options().create(true).append(true).open(&lock_path);
        let lock = opened.map_err(|error| Error::file("open", &lock_path, error))?;

        let path = path.to_owned();
        match lock.try_lock() {
            Ok(()) => Ok(Self { path, _lock: lock }),
            Err(TryLockError::WouldBlock) => Err(DirectoryRefusal::InUse { path }.into()),
            Err(TryLockError::Error(error)) => Err(Error::file("lock", &lock_path, error)),
        }
    }

    /// Says that the directory is ours, and of which format.
    pub(super) fn mark(&self) -> Result<()> {
        let mark = format!("{FORMAT_MARK}{FORMAT}\n");
        durable::write(&self.path.join(FORMAT_FILE), mark.as_bytes())
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn assemblies(&self) -> PathBuf {
        self.path.join(ASSEMBLIES_FOLDER)
    }

    pub(super) fn assembly(&self, name: &str) -> AssemblyFolder {
        AssemblyFolder::at(self.assemblies().join(name))
    }

    pub fn assembly_names(&self) -> Result<Vec<String>> {
        let mut names = durable::list(&self.assemblies())?;
        names.retain(|name| self.assembly(name).path().is_dir());
        Ok(names)
    }

    /// When a backup last ran to its end. A damaged note counts as none, which raises the alert.
    pub fn last_backup(&self) -> Option<Time> {
        let text = durable::read(&self.path.join(LAST_BACKUP_FILE)).ok()??;
        let time = Time(text.split_whitespace().next()?.parse().ok()?);

        // Data format 1 has the time alone.
        let is_whole = text == backup_note(time) || text == format!("{}\n", time.0);
        is_whole.then_some(time)
    }

    pub fn note_backup(&self, time: Time) -> Result<()> {
        let text = backup_note(time);
        durable::write(&self.path.join(LAST_BACKUP_FILE), text.as_bytes())
    }
}

fn backup_note(time: Time) -> String {
    let checksum = Hash::tagged("allot last backup", &[&time.0.to_be_bytes()]);
    format!("{} {checksum}\n", time.0)
}

/// Nothing if the directory is not yet one of ours.
fn read_format(path: &Path) -> Result<Option<u32>> {
    let path = path.to_owned();

    let Some(mark) = durable::read(&path.join(FORMAT_FILE))? else {
        if path.join(ASSEMBLIES_FOLDER).exists() {
            return Err(DirectoryRefusal::Unmarked { path }.into());
        }
        return Ok(None);
    };

    let format = mark.trim().strip_prefix(FORMAT_MARK);
    match format.and_then(|number| number.parse().ok()) {
        Some(found @ 1..=FORMAT) => Ok(Some(found)),
        Some(found) if found > FORMAT => Err(DirectoryRefusal::NewerFormat {
            path,
            found,
            known: FORMAT,
        }
        .into()),
        _ if path.join(ASSEMBLIES_FOLDER).exists() => Err(DamageRefusal::FormatUnreadable {
            path: path.join(FORMAT_FILE),
            line: format!("{FORMAT_MARK}{FORMAT}"),
        }
        .into()),
        _ => Err(DirectoryRefusal::Foreign { path }.into()),
    }
}
