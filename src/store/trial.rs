//! A copy of a database, which is opened in its place.
//!
//! sled cannot open without writing: it cuts off and overwrites whatever follows a damaged place.
//! So it meets the original only after a copy has been read through and found whole.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::containment::{self, PATIENCE};
use super::database::Database;
use super::engine::{self, BLOBS_FOLDER, Engine, LOG_FILE};
use super::folder::{AssemblyFolder, CurrentDatabase};
use super::{durable, faults, system};
use crate::error::Result;
use crate::error::damage::{DamageRefusal, DatabaseDamage};
use crate::error::store::Damage;
use crate::ledger::Hash;

/// Where Linux keeps files in memory. The copy goes there if the disk does not take it.
const MEMORY: &str = "/dev/shm";

pub struct Trial {
    database: Arc<Database>,
    /// Comes last, so that it is removed only after sled has let go.
    _copy: Scratch,
}

impl Trial {
    /// Nobody may write to the original meanwhile.
    pub fn of(folder: &AssemblyFolder, current: CurrentDatabase) -> Result<Self> {
        let original = folder.database(current);
        if !original.join(LOG_FILE).exists() {
            return Err(Damage::DatabaseMissing.into());
        }

        // A crash may have left a copy in either place.
        let on_disk = Scratch::cleared(folder.trial());
        let in_memory = place_in_memory(folder).map(Scratch::cleared);

        Self::at(on_disk, &original, current).or_else(|error| match in_memory {
            Some(in_memory) if !error.is_damage() => Self::at(in_memory, &original, current)
                .map_err(|second| if second.is_damage() { second } else { error }),
            _ => Err(error),
        })
    }

    fn at(mut copy: Scratch, original: &Path, current: CurrentDatabase) -> Result<Self> {
        must_have_room(original, copy.path.parent().unwrap_or(&copy.path))?;

        faults::write(|| copy.fill(original)).map_err(|error| {
            if engine::tells_of_damage(&error) {
                engine::damaged(original, DatabaseDamage::Unreadable)
            } else {
                engine::failure(original, &error)
            }
        })?;

        let database = Database {
            engine: Engine::open_copy(&copy.path, original)?,
            has_checksums: current.has_checksums,
        };
        Ok(Self {
            database: Arc::new(database),
            _copy: copy,
        })
    }

    /// sled looks for a lost page without end, so the reading is watched.
    pub fn read<T: Send + 'static>(
        self,
        read: impl FnOnce(&Database) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let engine = &self.database.engine;
        let mut call_before = None;
        let is_stuck = || {
            let call = engine.call_under_way();
            std::mem::replace(&mut call_before, call) == call && call.is_some()
        };

        let database = self.database.clone();
        containment::watch(move || read(&database), PATIENCE, is_stuck)?
            .unwrap_or_else(|| engine.give_up(DatabaseDamage::Hang))
    }
}

/// A copy must not fill the disk, or another assembly's next write would fail.
pub fn must_have_room(database: &Path, place: &Path) -> Result<()> {
    const SPARE_BYTES: u64 = 4 << 20;

    let log = fs::metadata(database.join(LOG_FILE));
    let size = log
        .map_err(|error| engine::failure(database, &error))?
        .len();
    let bytes = size + size / 4 + SPARE_BYTES;

    if system::free_bytes(place).is_some_and(|free| free < bytes) {
        let path = database.to_owned();
        return Err(DamageRefusal::NoRoom { path, bytes }.into());
    }
    Ok(())
}

/// The name follows from the folder, so that the next start finds what a crash has left.
fn place_in_memory(folder: &AssemblyFolder) -> Option<PathBuf> {
    let memory = Some(Path::new(MEMORY)).filter(|memory| memory.is_dir())?;
    let folder = folder.path().canonicalize().ok()?;

    let hash = Hash::tagged("allot trial", &[folder.as_os_str().as_encoded_bytes()]);
    Some(memory.join(format!("allot-{hash}")))
}

fn copy_files(from: &Path, to: &Path) -> io::Result<()> {
    for file in fs::read_dir(from)? {
        let file = file?;
        let name = file.file_name();
        if file.path().is_dir() || engine::is_unfinished_snapshot(&name.to_string_lossy()) {
            continue;
        }

        match fs::copy(file.path(), to.join(name)) {
            // A running sled removes the blobs that it no longer needs.
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            copied => drop(copied?),
        }
    }
    Ok(())
}

/// A folder that is removed when this is dropped.
struct Scratch {
    path: PathBuf,
    /// sled's main file, once it has been copied.
    log: Option<File>,
}

impl Scratch {
    fn cleared(path: PathBuf) -> Self {
        drop(fs::remove_dir_all(&path));
        Self { path, log: None }
    }

    fn fill(&mut self, original: &Path) -> io::Result<()> {
        // This fails if the folder exists, so nobody else can have prepared it.
        durable::private_folder().create(&self.path)?;
        copy_files(original, &self.path)?;
        self.log = Some(File::options().write(true).open(self.path.join(LOG_FILE))?);

        let blobs = original.join(BLOBS_FOLDER);
        if blobs.exists() {
            fs::create_dir(self.path.join(BLOBS_FOLDER))?;
            copy_files(&blobs, &self.path.join(BLOBS_FOLDER))?;
        }
        Ok(())
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        // sled may keep the file open for long, and with it the space and the people's data.
        if let Some(log) = &self.log {
            drop(log.set_len(0));
        }
        drop(fs::remove_dir_all(&self.path));
    }
}
