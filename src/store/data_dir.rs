//! The data directory: its format version, its lock, and a folder for each assembly.

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

use super::durable;
use crate::error::{Code, Error, Result};

pub const FORMAT: u32 = 1;
const MARK: &str = "allot data format ";
pub(super) const ASSEMBLIES: &str = "assemblies";
pub(super) const TOKENS: &str = "tokens.json";

/// Held for as long as one process may use the directory.
pub struct DataDir {
    path: PathBuf,
    _lock: File,
}

impl DataDir {
    pub fn open(path: &Path) -> Result<Self> {
        // Before anything is created, so that a newer directory stays untouched.
        let marked = check_format(path)?;
        let dir = Self::lock(path)?;
        if !marked {
            dir.mark()?;
        }
        durable::create_folder(&dir.assemblies())?;
        Ok(dir)
    }

    pub(super) fn lock(path: &Path) -> Result<Self> {
        durable::create_folder(path)?;
        let lock_path = path.join("lock");
        let lock = File::options()
            .create(true)
            .append(true)
            .open(&lock_path)
            .map_err(|error| Error::file("open", &lock_path, error))?;
        match lock.try_lock() {
            Ok(()) => Ok(Self {
                path: path.to_owned(),
                _lock: lock,
            }),
            Err(TryLockError::WouldBlock) => {
                let cause = format!("another allot daemon is already using {}", path.display());
                Err(Error::worded(
                    Code::Storage,
                    cause,
                    "stop it first, or give this one another --data directory",
                ))
            }
            Err(TryLockError::Error(error)) => Err(Error::file("lock", &lock_path, error)),
        }
    }

    pub(super) fn mark(&self) -> Result<()> {
        durable::write(
            &self.path.join("format"),
            format!("{MARK}{FORMAT}\n").as_bytes(),
        )
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn assemblies(&self) -> PathBuf {
        self.path.join(ASSEMBLIES)
    }

    pub fn assembly_names(&self) -> Result<Vec<String>> {
        let mut names = durable::list(&self.assemblies())?;
        names.retain(|name| self.assemblies().join(name).is_dir());
        Ok(names)
    }

    /// When a backup last ran to its end.
    pub fn last_backup(&self) -> Option<i64> {
        durable::read(&self.path.join("last-backup"))
            .ok()??
            .trim()
            .parse()
            .ok()
    }

    pub fn note_backup(&self, time: i64) -> Result<()> {
        durable::write(
            &self.path.join("last-backup"),
            format!("{time}\n").as_bytes(),
        )
    }
}

/// Whether the directory is already one of ours.
fn check_format(path: &Path) -> Result<bool> {
    let refused = |cause: String, cure: &str| Err(Error::worded(Code::Storage, cause, cure));
    let Some(text) = durable::read(&path.join("format"))? else {
        if !path.join(ASSEMBLIES).exists() {
            return Ok(false);
        }
        let cause = format!(
            "{} has a folder of assemblies but no `format` file",
            path.display()
        );
        return refused(
            cause,
            "if a restore was cut short, empty the directory and restore again; otherwise choose another directory",
        );
    };
    match text
        .trim()
        .strip_prefix(MARK)
        .and_then(|number| number.parse::<u32>().ok())
    {
        Some(FORMAT) => Ok(true),
        Some(newer) if newer > FORMAT => refused(
            format!(
                "{} has data format {newer}, and this allot reads up to {FORMAT}",
                path.display()
            ),
            "use a newer allot; nothing was changed",
        ),
        _ => refused(
            format!("{} is not an allot data directory", path.display()),
            "choose an empty or new directory",
        ),
    }
}
