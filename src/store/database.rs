//! One assembly's sled database, as items filed under the log entry that they belong to.

use std::fmt;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{durable, faults};
use crate::error::store::{Damage, StoreRefusal};
use crate::error::{Error, Result};

/// Items are stored in pieces of this size, so that a node of sled's tree stays below the size at
/// which sled spills it to a file of its own.
const PIECE_BYTES: usize = 3_500;
const CACHE_BYTES: u64 = 16 << 20;

pub struct Database {
    sled: sled::Db,
    path: PathBuf,
}

/// Names an item. Keys sort by entry, so an entry's items lie together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ItemKey {
    /// The log index of the entry.
    pub entry: u64,
    pub kind: ItemKind,
    /// Among the entry's items of this kind, from 0.
    pub number: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ItemKind {
    /// The signing seed and the household key, under entry 0.
    Keys,
    Sealed,
    Columns,
    Identities,
    /// Written last and in one piece: until it is there, the entry's other items do not count.
    Entry,
}

impl Database {
    /// Makes it if it is new.
    pub fn open(path: &Path) -> Result<Self> {
        let sled = open_when_unlocked(path).map_err(|error| failure(path, error))?;
        let database = Self {
            sled,
            path: path.to_owned(),
        };

        // After a crash, what was read back may still be in the system's cache alone.
        database.write(|| {
            File::open(path.join("conf"))?.sync_all()?;
            durable::sync_folder(path)?;
            durable::sync_parent(path)
        })?;
        database.sync()?;
        Ok(database)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// It is durable only after `sync`.
    pub fn put(&self, key: ItemKey, bytes: &[u8]) -> Result<()> {
        let piece_bytes = if key.kind == ItemKind::Entry {
            usize::MAX
        } else {
            PIECE_BYTES
        };

        for (number, piece) in (0_u32..).zip(bytes.chunks(piece_bytes)) {
            let mut piece_key = key.to_bytes();
            piece_key.extend(number.to_be_bytes());
            self.write(|| {
                self.sled.insert(piece_key, piece)?;
                Ok(())
            })?;
        }
        Ok(())
    }

    pub fn find(&self, key: ItemKey) -> Result<Option<Vec<u8>>> {
        let mut bytes = Vec::new();
        for piece in self.sled.scan_prefix(key.to_bytes()).values() {
            let piece = piece.map_err(|error| failure(&self.path, error))?;
            bytes.extend_from_slice(&piece);
        }
        Ok((!bytes.is_empty()).then_some(bytes))
    }

    /// An item that must be there.
    pub fn get(&self, key: ItemKey) -> Result<Vec<u8>> {
        let missing = Damage::ItemMissing {
            kind: key.kind.name(),
            number: key.number,
            entry: key.entry,
        };
        Ok(self.find(key)?.ok_or(missing)?)
    }

    /// Visits every item of the first `entries` entries, in order.
    pub fn for_each_item(
        &self,
        entries: u64,
        mut visit: impl FnMut(ItemKey, Vec<u8>) -> Result<()>,
    ) -> Result<()> {
        // The item whose pieces are being joined.
        let mut item: Option<(ItemKey, Vec<u8>)> = None;

        for piece in self.sled.range(..entries.to_be_bytes()) {
            let (key, piece) = piece.map_err(|error| failure(&self.path, error))?;
            let key = ItemKey::from_bytes(&key).ok_or(Damage::ItemKeyUnreadable)?;

            if let Some((finished, bytes)) = item.take_if(|(joining, _)| *joining != key) {
                visit(finished, bytes)?;
            }
            let (_, bytes) = item.get_or_insert((key, Vec::new()));
            bytes.extend_from_slice(&piece);
        }

        match item {
            Some((key, bytes)) => visit(key, bytes),
            None => Ok(()),
        }
    }

    /// One more than the highest log index under which anything is filed.
    pub fn entries(&self) -> Result<u64> {
        let last = self
            .sled
            .last()
            .map_err(|error| failure(&self.path, error))?;
        let last = last.and_then(|(key, _)| ItemKey::from_bytes(&key));
        Ok(last.map_or(0, |key| key.entry.saturating_add(1)))
    }

    /// Drops what an unfinished change left under this log index or a later one.
    pub fn clear_from(&self, entry: u64) -> Result<()> {
        for key in self.sled.range(entry.to_be_bytes()..).keys() {
            self.write(|| {
                self.sled.remove(key?)?;
                Ok(())
            })?;
        }
        Ok(())
    }

    /// sled's own flush stops short of fsync on Linux, and never syncs the files that it spills to.
    pub fn sync(&self) -> Result<()> {
        self.write(|| {
            self.sled.flush()?;
            sync_spilled(&self.path.join("blobs"))?;
            sync_file(&self.path.join("db"))
        })
    }

    fn write(&self, write: impl FnOnce() -> io::Result<()>) -> Result<()> {
        faults::write(write).map_err(|error| failure(&self.path, error))
    }
}

/// sled lets go of its lock a moment after it is dropped, or after its process is killed.
fn open_when_unlocked(path: &Path) -> sled::Result<sled::Db> {
    const RETRIES: u32 = 500;
    const PAUSE: Duration = Duration::from_millis(10);

    let open = || {
        let config = sled::Config::new().path(path);
        config
            .cache_capacity(CACHE_BYTES)
            .flush_every_ms(None)
            .open()
    };

    for _ in 0..RETRIES {
        match open() {
            // sled gives no other sign of this than its words.
            Err(error) if error.to_string().contains("could not acquire lock") => {
                std::thread::sleep(PAUSE)
            }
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

fn failure(path: &Path, error: impl fmt::Display) -> Error {
    StoreRefusal::DatabaseFailed {
        path: path.to_owned(),
        system_message: error.to_string(),
    }
    .into()
}

impl ItemKey {
    pub const BYTES: usize = 13;

    pub const KEYS: Self = Self::new(0, ItemKind::Keys, 0);

    pub const fn new(entry: u64, kind: ItemKind, number: u32) -> Self {
        Self {
            entry,
            kind,
            number,
        }
    }

    /// That of the entry's own line.
    pub fn entry(index: u64) -> Self {
        Self::new(index, ItemKind::Entry, 0)
    }

    pub fn to_bytes(self) -> Vec<u8> {
        let mut bytes = self.entry.to_be_bytes().to_vec();
        bytes.push(self.kind.byte());
        bytes.extend(self.number.to_be_bytes());
        bytes
    }

    /// Ignores whatever follows the key.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (entry, rest) = bytes.split_first_chunk()?;
        let (&kind, rest) = rest.split_first()?;
        let number = rest.first_chunk()?;

        let kind = ItemKind::ALL
            .into_iter()
            .find(|known| known.byte() == kind)?;
        Some(Self::new(
            u64::from_be_bytes(*entry),
            kind,
            u32::from_be_bytes(*number),
        ))
    }
}

impl ItemKind {
    const ALL: [Self; 5] = [
        Self::Keys,
        Self::Sealed,
        Self::Columns,
        Self::Identities,
        Self::Entry,
    ];

    fn byte(self) -> u8 {
        match self {
            Self::Keys => 1,
            Self::Sealed => 2,
            Self::Columns => 3,
            Self::Identities => 4,
            Self::Entry => 5,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Keys => "Keys",
            Self::Sealed => "Sealed",
            Self::Columns => "Columns",
            Self::Identities => "Identities",
            Self::Entry => "Entry",
        }
    }
}
