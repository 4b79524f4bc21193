//! The backup format, which owes nothing to sled.
//!
//! After a first line come frames, the last of which is a hash of all before. A frame is a tag
//! byte, a big-endian 32-bit length, and that many bytes.

use std::io::{self, Read, Write};

use sha2::{Digest, Sha256};

use super::data_dir::TOKENS_FILE;
use super::database::ItemKey;
use super::{DataDir, StoredAssembly, durable, undelivered};
use crate::convert::Convert;
use crate::error::store::{BackupDamage, BackupRefusal};
use crate::error::{Error, Result};
use crate::limits;

const FORMAT_MARK: &str = "allot backup format ";
const FORMAT: u32 = 1;

const END_TAG: u8 = 0;
const TOKENS_TAG: u8 = 1;
const ASSEMBLY_TAG: u8 = 2;
const ITEM_TAG: u8 = 3;

pub(super) enum Frame {
    Tokens(Vec<u8>),
    /// The items that follow belong to the assembly of this name.
    Assembly(String),
    Item(ItemKey, Vec<u8>),
}

/// Each assembly is copied as it stood after one entry. Entries never change, so nothing pauses.
pub fn write<'a>(
    dir: &DataDir,
    assemblies: impl Iterator<Item = &'a StoredAssembly>,
    out: &mut dyn Write,
) -> Result<()> {
    let mut out = Hashed::new(out);
    out.put(format!("{FORMAT_MARK}{FORMAT}\n").as_bytes())?;

    if let Some(tokens) = durable::read(&dir.path().join(TOKENS_FILE))? {
        out.put_frame(TOKENS_TAG, &[tokens.as_bytes()])?;
    }

    for stored in assemblies {
        let state = stored.state();
        out.put_frame(ASSEMBLY_TAG, &[state.timeline.name().as_bytes()])?;
        stored.for_each_item(&state, |key, bytes| {
            out.put_frame(ITEM_TAG, &[&key.to_bytes(), bytes])
        })?;
    }

    out.put_frame(END_TAG, &[&out.hash_so_far()])
}

/// Reads a backup through, to see that it is whole.
pub fn check(input: impl Read) -> Result<()> {
    read(input, |_| Ok(()))
}

/// Visits each frame. Only when it returns `Ok` is the backup known to be whole.
pub(super) fn read(input: impl Read, mut visit: impl FnMut(Frame) -> Result<()>) -> Result<()> {
    let mut input = Hashed::new(input);
    input.check_format()?;

    loop {
        let hash_before = input.hash_so_far();
        let (tag, mut bytes) = input.take_frame()?;

        let frame = match tag {
            TOKENS_TAG => Frame::Tokens(bytes),
            ASSEMBLY_TAG => {
                Frame::Assembly(String::from_utf8(bytes).map_err(|_| BackupDamage::NameNotText)?)
            }
            ITEM_TAG => {
                let key = ItemKey::from_bytes(&bytes).ok_or(BackupDamage::KeyUnreadable)?;
                Frame::Item(key, bytes.split_off(ItemKey::BYTES))
            }
            END_TAG if bytes == hash_before && input.is_at_end() => return Ok(()),
            _ => return Err(BackupDamage::Checksum.into()),
        };
        visit(frame)?;
    }
}

pub(super) fn unreadable(error: io::Error) -> Error {
    let system_message = error.to_string();
    BackupDamage::Unreadable { system_message }.into()
}

/// A stream, and the hash of all that has gone through it.
struct Hashed<T> {
    stream: T,
    hasher: Sha256,
}

impl<T> Hashed<T> {
    fn new(stream: T) -> Self {
        Self {
            stream,
            hasher: Sha256::new(),
        }
    }

    fn hash_so_far(&self) -> [u8; 32] {
        self.hasher.clone().finalize().into()
    }
}

impl<W: Write> Hashed<W> {
    fn put_frame(&mut self, tag: u8, pieces: &[&[u8]]) -> Result<()> {
        let length: usize = pieces.iter().map(|piece| piece.len()).sum();

        self.put(&[tag])?;
        self.put(&length.to_u32().to_be_bytes())?;
        for piece in pieces {
            self.put(piece)?;
        }
        Ok(())
    }

    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.hasher.update(bytes);
        self.stream.write_all(bytes).map_err(undelivered)
    }
}

impl<R: Read> Hashed<R> {
    fn check_format(&mut self) -> Result<()> {
        const LONGEST_LINE: usize = FORMAT_MARK.len() + 12;

        let mut line = Vec::new();
        while line.last() != Some(&b'\n') && line.len() < LONGEST_LINE {
            line.extend(self.take(1)?);
        }

        let line = String::from_utf8_lossy(&line);
        let format = line.trim_end().strip_prefix(FORMAT_MARK);
        match format.and_then(|number| number.parse().ok()) {
            Some(FORMAT) => Ok(()),
            Some(found) if found > FORMAT => Err(BackupRefusal::NewerFormat {
                found,
                known: FORMAT,
            }
            .into()),
            _ => Err(BackupRefusal::NotABackup.into()),
        }
    }

    /// Gives its tag and its bytes.
    fn take_frame(&mut self) -> Result<(u8, Vec<u8>)> {
        let head = self.take(5)?;
        let tag = head[0];
        let length = u32::from_be_bytes([head[1], head[2], head[3], head[4]]).to_usize();

        let longest = match tag {
            ITEM_TAG => ItemKey::BYTES + limits::SEALED_LINE_BYTES,
            TOKENS_TAG => 16 << 20,
            _ => 256,
        };
        if length > longest {
            return Err(BackupDamage::FrameTooLarge.into());
        }
        Ok((tag, self.take(length)?))
    }

    /// Memory grows with what arrives, never with what a length claims.
    fn take(&mut self, length: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut bounded = (&mut self.stream).take(length.to_u64());
        bounded.read_to_end(&mut bytes).map_err(unreadable)?;
        if bytes.len() < length {
            return Err(BackupDamage::EndsEarly.into());
        }

        self.hasher.update(&bytes);
        Ok(bytes)
    }

    fn is_at_end(&mut self) -> bool {
        self.take(1).is_err()
    }
}
