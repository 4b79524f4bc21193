//! Reads a table of volunteers, with all its columns.

use std::borrow::Cow;
use std::collections::HashMap;

use super::Notice;
use crate::assembly::columns::{column_key, find_column};
use crate::assembly::intake::checked_id;
use crate::convert::Convert;
use crate::error::files::{FilePart, Location, TableFault, Unreadable};
use crate::error::select::{Counted, InputFault};
use crate::error::{Fault, Result};
use crate::files::faults::Faults;
use crate::files::filler::{self, FillerDetector, Sorted};
use crate::files::findings::{Detected, ReadingSummary, RowList, RowWarning};
use crate::files::grid::Row;
use crate::files::header::Header;
use crate::files::register::ids::has_lost_digits;
use crate::files::sheet::{Sheet, Wanted};
use crate::files::{ReadOptions, SourceFile};
use crate::lottery::limits;

/// So many rows may be titles, notes and repeats, before a file is refused for its length alone.
const SPARE_ROWS: usize = 10_000;

#[derive(Clone, Copy)]
pub enum IdColumn<'a> {
    Named(&'a str),
    /// A column called `id`, or a first column whose name ends in that word, or else none.
    Detected,
    /// Volunteers are numbered from 1.
    Absent,
}

pub struct PoolFile {
    pub name: String,
    pub columns: Vec<String>,
    pub id_position: Option<usize>,
    pub volunteers: Vec<Volunteer>,
    header_row: u32,
    detected: Vec<Detected>,
}

pub struct Volunteer {
    pub id: String,
    /// One for each column.
    pub cells: Vec<String>,
    pub(super) row: u32,
}

impl PoolFile {
    /// `used` names the columns that features and households may be in.
    pub fn read(
        source: SourceFile,
        options: &ReadOptions,
        id_column: IdColumn,
        used: &[String],
        notices: &mut Vec<Notice>,
    ) -> Result<Self> {
        let id_name = match id_column {
            IdColumn::Named(name) => Some(name),
            IdColumn::Detected | IdColumn::Absent => None,
        };
        let wanted = Wanted::new(used.iter().map(String::as_str).chain(id_name));
        let mut sheet = Sheet::from_source(source, options, &wanted)?;
        refuse_too_many(&sheet)?;
        if let Some(name) = id_name {
            sheet.join_id(name, FilePart::Lottery)?;
        }

        let columns = &sheet.header.columns;
        let is_used = |name: &String| used.iter().any(|used| column_key(used) == column_key(name));
        let id_position = match id_column {
            IdColumn::Named(name) => Some(position(&sheet.name, sheet.header.row, columns, name)?),
            IdColumn::Detected => likely_id(columns).filter(|&found| !is_used(&columns[found])),
            IdColumn::Absent => None,
        };
        let used_positions = (0..columns.len()).filter(|&position| is_used(&columns[position]));
        let used_positions = used_positions.collect();

        let mut rows = Rows::new(&sheet, id_position, used_positions);
        sheet.body().for_each(|row| rows.take(&row));
        rows.faults.check()?;

        let skipped = [
            rows.short.into_warning(RowWarning::Short),
            rows.repeated.into_warning(RowWarning::Repeated),
        ];
        let volunteers = rows.volunteers;
        let of_filler = rows.filler.into_warnings();
        let warnings = sheet
            .warnings
            .into_iter()
            .chain(of_filler)
            .chain(skipped.into_iter().flatten());
        notices.extend(Notice::of_reading(&sheet.name, warnings));

        let mut detected = sheet.detected;
        detected.extend(id_position.is_none().then_some(Detected::NoIdColumn));
        Ok(Self {
            name: sheet.name,
            columns: sheet.header.columns,
            id_position,
            volunteers,
            header_row: sheet.header.row,
            detected,
        })
    }

    /// Stands in for a pool where there is none. Its one volunteer has no values, so that no row
    /// of a census is taken for a total merely because no volunteer has its value.
    pub(super) fn with_columns(name: &str, columns: Vec<String>) -> Self {
        let nobody = Volunteer {
            id: String::new(),
            cells: vec![String::new(); columns.len()],
            row: 0,
        };

        Self {
            name: name.into(),
            columns,
            id_position: None,
            volunteers: vec![nobody],
            header_row: 0,
            detected: Vec::new(),
        }
    }

    pub fn refuse_if_empty(&self) -> Result<()> {
        if self.volunteers.is_empty() {
            let header_row = self.header_row;
            return Err(
                Location::file(&self.name).unreadable(Unreadable::NobodyBelowHeader { header_row })
            );
        }
        Ok(())
    }

    /// Where these columns are. It is a fault if one is missing.
    pub fn positions(&self, names: &[String]) -> Result<Vec<usize>> {
        let find = |name: &String| position(&self.name, self.header_row, &self.columns, name);
        names.iter().map(find).collect()
    }

    pub fn id_column(&self) -> Option<&str> {
        self.id_position
            .map(|position| self.columns[position].as_str())
    }

    pub fn detected(&self) -> ReadingSummary<'_> {
        ReadingSummary {
            file: &self.name,
            rows: self.volunteers.len().to_u64(),
            detected: &self.detected,
        }
    }
}

fn refuse_too_many(sheet: &Sheet) -> Result<()> {
    if sheet.grid.len() <= limits::PEOPLE + SPARE_ROWS {
        return Ok(());
    }
    Err(InputFault::TooLarge {
        what: Counted::Volunteers,
        found: sheet.body().count().to_u64(),
        limit: limits::PEOPLE.to_u64(),
    }
    .into())
}

fn position(file: &str, header_row: u32, columns: &[String], name: &str) -> Result<usize> {
    let mut faults = Faults::new(file, FilePart::Lottery);
    let found = find_column(columns, name).map_err(|problem| faults.add(header_row, problem));
    let cure =
        "correct the column's name in the flag or setting that gives it, or else in the file";
    faults
        .check()
        .map_err(|error| error.with_cure(cure.into()))?;
    Ok(found.unwrap_or_default())
}

/// Such as `id`, or in first place `nationbuilder_id` or `PersonID`, but not `paid`.
fn likely_id(columns: &[String]) -> Option<usize> {
    let first = columns.iter().position(|name| !name.is_empty())?;
    let name = &columns[first];
    let last_word = name.rsplit([' ', '_', '-', '.']).next()?;
    let is_camel_case = (name.strip_suffix("ID").or_else(|| name.strip_suffix("Id")))
        .is_some_and(|rest| rest.ends_with(char::is_lowercase));

    let ends_in_id = last_word.eq_ignore_ascii_case("id") || is_camel_case;
    find_column(columns, "id")
        .ok()
        .or(ends_in_id.then_some(first))
}

/// Tells volunteers from other rows, by the rules for registers.
struct Rows<'a> {
    header: &'a Header,
    id_position: Option<usize>,
    used_positions: Vec<usize>,
    cells_needed: usize,
    filler: FillerDetector,
    volunteers: Vec<Volunteer>,
    places_by_id: HashMap<String, usize>,
    faults: Faults,
    short: RowList,
    repeated: RowList,
}

impl<'a> Rows<'a> {
    fn new(sheet: &'a Sheet, id_position: Option<usize>, used_positions: Vec<usize>) -> Self {
        let last_needed = used_positions.last().copied().max(id_position);
        let header = &sheet.header;
        Self {
            header,
            id_position,
            used_positions,
            cells_needed: last_needed.map_or(0, |last| last + 1),
            filler: FillerDetector::new(sheet, id_position, filler::Rows::People),
            volunteers: Vec::new(),
            places_by_id: HashMap::new(),
            faults: Faults::new(&sheet.name, FilePart::Lottery),
            short: RowList::default(),
            repeated: RowList::default(),
        }
    }

    fn take(&mut self, row: &Row) {
        let width = self.header.columns.len();
        let raw: Vec<&str> = row.cells().collect();
        let mut texts: Vec<Cow<str>> = raw.iter().map(|cell| self.header.text(cell)).collect();
        texts.resize(width.max(raw.len()), Cow::Borrowed(""));

        if texts.iter().all(|text| text.is_empty()) {
            return;
        }
        match self.filler.sort(row.number, &texts) {
            Sorted::Person => {}
            Sorted::PersonWithoutId => {
                return self.refuse_id(row.number, TableFault::PersonWithoutId);
            }
            Sorted::Skipped => return,
        }

        if let Some(fault) = self.header.shifted_cells(&raw, self.cells_needed) {
            return self.faults.add_to_row(row.number, fault);
        }
        if self.header.is_short(&raw) {
            self.short.add(row.number);
        }
        let used = self.used_positions.iter().copied();
        self.faults.add_unsaved(self.header, row.number, &raw, used);

        match self.id(&raw, &texts) {
            Ok(id) => {
                let cells = texts.into_iter().take(width).map(Cow::into_owned).collect();
                self.keep(Volunteer {
                    id,
                    cells,
                    row: row.number,
                });
            }
            Err(fault) => self.refuse_id(row.number, fault),
        }
    }

    fn id(&self, raw: &[&str], texts: &[Cow<str>]) -> Result<String, Fault> {
        let Some(position) = self.id_position else {
            return Ok((self.volunteers.len() + 1).to_string());
        };
        let id = checked_id(&texts[position], false).map_err(|problem| problem.fault)?;

        if has_lost_digits(self.header, raw[position]) {
            return Err(TableFault::IdLostDigits { id }.into());
        }
        Ok(id)
    }

    /// A row that repeats an id is merged if it is the same in every cell, and is a fault if not.
    fn keep(&mut self, volunteer: Volunteer) {
        let Some(&place) = self.places_by_id.get(&volunteer.id) else {
            self.places_by_id
                .insert(volunteer.id.clone(), self.volunteers.len());
            return self.volunteers.push(volunteer);
        };

        let earlier = &self.volunteers[place];
        let mut pairs = earlier.cells.iter().zip(&volunteer.cells);
        let Some(column) = pairs.position(|(before, now)| before != now) else {
            return self.repeated.add(volunteer.row);
        };
        let fault = TableFault::RepeatedId {
            id: volunteer.id,
            earlier_row: earlier.row,
            differing_column: self.header.columns[column].clone(),
        };
        self.refuse_id(volunteer.row, fault);
    }

    fn refuse_id(&mut self, row: u32, fault: impl Into<Fault>) {
        let column = &self.header.columns[self.id_position.unwrap_or_default()];
        self.faults.add_to_cell(row, column, fault);
    }
}
