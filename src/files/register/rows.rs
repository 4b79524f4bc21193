//! Takes a sheet's rows one by one, and keeps those that are people.

use std::borrow::Cow;

use super::filler::FillerDetector;
use super::ids::{RowsById, is_rounded_number, is_scientific_notation};
use super::layout::Layout;
use super::value_counts::ValueCounts;
use crate::assembly::intake::checked_id;
use crate::assembly::settings::Settings;
use crate::error::cell::{CellFault, ValueFault};
use crate::error::files::{FileLimit, FilePart, Location, TableFault};
use crate::error::{Fault, Result};
use crate::files::faults::Faults;
use crate::files::findings::{RowList, RowWarning, Warning};
use crate::files::grid::{Grid, Row, SEPARATOR};
use crate::files::header::Header;
use crate::limits;
use crate::population::text::{is_formula_error, yes_no};

/// Checks rows, and collects the people, the faults and the warnings.
///
/// A row passes through three forms. `raw` is what the file has at each position, `texts` is what
/// was meant at each position, and `cells` has one text for each of the layout's columns.
pub struct RowCollector<'a> {
    file: &'a str,
    header: &'a Header,
    layout: &'a Layout,
    has_count_column: bool,

    /// Each row has its id, and then its cells.
    kept: Grid,
    /// The row being put together. It is a field so that its memory is used again.
    line: String,
    people: u64,
    ids: RowsById,
    filler: FillerDetector,
    value_counts: ValueCounts,

    faults: Faults,
    /// The columns for which a doubt has been reported. One answer settles a whole column.
    doubted_columns: Vec<usize>,
    rows_without_id: RowList,
    filler_rows: RowList,
    short_rows: RowList,
    repeated_rows: RowList,
}

impl<'a> RowCollector<'a> {
    pub fn new(
        file: &'a str,
        header: &'a Header,
        layout: &'a Layout,
        settings: &Settings,
        most_rows: usize,
    ) -> Self {
        let most_ids = match layout.id_position {
            Some(_) => most_rows,
            None => 0,
        };

        Self {
            file,
            header,
            layout,
            has_count_column: settings.count_column.is_some(),
            kept: Grid::default(),
            line: String::new(),
            people: 0,
            ids: RowsById::new(most_ids),
            filler: FillerDetector::new(&header.columns, header.row, layout.id_position),
            value_counts: ValueCounts::new(settings, &layout.names),
            faults: Faults::new(file, FilePart::RegisterRows),
            doubted_columns: Vec::new(),
            rows_without_id: RowList::default(),
            filler_rows: RowList::default(),
            short_rows: RowList::default(),
            repeated_rows: RowList::default(),
        }
    }

    pub fn take(&mut self, row: &Row) {
        let mut raw = Vec::with_capacity(self.header.columns.len());
        raw.extend(row.cells());
        let mut texts = self.texts(row, &raw);

        if texts.iter().all(|text| text.is_empty()) {
            return;
        }
        if self.filler.is_filler(row.number, &texts) {
            self.filler_rows.add(row.number);
            return;
        }
        if self.lacks_id(&texts) {
            self.take_without_id(row.number, &raw, &texts);
            return;
        }

        if let Some(fault) = self.header.shifted_cells(&raw, self.layout.cells_needed) {
            self.faults.add_to_row(row.number, fault);
            return;
        }
        if self.header.is_short(&raw) {
            self.short_rows.add(row.number);
        }

        // A row at fault is kept all the same, so that a repeat of its id is found too.
        let is_beyond_doubt = self.rewrite_notations(row.number, &raw, &mut texts);
        let cells = self.cells(&texts);
        let people = if is_beyond_doubt {
            self.check_values(row.number, &cells)
        } else {
            0
        };
        if let Some(id) = self.id(row.number, &raw) {
            self.keep(row.number, &id, &cells, people);
        }
    }

    /// Gives the rows that were kept, unless there has been any fault.
    pub fn finish(self, warnings: &mut Vec<Warning>) -> Result<Grid> {
        self.faults.check()?;
        if self.people > limits::PEOPLE {
            return Err(Location::file(self.file).over_limit(FileLimit::People));
        }

        warnings.extend(self.rows_without_id.into_warning(RowWarning::WithoutId));
        warnings.extend(self.filler_rows.into_warning(RowWarning::Filler));
        warnings.extend(self.short_rows.into_warning(RowWarning::Short));
        warnings.extend(self.repeated_rows.into_warning(RowWarning::Repeated));
        warnings.extend(self.value_counts.into_warnings());
        Ok(self.kept)
    }

    /// There is a text for every position of the header, even if the row is shorter.
    fn texts<'r>(&self, row: &Row, raw: &[&'r str]) -> Vec<Cow<'r, str>> {
        // Most rows have no accent to compose, which is quicker to see for the row than for each
        // cell.
        let mut texts: Vec<Cow<str>> = if row.text.is_ascii() {
            let bare = raw.iter().map(|cell| self.header.bare(cell));
            bare.map(Cow::Borrowed).collect()
        } else {
            raw.iter().map(|cell| self.header.text(cell)).collect()
        };

        let width = self.header.columns.len().max(raw.len());
        texts.resize(width, Cow::Borrowed(""));
        texts
    }

    fn cells<'t>(&self, texts: &'t [Cow<str>]) -> Vec<&'t str> {
        let positions = self.layout.positions.iter();
        positions.map(|&position| &*texts[position]).collect()
    }

    fn lacks_id(&self, texts: &[Cow<str>]) -> bool {
        match self.layout.id_position {
            Some(position) => texts[position].is_empty() || is_formula_error(&texts[position]),
            None => false,
        }
    }

    /// A row without an id is skipped. But if it lacks nothing else it is a person, who must not
    /// lose their chance, and so it is a fault.
    fn take_without_id(&mut self, row: u32, raw: &[&str], texts: &[Cow<str>]) {
        let cells = self.cells(texts);
        let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
        let looks_like_person = self.value_counts.is_complete(&cells)
            && 2 * filled > cells.len()
            && !self.header.is_short(raw);

        if looks_like_person {
            self.refuse_id(row, TableFault::PersonWithoutId);
        } else {
            self.rows_without_id.add(row);
        }
    }

    /// Rewrites numbers and dates in the form that `Intake` takes. Says whether all could be.
    fn rewrite_notations(&mut self, row: u32, raw: &[&str], texts: &mut [Cow<str>]) -> bool {
        let mut is_beyond_doubt = true;

        for (column, notation) in &self.layout.notations {
            let position = self.layout.positions[*column];
            let cell = raw.get(position);
            if cell.is_none_or(|cell| self.header.is_typed(cell)) {
                continue;
            }

            match notation.rewrite(&texts[position]) {
                Ok(None) => {}
                Ok(Some(text)) => texts[position] = Cow::Owned(text),
                Err(doubt) => {
                    is_beyond_doubt = false;
                    if !self.doubted_columns.contains(column) {
                        self.doubted_columns.push(*column);
                        self.refuse_cell(row, *column, TableFault::Doubt(doubt));
                    }
                }
            }
        }
        is_beyond_doubt
    }

    /// Gives the number of people in the row, or 0 if the intake refuses it.
    fn check_values(&mut self, row: u32, cells: &[&str]) -> u64 {
        let people = match self.layout.intake.check(cells) {
            Ok(people) => people,
            Err(problems) => {
                for problem in problems {
                    self.faults.add(row, problem);
                }
                0
            }
        };

        for &column in &self.layout.yes_no_columns {
            if yes_no(cells[column]).is_none() {
                let fault = CellFault::Value {
                    text: cells[column].into(),
                    fault: ValueFault::NotYesOrNo,
                };
                self.refuse_cell(row, column, fault);
            }
        }
        people
    }

    /// The row's id, or `None` if that is at fault. Without an id column, people are numbered.
    fn id(&mut self, row: u32, raw: &[&str]) -> Option<String> {
        let Some(position) = self.layout.id_position else {
            return Some((self.kept.len() + 1).to_string());
        };

        let id = match checked_id(&self.header.text(raw[position]), self.has_count_column) {
            Ok(id) => id,
            Err(problem) => {
                self.refuse_id(row, problem.fault);
                return None;
            }
        };

        let has_lost_digits = if self.header.is_typed(raw[position]) {
            is_rounded_number(&id)
        } else {
            is_scientific_notation(&id)
        };
        if has_lost_digits {
            self.refuse_id(row, TableFault::IdLostDigits { id });
            return None;
        }
        Some(id)
    }

    fn keep(&mut self, row: u32, id: &str, cells: &[&str], people: u64) {
        if self.layout.id_position.is_some()
            && let Some(earlier_index) = self.ids.find_or_note(id, &self.kept)
        {
            self.take_repeat(row, id, cells, earlier_index);
            return;
        }

        self.line.clear();
        self.line.push_str(id);
        for cell in cells {
            self.line.push(SEPARATOR);
            self.line.push_str(cell);
        }
        self.kept.push(row, &self.line);

        self.people += people;
        self.value_counts.add(row, cells);
    }

    /// A row that repeats an id is merged if it is the same in every cell, and is a fault if not.
    fn take_repeat(&mut self, row: u32, id: &str, cells: &[&str], earlier_index: usize) {
        let earlier = self.kept.row(earlier_index);
        let differing = earlier
            .cells()
            .skip(1)
            .zip(cells)
            .position(|(before, &now)| before != now);

        let Some(column) = differing else {
            self.repeated_rows.add(row);
            return;
        };
        let fault = TableFault::RepeatedId {
            id: id.into(),
            earlier_row: earlier.number,
            differing_column: self.layout.names[column].clone(),
        };
        self.refuse_id(row, fault);
    }

    #[cold]
    fn refuse_cell(&mut self, row: u32, column: usize, fault: impl Into<Fault>) {
        let name = &self.layout.names[column];
        self.faults.add_to_cell(row, name, fault);
    }

    #[cold]
    fn refuse_id(&mut self, row: u32, fault: impl Into<Fault>) {
        match self.layout.id_position {
            Some(position) => {
                let name = &self.header.columns[position];
                self.faults.add_to_cell(row, name, fault);
            }
            None => self.faults.add_to_row(row, fault),
        }
    }
}
