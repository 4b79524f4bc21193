//! One assembly's folder: its databases, the file that says which is live, and its last checkpoint.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::durable;
use crate::error::Result;
use crate::error::store::Damage;

const CURRENT_FILE: &str = "current";
const CHECKPOINT_FILE: &str = "checkpoint";
const DATABASE_PREFIX: &str = "sled-";

#[derive(Clone)]
pub struct AssemblyFolder(PathBuf);

/// Which database is live. Writing this file is what completes a creation or an erasure.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Current {
    pub generation: u64,
    /// Erasures among this many entries have left the disk.
    #[serde(rename = "scrubbed")]
    pub erased_up_to: u64,
}

impl Current {
    pub const FIRST: Self = Self {
        generation: 1,
        erased_up_to: 0,
    };
}

impl AssemblyFolder {
    pub fn at(path: PathBuf) -> Self {
        Self(path)
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    pub fn database(&self, current: Current) -> PathBuf {
        self.0
            .join(format!("{DATABASE_PREFIX}{}", current.generation))
    }

    pub fn read_current(&self) -> Result<Option<Current>> {
        let Some(text) = durable::read(&self.0.join(CURRENT_FILE))? else {
            return Ok(None);
        };
        Ok(Some(
            serde_json::from_str(&text).map_err(|_| Damage::CurrentUnreadable)?,
        ))
    }

    pub fn write_current(&self, current: Current) -> Result<()> {
        let json = serde_json::to_vec(&current).unwrap_or_default();
        durable::write(&self.0.join(CURRENT_FILE), &json)
    }

    /// The last that was signed. It lies outside sled, so it shows if the database loses entries.
    pub fn read_checkpoint(&self) -> Result<Option<String>> {
        durable::read(&self.0.join(CHECKPOINT_FILE))
    }

    pub fn write_checkpoint(&self, note: &str) -> Result<()> {
        durable::write(&self.0.join(CHECKPOINT_FILE), note.as_bytes())
    }

    /// Whether it holds no more than a creation writes before `current`.
    pub fn is_unfinished_creation(&self) -> Result<bool> {
        let files = durable::list(&self.0)?;
        Ok(files
            .iter()
            .all(|file| file == "sled-1" || file == "current.new"))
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
