//! Tells the rows that are not people: totals, notes, and the header again.

use std::borrow::Cow;

use crate::assembly::columns::column_key;
use crate::population::text::plain;

const TOTALS: [&str; 12] = [
    "total",
    "totals",
    "subtotal",
    "grand total",
    "sum",
    "summe",
    "zwischensumme",
    "gesamt",
    "gesamtergebnis",
    "insgesamt",
    "totale",
    "totaal",
];

/// So many people show what an id looks like.
const PATTERN: u64 = 5;

/// Remembers what the table has looked like so far.
pub struct Filler {
    header: Vec<String>,
    /// The position of the first column that is in use.
    first: usize,
    last_person: u32,
    people: u64,
    /// How many people's first cells have had several words, and how many a digit.
    wordy: u64,
    numbered: u64,
}

impl Filler {
    pub fn new(header: &[String], header_row: u32) -> Self {
        let first = header.iter().position(|name| !name.is_empty()).unwrap_or(0);
        Self {
            header: header.to_vec(),
            first,
            last_person: header_row,
            people: 0,
            wordy: 0,
            numbered: 0,
        }
    }

    /// `cells` has one for each position in the header, at least.
    pub fn is_filler(&mut self, row: u32, cells: &[Cow<str>], id_position: Option<usize>) -> bool {
        let lead = &*cells[self.first];
        let wordy = lead.bytes().any(|byte| byte == b' ');
        let numbered = lead.bytes().any(|byte| byte.is_ascii_digit());
        let unlike_ids = wordy && 5 * self.wordy <= self.people
            || !numbered && self.people >= PATTERN && 5 * self.numbered >= 4 * self.people;
        let suspect = match id_position {
            Some(at) => at == self.first && unlike_ids && !lead.is_empty(),
            None => wordy && row > self.last_person + 1 || is_total(lead),
        };
        if suspect && self.is_sparse(cells)
            || id_position.is_some_and(|at| is_total(&cells[at]))
            || self.is_header(cells)
        {
            return true;
        }
        self.last_person = row;
        self.people += 1;
        self.wordy += u64::from(wordy);
        self.numbered += u64::from(numbered || lead.is_empty());
        false
    }

    /// A note fills one cell, or two in a wide table, as in `Printed:;1 March`.
    fn is_sparse(&self, cells: &[Cow<str>]) -> bool {
        let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
        let width = self.header.len() - self.first;
        filled == 1 && width > 1 || filled == 2 && width > 3 && cells[self.first].ends_with(':')
    }

    /// Files that were joined, or printed in pages, repeat their header.
    fn is_header(&self, cells: &[Cow<str>]) -> bool {
        let initial = |text: &str| text.bytes().next().map(|byte| byte.to_ascii_lowercase());
        let pairs = || {
            self.header
                .iter()
                .zip(cells)
                .filter(|(name, _)| !name.is_empty())
        };
        pairs().all(|(name, cell)| initial(name) == initial(cell))
            && pairs().all(|(name, cell)| column_key(name) == column_key(cell))
    }
}

fn is_total(cell: &str) -> bool {
    let may_be = matches!(cell.as_bytes(), [b'g' | b'i' | b's' | b't' | b'z' | b'G' | b'I' | b'S' | b'T' | b'Z', second, ..] if second.is_ascii_alphabetic());
    may_be && {
        let words = plain(cell);
        TOTALS.iter().any(|total| {
            words
                .strip_prefix(total)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with([' ', ':']))
        })
    }
}
