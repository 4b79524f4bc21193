//! Matches the settings to a sheet's columns.

use std::collections::BTreeSet;

use crate::assembly::columns::{column_key, find_column};
use crate::assembly::intake::Intake;
use crate::assembly::settings::Settings;
use crate::error::files::{FilePart, FilesRefusal};
use crate::error::{Error, Problem, Result};
use crate::files::faults::Faults;
use crate::files::findings::Detected;
use crate::files::notation::{ColumnKind, Notation};
use crate::files::options::ReadOptions;
use crate::files::sheet::Sheet;
use crate::population::FeatureKind;
use crate::population::text::tidy;

/// Where a register's columns are in a sheet, and how they are read.
///
/// A "position" counts all cells of the sheet's rows. A "column" is an index into `names`, which
/// leaves out the id and whatever has neither a name nor values.
pub struct Layout {
    pub id_position: Option<usize>,
    pub names: Vec<String>,
    /// The position of each column.
    pub positions: Vec<usize>,
    /// The position of each column that the settings read, in the order of `Settings::columns`.
    pub read_positions: Vec<usize>,
    /// How many cells a row needs in order to reach all that is read.
    pub cells_needed: usize,
    pub intake: Intake,
    /// Each column of numbers or dates, with its notation.
    pub notations: Vec<(usize, Notation)>,
    /// The yes/no columns that the caller asked for. The intake checks those of the settings.
    pub yes_no_columns: Vec<usize>,
}

/// The part of a layout that comes from the header.
struct HeaderMatch {
    id_position: Option<usize>,
    names: Vec<String>,
    positions: Vec<usize>,
    cells_needed: usize,
}

impl Layout {
    pub fn new(
        sheet: &Sheet,
        settings: &Settings,
        options: &ReadOptions,
        yes_no_columns: &[&str],
    ) -> Result<Self> {
        let mut names_read = yes_no_columns.to_vec();
        names_read.extend(settings.columns());
        let HeaderMatch {
            id_position,
            names,
            positions,
            cells_needed,
        } = match_header(sheet, settings.id_column.as_deref(), &names_read)?;

        // Taking the id out has moved the columns, so they are looked up again.
        let find =
            |name: &str| find_column(&names, name).map_err(|problem| unusable(vec![problem]));

        let mut notations: Vec<(usize, Notation)> = Vec::new();
        for (name, kind) in notation_kinds(settings) {
            let column = find(name)?;
            if notations.iter().all(|&(other, _)| other != column) {
                notations.push((column, Notation::new(kind, options)));
            }
        }

        let yes_no_columns = yes_no_columns
            .iter()
            .map(|name| find(name))
            .collect::<Result<_>>()?;
        let read_positions = settings.columns().into_iter();
        let read_positions = read_positions
            .map(|name| Ok(positions[find(name)?]))
            .collect::<Result<_>>()?;
        let intake = Intake::new(settings, &names).map_err(unusable)?;

        Ok(Self {
            id_position,
            names,
            positions,
            read_positions,
            cells_needed,
            intake,
            notations,
            yes_no_columns,
        })
    }

    /// Shows each notation all the cells of its column.
    pub fn observe_notations(&mut self, sheet: &Sheet) {
        let columns = self.notations.iter().map(|&(column, _)| column);
        let Some(last_position) = columns.map(|column| self.positions[column]).max() else {
            return;
        };

        let mut cells = Vec::new();
        for row in sheet.body() {
            cells.clear();
            cells.extend(row.cells().take(last_position + 1));

            for (column, notation) in &mut self.notations {
                let Some(raw) = cells.get(self.positions[*column]) else {
                    continue;
                };
                let bare = sheet.header.bare(raw);
                notation.tally(bare);
                if !sheet.header.is_typed(raw) {
                    notation.observe(row.number, &tidy(bare));
                }
            }
        }
    }

    pub fn detected(&self) -> Vec<Detected> {
        let mut detected = Vec::new();

        for (column, notation) in &self.notations {
            if let Some(notation) = notation.detected() {
                let column = self.names[*column].clone();
                detected.push(Detected::Notation { column, notation });
            }
        }
        if self.id_position.is_none() {
            detected.push(Detected::NoIdColumn);
        }
        detected
    }
}

/// Finds the id and the other columns that are read, and reports all that are absent together.
fn match_header(sheet: &Sheet, id_name: Option<&str>, names_read: &[&str]) -> Result<HeaderMatch> {
    let mut names = Vec::new();
    let mut positions = Vec::new();
    for (position, name) in sheet.header.columns.iter().enumerate() {
        if !name.is_empty() {
            names.push(name.clone());
            positions.push(position);
        }
    }

    let mut faults = Faults::new(&sheet.name, FilePart::RegisterHeader);
    let mut find = |name: &str| match find_column(&names, name) {
        Ok(column) => Some(column),
        Err(problem) => {
            faults.add(sheet.header.row, problem);
            None
        }
    };
    let id_column = id_name.and_then(&mut find);
    let columns_read: Vec<usize> = names_read.iter().filter_map(|name| find(name)).collect();
    faults.check()?;

    let last_column = columns_read.iter().copied().chain(id_column).max();
    let cells_needed = last_column.map_or(0, |column| positions[column] + 1);

    // What is enrolled has the settings' spelling, however this file spells it.
    for (column, &name) in columns_read.into_iter().zip(names_read) {
        names[column] = name.into();
    }

    let mut id_position = None;
    if let Some(column) = id_column {
        names.remove(column);
        id_position = Some(positions.remove(column));
    }
    number_namesakes(&mut names);

    Ok(HeaderMatch {
        id_position,
        names,
        positions,
        cells_needed,
    })
}

/// Two columns called "Phone" are both kept for the letters, the second as "Phone (2)".
fn number_namesakes(names: &mut [String]) {
    let mut keys_taken: BTreeSet<String> = names.iter().map(|name| column_key(name)).collect();

    for column in 1..names.len() {
        if !names[..column].contains(&names[column]) {
            continue;
        }
        for number in 2.. {
            let numbered = format!("{} ({number})", names[column]);
            if keys_taken.insert(column_key(&numbered)) {
                names[column] = numbered;
                break;
            }
        }
    }
}

/// The columns with numbers or dates. If one is read twice, its first kind holds, so the strictest
/// kinds come first.
fn notation_kinds(settings: &Settings) -> Vec<(&str, ColumnKind)> {
    let mut kinds = Vec::new();

    if let Some(column) = &settings.count_column {
        kinds.push((column.as_str(), ColumnKind::Count));
    }
    if let Some(column) = &settings.eligibility.birth_date_column {
        kinds.push((column.as_str(), ColumnKind::Date));
    }

    for feature in settings.register_features() {
        let kind = match feature.kind {
            FeatureKind::Category { .. } => continue,
            FeatureKind::Number { .. } => ColumnKind::Number,
            FeatureKind::Date { .. } | FeatureKind::Age { .. } => ColumnKind::Date,
            FeatureKind::Place { .. } => ColumnKind::Angle,
        };
        for column in feature.columns() {
            kinds.push((column, kind));
        }
    }
    kinds
}

fn unusable(problems: Vec<Problem>) -> Error {
    Error::from(FilesRefusal::UnusableHeader).with_problems(problems)
}
