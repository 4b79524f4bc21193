//! Turns rows of bytes into rows of text, guessing their encoding if it is not known.

use crate::error::Result;
use crate::error::files::{BadText, Location, Unreadable};
use crate::files::encoding::{self, Charset};
use crate::files::findings::Warning;
use crate::files::grid::{Grid, Row, SEPARATOR, SEPARATOR_BYTE};

/// How much text a code page is guessed from.
const SAMPLE_BYTES: usize = 256 << 10;

/// UTF-8 if the whole file is, and otherwise a guess, which adds a warning.
pub fn detect(name: &str, grid: &Grid<Vec<u8>>, warnings: &mut Vec<Warning>) -> Result<Charset> {
    let Some(legacy_row) = non_ascii_rows(grid).find(|row| !is_utf8(row)) else {
        return Ok(Charset::UTF_8);
    };
    let charset = encoding::guess(&sample(grid));

    // Read in one encoding, a mixture would make two towns of "Zürich".
    if let Some(utf8_row) = row_meant_as_utf8(grid, charset) {
        let reason = BadText::MixedEncodings {
            utf8_row,
            other_row: legacy_row.number,
        };
        return Err(Location::file(name).unreadable(Unreadable::Text(reason)));
    }

    let text = charset.decode(legacy_row.text).unwrap_or_default();
    let example = text.split(SEPARATOR).find(|cell| !cell.is_ascii());
    warnings.push(Warning::GuessedEncoding {
        encoding: charset.name(),
        example: example.unwrap_or_default().into(),
        row: legacy_row.number,
    });
    Ok(charset)
}

/// Frees each block of bytes as soon as it has been decoded.
pub fn decode(name: &str, bytes: Grid<Vec<u8>>, charset: Charset) -> Result<Grid> {
    let mut grid = Grid::<String>::default();

    for block in bytes.into_blocks() {
        for row in block.rows() {
            let Some(text) = charset.decode(row.text) else {
                let location = Location {
                    row: Some(row.number.into()),
                    ..Location::file(name)
                };
                let reason = BadText::RowNotInEncoding {
                    encoding: charset.name(),
                };
                return Err(location.unreadable(Unreadable::Text(reason)));
            };
            grid.push(row.number, &text);
        }
    }
    Ok(grid)
}

/// The first rows that say anything about the encoding, as lines of words.
fn sample(grid: &Grid<Vec<u8>>) -> Vec<u8> {
    let mut sample = Vec::new();

    for row in non_ascii_rows(grid) {
        if sample.len() >= SAMPLE_BYTES {
            break;
        }
        for &byte in row.text {
            sample.push(if byte == SEPARATOR_BYTE { b' ' } else { byte });
        }
        sample.push(b'\n');
    }
    sample
}

/// The number of the first row that is UTF-8 by intent, in a file where some other row is not.
///
/// Legacy text is valid UTF-8 only by a rare chance. Chance is ruled out if one row in twenty is
/// valid, or if the code page has single bytes and a valid row holds a western accent.
fn row_meant_as_utf8(grid: &Grid<Vec<u8>>, guessed: Charset) -> Option<u32> {
    let mut rows = 0;
    let mut utf8_rows = 0;
    for row in non_ascii_rows(grid) {
        rows += 1;
        utf8_rows += u64::from(is_utf8(&row));
    }

    let is_common = 20 * utf8_rows >= rows;
    let has_single_bytes = guessed.wide().is_none();

    let row = non_ascii_rows(grid)
        .filter(is_utf8)
        .find(|row| is_common || (has_single_bytes && has_western_accent(row)))?;
    Some(row.number)
}

fn non_ascii_rows(grid: &Grid<Vec<u8>>) -> impl Iterator<Item = Row<'_, [u8]>> {
    grid.rows().filter(|row| !row.text.is_ascii())
}

fn is_utf8(row: &Row<[u8]>) -> bool {
    str::from_utf8(row.text).is_ok()
}

fn has_western_accent(row: &Row<[u8]>) -> bool {
    String::from_utf8_lossy(row.text).contains(|letter| ('à'..='ÿ').contains(&letter))
}
