//! Writes a backup. What cannot be read is named as missing, and the rest is still saved.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use super::frames::{
    ASSEMBLY_TAG, DELETED_FOLDER, DELETION_BYTES, DELETION_TAG, Hashed, ITEM_TAG, MISSING_TAG,
    TOKENS_TAG, is_plain_name,
};
use crate::assembly::register::pseudonym;
use crate::assembly::state::Assembly;
use crate::assembly::timeline::Timeline;
use crate::convert::Convert;
use crate::error::store::{BackupRefusal, Damage};
use crate::error::{Error, Result};
use crate::ledger::Sealer;
use crate::store::database::{ItemKey, ItemKind};
use crate::store::stored::Keys;
use crate::store::{DataDir, StoredAssembly, durable};

/// Takes an assembly's items, one by one.
type Visit<'a> = &'a mut dyn FnMut(ItemKey, &[u8]) -> Result<()>;

/// Its methods fail only if the backup cannot be delivered.
pub struct BackupWriter<'a> {
    out: Hashed<&'a mut dyn Write>,
    missing: BTreeMap<String, Error>,
}

impl<'a> BackupWriter<'a> {
    pub fn begin(out: &'a mut dyn Write) -> Result<Self> {
        let mut out = Hashed::new(out);
        out.put_format()?;
        Ok(Self {
            out,
            missing: BTreeMap::new(),
        })
    }

    pub fn add_tokens(&mut self, file: &[u8]) -> Result<()> {
        self.out.put_frame(TOKENS_TAG, &[file])
    }

    /// Copies it as it stood after one entry. Entries never change, so nothing pauses.
    pub fn add_assembly(&mut self, stored: &StoredAssembly) -> Result<()> {
        self.add_items(stored.timeline().name(), |visit| read_sound(stored, visit))
    }

    fn add_items(&mut self, name: &str, read: impl FnOnce(Visit<'_>) -> Result<()>) -> Result<()> {
        self.out.put_frame(ASSEMBLY_TAG, &[name.as_bytes()])?;

        let mut delivery = Ok(());
        let mut deliver = |key: ItemKey, bytes: &[u8]| {
            delivery = self.out.put_frame(ITEM_TAG, &[&key.to_bytes(), bytes]);
            delivery.clone()
        };
        // sled panics on some damage. That happens between frames, so the backup stays whole.
        let outcome = catch_unwind(AssertUnwindSafe(|| read(&mut deliver)));
        delivery?;

        match outcome {
            Ok(Ok(())) => Ok(()),
            Ok(Err(damage)) => self.leave_out(name, damage),
            Err(_) => self.leave_out(name, BackupRefusal::ReadingBrokeOff.into()),
        }
    }

    /// Copies the records of deleted assemblies.
    pub fn add_deletions(&mut self, dir: &DataDir) -> Result<()> {
        let folder = dir.path().join(DELETED_FOLDER);
        if matches!(folder.try_exists(), Ok(false)) {
            return Ok(());
        }
        let files = match durable::list(&folder) {
            Ok(files) => files,
            Err(error) => return self.leave_out(&format!("{DELETED_FOLDER}/"), error),
        };

        for file in files {
            let path = folder.join(&file);
            let is_draft = file.ends_with(".new");
            if is_draft || !is_plain_name(&file) || path.is_dir() {
                continue;
            }

            match read_deletion(&path) {
                Ok(bytes) => {
                    let pieces = [file.as_bytes(), b"\n", &bytes];
                    self.out.put_frame(DELETION_TAG, &pieces)?;
                }
                Err(error) => {
                    let error = Error::file("read", &path, error);
                    self.leave_out(&format!("{DELETED_FOLDER}/{file}"), error)?;
                }
            }
        }
        Ok(())
    }

    pub fn leave_out(&mut self, name: &str, why: Error) -> Result<()> {
        self.missing.insert(name.to_owned(), why);
        self.out.put_frame(MISSING_TAG, &[name.as_bytes()])
    }

    /// Gives what is missing, each with the reason.
    pub fn finish(self) -> Result<BTreeMap<String, Error>> {
        self.out.put_end()?;
        Ok(self.missing)
    }
}

/// A restore refuses a backup in which anything is wrong. So damage has to be found here, or it
/// would cost the other assemblies their backup.
fn read_sound(stored: &StoredAssembly, visit: Visit<'_>) -> Result<()> {
    let state = stored.state();

    let mut comparison = Comparison::with(&state.timeline, &stored.keys);
    stored.for_each_item(&state, |key, bytes| {
        comparison.add(key, bytes)?;
        visit(key, bytes)
    })?;
    comparison.finish()?;

    check_identities(stored, &state)
}

/// Holds the items that come from the disk to the log and the keys that are in memory.
struct Comparison<'a> {
    timeline: &'a Timeline,
    keys: &'a Keys,
    has_keys: bool,
    entries: usize,
    /// The sealed lines since the last entry.
    sealer: Sealer,
}

impl<'a> Comparison<'a> {
    fn with(timeline: &'a Timeline, keys: &'a Keys) -> Self {
        Self {
            timeline,
            keys,
            has_keys: false,
            entries: 0,
            sealer: Sealer::default(),
        }
    }

    /// An entry comes after all its other items.
    fn add(&mut self, key: ItemKey, bytes: &[u8]) -> Result<()> {
        if key == ItemKey::KEYS {
            self.has_keys = serde_json::from_slice(bytes).is_ok_and(|found: Keys| {
                found.signing == self.keys.signing && found.household == self.keys.household
            });
        }
        if key.kind == ItemKind::Sealed {
            self.sealer.add(bytes);
        }
        if key.kind != ItemKind::Entry {
            return Ok(());
        }

        let seal = std::mem::take(&mut self.sealer).finish();
        let logged = self.timeline.log.get(self.entries);
        self.entries += 1;
        match logged {
            Some(logged) if logged.line.as_bytes() == bytes && logged.entry.sealed == seal => {
                Ok(())
            }
            _ => Err(Damage::BehindCheckpoint.into()),
        }
    }

    fn finish(self) -> Result<()> {
        if !self.has_keys {
            return Err(Damage::KeysUnreadable.into());
        }
        if self.entries != self.timeline.log.len() {
            return Err(Damage::BehindCheckpoint.into());
        }
        Ok(())
    }
}

/// No seal covers the pages of people, but pseudonyms cover their ids. Somebody who is absent was
/// erased, perhaps while the backup was being taken.
fn check_identities(stored: &StoredAssembly, state: &Assembly) -> Result<()> {
    let register = &state.register;

    stored.identities(state, register.rows(), |row, identity| {
        let found = identity.and_then(|identity| Some(pseudonym(&identity.salt?, &identity.id)));
        if found.is_some_and(|found| found != register.pseudonym(row)) {
            return Err(Damage::PageUnreadable.into());
        }
        Ok(())
    })?;
    Ok(())
}

fn read_deletion(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut bounded = File::open(path)?.take(DELETION_BYTES.to_u64() + 1);
    bounded.read_to_end(&mut bytes)?;

    if bytes.len() > DELETION_BYTES {
        return Err(io::ErrorKind::FileTooLarge.into());
    }
    Ok(bytes)
}

/// A backup without tokens, which fails if anything is missing.
#[cfg(test)]
pub fn write<'a>(
    dir: &DataDir,
    assemblies: impl Iterator<Item = &'a StoredAssembly>,
    out: &mut dyn Write,
) -> Result<()> {
    let mut backup = BackupWriter::begin(out)?;
    for stored in assemblies {
        backup.add_assembly(stored)?;
    }
    backup.add_deletions(dir)?;

    backup.finish()?.into_values().next().map_or(Ok(()), Err)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::backup::check;

    #[test]
    fn a_panic_while_one_assembly_is_read_costs_only_that_one() {
        let mut bytes = Vec::new();
        let mut backup = BackupWriter::begin(&mut bytes).unwrap();

        let panicking = backup.add_items("eupen", |visit| {
            visit(ItemKey::entry(0), b"first")?;
            panic!("as sled does on a flipped bit")
        });
        panicking.unwrap();
        let sound = backup.add_items("kelmis", |visit| visit(ItemKey::entry(0), b"first"));
        sound.unwrap();
        backup.finish().unwrap();

        let contents = check(bytes.as_slice()).unwrap();
        assert_eq!(Vec::from_iter(contents.missing), ["eupen"]);
        assert_eq!(contents.assemblies, BTreeMap::from([("kelmis".into(), 1)]));
    }
}
