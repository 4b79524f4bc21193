//! The backup format, which owes nothing to sled.
//!
//! After a first line come frames, the last of which is a hash of all before. A frame is a tag
//! byte, a big-endian 32-bit length, and that many bytes. Format 2 adds two kinds of frame to
//! format 1: the name of something that is missing, and the record of a deletion.

mod frames;
#[cfg(test)]
mod tests;
mod writing;

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;

use serde::{Deserialize, Serialize};

pub use self::frames::is_backup;
use self::frames::{
    ASSEMBLY_TAG, DELETION_TAG, END_TAG, Hashed, ITEM_TAG, MISSING_TAG, TOKENS_TAG, is_plain_name,
};
pub(super) use self::frames::{DELETED_FOLDER, unreadable};
pub use self::writing::BackupWriter;
#[cfg(test)]
pub use self::writing::write;
use super::database::{ItemKey, ItemKind};
use crate::error::Result;
use crate::error::store::BackupDamage;
use crate::ledger::Hash;

/// What a whole backup holds, and what it knows that it lacks.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Contents {
    /// False for format 1, which leaves a damaged assembly out in silence.
    pub names_what_is_missing: bool,
    /// Each with the number of entries in its log.
    pub assemblies: BTreeMap<String, u64>,
    /// For each, a hash of its whole log.
    logs: BTreeMap<String, Hash>,
    /// That hash for every beginning of every log. A list beside a backup does without them.
    #[serde(skip)]
    beginnings: BTreeSet<Hash>,
    /// The file names of the records of deleted assemblies.
    pub deletions: BTreeSet<String>,
    /// What the daemon could not read: assemblies, or records as `deleted/NAME`.
    pub missing: BTreeSet<String>,
}

pub(super) enum Frame {
    Tokens(Vec<u8>),
    /// The items that follow belong to the assembly of this name.
    Assembly(String),
    Item(ItemKey, Vec<u8>),
    /// Any items of this assembly that came before do not count.
    Missing(String),
    Deletion {
        file: String,
        bytes: Vec<u8>,
    },
}

/// Reads a backup through, to see that it is whole.
pub fn check(input: impl Read) -> Result<Contents> {
    read(input, |_| Ok(()))
}

/// Visits each frame. Only when it returns `Ok` is the backup known to be whole.
pub(super) fn read(
    input: impl Read,
    mut visit: impl FnMut(Frame) -> Result<()>,
) -> Result<Contents> {
    let mut input = Hashed::new(input);
    let mut contents = Contents {
        names_what_is_missing: input.take_format()? > 1,
        ..Contents::default()
    };

    let mut assembly = None;
    loop {
        let hash_before = input.hash_so_far();
        let (tag, bytes) = input.take_frame()?;
        if tag == END_TAG && bytes == hash_before && input.is_at_end()? {
            return Ok(contents);
        }

        let frame = Frame::decode(tag, bytes)?;
        contents.note(&frame, &mut assembly)?;
        visit(frame)?;
    }
}

impl Frame {
    fn decode(tag: u8, mut bytes: Vec<u8>) -> Result<Self> {
        let text = |bytes| String::from_utf8(bytes).map_err(|_| BackupDamage::NameNotText);

        Ok(match tag {
            TOKENS_TAG => Self::Tokens(bytes),
            ASSEMBLY_TAG => Self::Assembly(text(bytes)?),
            ITEM_TAG => {
                let key = ItemKey::from_bytes(&bytes).ok_or(BackupDamage::KeyUnreadable)?;
                Self::Item(key, bytes.split_off(ItemKey::BYTES))
            }
            MISSING_TAG => Self::Missing(text(bytes)?),
            DELETION_TAG => {
                let end = bytes.iter().position(|&byte| byte == b'\n');
                let end = end.ok_or(BackupDamage::NameNotText)?;
                Self::Deletion {
                    file: text(bytes[..end].to_vec())?,
                    bytes: bytes.split_off(end + 1),
                }
            }
            _ => return Err(BackupDamage::Checksum.into()),
        })
    }
}

impl Contents {
    /// Whether it is of a daemon that has never had an assembly, as on a disk that is not mounted.
    pub fn is_empty(&self) -> bool {
        self.assemblies.is_empty() && self.deletions.is_empty() && self.missing.is_empty()
    }

    /// The assemblies of which `older` holds entries that this lacks, although they were not
    /// deleted. After a fork, or under a name that was used again, a longer log can lack some.
    pub fn losses_since(&self, older: &Self) -> Vec<String> {
        let mut lost = Vec::new();
        for (name, log) in &older.logs {
            let is_kept = self.assemblies.contains_key(name) && self.beginnings.contains(log);

            // A record's name begins with that of its assembly.
            let prefix = format!("{name}.");
            let mut new_records = self.deletions.difference(&older.deletions);
            if !is_kept && !new_records.any(|record| record.starts_with(&prefix)) {
                lost.push(name.clone());
            }
        }
        lost
    }

    fn add_entry(&mut self, assembly: &str, line: &[u8]) {
        *self.assemblies.entry(assembly.to_owned()).or_default() += 1;

        let log = self
            .logs
            .entry(assembly.to_owned())
            .or_insert(Hash([0; 32]));
        *log = Hash::tagged("allot backup log", &[&log.0, line]);
        self.beginnings.insert(*log);
    }

    /// `assembly` is the one to which items now belong.
    fn note(&mut self, frame: &Frame, assembly: &mut Option<String>) -> Result<()> {
        // Names become paths in a restore, so they must not lead out of the directory.
        let mut is_allowed = true;

        match frame {
            Frame::Tokens(_) => {}
            Frame::Assembly(name) => {
                let is_new = self.assemblies.insert(name.clone(), 0).is_none();
                is_allowed = is_new && is_plain_name(name);
                *assembly = Some(name.clone());
            }
            Frame::Item(key, bytes) => {
                let name = assembly.as_ref();
                let name = name.filter(|&name| self.assemblies.contains_key(name));
                let name = name.ok_or(BackupDamage::ItemWithoutAssembly)?;
                if key.kind == ItemKind::Entry {
                    self.add_entry(name, bytes);
                }
            }
            Frame::Missing(name) => {
                self.assemblies.remove(name);
                self.logs.remove(name);
                self.missing.insert(name.clone());
            }
            Frame::Deletion { file, .. } => {
                is_allowed = self.deletions.insert(file.clone()) && is_plain_name(file);
            }
        }

        if !is_allowed {
            return Err(BackupDamage::NameNotAllowed.into());
        }
        Ok(())
    }
}
