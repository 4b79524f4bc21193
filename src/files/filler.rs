//! Tells people from filler: totals, notes, the header again, and rows without an id.
//!
//! A row's lead is its first cell that is in use, and its label is its id or else its lead. Filler
//! has a label unlike the others, and none of a person's values. With only one of these signs a row
//! is kept, with a warning, since it is worse to lose a person.

mod leftovers;
mod pattern;
mod signs;

use std::borrow::Cow;

use self::pattern::Pattern;
use self::signs::Verdict;
use super::findings::shape::Shape;
use super::findings::{RowList, RowWarning, Warning};
use super::sheet::Sheet;
use crate::assembly::columns::column_key;
use crate::population::text::{is_formula_error, is_null};

/// What a row stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rows {
    People,
    /// `census` has seen to their totals.
    Groups,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sorted {
    Person,
    /// A person must not lose their chance for want of an id, so this is a fault.
    PersonWithoutId,
    Skipped,
}

/// Takes a sheet's rows in their order, and collects the warnings.
pub struct FillerDetector {
    header: Vec<String>,
    rows: Rows,
    lead_position: usize,
    id_position: Option<usize>,
    pattern: Pattern,
    leftovers_after: Option<u32>,

    people: u64,
    /// The number of the last row that was a person, or else of the header.
    last_person_row: u32,
    last_label_length: usize,

    without_id: RowList,
    leftovers: RowList,
    filler: RowList,
    doubtful: RowList,
}

impl FillerDetector {
    pub fn new(sheet: &Sheet, id_position: Option<usize>, rows: Rows) -> Self {
        let header = &sheet.header;
        let lead_position = header.columns.iter().position(|name| !name.is_empty());
        let lead_position = lead_position.unwrap_or(0);
        let id_of_people = id_position.filter(|_| rows == Rows::People);

        Self {
            header: header.columns.clone(),
            rows,
            lead_position,
            id_position,
            pattern: Pattern::of(sheet, id_position.unwrap_or(lead_position)),
            leftovers_after: id_of_people.and_then(|position| leftovers::after(sheet, position)),
            people: 0,
            last_person_row: header.row,
            last_label_length: 0,
            without_id: RowList::default(),
            leftovers: RowList::default(),
            filler: RowList::default(),
            doubtful: RowList::default(),
        }
    }

    /// `cells` has at least one for each position in the header.
    pub fn sort(&mut self, row: u32, cells: &[Cow<str>]) -> Sorted {
        let label = &*cells[self.label_position()];
        if self.id_position.is_some() && is_no_id(label) {
            return self.sort_without_id(row, cells);
        }

        match self.judge(row, label, cells) {
            Verdict::Filler => {
                self.filler.add(row);
                return Sorted::Skipped;
            }
            Verdict::Doubtful if self.rows == Rows::People => self.doubtful.add(row),
            Verdict::Doubtful | Verdict::Person => {}
        }

        self.people += 1;
        self.last_person_row = row;
        self.last_label_length = label.len();
        Sorted::Person
    }

    pub fn skip_for_want_of_id(&mut self, row: u32) {
        self.without_id.add(row);
    }

    pub fn into_warnings(self) -> impl Iterator<Item = Warning> {
        let of_shape =
            |shape, rows: RowList| (!rows.first.is_empty()).then_some(Warning::Shape(shape, rows));
        let warnings = [
            self.without_id.into_warning(RowWarning::WithoutId),
            of_shape(Shape::Leftovers, self.leftovers),
            self.filler.into_warning(RowWarning::Filler),
            of_shape(Shape::MayBeFiller, self.doubtful),
        ];
        warnings.into_iter().flatten()
    }

    fn sort_without_id(&mut self, row: u32, cells: &[Cow<str>]) -> Sorted {
        if !self.has_most_values(cells) {
            self.without_id.add(row);
        } else if self.leftovers_after.is_some_and(|last| row > last) {
            self.leftovers.add(row);
        } else {
            return Sorted::PersonWithoutId;
        }
        Sorted::Skipped
    }

    fn label_position(&self) -> usize {
        self.id_position.unwrap_or(self.lead_position)
    }
}

/// Files that were joined, or printed in pages, repeat their header.
pub fn is_header(names: &[String], cells: &[impl AsRef<str>]) -> bool {
    let initial = |text: &str| text.bytes().next().map(|byte| byte.to_ascii_lowercase());
    let pairs = names.iter().zip(cells.iter().map(AsRef::as_ref));
    let mut named = pairs.filter(|(name, _)| !name.is_empty());

    // First letters rule out nearly every row, without the allocations that keys need.
    let initials_match = named
        .clone()
        .all(|(name, cell)| initial(name) == initial(cell));
    initials_match && named.all(|(name, cell)| column_key(name) == column_key(cell))
}

/// Whether a cell of the id column holds no id. Some marks for nothing may as well be a name or a
/// code, and so they pass.
pub fn is_no_id(text: &str) -> bool {
    text.is_empty()
        || is_formula_error(text)
        || (is_null(text) && !matches!(text, "." | "nan" | "NaN" | "NaT" | "Null"))
}
