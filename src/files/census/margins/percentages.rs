//! Finds the rows that give a percentage where the others give a count.

use super::Search;
use crate::files::census::words::{is_percentage, says_percent};
use crate::files::names::{Topic, may_name_counts};

impl Search<'_> {
    pub(super) fn percentages(&mut self) {
        let table = self.table;

        for (index, column) in table.columns.iter().enumerate() {
            if !column.values.iter().any(|value| is_percentage(value)) {
                continue;
            }
            let names_counts = |value: &String| {
                !is_percentage(value)
                    && (Topic::of(value) == Topic::Count || may_name_counts(value))
            };
            let holds_units = column.values.iter().any(names_counts);

            let rows_by_value = self.rows_by_value(index);
            let are_percentages = |(&value, rows): (&usize, &Vec<usize>)| {
                let text = &column.values[value];
                let is_named = says_percent(text) || (holds_units && is_percentage(text));
                let mut counts = rows.iter().filter_map(|&row| table.counts[row]);
                (is_named && counts.all(|count| count <= 100.0)).then_some(value)
            };
            let values = Vec::from_iter(rows_by_value.iter().filter_map(are_percentages));

            if values.len() < rows_by_value.len() {
                let margins = self.mark(index, &values);
                self.found.percentages.extend(margins);
            }
        }
    }
}
