//! Settles what the cells of a row mean, and checks them.

use std::borrow::Cow;

use super::RowCollector;
use crate::error::cell::{CellFault, ValueFault};
use crate::error::files::TableFault;
use crate::files::faults::Faults;
use crate::files::findings::{CellFinding, Warning};
use crate::population::text::yes_no;

impl RowCollector<'_> {
    /// Makes each text that the settings read say what was meant. Says whether all could.
    pub(super) fn settle_values(&mut self, row: u32, raw: &[&str], texts: &mut [Cow<str>]) -> bool {
        let yes_no_columns = self.layout.yes_no_columns.iter();
        let positions = yes_no_columns.map(|&column| self.layout.positions[column]);
        let positions = positions.chain(self.read_positions.iter().copied());
        let has_unsaved = self.faults.add_unsaved(self.header, row, raw, positions);

        let is_beyond_doubt = self.rewrite_notations(row, raw, texts);
        let positions = &self.read_positions;
        for (place, text) in self
            .review
            .mend(row, |place| Some(&*texts[positions[place]]))
        {
            texts[positions[place]] = Cow::Owned(text);
        }
        is_beyond_doubt && !has_unsaved
    }

    /// Rewrites numbers and dates in the form that `Intake` takes. Says whether all could be.
    fn rewrite_notations(&mut self, row: u32, raw: &[&str], texts: &mut [Cow<str>]) -> bool {
        let mut is_beyond_doubt = true;

        for (column, notation) in &self.layout.notations {
            let position = self.layout.positions[*column];
            let cell = raw.get(position);
            let is_missing = self.layout.intake.is_missing(*column, &texts[position]);
            if is_missing || cell.is_none_or(|cell| self.header.is_typed(cell)) {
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
    pub(super) fn check_values(&mut self, row: u32, cells: &[&str]) -> u64 {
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
}

/// A yes or no that decides eligibility is never guessed.
pub fn refuse_minus_ones(warnings: &[Warning], faults: &mut Faults) {
    for warning in warnings {
        if let Warning::Cells(cells) = warning
            && cells.finding == CellFinding::MinusOneBesideOne
            && let Some(&row) = cells.rows.first.first()
        {
            let fault = CellFault::Value {
                text: cells.example.clone(),
                fault: ValueFault::MinusOneBesideOne,
            };
            faults.add_to_cell(row, &cells.column, fault);
        }
    }
}
