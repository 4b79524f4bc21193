//! The backup format, which owes nothing to sled: a first line, then frames, the last of which is a hash of all before.
//!
//! A frame is a tag byte, a big-endian 32-bit length, and that many bytes.

use std::io::{self, Read, Write};

use sha2::{Digest, Sha256};

use super::data_dir::TOKENS;
use super::vault::Key;
use super::{DataDir, Stored, durable};
use crate::error::{Code, Error, Result};
use crate::limits;

const MARK: &str = "allot backup format ";
const VERSION: u32 = 1;

const END: u8 = 0;
const TOKEN_FILE: u8 = 1;
const ASSEMBLY: u8 = 2;
const ITEM: u8 = 3;

pub(super) enum Frame {
    Tokens(Vec<u8>),
    /// The items that follow belong to the assembly of this name.
    Assembly(String),
    Item(Key, Vec<u8>),
}

/// Each assembly is copied as it stood after one entry. Entries never change, so nothing has to pause.
pub fn write<'a>(
    dir: &DataDir,
    assemblies: impl Iterator<Item = &'a Stored>,
    out: &mut dyn Write,
) -> Result<()> {
    let mut out = Hashed {
        inner: out,
        hasher: Sha256::new(),
    };
    out.put(format!("{MARK}{VERSION}\n").as_bytes())?;
    if let Some(tokens) = durable::read(&dir.path().join(TOKENS))? {
        out.frame(TOKEN_FILE, &[tokens.as_bytes()])?;
    }
    for stored in assemblies {
        let state = stored.state();
        out.frame(ASSEMBLY, &[state.timeline.name().as_bytes()])?;
        stored.each_item(&state, |key, bytes| {
            out.frame(ITEM, &[&key.to_bytes(), bytes])
        })?;
    }
    let hash = out.hasher.clone().finalize();
    out.frame(END, &[&hash])
}

/// Visits each frame. Only when it returns `Ok` is the backup known to be whole.
pub(super) fn read(input: impl Read, mut visit: impl FnMut(Frame) -> Result<()>) -> Result<()> {
    let mut input = Hashed {
        inner: input,
        hasher: Sha256::new(),
    };
    input.check_mark()?;
    loop {
        let hash = input.hasher.clone().finalize();
        let head = input.take(5)?;
        let length = u32::from_be_bytes([head[1], head[2], head[3], head[4]]) as usize;
        let limit = match head[0] {
            ITEM => limits::SEALED_LINE_BYTES + Key::BYTES,
            TOKEN_FILE => 16 << 20,
            _ => 256,
        };
        let mut bytes = if length <= limit {
            input.take(length)?
        } else {
            return Err(broken("a part is larger than any that allot writes"));
        };
        visit(match head[0] {
            END if bytes == hash[..] && input.take(1).is_err() => return Ok(()),
            TOKEN_FILE => Frame::Tokens(bytes),
            ASSEMBLY => {
                Frame::Assembly(String::from_utf8(bytes).map_err(|_| broken("a name is not text"))?)
            }
            ITEM => Frame::Item(
                Key::from_bytes(&bytes).ok_or_else(|| broken("a key is unreadable"))?,
                bytes.split_off(Key::BYTES),
            ),
            _ => return Err(broken("its checksum does not match")),
        })?;
    }
}

/// Reads a backup through, to see that it is whole.
pub fn check(input: impl Read) -> Result<()> {
    read(input, |_| Ok(()))
}

struct Hashed<T> {
    inner: T,
    hasher: Sha256,
}

impl<W: Write> Hashed<W> {
    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.hasher.update(bytes);
        self.inner.write_all(bytes).map_err(undelivered)
    }

    fn frame(&mut self, tag: u8, parts: &[&[u8]]) -> Result<()> {
        let length = parts.iter().map(|part| part.len()).sum::<usize>() as u32;
        self.put(&[tag])?;
        self.put(&length.to_be_bytes())?;
        parts.iter().try_for_each(|part| self.put(part))
    }
}

impl<R: Read> Hashed<R> {
    /// Memory grows with what arrives, never with what a length claims.
    fn take(&mut self, length: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        (&mut self.inner)
            .take(length as u64)
            .read_to_end(&mut bytes)
            .map_err(broken)?;
        self.hasher.update(&bytes);
        if bytes.len() == length {
            Ok(bytes)
        } else {
            Err(broken("it ends early"))
        }
    }

    fn check_mark(&mut self) -> Result<()> {
        let mut line = Vec::new();
        while line.last() != Some(&b'\n') && line.len() < MARK.len() + 12 {
            line.extend(self.take(1)?);
        }
        match String::from_utf8_lossy(&line)
            .trim_end()
            .strip_prefix(MARK)
            .and_then(|number| number.parse::<u32>().ok())
        {
            Some(VERSION) => Ok(()),
            Some(newer) if newer > VERSION => Err(Error::worded(
                Code::File,
                format!("the backup has format {newer}, and this allot reads up to {VERSION}"),
                "use a newer allot",
            )),
            _ => Err(Error::worded(
                Code::File,
                "this is not a backup",
                "give a file from `allot backup`",
            )),
        }
    }
}

pub(super) fn broken(cause: impl std::fmt::Display) -> Error {
    Error::worded(
        Code::File,
        format!("the backup is damaged: {cause}"),
        "use another copy",
    )
}

pub fn undelivered(error: io::Error) -> Error {
    Error::worded(
        Code::Unreachable,
        format!("the copy could not be delivered: {error}"),
        "ask for it again",
    )
}
