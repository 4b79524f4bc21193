//! Takes a sheet's rows one by one, and keeps those that are people.

mod values;

use std::borrow::Cow;

use self::values::refuse_minus_ones;
use super::ids::{RowsById, has_lost_digits};
use super::layout::Layout;
use super::value_counts::ValueCounts;
use crate::assembly::intake::checked_id;
use crate::assembly::settings::Settings;
use crate::error::files::{FileLimit, FilePart, Location, TableFault};
use crate::error::{Fault, Result};
use crate::files::faults::Faults;
use crate::files::filler::{FillerDetector, Sorted};
use crate::files::findings::{RowList, RowWarning, Warning};
use crate::files::grid::{Grid, Row, SEPARATOR};
use crate::files::header::Header;
use crate::files::options::ReadOptions;
use crate::files::unsaved::is_unsaved;
use crate::files::values::{Review, address_warnings};
use crate::limits;

/// Checks rows, and collects the people, the faults and the warnings.
///
/// A row passes through three forms. `raw` is what the file has at each position, `texts` is what
/// was meant at each position, and `cells` has one text for each of the layout's columns.
pub struct RowCollector<'a> {
    file: &'a str,
    header: &'a Header,
    layout: &'a Layout,
    settings: &'a Settings,
    options: &'a ReadOptions,
    /// The position of each column that the settings read, as `review` counts them.
    read_positions: Vec<usize>,

    /// Each row has its id, and then its cells.
    kept: Grid,
    /// The row being put together. It is a field so that its memory is used again.
    line: String,
    people: u64,
    ids: RowsById,
    filler: FillerDetector,
    value_counts: ValueCounts,
    review: Review,

    faults: Faults,
    /// The columns for which a doubt has been reported. One answer settles a whole column.
    doubted_columns: Vec<usize>,
    short_rows: RowList,
    repeated_rows: RowList,
}

impl<'a> RowCollector<'a> {
    pub fn new(
        file: &'a str,
        header: &'a Header,
        layout: &'a Layout,
        settings: &'a Settings,
        options: &'a ReadOptions,
        filler: FillerDetector,
        most_rows: usize,
    ) -> Self {
        let most_ids = match layout.id_position {
            Some(_) => most_rows,
            None => 0,
        };

        let mut review = Review::new(settings, options.today);
        for (column, notation) in &layout.notations {
            review.read_dates_by(&layout.names[*column], notation.dates);
        }

        Self {
            file,
            header,
            layout,
            settings,
            options,
            read_positions: layout.read_positions.clone(),
            kept: Grid::default(),
            line: String::new(),
            people: 0,
            ids: RowsById::new(most_ids),
            filler,
            value_counts: ValueCounts::new(settings, &layout.names),
            review,
            faults: Faults::new(file, FilePart::RegisterRows),
            doubted_columns: Vec::new(),
            short_rows: RowList::default(),
            repeated_rows: RowList::default(),
        }
    }

    pub fn take(&mut self, row: &Row) {
        let mut raw = Vec::with_capacity(self.header.columns.len());
        raw.extend(row.cells());
        let mut texts = self.texts(row, &raw);

        if texts.iter().all(|text| text.is_empty()) {
            if raw.iter().any(|cell| is_unsaved(cell)) {
                self.filler.skip_for_want_of_id(row.number);
            }
            return;
        }
        match self.filler.sort(row.number, &texts) {
            Sorted::Person => {}
            Sorted::PersonWithoutId => {
                return self.refuse_id(row.number, TableFault::PersonWithoutId);
            }
            Sorted::Skipped => return,
        }

        if let Some(fault) = self.header.shifted_cells(&raw, self.layout.cells_needed) {
            self.faults.add_to_row(row.number, fault);
            return;
        }
        if self.header.is_short(&raw) {
            self.short_rows.add(row.number);
        }

        // A row at fault is kept all the same, so that a repeat of its id is found too.
        let is_beyond_doubt = self.settle_values(row.number, &raw, &mut texts);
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
    pub fn finish(mut self, warnings: &mut Vec<Warning>) -> Result<Grid> {
        let of_cells = self.review.into_warnings();
        refuse_minus_ones(&of_cells, &mut self.faults);
        self.faults.check()?;
        if self.people > limits::PEOPLE {
            return Err(Location::file(self.file).over_limit(FileLimit::People));
        }

        warnings.extend(self.filler.into_warnings());
        warnings.extend(self.short_rows.into_warning(RowWarning::Short));
        warnings.extend(self.repeated_rows.into_warning(RowWarning::Repeated));
        warnings.extend(of_cells);
        warnings.extend(self.value_counts.into_warnings(self.options));
        warnings.extend(address_warnings(
            self.settings,
            &self.layout.names,
            &self.kept,
        ));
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

    /// The row's id, or `None` if that is at fault. Without an id column, people are numbered.
    fn id(&mut self, row: u32, raw: &[&str]) -> Option<String> {
        let Some(position) = self.layout.id_position else {
            return Some((self.kept.len() + 1).to_string());
        };

        let is_counted = self.settings.count_column.is_some();
        let id = match checked_id(&self.header.text(raw[position]), is_counted) {
            Ok(id) => id,
            Err(problem) => {
                self.refuse_id(row, problem.fault);
                return None;
            }
        };

        if has_lost_digits(self.header, raw[position]) {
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
