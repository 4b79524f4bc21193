//! The data directory: its format version, its lock, and a folder for each assembly.

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

use super::durable;
use super::folder::AssemblyFolder;
use crate::error::store::DirectoryRefusal;
use crate::error::{Error, Result};
use crate::numbering::Time;

const FORMAT: u32 = 1;
const FORMAT_MARK: &str = "allot data format ";

pub(super) const FORMAT_FILE: &str = "format";
pub(super) const LOCK_FILE: &str = "lock";
pub(super) const ASSEMBLIES_FOLDER: &str = "assemblies";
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
        let is_marked = check_format(path)?;

        let dir = Self::lock(path)?;
        if !is_marked {
            dir.mark()?;
        }
        durable::create_folder(&dir.assemblies())?;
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

    /// When a backup last ran to its end.
    pub fn last_backup(&self) -> Option<Time> {
        let text = durable::read(&self.path.join(LAST_BACKUP_FILE)).ok()??;
        text.trim().parse().ok().map(Time)
    }

    pub fn note_backup(&self, time: Time) -> Result<()> {
        let text = format!("{}\n", time.0);
        durable::write(&self.path.join(LAST_BACKUP_FILE), text.as_bytes())
    }
}

/// Whether the directory is already one of ours.
fn check_format(path: &Path) -> Result<bool> {
    let path = path.to_owned();

    let Some(mark) = durable::read(&path.join(FORMAT_FILE))? else {
        if path.join(ASSEMBLIES_FOLDER).exists() {
            return Err(DirectoryRefusal::Unmarked { path }.into());
        }
        return Ok(false);
    };

    let format = mark.trim().strip_prefix(FORMAT_MARK);
    match format.and_then(|number| number.parse().ok()) {
        Some(FORMAT) => Ok(true),
        Some(found) if found > FORMAT => Err(DirectoryRefusal::NewerFormat {
            path,
            found,
            known: FORMAT,
        }
        .into()),
        _ => Err(DirectoryRefusal::Foreign { path }.into()),
    }
}
