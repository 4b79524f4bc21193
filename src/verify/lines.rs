//! Reads lines of bounded length, so that oversized input is refused before it fills memory.

use std::io::{self, BufRead, Read};

use crate::convert::Convert;
use crate::error::verify::{Failure, VerifyRefusal};
use crate::error::{Error, Result};
use crate::limits;

pub struct Lines<R> {
    reader: R,
    /// Of the last line that was read, from 1.
    number: u64,
}

impl<R: BufRead> Lines<R> {
    pub fn new(reader: R) -> Self {
        Self { reader, number: 0 }
    }

    /// A bundle's header, or a whole receipt.
    pub fn first(&mut self) -> Result<Vec<u8>> {
        self.next(limits::ENTRY_BYTES)
    }

    pub fn entry(&mut self) -> Result<String> {
        let bytes = self.next(limits::ENTRY_BYTES)?;
        let line = self.number;
        Ok(String::from_utf8(bytes).map_err(|_| Failure::LineNotText { line })?)
    }

    pub fn sealed(&mut self) -> Result<Vec<u8>> {
        self.next(limits::SEALED_LINE_BYTES)
    }

    /// Refuses a file that holds more.
    pub fn end(&mut self) -> Result<()> {
        if !self.reader.fill_buf().map_err(unreadable)?.is_empty() {
            let after_line = self.number;
            return Err(Failure::GoesOn { after_line }.into());
        }
        Ok(())
    }

    /// Without its line feed.
    fn next(&mut self, limit_bytes: usize) -> Result<Vec<u8>> {
        self.number += 1;
        let line = self.number;

        let mut bytes = Vec::new();
        let mut bounded = (&mut self.reader).take(limit_bytes.to_u64() + 1);
        bounded.read_until(b'\n', &mut bytes).map_err(unreadable)?;

        match bytes.pop() {
            Some(b'\n') => Ok(bytes),
            _ if bytes.len() == limit_bytes => {
                Err(Failure::LineTooLong { line, limit_bytes }.into())
            }
            _ => Err(Failure::EndsEarly { line }.into()),
        }
    }
}

pub fn unreadable(error: io::Error) -> Error {
    let system_message = error.to_string();
    VerifyRefusal::Unreadable { system_message }.into()
}
