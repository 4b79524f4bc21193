//! Deletes a whole assembly, and keeps the fact on record.
//!
//! The record is written to `deleting/NAME/`. Moving the assembly's folder there too is the one
//! step that deletes it. The record then moves on to `deleted/`, and the rest is removed. So after
//! a crash an assembly is whole or deleted, and nothing in `assemblies/` is ever removed unasked.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::backup::DELETED_FOLDER;
use super::{Act, DataDir, StoredAssembly, durable, locked};
use crate::error::deletion::DeletionRefusal;
use crate::error::store::Halt;
use crate::error::{Error, Result};
use crate::ledger::Hash;
use crate::ledger::checkpoint::Checkpoint;
use crate::limits;
use crate::numbering::Time;

const DELETING_FOLDER: &str = "deleting";

/// What an assembly's folder is called once it lies in `deleting/NAME/`.
const REMAINS: &str = "remains";

/// Far more than a checkpoint takes.
const CHECKPOINT_BYTES: u64 = 4_096;

/// All that stays of an assembly.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Deletion {
    pub name: String,
    pub time: Time,
    pub actor: String,
    pub reason: String,
    /// Whether the log was open to everybody. The record then is too.
    pub published: bool,
    /// Damage may have cost an assembly its key or its checkpoint.
    pub verifier_key: Option<String>,
    pub checkpoint: Option<String>,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct DeletionFile {
    #[serde(flatten)]
    record: Deletion,
    checksum: Hash,
}

/// Deletes the assembly in the folder `name`, or fails and leaves it whole. [`finish`] then removes
/// its files. `stored` is absent if it could not be opened.
pub fn begin(
    dir: &DataDir,
    name: &str,
    stored: Option<&StoredAssembly>,
    act: &Act<'_>,
    reason: &str,
) -> Result<Deletion> {
    // This is the writer's lock, which a halted assembly would not hand out.
    let _no_changes = stored.map(|stored| locked(&stored.current));
    let folder = dir.assemblies().join(name);

    let mut deletion = Deletion {
        actor: act.actor.to_owned(),
        reason: reason.to_owned(),
        ..Deletion::bare(name, act.time)
    };
    match stored {
        Some(stored) => deletion.take_from_log(stored)?,
        None => deletion.salvage(&folder),
    }

    let staging = dir.path().join(DELETING_FOLDER).join(name);
    if staging.exists() {
        finish_one(dir, &staging)?;
    }
    durable::create_folder(&dir.path().join(DELETING_FOLDER))?;
    durable::create_folder(&staging)?;
    let json = serde_json::to_string_pretty(&deletion.to_file()).unwrap_or_default() + "\n";
    durable::write(&staging.join(deletion.file_name()), json.as_bytes())?;

    // A move can land and still fail, so the disk says which it was.
    let remains = staging.join(REMAINS);
    if let Err(error) = durable::rename(&folder, &remains)
        && !remains.exists()
    {
        return Err(error);
    }

    // Whoever is waiting for a turn must not write to it any more.
    if let Some(stored) = stored {
        let name = name.to_owned();
        let deleted = Error::from(DeletionRefusal::Deleted { name });
        *locked(&stored.halt) = Some(Halt::Failed(Box::new(deleted)));
    }
    Ok(deletion)
}

/// Removes the files of every deleted assembly, and drops deletions that never came about.
pub fn finish(dir: &DataDir) -> Result<()> {
    for staging in paths_in(&dir.path().join(DELETING_FOLDER))? {
        finish_one(dir, &staging)?;
    }
    Ok(())
}

fn finish_one(dir: &DataDir, staging: &Path) -> Result<()> {
    if staging.join(REMAINS).exists() {
        let deleted = dir.path().join(DELETED_FOLDER);
        durable::sync_names(staging)?;
        durable::sync_names(&dir.assemblies())?;
        durable::create_folder(&deleted)?;

        for path in paths_in(staging)? {
            if let Some(deletion) = Deletion::read(&path) {
                durable::rename(&path, &deleted.join(deletion.file_name()))?;
            }
        }
        durable::sync_names(&deleted)?;
    }
    durable::remove_folder(staging)
}

/// Every deletion, finished or not, oldest first.
pub fn records(dir: &DataDir) -> Result<Vec<Deletion>> {
    let mut paths = paths_in(&dir.path().join(DELETED_FOLDER))?;
    for staging in paths_in(&dir.path().join(DELETING_FOLDER))? {
        if staging.join(REMAINS).exists() {
            paths.extend(paths_in(&staging)?);
        }
    }

    let mut records: Vec<_> = paths
        .iter()
        .filter_map(|path| Deletion::read(path))
        .collect();
    records.sort_by_key(|record| record.time);
    Ok(records)
}

impl Deletion {
    fn bare(name: &str, time: Time) -> Self {
        Self {
            name: name.to_owned(),
            time,
            actor: String::new(),
            reason: String::new(),
            published: false,
            verifier_key: None,
            checkpoint: None,
        }
    }

    fn to_file(&self) -> DeletionFile {
        let json = serde_json::to_vec(self).unwrap_or_default();
        DeletionFile {
            record: self.clone(),
            checksum: Hash::tagged("allot deletion", &[&json]),
        }
    }

    /// A stray folder in `assemblies/` can have any name, and backups take only plain ones.
    fn file_name(&self) -> String {
        let is_plain = |letter: &char| letter.is_ascii_alphanumeric() || "-_.".contains(*letter);
        let letters = self.name.chars().filter(is_plain);
        let name: String = letters
            .skip_while(|letter| !letter.is_ascii_alphanumeric())
            .take(limits::NAME_LETTERS)
            .collect();

        let name = if name.is_empty() { "unnamed" } else { &name };
        format!("{name}.{}.json", self.time.0)
    }

    /// Nothing if the file is no record. A damaged one still tells name and time by its own name.
    fn read(path: &Path) -> Option<Self> {
        let stem = path.file_name()?.to_str()?.strip_suffix(".json")?;
        let (name, time) = stem.rsplit_once('.')?;
        let bare = Self::bare(name, Time(time.parse().ok()?));

        let json = fs::read(path).unwrap_or_default();
        let record = serde_json::from_slice::<DeletionFile>(&json)
            .ok()
            .filter(|file| *file == file.record.to_file())
            .map(|file| file.record)
            .filter(|record| record.file_name() == bare.file_name());
        if record.is_none() {
            tracing::warn!(file = %path.display(), "the record of a deletion is damaged");
        }
        Some(record.unwrap_or(bare))
    }

    fn take_from_log(&mut self, stored: &StoredAssembly) -> Result<()> {
        let timeline = stored.timeline();
        self.published = timeline.published;
        self.verifier_key = Some(timeline.key.clone());
        self.checkpoint = Some(stored.checkpoint(&timeline)?);
        Ok(())
    }

    /// Takes what can be had without opening the damaged database.
    fn salvage(&mut self, folder: &Path) {
        let mut note = String::new();
        let read = File::open(folder.join("checkpoint"))
            .and_then(|file| file.take(CHECKPOINT_BYTES).read_to_string(&mut note));
        if read.is_err() || Checkpoint::unverified(&note).is_err() {
            return;
        }

        let databases = paths_in(folder).unwrap_or_default();
        self.verifier_key = databases
            .iter()
            .find_map(|database| key_that_signed(&note, &database.join("db")));
        self.checkpoint = Some(note);
    }
}

/// The log's first entry names the key, and sled stores it as it is: a text between quotes.
fn key_that_signed(note: &str, file: &Path) -> Option<String> {
    let pieces = BufReader::new(File::open(file).ok()?).split(b'"');
    pieces
        .map_while(|piece| piece.ok())
        .filter(|piece| piece.starts_with(b"allot/"))
        .filter_map(|piece| String::from_utf8(piece).ok())
        .find(|key| Checkpoint::open(note, key).is_ok())
}

/// None if there is no such folder.
fn paths_in(folder: &Path) -> Result<Vec<PathBuf>> {
    if !folder.exists() {
        return Ok(Vec::new());
    }
    let names = durable::list(folder)?;
    Ok(names.iter().map(|name| folder.join(name)).collect())
}
