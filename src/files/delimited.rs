//! Reads CSV and other delimited text, working out the encoding and the delimiter.

mod decoding;
mod delimiter;
mod splitter;

use std::io::{BufRead, BufReader};

use self::splitter::Splitter;
use super::encoding::{self, Charset, Transcoder};
use super::findings::{Detected, RowWarning};
use super::loaded::{Loaded, Origin};
use super::options::ReadOptions;
use super::source::{SourceFile, read_failure};
use super::wanted::Wanted;
use crate::error::Result;

const BUFFER_BYTES: usize = 64 << 10;

/// Splits the bytes into cells first and decodes them afterwards, so that the whole file can decide
/// the encoding.
pub fn load(mut source: SourceFile, options: &ReadOptions, wanted: &Wanted) -> Result<Loaded> {
    let name = source.name.clone();
    let known_charset = take_known_charset(&mut source.head, options.encoding);

    // Text in a wide encoding cannot be split as bytes, so it alone is decoded first.
    let wide_encoding = known_charset.and_then(Charset::wide);
    if let Some(encoding) = wide_encoding {
        let as_utf8 = Transcoder::new(&name, source.into_stream(), encoding);
        source = SourceFile::new(&name, as_utf8)?;
    }

    let declared = delimiter::take_declaration(&mut source.head);
    let delimiter = match options.delimiter.or(declared) {
        Some(delimiter) => delimiter,
        None => delimiter::guess(&source.head, wanted),
    };

    let (grid, suspect_rows) = split(&name, source, delimiter)?.into_rows();
    let mut warnings = Vec::new();
    warnings.extend(suspect_rows.into_warning(RowWarning::QuotesHoldRows));

    let charset = match known_charset {
        Some(charset) => charset,
        None => decoding::detect(&name, &grid, &mut warnings)?,
    };
    let grid = match wide_encoding {
        Some(_) => decoding::decode(&name, grid, Charset::UTF_8)?,
        None => decoding::decode(&name, grid, charset)?,
    };

    let detected = Detected::Text {
        encoding: charset.name(),
        delimiter,
    };
    Ok(Loaded {
        grid,
        origin: Origin::Text,
        detected: vec![detected],
        warnings,
    })
}

/// The encoding that was given or that the beginning shows. Removes any byte-order mark.
fn take_known_charset(head: &mut Vec<u8>, given: Option<Charset>) -> Option<Charset> {
    let Some((shown, mark_length)) = encoding::marked(head) else {
        return given;
    };
    head.drain(..mark_length);

    // Only the byte-order mark of UTF-16 overrules what was given.
    if mark_length > 0 && shown != Charset::UTF_8 {
        Some(shown)
    } else {
        given.or(Some(shown))
    }
}

fn split<'a>(name: &'a str, source: SourceFile, delimiter: u8) -> Result<Splitter<'a>> {
    let mut splitter = Splitter::new(name, delimiter);
    let mut stream = BufReader::with_capacity(BUFFER_BYTES, source.into_stream());

    loop {
        let piece = stream
            .fill_buf()
            .map_err(|error| read_failure(name, error))?;
        if piece.is_empty() {
            break;
        }
        splitter.feed(piece)?;

        let length = piece.len();
        stream.consume(length);
    }

    splitter.finish()?;
    Ok(splitter)
}
