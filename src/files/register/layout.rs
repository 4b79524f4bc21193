//! Matches the settings to a sheet's columns.

use crate::assembly::columns::{column_key, find_column};
use crate::assembly::intake::Intake;
use crate::assembly::settings::Settings;
use crate::error::{Code, Error, Result};
use crate::files::faults::Faults;
use crate::files::notation::{Kind, Notation};
use crate::files::options::ReadOptions;
use crate::files::sheet::Sheet;
use crate::population::FeatureKind;
use crate::population::text::quoted;

/// "Position" is a place in the sheet's rows; "column" is an index into `names`.
pub struct Layout {
    pub id_position: Option<usize>,
    pub names: Vec<String>,
    /// For each column.
    pub positions: Vec<usize>,
    /// How many cells a row needs in order to reach all that is read.
    pub needed: usize,
    pub intake: Intake,
    pub notations: Vec<(usize, Notation)>,
    /// Those that the caller asked for; the settings' own are the intake's business.
    pub yes_no: Vec<usize>,
}

impl Layout {
    pub fn new(
        sheet: &Sheet,
        settings: &Settings,
        options: &ReadOptions,
        yes_no_columns: &[&str],
    ) -> Result<Self> {
        let header = &sheet.header.columns;
        let mut positions: Vec<usize> = (0..header.len())
            .filter(|&at| !header[at].is_empty())
            .collect();
        let mut names: Vec<String> = positions.iter().map(|&at| header[at].clone()).collect();

        let mut faults = Faults::new(&sheet.name, Code::InvalidRegister);
        let mut find = |name: &str| {
            find_column(&names, name)
                .map_err(|problem| faults.add(sheet.header.row, problem))
                .ok()
        };
        let id = settings.id_column.as_deref().and_then(&mut find);
        let read = yes_no_columns.iter().copied().chain(settings.columns());
        let read: Vec<(usize, &str)> = read.filter_map(|name| Some((find(name)?, name))).collect();
        let cure = "make the settings and the header agree; if this row is not the header, give --header-row";
        faults.check().map_err(|error| {
            let cure: String = cure.into();
            error.with_cure(cure)
        })?;

        let needed = read
            .iter()
            .map(|&(column, _)| column)
            .chain(id)
            .map(|column| positions[column] + 1)
            .max();
        for (column, name) in read {
            names[column] = name.into();
        }
        let id_position = id.map(|column| {
            names.remove(column);
            positions.remove(column)
        });
        number_namesakes(&mut names);

        let refused = |problems| {
            Error::worded(Code::InvalidRegister, "the header cannot be used", cure)
                .with_problems(problems)
        };
        let column =
            |name: &str| find_column(&names, name).map_err(|problem| refused(vec![problem]));
        let mut notations: Vec<(usize, Notation)> = Vec::new();
        for (name, kind) in kinds(settings) {
            let column = column(name)?;
            if notations.iter().all(|&(other, _)| other != column) {
                notations.push((column, Notation::new(kind, options)));
            }
        }
        let yes_no = yes_no_columns
            .iter()
            .map(|name| column(name))
            .collect::<Result<_>>()?;
        let intake = Intake::new(settings, &names).map_err(refused)?;
        Ok(Self {
            id_position,
            names,
            positions,
            needed: needed.unwrap_or(0),
            intake,
            notations,
            yes_no,
        })
    }

    /// Shows each column of numbers or dates all of its cells.
    pub fn observe(&mut self, sheet: &Sheet) {
        let Some(last) = self
            .notations
            .iter()
            .map(|&(column, _)| self.positions[column])
            .max()
        else {
            return;
        };
        let mut cells = Vec::new();
        for row in sheet.body() {
            cells.clear();
            cells.extend(row.cells().take(last + 1));
            for (column, notation) in &mut self.notations {
                if let Some(raw) = cells
                    .get(self.positions[*column])
                    .filter(|raw| !sheet.header.is_typed(raw))
                {
                    notation.observe(row.number, &sheet.header.text(raw));
                }
            }
        }
    }

    pub fn detected(&self) -> impl Iterator<Item = String> {
        let found = |(column, notation): &(usize, Notation)| {
            Some(format!(
                "{} in {}",
                notation.detected()?,
                quoted(&self.names[*column])
            ))
        };
        let numbered = self
            .id_position
            .is_none()
            .then(|| "people numbered from 1, for want of an id column".into());
        self.notations.iter().filter_map(found).chain(numbered)
    }
}

/// The columns with numbers or dates, the strictest kind first.
fn kinds(settings: &Settings) -> Vec<(&str, Kind)> {
    let mut kinds = Vec::from_iter(
        settings
            .count_column
            .as_deref()
            .map(|column| (column, Kind::Count)),
    );
    kinds.extend(
        settings
            .eligibility
            .birth_date_column
            .as_deref()
            .map(|column| (column, Kind::Date)),
    );
    for feature in &settings.features {
        let kind = match feature.kind {
            FeatureKind::Category { .. } => continue,
            FeatureKind::Number { .. } => Kind::Number,
            FeatureKind::Date { .. } => Kind::Date,
            FeatureKind::Place { .. } => Kind::Angle,
        };
        kinds.extend(feature.columns().into_iter().map(|column| (column, kind)));
    }
    kinds
}

/// Two columns called "Phone" are both kept for the letters, the second as "Phone (2)".
fn number_namesakes(names: &mut [String]) {
    let mut taken: std::collections::BTreeSet<String> =
        names.iter().map(|name| column_key(name)).collect();
    for at in 1..names.len() {
        if names[..at].contains(&names[at]) {
            let mut numbered = (2..).map(|number| format!("{} ({number})", names[at]));
            names[at] = numbered
                .find(|name| taken.insert(column_key(name)))
                .unwrap_or_default();
        }
    }
}
