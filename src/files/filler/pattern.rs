//! What the people in a table look like, by its first rows.

use crate::files::census::words::{has_digit, mentions_total};
use crate::files::sheet::Sheet;
use crate::population::text::{is_missing, is_null};

const SAMPLE_ROWS: usize = 200;
/// It takes this many people to show that ids hold digits.
const PEOPLE_FOR_DIGITS: usize = 5;

/// What a cell with a value is made of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Letters,
    Digits,
    Both,
}

impl Form {
    /// A cell such as `-` or `NULL` has none.
    pub fn of(cell: &str) -> Option<Self> {
        match (cell.contains(char::is_alphabetic), has_digit(cell)) {
            (true, false) if is_missing(cell) || is_null(cell) => None,
            (true, false) => Some(Self::Letters),
            (false, true) => Some(Self::Digits),
            (true, true) => Some(Self::Both),
            (false, false) => None,
        }
    }
}

pub struct Pattern {
    /// The forms that people have at each position.
    forms: Vec<Vec<Form>>,
    /// How many values a person has beside the label, as a median.
    pub values: usize,
    labels: usize,
    labels_with_spaces: usize,
    labels_with_digits: usize,
}

impl Pattern {
    pub fn of(sheet: &Sheet, label_position: usize) -> Self {
        let header = &sheet.header;
        let width = header.columns.len();
        let rows = sheet.body().take(SAMPLE_ROWS).map(|row| {
            let mut cells = Vec::from_iter(row.cells().map(|raw| header.bare(raw)));
            cells.resize(width, "");
            cells
        });
        let mut rows = Vec::from_iter(rows);

        // In a short table, the first rows take in the totals and notes.
        let filled = |cells: &Vec<&str>| cells.iter().filter_map(|cell| Form::of(cell)).count();
        rows.retain(|cells| {
            let label = cells[label_position];
            !label.is_empty() && !mentions_total(label) && label != header.columns[label_position]
        });
        let most = rows.iter().map(filled).max().unwrap_or(0);
        rows.retain(|cells| 2 * filled(cells) > most);

        let labels = || rows.iter().map(|cells| cells[label_position]);
        let mut pattern = Self {
            forms: vec![Vec::new(); width],
            values: 0,
            labels: rows.len(),
            labels_with_spaces: labels().filter(|label| label.contains(' ')).count(),
            labels_with_digits: labels().filter(|label| has_digit(label)).count(),
        };
        rows.retain(|cells| !pattern.is_unlike_labels(cells[label_position]));
        rows.sort_by_cached_key(filled);

        pattern.values = rows.get(rows.len() / 2).map_or(0, filled).saturating_sub(1);
        for cells in rows {
            for (forms, cell) in pattern.forms.iter_mut().zip(cells) {
                let new = Form::of(cell).filter(|form| !forms.contains(form));
                forms.extend(new);
            }
        }
        pattern
    }

    /// Whether people have values of this form here. Of a column that was empty, nothing is known.
    pub fn allows(&self, position: usize, form: Form) -> bool {
        let forms = self.forms.get(position);
        forms.is_some_and(|forms| forms.is_empty() || forms.contains(&form))
    }

    /// Whether anybody has a value here. Without people to go by, every column may be in use.
    pub fn is_used(&self, position: usize) -> bool {
        let forms = self.forms.get(position);
        forms.is_some_and(|forms| self.values == 0 || !forms.is_empty())
    }

    /// Whether the label breaks a habit that four in five have.
    pub fn is_unlike_labels(&self, label: &str) -> bool {
        let lack_spaces = 5 * self.labels_with_spaces <= self.labels;
        (lack_spaces && label.contains(' '))
            || (self.labels >= PEOPLE_FOR_DIGITS && self.misses_digits(label))
    }

    pub fn misses_digits(&self, label: &str) -> bool {
        self.labels > 0 && 5 * self.labels_with_digits >= 4 * self.labels && !has_digit(label)
    }
}
