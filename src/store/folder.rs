//! One assembly's folder: its databases, the file that says which is live, and its last checkpoint.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::durable;
use crate::error::Result;
use crate::error::store::Damage;
use crate::ledger::Hash;

pub const CURRENT_FILE: &str = "current";
pub const CHECKPOINT_FILE: &str = "checkpoint";
/// It is there from the start of a creation until just before the answer.
const CREATING_FILE: &str = "creating";
const DATABASE_PREFIX: &str = "sled-";

#[derive(Clone)]
pub struct AssemblyFolder(PathBuf);

/// Which database is live. Writing this file is what completes a creation, an erasure or a
/// migration.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct CurrentDatabase {
    pub generation: u64,
    /// Erasures among this many entries have left the disk.
    pub erased_up_to: u64,
    /// Nobody has seen more entries than these. Data format 1 does not record it.
    pub entries: u64,
    /// False for an assembly that is still in data format 1.
    pub has_checksums: bool,
}

/// Unknown fields are refused, so that a damaged name cannot make it pass for data format 1.
#[derive(PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct CurrentFile {
    generation: u64,
    #[serde(rename = "scrubbed")]
    erased_up_to: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    entries: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    checksum: Option<Hash>,
}

impl CurrentDatabase {
    pub const FIRST: Self = Self {
        generation: 1,
        erased_up_to: 0,
        entries: 0,
        has_checksums: true,
    };

    fn to_file(self) -> CurrentFile {
        let numbers = [self.generation, self.erased_up_to, self.entries].map(u64::to_be_bytes);
        let checksum = Hash::tagged("allot current", &[numbers.as_flattened()]);

        CurrentFile {
            generation: self.generation,
            erased_up_to: self.erased_up_to,
            entries: self.has_checksums.then_some(self.entries),
            checksum: self.has_checksums.then_some(checksum),
        }
    }

    fn parse(text: &str) -> Option<Self> {
        let file: CurrentFile = serde_json::from_str(text).ok()?;
        let current = Self {
            generation: file.generation,
            erased_up_to: file.erased_up_to,
            entries: file.entries.unwrap_or(0),
            has_checksums: file.checksum.is_some(),
        };
        (current.to_file() == file).then_some(current)
    }
}

impl AssemblyFolder {
    pub fn at(path: PathBuf) -> Self {
        Self(path)
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    pub fn database(&self, current: CurrentDatabase) -> PathBuf {
        self.0
            .join(format!("{DATABASE_PREFIX}{}", current.generation))
    }

    /// Where a database is copied to be tried. An erasure removes it like any old database.
    pub fn trial(&self) -> PathBuf {
        self.0.join(format!("{DATABASE_PREFIX}trial"))
    }

    pub fn read_current(&self) -> Result<Option<CurrentDatabase>> {
        let Some(text) = durable::read(&self.0.join(CURRENT_FILE))? else {
            return Ok(None);
        };
        Ok(Some(
            CurrentDatabase::parse(&text).ok_or(Damage::CurrentUnreadable)?,
        ))
    }

    pub fn write_current(&self, current: CurrentDatabase) -> Result<()> {
        let json = serde_json::to_vec(&current.to_file()).unwrap_or_default();
        durable::write(&self.0.join(CURRENT_FILE), &json)
    }

    /// The last that was signed. It lies outside sled, so it shows if the database loses entries.
    pub fn read_checkpoint(&self) -> Result<Option<String>> {
        durable::read(&self.0.join(CHECKPOINT_FILE))
    }

    pub fn write_checkpoint(&self, note: &str) -> Result<()> {
        durable::write(&self.0.join(CHECKPOINT_FILE), note.as_bytes())
    }

    pub fn begin_creation(&self) -> Result<()> {
        durable::create_folder(&self.0)?;
        durable::write(&self.0.join(CREATING_FILE), b"")
    }

    pub fn end_creation(&self) -> Result<()> {
        durable::remove_if_there(&self.0.join(CREATING_FILE))
    }

    /// Only the mark shows that nobody has seen a database. Without it, this may be the last copy.
    pub fn is_unfinished_creation(&self) -> Result<bool> {
        let files = durable::list(&self.0)?;
        let draft_of_mark = format!("{CREATING_FILE}.new");

        let is_marked = files.iter().any(|file| file == CREATING_FILE);
        Ok(is_marked || files.iter().all(|file| *file == draft_of_mark))
    }

    /// The mark goes last, so that the next start can go on from wherever this is cut short.
    pub fn discard_creation(&self) -> Result<()> {
        for file in [CURRENT_FILE, CHECKPOINT_FILE] {
            durable::remove_if_there(&self.0.join(file))?;
        }
        self.remove_databases_but(Path::new(""))?;
        durable::remove_folder(&self.0)
    }

    pub fn remove_databases_but(&self, live: &Path) -> Result<()> {
        for name in durable::list(&self.0)? {
            let path = self.0.join(&name);
            if name.starts_with(DATABASE_PREFIX) && path != live {
                durable::remove_folder(&path)?;
            }
        }
        Ok(())
    }
}
