//! Mends the cells of arriving rows, and notes what somebody should look at.

use jiff::civil::Date;

use super::column::ColumnReview;
use super::dates::DateForms;
use crate::assembly::columns::column_key;
use crate::assembly::register::Fields;
use crate::assembly::settings::Settings;
use crate::files::findings::Warning;
use crate::population::text::is_no_address;

/// Has a place for each column that the settings read, in the order of [`Settings::columns`].
pub struct Review {
    columns: Vec<ColumnReview>,
    /// The places of the household columns.
    address: Vec<usize>,
    /// How many rows have come as fields.
    rows: u32,
}

impl Review {
    /// Without `today`, no date of birth is found impossible.
    pub fn new(settings: &Settings, today: Option<Date>) -> Self {
        let names = settings.columns().into_iter();
        let columns = Vec::from_iter(names.map(|name| ColumnReview::new(settings, name, today)));
        let places = 0..columns.len();

        Self {
            address: places.filter(|&place| columns[place].is_address).collect(),
            columns,
            rows: 0,
        }
    }

    /// Takes what a file's whole column has shown.
    pub fn read_dates_by(&mut self, name: &str, forms: DateForms) {
        for column in &mut self.columns {
            if column_key(&column.name) == column_key(name) {
                column.dates = forms;
            }
        }
    }

    /// For rows that came over the network, before any is mended.
    pub fn survey_fields(&mut self, fields: &Fields) {
        for column in self.columns.iter_mut().filter(|column| column.has_dates()) {
            if let Some((_, cell)) = find(fields, &column.name) {
                column.dates.add_time(cell);
            }
        }
    }

    /// `cell` gives the row's cell for each place, if it was sent. The result has those that must be replaced.
    pub fn mend<'c>(
        &mut self,
        row: u32,
        cell: impl Fn(usize) -> Option<&'c str>,
    ) -> Vec<(usize, String)> {
        // From the end, since a number rules it out sooner than a street does. A 0 may be a house's
        // or a household's number, and counts as a filler only beside a word such as "unknown".
        let mut address = self.address.iter().rev().map(|&place| cell(place));
        let is_filler = |part: &str| part == "0" || is_no_address(part);
        let has_no_address = address.clone().all(|part| part.is_some_and(is_filler))
            && address.any(|part| !matches!(part, Some("" | "0")));

        let mut mended = Vec::new();
        for (place, column) in self.columns.iter_mut().enumerate() {
            if let Some(text) = cell(place).and_then(|cell| column.mend(row, cell, has_no_address))
            {
                mended.push((place, text));
            }
        }
        mended
    }

    /// For a row that came over the network. Rows are numbered as they come.
    pub fn mend_fields(&mut self, fields: &mut Fields) {
        self.rows = self.rows.saturating_add(1);

        let found: Vec<_> = (self.columns.iter())
            .map(|column| find(fields, &column.name))
            .collect();
        let mended = self.mend(self.rows, |place| Some(found[place]?.1.as_str()));

        let named = |(place, text): (usize, String)| Some((found[place]?.0.clone(), text));
        let mended: Vec<_> = mended.into_iter().filter_map(named).collect();
        fields.extend(mended);
    }

    pub fn into_warnings(self) -> Vec<Warning> {
        let columns = self.columns.into_iter();
        let warnings = columns.flat_map(ColumnReview::into_warnings);
        warnings.map(Warning::Cells).collect()
    }
}

/// As `Intake` finds it, an exact spelling wins over a loose one.
fn find<'f>(fields: &'f Fields, name: &str) -> Option<(&'f String, &'f String)> {
    fields.get_key_value(name).or_else(|| {
        let key = column_key(name);
        fields.iter().find(|(other, _)| column_key(other) == key)
    })
}
