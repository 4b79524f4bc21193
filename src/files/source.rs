//! The bytes of a file or an upload, with whatever is packed in them unpacked within the limits.

use std::cell::Cell;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::rc::Rc;

use flate2::read::MultiGzDecoder;

use crate::convert::Convert;
use crate::error::files::{FileLimit, Location, Unreadable};
use crate::error::{Error, Result};
use crate::limits;

/// Enough to tell the format by, and to hold the rows around the header.
const HEAD_BYTES: u64 = 64 << 10;

/// Opens a file by the name that another gives it.
pub type Opener = Box<dyn Fn(&str) -> Result<SourceFile<'static>>>;

/// A stream of bytes whose beginning can be looked at.
pub struct SourceFile<'a> {
    /// What messages call it.
    pub name: String,
    /// The first bytes, which have been read already.
    pub head: Vec<u8>,
    rest: Box<dyn Read + 'a>,
    /// For the files that this one names. An upload has none beside it.
    pub beside: Option<Opener>,
}

impl<'a> SourceFile<'a> {
    pub fn new(name: &str, mut bytes: impl Read + 'a) -> Result<Self> {
        let mut head = Vec::new();
        bytes
            .by_ref()
            .take(HEAD_BYTES)
            .read_to_end(&mut head)
            .map_err(|error| read_failure(name, error))?;

        Ok(Self {
            name: name.into(),
            head,
            rest: Box::new(bytes),
            beside: None,
        })
    }

    pub fn into_stream(self) -> impl Read + 'a {
        Cursor::new(self.head).chain(self.rest)
    }

    /// Reads everything, and refuses more than `limit` bytes.
    pub fn into_bytes(self, limit: u64) -> Result<Vec<u8>> {
        let name = self.name.clone();

        let mut bytes = Vec::new();
        self.into_stream()
            .take(limit + 1)
            .read_to_end(&mut bytes)
            .map_err(|error| read_failure(&name, error))?;

        if bytes.len().to_u64() > limit {
            return Err(too_large(&name, limit));
        }
        Ok(bytes)
    }

    pub fn is_gzip(&self) -> bool {
        self.head.starts_with(&[0x1F, 0x8B])
    }

    pub fn is_zip(&self) -> bool {
        self.head.starts_with(b"PK\x03\x04")
    }

    /// The container of Microsoft Office's older files, and of those with a password.
    pub fn is_compound_file(&self) -> bool {
        self.head.starts_with(b"\xD0\xCF\x11\xE0")
    }

    /// What `decoder` unpacks from so many bytes.
    pub fn of_packed(name: &str, decoder: impl Read + 'a, packed_bytes: u64) -> Result<Self> {
        Self::of_decoder(name, decoder, Rc::new(Cell::new(packed_bytes)))
    }

    /// The content of a gzip file, under the same name.
    pub fn unpacked(self) -> Result<Self> {
        let name = self.name.clone();
        let packed_bytes = Rc::default();
        let packed = CountingReader {
            bytes: self.into_stream(),
            count: Rc::clone(&packed_bytes),
        };

        Self::of_decoder(&name, MultiGzDecoder::new(packed), packed_bytes)
    }

    fn of_decoder(
        name: &str,
        decoder: impl Read + 'a,
        packed_bytes: Rc<Cell<u64>>,
    ) -> Result<Self> {
        let unpacker = Unpacker {
            name: name.into(),
            decoder,
            packed_bytes,
            unpacked_bytes: 0,
        };
        Self::new(name, unpacker)
    }
}

/// The most bytes that this many packed bytes may grow to.
pub fn unpacked_limit(packed_bytes: u64) -> u64 {
    packed_bytes
        .saturating_mul(limits::UNPACKED_RATIO)
        .clamp(limits::UNPACKED_FREELY, limits::UNPACKED_BYTES)
}

pub fn too_large(name: &str, most_bytes: u64) -> Error {
    Location::file(name).over_limit(FileLimit::Size { most_bytes })
}

pub fn grows_too_much(name: &str) -> Error {
    Location::file(name).over_limit(FileLimit::UnpackedSize)
}

/// Our own errors travel through `Read` inside an `io::Error`, and are taken out again here.
pub fn read_failure(name: &str, error: io::Error) -> Error {
    error
        .downcast()
        .unwrap_or_else(|error| Error::file("read", Path::new(name), error))
}

/// Stops as soon as the content has outgrown the packed bytes read so far.
struct Unpacker<R> {
    name: String,
    decoder: R,
    /// For gzip, this is shared with the `CountingReader` inside the decoder.
    packed_bytes: Rc<Cell<u64>>,
    unpacked_bytes: u64,
}

impl<R: Read> Read for Unpacker<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.decoder.read(buffer).map_err(|error| {
            let reason = Unreadable::DamagedPacking {
                library_message: error.to_string(),
            };
            io::Error::new(error.kind(), Location::file(&self.name).unreadable(reason))
        })?;

        self.unpacked_bytes += length.to_u64();
        if self.unpacked_bytes > unpacked_limit(self.packed_bytes.get()) {
            return Err(io::Error::other(grows_too_much(&self.name)));
        }
        Ok(length)
    }
}

struct CountingReader<R> {
    bytes: R,
    count: Rc<Cell<u64>>,
}

impl<R: Read> Read for CountingReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.bytes.read(buffer)?;
        self.count.set(self.count.get() + length.to_u64());
        Ok(length)
    }
}
