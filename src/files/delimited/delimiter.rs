//! Works out what separates the cells, from the beginning of a file.

use super::splitter::Splitter;
use crate::files::grid::{SEPARATOR, TOP_ROWS, commonest_width};
use crate::files::wanted::Wanted;

/// A later one wins a tie. The comma is first because it also turns up in numbers and addresses.
const CANDIDATES: [u8; 4] = [b',', b'|', b';', b'\t'];

/// How well a delimiter suits a file. The fields are compared in this order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct DelimiterFit {
    /// The most wanted columns that any one row names.
    names_found: usize,
    /// How many rows share the commonest width, among those with several cells.
    rows_alike: usize,
    width: usize,
    /// A fault came before any row was complete, but the delimiter does occur. So if a file has a
    /// single column, its first fault does not suggest a delimiter that it lacks.
    occurs_without_rows: bool,
    /// A single column has no delimiter, and the comma stands in for one.
    is_default: bool,
}

/// The delimiter that shows most of the wanted columns, or else gives most rows of one width.
pub fn guess(head: &[u8], wanted: &Wanted) -> u8 {
    CANDIDATES
        .into_iter()
        .max_by_key(|&delimiter| fit(head, delimiter, wanted))
        .unwrap_or(b',')
}

fn fit(head: &[u8], delimiter: u8, wanted: &Wanted) -> DelimiterFit {
    let rows = top_rows(head, delimiter);

    let names_found = rows
        .iter()
        .map(|row| wanted.found_in(row.split(SEPARATOR)))
        .max()
        .unwrap_or(0);
    let widths = rows.iter().map(|row| row.split(SEPARATOR).count());
    let commonest = commonest_width(widths.filter(|&width| width > 1)).unwrap_or_default();

    DelimiterFit {
        names_found,
        rows_alike: commonest.rows,
        width: commonest.cells,
        occurs_without_rows: rows.is_empty() && head.contains(&delimiter),
        is_default: commonest.cells == 0 && delimiter == b',',
    }
}

fn top_rows(head: &[u8], delimiter: u8) -> Vec<String> {
    let mut splitter = Splitter::new("", delimiter);
    // The rows before a fault are evidence enough, and the real reading will report the fault.
    let _ = splitter.feed(head).and_then(|()| splitter.finish());

    let (grid, _) = splitter.into_rows();
    grid.rows()
        .take(TOP_ROWS)
        .map(|row| String::from_utf8_lossy(row.text).into_owned())
        .collect()
}

/// Removes Excel's `sep=;` line, which a spreadsheet does not number, and gives its delimiter.
pub fn take_declaration(head: &mut Vec<u8>) -> Option<u8> {
    let line_length = head.iter().position(|byte| b"\r\n".contains(byte))?;
    let delimiter = declared_in(&head[..line_length])?;

    let has_crlf = head[line_length..].starts_with(b"\r\n");
    let line_end_length = if has_crlf { 2 } else { 1 };
    head.drain(..line_length + line_end_length);
    Some(delimiter)
}

/// The line may be quoted, and padded with empty cells.
fn declared_in(line: &[u8]) -> Option<u8> {
    const KEYWORD: &[u8] = b"sep=";

    let line = line.strip_prefix(b"\"").unwrap_or(line);
    let (keyword, rest) = line.split_at_checked(KEYWORD.len())?;
    let (&delimiter, padding) = rest.split_first()?;

    let is_usable = delimiter == b'\t' || (delimiter.is_ascii_punctuation() && delimiter != b'"');
    let is_declaration =
        keyword.eq_ignore_ascii_case(KEYWORD) && !padding.iter().any(u8::is_ascii_alphanumeric);
    (is_usable && is_declaration).then_some(delimiter)
}
