//! A folder of backups: their names, their order, and which of them may go.
//!
//! A name is such as `allot-000042-20270301T033000Z.backup`. The number alone gives the order,
//! since the clock may have been years wrong. The date is for people.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use jiff::Timestamp;
use tempfile::NamedTempFile;

use super::inventory::{self, Inventory};
use crate::cli::terminal::{note, warn};
use crate::error::{Error, Result};
use crate::numbering::Time;
use crate::store::backup::Contents;
use crate::store::durable;

const PREFIX: &str = "allot-";
const DRAFT_PREFIX: &str = ".allot-draft-";
/// A date in a name, with 0 for any digit.
const DATE_SHAPE: &str = "00000000T000000Z";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Complete,
    Incomplete,
    /// Of a daemon without assemblies. It may have been started on the wrong directory.
    Empty,
    /// It was to be restored as a check, and that failed.
    Unproven,
}

/// The backups in a folder, oldest first. Files of any other name are not ours.
pub struct Rotation {
    folder: PathBuf,
    backups: Vec<Listed>,
    drafts: Vec<String>,
}

struct Listed {
    /// Names from before backups were numbered have none, and so come first, by their dates.
    number: Option<u64>,
    name: String,
    kind: Kind,
}

impl Rotation {
    pub fn read(folder: &Path) -> Result<Self> {
        let mut names = durable::list(folder)?;
        names.retain(|name| folder.join(name).is_file());

        let mut backups: Vec<_> = names.iter().filter_map(|name| Listed::of(name)).collect();
        backups.sort_by_key(|backup| backup.number);
        names.retain(|name| name.starts_with(DRAFT_PREFIX));

        Ok(Self {
            folder: folder.to_owned(),
            backups,
            drafts: names,
        })
    }

    pub fn next_path(&self, kind: Kind, now: Time) -> PathBuf {
        let last = self.backups.last().and_then(|backup| backup.number);
        let number = last.unwrap_or(0).saturating_add(1);
        let now = Timestamp::from_second(now.0.max(0)).unwrap_or_default();
        let date = now.strftime("%Y%m%dT%H%M%SZ");

        let ending = kind.ending();
        self.folder
            .join(format!("{PREFIX}{number:06}-{date}{ending}"))
    }

    pub fn has_complete_backups(&self) -> bool {
        let mut kinds = self.backups.iter().map(|backup| backup.kind);
        kinds.any(|kind| kind == Kind::Complete)
    }

    /// Deletes whatever is older than the newest `keep` backups that are complete and still whole,
    /// and what killed runs have left. Other backups do not count, so no number of them pushes a
    /// good one out.
    pub fn prune(&self, keep: u32, newest: &Contents) -> Result<()> {
        let mut kept = 0;
        for backup in self.backups.iter().rev() {
            let path = self.folder.join(&backup.name);
            if kept == keep {
                delete_unless_needed(&path, newest)?;
            } else if backup.kind == Kind::Complete && is_still_whole(&path) {
                kept += 1;
            }
        }

        for draft in &self.drafts {
            let path = self.folder.join(draft);
            if is_abandoned(&path) {
                delete(&path)?;
            }
        }
        Ok(())
    }
}

fn is_still_whole(path: &Path) -> bool {
    let trouble = match inventory::read(path) {
        Inventory::Whole(_) => return true,
        Inventory::Damaged => "is damaged",
        Inventory::Unknown => "cannot be checked",
    };
    warn(&format!("{} {trouble}, and does not count", path.display()));
    false
}

/// A backup stays if it holds something that `newest` lacks, or if nobody can tell.
fn delete_unless_needed(path: &Path, newest: &Contents) -> Result<()> {
    let reason_to_keep = match inventory::read(path) {
        Inventory::Whole(older) => {
            let lost = newest.losses_since(&older).join(", ");
            (!lost.is_empty()).then(|| format!("it holds more of {lost} than the new backup"))
        }
        Inventory::Unknown => Some("it or the list of its contents cannot be read".to_owned()),
        Inventory::Damaged => None,
    };
    if let Some(reason) = reason_to_keep {
        warn(&format!(
            "{} is kept, because {reason}. Delete it yourself once you no longer need it",
            path.display()
        ));
        return Ok(());
    }

    delete(path)?;
    delete(&inventory::list_beside(path))?;
    note(&format!("Deleted {}.", path.display()));
    Ok(())
}

/// A file that only its owner can read, and that is removed unless it gets a name. It is locked,
/// which tells it from one that a killed run has left.
pub fn draft_in(folder: &Path) -> io::Result<NamedTempFile> {
    let draft = NamedTempFile::with_prefix_in(DRAFT_PREFIX, folder)?;
    // Where files cannot be locked, no draft is ever taken for abandoned.
    drop(draft.as_file().try_lock());
    Ok(draft)
}

fn delete(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => {
            Err(Error::file("delete the old backup", path, error))
        }
        _ => Ok(()),
    }
}

fn is_abandoned(draft: &Path) -> bool {
    File::open(draft).is_ok_and(|file| file.try_lock().is_ok())
}

impl Kind {
    pub fn of(contents: &Contents) -> Self {
        if !contents.missing.is_empty() {
            Self::Incomplete
        } else if contents.is_empty() {
            Self::Empty
        } else {
            Self::Complete
        }
    }

    fn ending(self) -> &'static str {
        match self {
            Self::Complete => ".backup",
            Self::Incomplete => ".backup.incomplete",
            Self::Empty => ".backup.empty",
            Self::Unproven => ".backup.unproven",
        }
    }
}

impl Listed {
    fn of(name: &str) -> Option<Self> {
        let rest = name.strip_prefix(PREFIX)?;
        let (number, rest) = match rest.split_once('-') {
            Some((digits, rest)) => {
                let number: u64 = digits.parse().ok()?;
                if format!("{number:06}") != digits {
                    return None;
                }
                (Some(number), rest.strip_suffix(".age").unwrap_or(rest))
            }
            None => (None, rest),
        };

        let (date, ending) = rest.split_at_checked(DATE_SHAPE.len())?;
        let kinds = [
            Kind::Complete,
            Kind::Incomplete,
            Kind::Empty,
            Kind::Unproven,
        ];
        let kind = kinds.into_iter().find(|kind| kind.ending() == ending)?;

        let is_date = date.replace(|letter: char| letter.is_ascii_digit(), "0") == DATE_SHAPE;
        let is_ours = is_date && (number.is_some() || kind == Kind::Complete);
        is_ours.then(|| Self {
            number,
            name: name.to_owned(),
            kind,
        })
    }
}
