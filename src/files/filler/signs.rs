//! Weighs the signs that a row is a total or a note.

use std::borrow::Cow;

use super::pattern::Form;
use super::{FillerDetector, Rows, is_header};
use crate::files::census::words::{has_digit, is_total, mentions_total};

/// The words that begin a footer.
#[rustfmt::skip]
const FOOTER: &[&str] = &[
    "count", "rows", "records", "end", "page", "printed", "exported", "created", "source",
    "anzahl", "zeilen", "datensätze", "ende", "seite", "stand", "erstellt", "gedruckt", "exportiert",
    "quelle", "nombre", "fin", "imprimé", "exporté", "conteggio", "pagina", "fonte", "aantal",
    "einde", "bron",
];
/// Where people have so many values beside their label, a row without any gets a warning.
const SEVERAL_VALUES: usize = 3;
/// Among fewer people, an id may well be their number and shorter than the last.
const PEOPLE_FOR_COUNT: u64 = 10;

#[derive(Clone, Copy)]
pub enum Verdict {
    Person,
    Doubtful,
    Filler,
}

impl FillerDetector {
    /// Whether a row has most of the values that people have, and is no total.
    pub(super) fn has_most_values(&self, cells: &[Cow<str>]) -> bool {
        let values = || {
            self.beside_label(cells).filter(|&(position, cell, _)| {
                self.pattern.is_used(position) && !self.is_of_footer(cell)
            })
        };
        let is_sum = cells.iter().any(|cell| self.is_footer_word(cell))
            && values().all(|(_, _, form)| form == Form::Digits);

        !is_sum && 2 * values().count() > self.pattern.values
    }

    pub(super) fn judge(&self, row: u32, label: &str, cells: &[Cow<str>]) -> Verdict {
        if is_header(&self.header, cells) {
            return Verdict::Filler;
        }

        let lead = &*cells[self.lead_position];
        if self.rows == Rows::People && mentions_total(label) {
            self.of_total(label, cells)
        } else if self.may_begin_note(row, label) {
            self.of_note(label, cells)
        } else if self.id_position > Some(self.lead_position) && self.is_footer_word(lead) {
            // The number of people may stand where the id should be.
            match (self.values(cells).next(), self.is_count(label)) {
                (Some(_), _) => Verdict::Person,
                (None, true) => Verdict::Filler,
                (None, false) => Verdict::Doubtful,
            }
        } else if self.beside_label(cells).next().is_none() {
            self.of_lone_label(label)
        } else if self.pattern.values >= SEVERAL_VALUES && self.fitting(cells).next().is_none() {
            Verdict::Doubtful
        } else {
            Verdict::Person
        }
    }

    /// `Sum Wai` is a person, and so is somebody whose first answer is `Total`.
    fn of_total(&self, label: &str, cells: &[Cow<str>]) -> Verdict {
        let values = self.values(cells).count();
        let has_words = self.values(cells).any(|(_, form)| form != Form::Digits);
        let is_odd = self.pattern.is_unlike_labels(label) || self.pattern.misses_digits(label);
        let is_sparse = 2 * values < self.pattern.values || (values == 0 && cells.len() > 1);

        let is_filler = match self.id_position {
            Some(_) if is_total(label) => is_odd || !has_words,
            Some(_) if is_odd => !has_words || values < self.pattern.values,
            Some(_) | None => !has_words && is_sparse,
        };
        let may_be_value = has_words && (self.id_position.is_none() || has_digit(label));
        if is_filler {
            Verdict::Filler
        } else if may_be_value {
            Verdict::Person
        } else {
            Verdict::Doubtful
        }
    }

    /// If ids stand in another column than the lead, a note has none and is skipped for that.
    fn may_begin_note(&self, row: u32, label: &str) -> bool {
        if self.label_position() != self.lead_position {
            return false;
        }

        let is_phrase = label.contains(' ');
        let is_marked = begins_like_footer(label) || (is_phrase && begins_like_note(label));
        match self.id_position {
            Some(_) => is_marked || self.pattern.is_unlike_labels(label),
            None => is_marked || (is_phrase && row > self.last_person_row + 1),
        }
    }

    /// A note may have a second cell in a wide table, as in `Printed:;1 March`.
    fn of_note(&self, label: &str, cells: &[Cow<str>]) -> Verdict {
        let width = self.header.len() - self.lead_position;
        let filled = self.beside_label(cells).count();
        let values = match self.rows {
            Rows::People => self.values(cells).count(),
            // A group's bad count is to be refused.
            Rows::Groups => filled,
        };
        let is_caption = label.ends_with(':') || (begins_like_footer(label) && label.contains(' '));

        if (values == 0 && width > 1) || (filled == 1 && width > 3 && is_caption) {
            Verdict::Filler
        } else if 2 * values < self.pattern.values {
            Verdict::Doubtful
        } else {
            Verdict::Person
        }
    }

    /// It is a person without values, unless it is the number of people and too short for an id.
    fn of_lone_label(&self, label: &str) -> Verdict {
        let may_be_count = self.pattern.values > 0 && self.is_count(label);
        let is_too_short = self.people >= PEOPLE_FOR_COUNT && label.len() < self.last_label_length;

        if may_be_count && self.id_position.is_some() && is_too_short {
            Verdict::Filler
        } else if may_be_count || self.pattern.values >= SEVERAL_VALUES {
            Verdict::Doubtful
        } else {
            Verdict::Person
        }
    }

    /// The cells that show a row under suspicion to be a person.
    fn values(&self, cells: &[Cow<str>]) -> impl Iterator<Item = (usize, Form)> {
        let values = self
            .fitting(cells)
            .filter(|&(_, cell, _)| !self.is_of_footer(cell));
        values.map(|(position, _, form)| (position, form))
    }

    fn fitting<'a>(&self, cells: &'a [Cow<str>]) -> impl Iterator<Item = (usize, &'a str, Form)> {
        let cells = self.beside_label(cells);
        cells.filter(|&(position, _, form)| self.pattern.allows(position, form))
    }

    /// The cells that are not blank, each between its position and its form.
    fn beside_label<'a>(
        &self,
        cells: &'a [Cow<str>],
    ) -> impl Iterator<Item = (usize, &'a str, Form)> {
        let cells = cells.iter().enumerate();
        let others = cells.filter(|&(position, _)| position != self.label_position());
        others.filter_map(|(position, cell)| Some((position, &**cell, Form::of(cell)?)))
    }

    fn is_of_footer(&self, cell: &str) -> bool {
        self.is_count(cell) || self.is_footer_word(cell)
    }

    /// Such as `Total` or `Anzahl`.
    fn is_footer_word(&self, cell: &str) -> bool {
        let is_word = |word: &&str| word.eq_ignore_ascii_case(cell.trim_end_matches(':'));
        self.rows == Rows::People
            && (FOOTER.iter().any(is_word) || (mentions_total(cell) && is_total(cell)))
    }

    /// Whether it is the number of people so far.
    fn is_count(&self, cell: &str) -> bool {
        self.rows == Rows::People && self.people > 1 && cell.parse() == Ok(self.people)
    }
}

/// Such as `Source: the town hall`, `© 2030` or `(12 rows)`.
fn begins_like_note(text: &str) -> bool {
    let mut first_words = text.split(' ').take(2);
    text.starts_with(['(', '©', '*']) || first_words.any(|word| word.ends_with(':'))
}

/// Such as `Seite 1 von 2`, but not the code `END-12`.
fn begins_like_footer(text: &str) -> bool {
    let first = text.split([' ', ':']).next().unwrap_or_default();
    FOOTER.iter().any(|word| word.eq_ignore_ascii_case(first))
}
