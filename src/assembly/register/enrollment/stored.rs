//! Reads the people whom nobody sent from their stored fields, for settings that read them anew.

use super::{Enrollment, Mode};
use crate::assembly::columns::column_key;
use crate::assembly::register::{Fields, Identity};
use crate::assembly::settings::Settings;
use crate::error::assembly::RegisterRefusal;
use crate::error::cell::{CellFault, ValueFault, Why};
use crate::error::{Place, Problem, Result};
use crate::limits;
use crate::numbering::RowIndex;
use crate::population::FeatureKind;
use crate::population::text::{self, Decimal};

impl Enrollment<'_> {
    /// Once everybody has been sent: the rows to give to [`Self::add_stored`].
    pub fn rows_to_reread(&mut self) -> Result<Vec<RowIndex>> {
        if !self.problems.is_empty() {
            return Err(self.refusal(RegisterRefusal::FaultyRows));
        }
        if !self.rereads || self.mode == Mode::Replace {
            return Ok(Vec::new());
        }

        // A column that these lack too is to be reported for them.
        self.layout = None;
        Ok(self.unseen())
    }

    /// As [`Self::add`], but a fault names the person, since there is no file to find a row in.
    pub fn add_stored(
        &mut self,
        Identity { id, fields, .. }: Identity,
    ) -> Result<Option<Identity>> {
        let mut problems = self.doubtful_numbers(&fields);
        if problems.is_empty() {
            match self.compare(&id, fields) {
                Ok(identity) => return Ok(identity),
                Err(faults) => problems = faults,
            }
        }

        for problem in problems {
            self.problems.push(problem.within(Place::Id(id.clone())));
        }
        if self.problems.len() >= limits::PROBLEMS_SHOWN {
            return Err(self.refusal(RegisterRefusal::UnreadableUnderNewSettings));
        }
        Ok(None)
    }

    pub fn finish_stored(&mut self) -> Result<()> {
        if self.problems.is_empty() {
            return Ok(());
        }
        Err(self.refusal(RegisterRefusal::UnreadableUnderNewSettings))
    }

    /// A file's reader settles what `1.234` means only in the columns that it reads as numbers. In
    /// any other it was stored as typed, and may be a thousand times what it seems.
    fn doubtful_numbers(&self, fields: &Fields) -> Vec<Problem> {
        let before = &self.register.reading_at(self.register.moment()).settings;
        let is_new = |name: &&str| !number_columns(before).any(|old| old == *name);

        let mut problems = Vec::new();
        for name in number_columns(self.settings).filter(is_new) {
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
