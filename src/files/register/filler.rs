//! Recognises filler, the rows that are not people: totals, notes, and the header again.

use std::borrow::Cow;

use crate::assembly::columns::column_key;
use crate::population::text::plain;

/// The words that begin a row of totals. `may_be_total` knows their first letters.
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

/// It takes this many people to show that ids hold digits.
const PEOPLE_FOR_PATTERN: u64 = 5;

/// Remembers what the table has looked like so far.
///
/// A row's lead is its cell in the first column that is in use, which is where a note begins.
pub struct FillerDetector {
    header: Vec<String>,
    lead_position: usize,
    id_position: Option<usize>,
    /// The number of the last row that was a person, or else of the header.
    last_person_row: u32,
    people: u64,
    leads_with_spaces: u64,
    /// Empty leads count too.
    leads_with_digits: u64,
}

/// What a lead looks like.
#[derive(Clone, Copy)]
struct Lead<'a> {
    text: &'a str,
    has_space: bool,
    has_digit: bool,
}

impl FillerDetector {
    pub fn new(header: &[String], header_row: u32, id_position: Option<usize>) -> Self {
        Self {
            header: header.to_vec(),
            lead_position: header.iter().position(|name| !name.is_empty()).unwrap_or(0),
            id_position,
            last_person_row: header_row,
            people: 0,
            leads_with_spaces: 0,
            leads_with_digits: 0,
        }
    }

    /// Learns from the row if it is a person. `cells` has at least one for each position in the
    /// header.
    pub fn is_filler(&mut self, row: u32, cells: &[Cow<str>]) -> bool {
        let text = &*cells[self.lead_position];
        let lead = Lead {
            text,
            has_space: text.bytes().any(|byte| byte == b' '),
            has_digit: text.bytes().any(|byte| byte.is_ascii_digit()),
        };

        let is_note = self.may_begin_note(row, lead) && self.is_sparse(cells);
        if is_note || self.has_total_for_id(cells) || self.is_header(cells) {
            return true;
        }

        self.last_person_row = row;
        self.people += 1;
        self.leads_with_spaces += u64::from(lead.has_space);
        self.leads_with_digits += u64::from(lead.has_digit || text.is_empty());
        false
    }

    fn may_begin_note(&self, row: u32, lead: Lead) -> bool {
        match self.id_position {
            // If ids stand in another column, a note has none and is skipped for that.
            Some(position) => position == self.lead_position && self.is_unlike_ids(lead),
            None => {
                let follows_gap = row > self.last_person_row + 1;
                (lead.has_space && (follows_gap || begins_like_note(lead.text)))
                    || is_total(lead.text)
            }
        }
    }

    /// Whether the lead breaks a pattern that four in five ids have kept so far.
    fn is_unlike_ids(&self, lead: Lead) -> bool {
        let ids_lack_spaces = 5 * self.leads_with_spaces <= self.people;
        let ids_have_digits =
            self.people >= PEOPLE_FOR_PATTERN && 5 * self.leads_with_digits >= 4 * self.people;

        !lead.text.is_empty()
            && ((lead.has_space && ids_lack_spaces) || (!lead.has_digit && ids_have_digits))
    }

    /// A note fills one cell, or two in a wide table, as in `Printed:;1 March`.
    fn is_sparse(&self, cells: &[Cow<str>]) -> bool {
        let width = self.header.len() - self.lead_position;
        match cells.iter().filter(|cell| !cell.is_empty()).count() {
            1 => width > 1,
            2 => width > 3 && cells[self.lead_position].ends_with(':'),
            _ => false,
        }
    }

    fn has_total_for_id(&self, cells: &[Cow<str>]) -> bool {
        self.id_position
            .is_some_and(|position| is_total(&cells[position]))
    }

    /// Files that were joined, or printed in pages, repeat their header.
    fn is_header(&self, cells: &[Cow<str>]) -> bool {
        let pairs = self.header.iter().zip(cells);
        let mut named = pairs.filter(|(name, _)| !name.is_empty());

        // First letters rule out nearly every row, without the allocations that keys need.
        let initials_match = named
            .clone()
            .all(|(name, cell)| initial(name) == initial(cell));
        initials_match && named.all(|(name, cell)| column_key(name) == column_key(cell))
    }
}

/// Such as `Source: the town hall`, `© 2030` or `(12 rows)`.
fn begins_like_note(text: &str) -> bool {
    let mut first_words = text.split(' ').take(2);
    text.starts_with(['(', '©', '*']) || first_words.any(|word| word.ends_with(':'))
}

fn initial(text: &str) -> Option<u8> {
    text.bytes().next().map(|byte| byte.to_ascii_lowercase())
}

pub fn is_total(cell: &str) -> bool {
    if !may_be_total(cell) {
        return false;
    }

    let words = plain(cell);
    TOTALS
        .iter()
        .filter_map(|total| words.strip_prefix(total))
        .any(|rest| rest.is_empty() || rest.starts_with([' ', ':']))
}

/// A quick test that spares nearly every id the allocation in `is_total`.
fn may_be_total(cell: &str) -> bool {
    let [first, second, ..] = cell.as_bytes() else {
        return false;
    };
    matches!(first.to_ascii_lowercase(), b'g' | b'i' | b's' | b't' | b'z')
        && second.is_ascii_alphabetic()
}
