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

/// Remembers what the table has looked like so far.
pub struct Filler {
    header: Vec<String>,
    /// The position of the first column that is in use.
    first: usize,
    last_person: u32,
    /// Whether the first cell of some person has had several words.
    wordy: bool,
}

impl Filler {
    pub fn new(header: &[String], header_row: u32) -> Self {
        let first = header.iter().position(|name| !name.is_empty()).unwrap_or(0);
        Self { header: header.to_vec(), first, last_person: header_row, wordy: false }
    }

    /// `cells` has one for each position in the header, at least.
    pub fn is_filler(&mut self, row: u32, cells: &[Cow<str>], id_position: Option<usize>) -> bool {
        let lead = &*cells[self.first];
        let id = id_position.map(|at| &*cells[at]);
        let alone = || self.header.len() > self.first + 1 && cells[self.first + 1..].iter().all(|cell| cell.is_empty());
        let wordy = lead.contains(' ');
        let is_note = match id_position {
            Some(at) => at == self.first && wordy && !self.wordy && alone(),
            None => (wordy && row > self.last_person + 1 || is_total(lead)) && alone(),
        };
        if is_note || id.is_some_and(is_total) || self.is_header(cells) {
            return true;
        }
        self.last_person = row;
        self.wordy |= wordy;
        false
    }

    /// Files that were joined, or printed in pages, repeat their header.
    fn is_header(&self, cells: &[Cow<str>]) -> bool {
        let initial = |text: &str| text.bytes().next().map(|byte| byte.to_ascii_lowercase());
        let pairs = || self.header.iter().zip(cells).filter(|(name, _)| !name.is_empty());
        pairs().all(|(name, cell)| initial(name) == initial(cell))
            && pairs().all(|(name, cell)| column_key(name) == column_key(cell))
    }
}

fn is_total(cell: &str) -> bool {
    let may_be = matches!(cell.as_bytes(), [b'g' | b'i' | b's' | b't' | b'z' | b'G' | b'I' | b'S' | b'T' | b'Z', second, ..] if second.is_ascii_alphabetic());
    may_be && {
        let words = plain(cell);
        TOTALS
            .iter()
            .any(|total| words.strip_prefix(total).is_some_and(|rest| rest.is_empty() || rest.starts_with([' ', ':'])))
    }
}
