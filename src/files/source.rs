//! The bytes of a file or an upload, with gzip unpacked within the limits.

use std::cell::Cell;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::rc::Rc;

use flate2::read::MultiGzDecoder;

use super::faults::{over_limit, unreadable};
use crate::error::{Error, Result};
use crate::limits;

/// Enough to tell the format by, and to hold the rows around the header.
const HEAD_BYTES: u64 = 64 << 10;

/// A stream of bytes whose beginning can be looked at.
pub struct Source<'a> {
    /// What messages call it.
    pub name: String,
    pub head: Vec<u8>,
    rest: Box<dyn Read + 'a>,
}

impl<'a> Source<'a> {
    pub fn new(name: &str, mut bytes: impl Read + 'a) -> Result<Self> {
        let mut head = Vec::new();
        bytes
            .by_ref()
            .take(HEAD_BYTES)
            .read_to_end(&mut head)
            .map_err(|error| failure(name, error))?;
        Ok(Self {
            name: name.into(),
            head,
            rest: Box::new(bytes),
        })
    }

    pub fn into_stream(self) -> impl Read + 'a {
        Cursor::new(self.head).chain(self.rest)
    }

    /// Everything, unless there is more than `limit`.
    pub fn into_bytes(self, limit: u64) -> Result<Vec<u8>> {
        let (name, mut bytes) = (self.name.clone(), Vec::new());
        self.into_stream()
            .take(limit + 1)
            .read_to_end(&mut bytes)
            .map_err(|error| failure(&name, error))?;
        if bytes.len() as u64 > limit {
            Err(too_large(&name, limit))
        } else {
            Ok(bytes)
        }
    }

    pub fn is_gzip(&self) -> bool {
        self.head.starts_with(&[0x1F, 0x8B])
    }

    pub fn is_zip(&self) -> bool {
        self.head.starts_with(b"PK\x03\x04")
    }

    pub fn unpacked(self) -> Result<Self> {
        let (name, packed) = (self.name.clone(), Rc::default());
        let decoder = MultiGzDecoder::new(Counted {
            bytes: self.into_stream(),
            count: Rc::clone(&packed),
        });
        Self::new(
            &name.clone(),
            Unpacking {
                name,
                decoder,
                packed,
                unpacked: 0,
            },
        )
    }
}

/// How far this many packed bytes may grow.
pub fn allowance(packed: u64) -> u64 {
    packed
        .saturating_mul(limits::UNPACKED_RATIO)
        .clamp(limits::UNPACKED_FREELY, limits::UNPACKED_BYTES)
}

pub fn too_large(name: &str, limit: u64) -> Error {
    let cure = "check that it is the right file; leave out the columns that are not needed, or save it as CSV";
    over_limit(name, "the size", format!("{} MiB", limit >> 20), cure)
}

pub fn grows_too_much(name: &str) -> Error {
    let limit = format!(
        "{} times the packed size, or {} GiB",
        limits::UNPACKED_RATIO,
        limits::UNPACKED_BYTES >> 30
    );
    over_limit(
        name,
        "the unpacked size",
        limit,
        "if the file is sound, save it as plain CSV",
    )
}

/// Our own errors travel through `Read` inside `io::Error`.
pub fn failure(name: &str, error: io::Error) -> Error {
    error
        .downcast()
        .unwrap_or_else(|error| Error::file("read", Path::new(name), error))
}

struct Counted<R> {
    bytes: R,
    count: Rc<Cell<u64>>,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.bytes
            .read(buffer)
            .inspect(|&read| self.count.set(self.count.get() + read as u64))
    }
}

struct Unpacking<R> {
    name: String,
    decoder: R,
    packed: Rc<Cell<u64>>,
    unpacked: u64,
}

impl<R: Read> Read for Unpacking<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.decoder.read(buffer).map_err(|error| {
            let cause = format!("the gzip data is damaged or cut short ({error})");
            io::Error::new(
                error.kind(),
                unreadable(&self.name, cause, "copy or pack the file again"),
            )
        })?;
        self.unpacked += read as u64;
        if self.unpacked > allowance(self.packed.get()) {
            return Err(io::Error::other(grows_too_much(&self.name)));
        }
        Ok(read)
    }
}
