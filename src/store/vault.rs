//! One assembly's sled database, as items filed under the log entry that they belong to.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{damaged, durable, faults};
use crate::error::{Code, Error, Result};

/// Small enough that a tree node stays below the size at which sled spills to files of its own.
const PIECE_BYTES: usize = 3_500;
const CACHE_BYTES: u64 = 16 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u8)]
pub enum Kind {
    /// The signing seed and the household key, under entry 0.
    Keys = 1,
    Sealed = 2,
    Columns = 3,
    Identities = 4,
    /// Written last and in one piece: until it is there, the other items of its index do not count.
    Entry = 5,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key {
    pub index: u64,
    pub kind: Kind,
    pub number: u32,
}

pub struct Vault {
    db: sled::Db,
    path: PathBuf,
}

impl Key {
    pub const BYTES: usize = 13;

    pub fn new(index: u64, kind: Kind, number: u32) -> Self {
        Self {
            index,
            kind,
            number,
        }
    }

    pub fn to_bytes(self) -> Vec<u8> {
        [
            &self.index.to_be_bytes()[..],
            &[self.kind as u8],
            &self.number.to_be_bytes(),
        ]
        .concat()
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (index, rest) = bytes.split_first_chunk()?;
        let (&kind, rest) = rest.split_first()?;
        let kind = [
            Kind::Keys,
            Kind::Sealed,
            Kind::Columns,
            Kind::Identities,
            Kind::Entry,
        ]
        .into_iter()
        .find(|&known| known as u8 == kind)?;
        Some(Self::new(
            u64::from_be_bytes(*index),
            kind,
            u32::from_be_bytes(*rest.first_chunk()?),
        ))
    }
}

impl Vault {
    pub fn open(path: &Path) -> Result<Self> {
        // sled lets go of its lock a moment after it is dropped, or after its process is killed.
        let is_locked = |error: &sled::Error| error.to_string().contains("could not acquire lock");
        let open = || {
            sled::Config::new()
                .path(path)
                .cache_capacity(CACHE_BYTES)
                .flush_every_ms(None)
                .open()
        };
        let mut opened = open();
        for _ in 0..500 {
            if !opened.as_ref().is_err_and(is_locked) {
                break;
            }
            std::thread::sleep(Duration::from_millis(10));
            opened = open();
        }
        let vault = Self {
            db: opened.map_err(|error| failure(path, error))?,
            path: path.to_owned(),
        };
        // After a crash, what was read back may still be in the system's cache alone.
        vault.write(|| {
            File::open(path.join("conf"))?.sync_all()?;
            durable::sync_folder(path).and_then(|()| durable::sync_parent(path))
        })?;
        vault.sync()?;
        Ok(vault)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    fn write(&self, write: impl FnOnce() -> io::Result<()>) -> Result<()> {
        faults::write(write).map_err(|error| failure(&self.path, error))
    }

    pub fn put(&self, key: Key, bytes: &[u8]) -> Result<()> {
        let piece_bytes = if key.kind == Kind::Entry {
            usize::MAX
        } else {
            PIECE_BYTES
        };
        for (piece, bytes) in (0_u32..).zip(bytes.chunks(piece_bytes)) {
            let key = [key.to_bytes(), piece.to_be_bytes().to_vec()].concat();
            self.write(|| Ok(self.db.insert(key, bytes).map(drop)?))?;
        }
        Ok(())
    }

    pub fn find(&self, key: Key) -> Result<Option<Vec<u8>>> {
        let mut bytes = Vec::new();
        for piece in self.db.scan_prefix(key.to_bytes()).values() {
            bytes.extend_from_slice(&piece.map_err(|error| failure(&self.path, error))?);
        }
        Ok(Some(bytes).filter(|bytes| !bytes.is_empty()))
    }

    pub fn get(&self, key: Key) -> Result<Vec<u8>> {
        self.find(key)?.ok_or_else(|| {
            damaged(format!(
                "{:?} item {} of entry {} is missing",
                key.kind, key.number, key.index
            ))
        })
    }

    /// Visits every item of the first `entries` entries, in order.
    pub fn each(
        &self,
        entries: u64,
        mut visit: impl FnMut(Key, Vec<u8>) -> Result<()>,
    ) -> Result<()> {
        let mut open: Option<(Key, Vec<u8>)> = None;
        for piece in self.db.range(..entries.to_be_bytes()) {
            let (key, bytes) = piece.map_err(|error| failure(&self.path, error))?;
            let key = Key::from_bytes(&key).ok_or_else(|| damaged("a key is unreadable"))?;
            if let Some((done, whole)) = open.take_if(|(other, _)| *other != key) {
                visit(done, whole)?;
            }
            open.get_or_insert((key, Vec::new()))
                .1
                .extend_from_slice(&bytes);
        }
        open.map_or(Ok(()), |(key, whole)| visit(key, whole))
    }

    /// One more than the highest index under which anything is filed.
    pub fn entries(&self) -> Result<u64> {
        let last = self.db.last().map_err(|error| failure(&self.path, error))?;
        Ok(last
            .and_then(|(key, _)| Key::from_bytes(&key))
            .map_or(0, |key| key.index.saturating_add(1)))
    }

    /// Drops what an unfinished change left under `index` or later.
    pub fn clear_from(&self, index: u64) -> Result<()> {
        for key in self.db.range(index.to_be_bytes()..).keys() {
            self.write(|| Ok(self.db.remove(key?).map(drop)?))?;
        }
        Ok(())
    }

    /// sled's own flush stops short of fsync on Linux, and never syncs the files that it spills to.
    pub fn sync(&self) -> Result<()> {
        self.write(|| {
            self.db.flush()?;
            let blobs = self.path.join("blobs");
            let spilled = std::fs::read_dir(&blobs)?
                .map(|entry| Ok(entry?.path()))
                .collect::<io::Result<Vec<_>>>()?;
            for path in &spilled {
                match File::options().write(true).open(path) {
                    Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                    opened => opened?.sync_all()?,
                }
            }
            if !spilled.is_empty() {
                durable::sync_folder(&blobs)?;
            }
            File::options()
                .write(true)
                .open(self.path.join("db"))?
                .sync_all()
        })
    }
}

fn failure(path: &Path, error: impl std::fmt::Display) -> Error {
    Error::worded(
        Code::Storage,
        format!("the database in {} failed: {error}", path.display()),
        "check the disk and its free space, then restart the daemon",
    )
}
