//! A backup's first line and frames as bytes, and the hash over them.

use std::io::{self, Read, Write};

use sha2::{Digest, Sha256};

use crate::convert::Convert;
use crate::error::store::{BackupDamage, BackupRefusal};
use crate::error::{Error, Result};
use crate::limits;
use crate::store::database::ItemKey;
use crate::store::undelivered;

const FORMAT_MARK: &str = "allot backup format ";
const FORMAT: u32 = 2;

pub const END_TAG: u8 = 0;
pub const TOKENS_TAG: u8 = 1;
pub const ASSEMBLY_TAG: u8 = 2;
pub const ITEM_TAG: u8 = 3;
pub const MISSING_TAG: u8 = 4;
/// A file's name, a line feed, and the file's bytes.
pub const DELETION_TAG: u8 = 5;

/// In the data directory. It holds a small file for each assembly that was deleted.
pub const DELETED_FOLDER: &str = "deleted";
pub const DELETION_BYTES: usize = 1 << 20;
const TOKENS_BYTES: usize = 16 << 20;
/// Enough for a folder's name and any file's name, even one that had to be made into text.
const NAME_BYTES: usize = 1_024;

/// Whether a file that begins with these bytes claims to be a backup.
pub fn is_backup(head: &[u8]) -> bool {
    head.starts_with(FORMAT_MARK.as_bytes())
}

pub fn is_plain_name(name: &str) -> bool {
    let is_allowed = |letter: char| letter.is_ascii_alphanumeric() || "-_.".contains(letter);
    name.starts_with(|first: char| first.is_ascii_alphanumeric()) && name.chars().all(is_allowed)
}

pub fn unreadable(error: io::Error) -> Error {
    let system_message = error.to_string();
    BackupDamage::Unreadable { system_message }.into()
}

/// A stream, and the hash of all that has gone through it.
pub struct Hashed<T> {
    stream: T,
    hasher: Sha256,
}

impl<T> Hashed<T> {
    pub fn new(stream: T) -> Self {
        Self {
            stream,
            hasher: Sha256::new(),
        }
    }

    pub fn hash_so_far(&self) -> [u8; 32] {
        self.hasher.clone().finalize().into()
    }
}

impl<W: Write> Hashed<W> {
    pub fn put_format(&mut self) -> Result<()> {
        self.put(format!("{FORMAT_MARK}{FORMAT}\n").as_bytes())
    }

    pub fn put_frame(&mut self, tag: u8, pieces: &[&[u8]]) -> Result<()> {
        let length: usize = pieces.iter().map(|piece| piece.len()).sum();

        self.put(&[tag])?;
        self.put(&length.to_u32().to_be_bytes())?;
        for piece in pieces {
            self.put(piece)?;
        }
        Ok(())
    }

    pub fn put_end(mut self) -> Result<()> {
        self.put_frame(END_TAG, &[&self.hash_so_far()])?;
        self.stream.flush().map_err(undelivered)
    }

    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.hasher.update(bytes);
        self.stream.write_all(bytes).map_err(undelivered)
    }
}

impl<R: Read> Hashed<R> {
    pub fn take_format(&mut self) -> Result<u32> {
        const LONGEST_LINE: usize = FORMAT_MARK.len() + 12;

        let mut line = Vec::new();
        while line.last() != Some(&b'\n') && line.len() < LONGEST_LINE {
            line.extend(self.take(1)?);
        }

        let line = String::from_utf8_lossy(&line);
        let format = line.trim_end().strip_prefix(FORMAT_MARK);
        match format.and_then(|number| number.parse().ok()) {
            Some(found @ 1..=FORMAT) => Ok(found),
            Some(found) if found > FORMAT => Err(BackupRefusal::NewerFormat {
                found,
                known: FORMAT,
            }
            .into()),
            _ => Err(BackupRefusal::NotABackup.into()),
        }
    }

    /// Gives its tag and its bytes.
    pub fn take_frame(&mut self) -> Result<(u8, Vec<u8>)> {
        let head = self.take(5)?;
        let tag = head[0];
        let length = u32::from_be_bytes([head[1], head[2], head[3], head[4]]).to_usize();

        let longest = match tag {
            ITEM_TAG => ItemKey::BYTES + limits::SEALED_LINE_BYTES,
            TOKENS_TAG => TOKENS_BYTES,
            DELETION_TAG => NAME_BYTES + DELETION_BYTES,
            _ => NAME_BYTES,
        };
        if length > longest {
            return Err(BackupDamage::FrameTooLarge.into());
        }
        Ok((tag, self.take(length)?))
    }

    pub fn is_at_end(&mut self) -> Result<bool> {
        Ok(self.up_to(1)?.is_empty())
    }

    fn take(&mut self, length: usize) -> Result<Vec<u8>> {
        let bytes = self.up_to(length)?;
        if bytes.len() < length {
            return Err(BackupDamage::EndsEarly.into());
        }

        self.hasher.update(&bytes);
        Ok(bytes)
    }

    /// Memory grows with what arrives, never with what a length claims.
    fn up_to(&mut self, length: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut bounded = (&mut self.stream).take(length.to_u64());
        bounded.read_to_end(&mut bytes).map_err(unreadable)?;
        Ok(bytes)
    }
}
