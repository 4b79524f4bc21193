//! Reads CSV and its kin, working out the encoding and the delimiter.

mod parser;

use std::io::{BufRead, BufReader};

use self::parser::Parser;
use super::encoding::{self, Charset, Transcoder};
use super::faults::unreadable;
use super::grid::{BETWEEN, Grid};
use super::options::ReadOptions;
use super::sheet::{Loaded, TOP_ROWS, Wanted, commonest};
use super::source::{Source, failure};
use crate::error::Result;
use crate::population::text::quoted;

/// A later one wins a tie: commas also turn up in numbers and addresses.
const DELIMITERS: [(u8, &str); 4] = [
    (b',', "commas"),
    (b'|', "bars"),
    (b';', "semicolons"),
    (b'\t', "tabs"),
];
/// How much text a code page is guessed from.
const SAMPLE_BYTES: usize = 256 << 10;

pub fn load(mut source: Source, options: &ReadOptions, wanted: &Wanted) -> Result<Loaded> {
    let name = source.name.clone();
    let marked = encoding::marked(&source.head);
    source.head.drain(..marked.map_or(0, |(_, length)| length));
    let known = match marked {
        Some((charset, 1..)) if charset != Charset::UTF_8 => Some(charset),
        _ => options.encoding.or(marked.map(|(charset, _)| charset)),
    };
    let wide = known.and_then(Charset::wide);
    if let Some(encoding) = wide {
        source = Source::new(
            &name,
            Transcoder::new(&name, source.into_stream(), encoding),
        )?;
    }
    let declared = take_declaration(&mut source.head);
    let delimiter = options
        .delimiter
        .or(declared)
        .unwrap_or_else(|| sniff(&source.head, wanted));

    let parser = parse(&name, source, delimiter)?;
    let mut warnings = Vec::from_iter(
        parser
            .swallowing
            .warning("a quoted cell seems to hold whole rows; check its quotes"),
    );
    let charset = match known {
        Some(charset) => charset,
        None => detect(&name, &parser.grid, &mut warnings)?,
    };
    let grid = decode(
        &name,
        parser.grid,
        if wide.is_some() {
            Charset::UTF_8
        } else {
            charset
        },
    )?;
    let separators = match DELIMITERS.iter().find(|&&(known, _)| known == delimiter) {
        Some((_, word)) => (*word).to_owned(),
        None => quoted(&char::from(delimiter).to_string()),
    };
    let detected = vec![format!("{} text separated by {separators}", charset.name())];
    Ok(Loaded {
        grid,
        delimited: true,
        detected,
        warnings,
    })
}

fn parse<'a>(name: &'a str, source: Source, delimiter: u8) -> Result<Parser<'a>> {
    let mut parser = Parser::new(name, delimiter);
    let mut stream = BufReader::with_capacity(64 << 10, source.into_stream());
    loop {
        let piece = stream.fill_buf().map_err(|error| failure(name, error))?;
        if piece.is_empty() {
            return parser.finish().map(|()| parser);
        }
        parser.feed(piece)?;
        let length = piece.len();
        stream.consume(length);
    }
}

/// Removes Excel's `sep=;` line, which a spreadsheet does not number.
fn take_declaration(head: &mut Vec<u8>) -> Option<u8> {
    let end = head.iter().position(|byte| b"\r\n".contains(byte))?;
    let line = &head[..end];
    let (word, rest) = line
        .strip_prefix(b"\"")
        .unwrap_or(line)
        .split_at_checked(4)?;
    let (&delimiter, padding) = rest.split_first()?;
    let usable = delimiter == b'\t' || delimiter.is_ascii_punctuation() && delimiter != b'"';
    if !word.eq_ignore_ascii_case(b"sep=")
        || !usable
        || padding.iter().any(u8::is_ascii_alphanumeric)
    {
        return None;
    }
    head.drain(
        ..end
            + if head[end..].starts_with(b"\r\n") {
                2
            } else {
                1
            },
    );
    Some(delimiter)
}

/// The delimiter that shows most of the wanted columns, or else gives most rows of one width.
fn sniff(head: &[u8], wanted: &Wanted) -> u8 {
    let fit = |&delimiter: &u8| {
        let mut parser = Parser::new("", delimiter);
        // The rows before a fault are evidence enough, and the real reading will report it.
        let _ = parser.feed(head).and_then(|()| parser.finish());
        let rows: Vec<_> = parser
            .grid
            .rows()
            .take(TOP_ROWS)
            .map(|row| String::from_utf8_lossy(row.text))
            .collect();
        let named = rows
            .iter()
            .map(|row| wanted.found_in(row.split(BETWEEN)))
            .max()
            .unwrap_or(0);
        let widths = rows
            .iter()
            .map(|row| row.split(BETWEEN).count())
            .filter(|&width| width > 1);
        let (width, alike) = commonest(widths).unwrap_or_default();
        // A single column has no delimiter, and neither its decimal commas nor its first fault may suggest one.
        let seen = rows.is_empty() && head.contains(&delimiter);
        (named, alike, width, seen, width == 0 && delimiter == b',')
    };
    DELIMITERS
        .map(|(delimiter, _)| delimiter)
        .into_iter()
        .max_by_key(fit)
        .unwrap_or(b',')
}

/// UTF-8 if the whole file is, and otherwise a guess, with a warning.
fn detect(name: &str, grid: &Grid<Vec<u8>>, warnings: &mut Vec<String>) -> Result<Charset> {
    let accented = || grid.rows().filter(|row| !row.text.is_ascii());
    let Some(legacy) = accented().find(|row| str::from_utf8(row.text).is_err()) else {
        return Ok(Charset::UTF_8);
    };
    let (mut sample, mut rows, mut unicode_rows) = (Vec::new(), 0, 0);
    for row in accented() {
        rows += 1;
        unicode_rows += u64::from(str::from_utf8(row.text).is_ok());
        if sample.len() < SAMPLE_BYTES {
            sample.extend(
                row.text
                    .iter()
                    .map(|&byte| if byte == BETWEEN as u8 { b' ' } else { byte }),
            );
            sample.push(b'\n');
        }
    }
    let charset = encoding::guess(&sample);
    // Legacy text is valid UTF-8 only by a rare chance. Read in one encoding, a mixture would split "Zürich" in two.
    let is_latin_unicode = |text: &[u8]| {
        text.utf8_chunks()
            .any(|chunk| chunk.valid().contains(|c| ('à'..='ÿ').contains(&c)))
    };
    let mixed = accented().find(|row| {
        str::from_utf8(row.text).is_ok()
            && (20 * unicode_rows >= rows || charset.wide().is_none() && is_latin_unicode(row.text))
    });
    if let Some(unicode) = mixed {
        let cause = format!(
            "row {} is in UTF-8, but row {} is in another encoding",
            unicode.number, legacy.number
        );
        return Err(unreadable(
            name,
            cause,
            "save the whole file in one encoding, or give --encoding",
        ));
    }
    let text = charset.decode(legacy.text).unwrap_or_default();
    let example = text
        .split(BETWEEN)
        .find(|cell| !cell.is_ascii())
        .unwrap_or_default();
    warnings.push(format!(
        "the text is not UTF-8 and was taken for {}; if {} in row {} looks wrong, give --encoding",
        charset.name(),
        quoted(example),
        legacy.number
    ));
    Ok(charset)
}

fn decode(name: &str, bytes: Grid<Vec<u8>>, charset: Charset) -> Result<Grid> {
    let mut grid = Grid::<String>::default();
    for block in bytes.into_blocks() {
        for row in block.rows() {
            let text = charset.decode(row.text).ok_or_else(|| {
                let (place, cause) = (
                    format!("{name}, row {}", row.number),
                    format!("it is not valid {}", charset.name()),
                );
                unreadable(
                    &place,
                    cause,
                    "save the file as \"CSV UTF-8\", or give the right --encoding",
                )
            })?;
            grid.push(row.number, &text);
        }
    }
    Ok(grid)
}
