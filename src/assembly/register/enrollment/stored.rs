//! Reads the people whom nobody sent from their stored fields, for settings that read them anew.

use super::{Enrollment, Mode};
use crate::assembly::columns::{column_key, find_column};
use crate::assembly::register::{Fields, Identity, fill_absent};
use crate::assembly::settings::Settings;
use crate::error::assembly::RegisterRefusal;
use crate::error::cell::{CellFault, ValueFault, Why};
use crate::error::{Error, Place, Problem, Result};
use crate::limits;
use crate::numbering::RowIndex;
use crate::population::FeatureKind;
use crate::population::text::{self, Decimal};

/// The second part of an enrollment. A fault names the person, since there is no file.
pub struct StoredRows<'e, 'a> {
    enrollment: &'e mut Enrollment<'a>,
    /// Those that the settings read.
    columns: Vec<&'a str>,
    /// Those of them that nobody has been found to have yet.
    unfound: Vec<&'a str>,
    /// Those that are read as numbers for the first time.
    new_numbers: Vec<&'a str>,
}

impl<'a> Enrollment<'a> {
    /// Once everybody has been sent: the rows that must be read from their stored fields.
    pub fn rows_to_reread(&mut self) -> Result<Vec<RowIndex>> {
        if !self.problems.is_empty() {
            return Err(self.refusal(RegisterRefusal::FaultyRows));
        }
        if !self.rereads || self.mode == Mode::Replace {
            return Ok(Vec::new());
        }
        Ok(self.unseen())
    }

    /// `known` are all the columns that the register has ever had.
    pub fn stored_rows(&mut self, known: &[String]) -> Result<StoredRows<'_, 'a>> {
        let columns = self.settings.columns();

        // Whoever was sent had every column. The others may then have it empty.
        let unfound = if self.received == 0 {
            columns.clone()
        } else {
            Vec::new()
        };
        let is_known = |name: &&str| {
            known
                .iter()
                .any(|other| column_key(self.names.column(other)) == column_key(name))
        };
        refuse_columns(
            unfound.iter().copied().filter(|name| !is_known(name)),
            known,
        )?;

        let before = &self.register.reading_at(self.register.moment()).settings;
        let is_new =
            |name: &&str| !number_columns(before).any(|old| self.names.column(old) == *name);
        Ok(StoredRows {
            new_numbers: number_columns(self.settings).filter(is_new).collect(),
            enrollment: self,
            columns,
            unfound,
        })
    }
}

impl StoredRows<'_, '_> {
    /// As [`Enrollment::add`].
    pub fn add(&mut self, Identity { id, fields, .. }: Identity) -> Result<Option<Identity>> {
        let mut fields = self.enrollment.names.rename_columns(fields);
        let absent = fill_absent(&mut fields, &self.columns);
        self.unfound.retain(|column| absent.contains(column));

        let mut problems = self.doubtful_numbers(&fields);
        if problems.is_empty() {
            match self.enrollment.compare(&id, fields) {
                Ok(identity) => return Ok(identity),
                Err(faults) => problems = faults,
            }
        }

        let all = &mut self.enrollment.problems;
        all.extend(
            problems
                .into_iter()
                .map(|problem| problem.within(Place::Id(id.clone()))),
        );
        if all.len() >= limits::PROBLEMS_SHOWN {
            return Err(self.refusal());
        }
        Ok(None)
    }

    pub fn finish(mut self) -> Result<()> {
        // Such a column was last seen in an earlier extract.
        refuse_columns(self.unfound.iter().copied(), &[])?;

        if self.enrollment.problems.is_empty() {
            Ok(())
        } else {
            Err(self.refusal())
        }
    }

    fn refusal(&mut self) -> Error {
        self.enrollment
            .refusal(RegisterRefusal::UnreadableUnderNewSettings)
    }

    /// A file's reader settles what `1.234` means only in the columns that it reads as numbers. In
    /// any other it was stored as typed, and may be a thousand times what it seems.
    fn doubtful_numbers(&self, fields: &Fields) -> Vec<Problem> {
        let mut problems = Vec::new();

        for name in &self.new_numbers {
            let doubtful = fields.iter().filter(|(_, cell)| has_two_meanings(cell));
            for (column, cell) in doubtful {
                if column_key(column) == column_key(name) {
                    let fault = CellFault::Value {
                        text: cell.clone(),
                        fault: ValueFault::Unreadable(Why::AmbiguousNumber),
                    };
                    problems.push(Problem::new(Place::Column(column.clone()), fault));
                }
            }
        }
        problems
    }
}

/// Refuses if there are any `lacking` columns, with hints from the `known` ones.
fn refuse_columns<'a>(lacking: impl Iterator<Item = &'a str>, known: &[String]) -> Result<()> {
    let problems = lacking.filter_map(|name| find_column(known, name).err());
    let problems: Vec<Problem> = problems.take(limits::PROBLEMS_SHOWN).collect();

    if problems.is_empty() {
        return Ok(());
    }
    Err(Error::from(RegisterRefusal::ColumnsNotStored).with_problems(problems))
}

fn number_columns(settings: &Settings) -> impl Iterator<Item = &str> {
    settings.features.iter().filter_map(|feature| {
        let FeatureKind::Number { column, .. } = &feature.kind else {
            return None;
        };
        Some(column.as_str())
    })
}

fn has_two_meanings(cell: &str) -> bool {
    let read = |decimal| text::number_with(cell, decimal);
    cell.contains('.')
        && matches!((read(Decimal::Point), read(Decimal::Comma)), (Ok(one), Ok(other)) if one != other)
}
