//! A workbook's zip archive, in which no stated size or count is taken on trust.

use std::io::{self, Cursor, Read};

use zip::ZipArchive;

use super::damage::{damaged, library_failure};
use crate::error::Result;
use crate::error::files::{FileLimit, Location, WorkbookDamage};
use crate::files::source::{grows_too_much, unpacked_limit};
use crate::limits;

/// Each entry in an archive's list of parts begins with this.
const ENTRY_SIGNATURE: &[u8; 4] = b"PK\x01\x02";

pub type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

pub fn open<'a>(name: &str, bytes: &'a [u8]) -> Result<Archive<'a>> {
    // Opening loads the whole list of parts, so they are counted first.
    let entries = bytes.array_windows().filter(|&at| at == ENTRY_SIGNATURE);
    if entries.count() > limits::WORKBOOK_PARTS {
        return Err(Location::file(name).over_limit(FileLimit::WorkbookParts));
    }

    ZipArchive::new(Cursor::new(bytes)).map_err(|error| library_failure(name, error))
}

/// Unpacks every part once, within so many packed and unpacked bytes, and lets `inspect` read as
/// much of it as it likes.
pub fn check_parts(
    name: &str,
    archive: &mut Archive,
    [mut packed_left, mut unpacked_left]: [u64; 2],
    mut inspect: impl FnMut(&mut dyn Read) -> Result<()>,
) -> Result<()> {
    for index in 0..archive.len() {
        let part = archive
            .by_index(index)
            .map_err(|error| library_failure(name, error))?;

        // Parts that overlap could have the same bytes unpacked again and again.
        packed_left = packed_left
            .checked_sub(part.compressed_size())
            .ok_or_else(|| damaged(name, WorkbookDamage::BadStructure))?;
        let most = unpacked_left.min(unpacked_limit(part.compressed_size()));
        if part.size() > most {
            return Err(grows_too_much(name));
        }

        let mut content = FirstFailure {
            bytes: part.take(most + 1),
            failure: None,
        };
        inspect(&mut content)?;
        let drained = io::copy(&mut content, &mut io::sink());
        if let Some(error) = content.failure.or(drained.err()) {
            return Err(library_failure(name, error));
        }

        let true_size = most + 1 - content.bytes.limit();
        if true_size > most {
            return Err(grows_too_much(name));
        }
        unpacked_left -= true_size;
    }
    Ok(())
}

/// Ends at a failure and keeps it, so that a bad checksum counts whoever was reading just then.
struct FirstFailure<R> {
    bytes: R,
    failure: Option<io::Error>,
}

impl<R: Read> Read for FirstFailure<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.failure.is_none() {
            match self.bytes.read(buffer) {
                Ok(length) => return Ok(length),
                Err(error) => self.failure = Some(error),
            }
        }
        Ok(0)
    }
}
