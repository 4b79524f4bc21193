//! Every call of sled. None of them panics, and the first damage that any meets is remembered.

use std::fs::{self, File};
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Duration;

use super::containment::{self, PATIENCE};
use super::{durable, faults};
use crate::error::damage::{DamageRefusal, DatabaseDamage};
use crate::error::store::StoreRefusal;
use crate::error::{Error, Result};

const CACHE_BYTES: u64 = 16 << 20;

/// sled's main file.
pub const LOG_FILE: &str = "db";
/// Where sled spills large values.
pub const BLOBS_FOLDER: &str = "blobs";

pub struct Engine {
    sled: sled::Db,
    /// For a copy, that of the original, so that errors name the files that matter.
    path: PathBuf,
    damage: OnceLock<Error>,
    /// Set once sled has panicked or hung. It is not called again after that.
    is_broken: AtomicBool,
    /// Rises when a call begins and when it ends.
    steps: AtomicU64,
}

impl Engine {
    /// Makes it if it is new. It cuts off and overwrites whatever follows a damaged place.
    pub fn open(path: &Path) -> Result<Self> {
        write(path, || remove_unfinished_snapshots(path))?;
        let engine = Self::open_copy(path, path)?;

        // After a crash, what was read back may still be in the system's cache alone.
        write(path, || {
            File::open(path.join("conf"))?.sync_all()?;
            durable::sync_folder(path)?;
            durable::sync_parent(path)
        })?;
        engine.sync()?;
        Ok(engine)
    }

    /// The copy is only to be read.
    pub fn open_copy(copy: &Path, original: &Path) -> Result<Self> {
        let opened = gated(original, || {
            containment::catch(|| open_patiently(copy))
                .ok_or_else(|| damaged(original, DatabaseDamage::Panic))
        })?;

        Ok(Self {
            sled: opened.map_err(|error| classify(original, error))?,
            path: original.to_owned(),
            damage: OnceLock::new(),
            is_broken: AtomicBool::new(false),
            steps: AtomicU64::new(0),
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn damage(&self) -> Option<Error> {
        self.damage.get().cloned()
    }

    /// Passes a result on, and remembers it if it tells of damage.
    pub fn noting<T>(&self, result: Result<T>) -> Result<T> {
        if let Err(error) = &result
            && error.is_damage()
            && self.damage.set(error.clone()).is_ok()
        {
            let database = self.path.display();
            tracing::error!(%database, cause = error.cause(), "found damage");
        }
        result
    }

    /// With a single reader, a number for the call that is under way, if one is.
    pub fn call_under_way(&self) -> Option<u64> {
        let steps = self.steps.load(Ordering::Relaxed);
        (!steps.is_multiple_of(2)).then_some(steps)
    }

    pub fn insert(&self, key: &[u8], value: &[u8]) -> Result<()> {
        gated(&self.path, || self.call(|sled| sled.insert(key, value)))?;
        Ok(())
    }

    pub fn remove(&self, key: &[u8]) -> Result<()> {
        gated(&self.path, || self.call(|sled| sled.remove(key)))?;
        Ok(())
    }

    pub fn scan(
        &self,
        keys: Range<Vec<u8>>,
        mut visit: impl FnMut(&[u8], &[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut pairs = self.sled.range(keys);
        while let Some((key, value)) = self.call(|_| pairs.next().transpose())? {
            visit(&key, &value)?;
        }
        Ok(())
    }

    pub fn last_key(&self) -> Result<Option<Vec<u8>>> {
        let last = self.call(|sled| sled.last())?;
        Ok(last.map(|(key, _)| key.to_vec()))
    }

    /// sled's own flush stops short of fsync on Linux, and never syncs the files that it spills to.
    pub fn sync(&self) -> Result<()> {
        self.flush()?;
        write(&self.path, || {
            sync_spilled(&self.path.join(BLOBS_FOLDER))?;
            sync_file(&self.path.join(LOG_FILE))
        })
    }

    /// sled's own threads do the writing. If one of them panics, a flush waits for it for ever.
    fn flush(&self) -> Result<()> {
        let sled = self.call(|sled| Ok(sled.clone()))?;
        let flush = move || containment::catch(|| sled.flush());

        match containment::watch(flush, PATIENCE, containment::has_sled_lost_a_thread)? {
            Some(Some(flushed)) => self.call(|_| flushed.map(drop)),
            Some(None) => self.give_up(DatabaseDamage::Panic),
            None => self.give_up(DatabaseDamage::Hang),
        }
    }

    fn call<T>(&self, call: impl FnOnce(&sled::Db) -> sled::Result<T>) -> Result<T> {
        if self.is_broken.load(Ordering::SeqCst) {
            return Err(damaged(&self.path, DatabaseDamage::Panic));
        }

        self.steps.fetch_add(1, Ordering::Relaxed);
        let result = containment::catch(|| call(&self.sled));
        self.steps.fetch_add(1, Ordering::Relaxed);

        match result {
            Some(result) => self.noting(result.map_err(|error| classify(&self.path, error))),
            None => self.give_up(DatabaseDamage::Panic),
        }
    }

    pub fn give_up<T>(&self, what: DatabaseDamage) -> Result<T> {
        if !self.is_broken.swap(true, Ordering::SeqCst) {
            // Dropping sled's last handle writes to the files, and could panic or hang again.
            std::mem::forget(self.sled.clone());
        }
        self.noting(Err(damaged(&self.path, what)))
    }
}

/// A kill or a full disk leaves one behind. sled would take it for its newest snapshot, and fail.
pub fn is_unfinished_snapshot(name: &str) -> bool {
    name.starts_with("snap.") && name.ends_with(".generating")
}

fn remove_unfinished_snapshots(path: &Path) -> io::Result<()> {
    if !path.exists() {
        return Ok(());
    }

    for file in fs::read_dir(path)? {
        let file = file?;
        if is_unfinished_snapshot(&file.file_name().to_string_lossy()) {
            fs::remove_file(file.path())?;
        }
    }
    Ok(())
}

fn open_patiently(path: &Path) -> sled::Result<sled::Db> {
    const RETRIES: u32 = 500;
    const PAUSE: Duration = Duration::from_millis(10);

    // sled lets go of its lock a moment after it is dropped, or after its process is killed. And
    // all databases share its threads, so it may report a panic that another one caused. It gives
    // no other sign of either than its words.
    const PASSING: [&str; 2] = ["could not acquire lock", "IO thread unexpectedly panicked"];
    let is_passing = |words: String| PASSING.iter().any(|sign| words.contains(sign));

    let open = || {
        let config = sled::Config::new().path(path);
        config
            .cache_capacity(CACHE_BYTES)
            .flush_every_ms(None)
            .open()
    };

    for _ in 0..RETRIES {
        match open() {
            Err(error) if is_passing(error.to_string()) => std::thread::sleep(PAUSE),
            opened => return opened,
        }
    }
    open()
}

fn sync_spilled(blobs: &Path) -> io::Result<()> {
    let mut any_spilled = false;
    for blob in std::fs::read_dir(blobs)? {
        any_spilled = true;
        match sync_file(&blob?.path()) {
            // sled has just removed it.
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            synced => synced?,
        }
    }

    if any_spilled {
        durable::sync_folder(blobs)?;
    }
    Ok(())
}

fn sync_file(path: &Path) -> io::Result<()> {
    File::options().write(true).open(path)?.sync_all()
}

fn write(path: &Path, write: impl FnOnce() -> io::Result<()>) -> Result<()> {
    faults::write(write).map_err(|error| failure(path, &error))
}

/// Passes a write that has errors of its own through the gate for faults.
fn gated<T>(path: &Path, work: impl FnOnce() -> Result<T>) -> Result<T> {
    let mut result = None;
    write(path, || {
        result = Some(work());
        Ok(())
    })?;
    result.unwrap_or_else(|| Err(Error::internal("a write was skipped")))
}

/// Tells damaged bytes from a disk that is full or a file that is forbidden.
fn classify(path: &Path, error: sled::Error) -> Error {
    match error {
        sled::Error::Io(error) if !tells_of_damage(&error) => failure(path, &error),
        // sled's words are dropped, because they could quote what is stored.
        _ => damaged(path, DatabaseDamage::Unreadable),
    }
}

pub fn tells_of_damage(error: &io::Error) -> bool {
    const EIO: i32 = 5;

    let is_bad_sector = cfg!(unix) && error.raw_os_error() == Some(EIO);
    is_bad_sector
        || matches!(
            error.kind(),
            io::ErrorKind::UnexpectedEof | io::ErrorKind::InvalidData
        )
}

pub fn damaged(path: &Path, what: DatabaseDamage) -> Error {
    let path = path.to_owned();
    DamageRefusal::Database { path, what }.into()
}

pub fn failure(path: &Path, error: &io::Error) -> Error {
    StoreRefusal::DatabaseFailed {
        path: path.to_owned(),
        system_message: error.to_string(),
    }
    .into()
}
