//! One assembly's database, as items filed under the log entry that they belong to.

use std::ops::Range;
use std::path::Path;

use super::engine::{Engine, damaged};
use super::item::Item;
pub use super::item::{ItemKey, ItemKind};
use crate::error::damage::DatabaseDamage;
use crate::error::store::Damage;
use crate::error::{Error, Result};

/// Items are stored in pieces of this size, so that a node of sled's tree stays below the size at
/// which sled spills it to a file of its own.
const PIECE_BYTES: usize = 3_500;

pub struct Database {
    pub(super) engine: Engine,
    /// False in data format 1.
    pub(super) has_checksums: bool,
}

impl Database {
    /// Makes a new one. One that exists is opened through a `Trial`, since opening changes it.
    pub fn open(path: &Path) -> Result<Self> {
        Ok(Self {
            engine: Engine::open(path)?,
            has_checksums: true,
        })
    }

    pub fn path(&self) -> &Path {
        self.engine.path()
    }

    /// It is durable only after `sync`. An entry's line must come after its other items.
    pub fn put(&self, key: ItemKey, bytes: &[u8]) -> Result<()> {
        if bytes.is_empty() {
            return Ok(());
        }

        let is_entry = key.kind == ItemKind::Entry;
        let stored = if self.has_checksums {
            let tally = is_entry.then(|| self.tally(key.entry)).transpose()?;
            Item::encode(key, bytes, tally)
        } else {
            bytes.to_vec()
        };

        let piece_bytes = if is_entry { usize::MAX } else { PIECE_BYTES };
        for (number, piece) in (0_u32..).zip(stored.chunks(piece_bytes)) {
            let mut piece_key = key.to_bytes();
            piece_key.extend(number.to_be_bytes());
            self.engine.insert(&piece_key, piece)?;
        }
        Ok(())
    }

    /// The sum of the checksums of the items that come before an entry's line.
    fn tally(&self, entry: u64) -> Result<u64> {
        let keys = entry.to_be_bytes().to_vec()..ItemKey::entry(entry).to_bytes();

        let mut tally = 0_u64;
        self.walk(keys, |_, item| {
            tally = tally.wrapping_add(item.checksum);
            Ok(())
        })?;
        Ok(tally)
    }

    pub fn find(&self, key: ItemKey) -> Result<Option<Vec<u8>>> {
        let after_last_piece = [key.to_bytes(), vec![u8::MAX; 4]].concat();

        let mut found = None;
        self.walk(key.to_bytes()..after_last_piece, |_, item| {
            found = Some(item.bytes);
            Ok(())
        })?;
        Ok(found)
    }

    /// An item that must be there.
    pub fn get(&self, key: ItemKey) -> Result<Vec<u8>> {
        self.find(key)?.ok_or_else(|| missing(key))
    }

    /// Visits every item of the first `entries` entries, in order. It fails if any is lost.
    pub fn for_each_item(
        &self,
        entries: u64,
        mut visit: impl FnMut(ItemKey, Vec<u8>) -> Result<()>,
    ) -> Result<()> {
        let mut entry = 0;
        let mut tally = 0_u64;

        self.walk(Vec::new()..entries.to_be_bytes().to_vec(), |key, item| {
            if key.entry != entry {
                return Err(missing(ItemKey::entry(entry)));
            }

            if key.kind != ItemKind::Entry {
                tally = tally.wrapping_add(item.checksum);
            } else if item.tally.is_some_and(|stored| stored != tally) {
                return Err(damaged(self.path(), DatabaseDamage::ItemsLost { entry }));
            } else {
                entry += 1;
                tally = 0;
            }
            visit(key, item.bytes)
        })?;

        if entry < entries {
            return self.engine.noting(Err(missing(ItemKey::entry(entry))));
        }
        Ok(())
    }

    /// Joins the pieces of the items between two keys, and checks each item.
    fn walk(
        &self,
        keys: Range<Vec<u8>>,
        mut visit: impl FnMut(ItemKey, Item) -> Result<()>,
    ) -> Result<()> {
        let mut joining: Option<(ItemKey, Vec<u8>)> = None;
        let mut finish = |(key, bytes)| visit(key, self.decode(key, bytes)?);

        let walked = self.engine.scan(keys, |key, piece| {
            let key = ItemKey::from_bytes(key).ok_or(Damage::ItemKeyUnreadable)?;
            if let Some(whole) = joining.take_if(|(joining, _)| *joining != key) {
                finish(whole)?;
            }

            let (_, bytes) = joining.get_or_insert((key, Vec::new()));
            bytes.extend_from_slice(piece);
            Ok(())
        });
        self.engine
            .noting(walked.and_then(|()| joining.map_or(Ok(()), finish)))
    }

    fn decode(&self, key: ItemKey, bytes: Vec<u8>) -> Result<Item> {
        if !self.has_checksums {
            return Ok(Item::unchecked(bytes));
        }

        Item::decode(key, bytes).ok_or_else(|| {
            damaged(
                self.path(),
                DatabaseDamage::Checksum {
                    kind: key.kind.name(),
                    number: key.number,
                    entry: key.entry,
                },
            )
        })
    }

    /// The length of the log: it ends before the first line that is not there. If it is as long as
    /// `expected`, the lines up to there are not looked for, and `for_each_item` misses any lost.
    pub fn log_length(&self, expected: u64) -> Result<u64> {
        let has_line = |index| self.find(ItemKey::entry(index)).map(|line| line.is_some());

        let mut length = match expected.checked_sub(1) {
            Some(last) if has_line(last)? => expected,
            Some(_) | None => 0,
        };
        while has_line(length)? {
            length += 1;
        }
        Ok(length)
    }

    /// One more than the highest log index under which anything is filed.
    pub fn entries(&self) -> Result<u64> {
        let last = self.engine.last_key()?;
        let last = last.and_then(|key| ItemKey::from_bytes(&key));
        Ok(last.map_or(0, |key| key.entry.saturating_add(1)))
    }

    /// Drops what an unfinished change left under this log index or a later one.
    pub fn clear_from(&self, entry: u64) -> Result<()> {
        let keys = entry.to_be_bytes().to_vec()..u64::MAX.to_be_bytes().to_vec();
        self.engine.scan(keys, |key, _| self.engine.remove(key))
    }

    pub fn sync(&self) -> Result<()> {
        self.engine.sync()
    }
}

pub(super) fn missing(key: ItemKey) -> Error {
    Damage::ItemMissing {
        kind: key.kind.name(),
        number: key.number,
        entry: key.entry,
    }
    .into()
}

#[cfg(test)]
mod tests;
