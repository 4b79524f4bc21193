//! Counts missing values and categories, to warn of gaps and likely typos.

use super::typos::Spellings;
use crate::assembly::columns::find_column;
use crate::assembly::settings::Settings;
use crate::assembly::value_rules::Marks;
use crate::files::findings::{MissingMeans, Warning};
use crate::files::options::ReadOptions;
use crate::population::FeatureKind;

/// A counter for each feature, and for each yes/no column of the eligibility rules.
pub struct ValueCounts {
    counters: Vec<Counter>,
}

struct Counter {
    /// The names of its columns. A place has two, and everything else one.
    names: Vec<String>,
    columns: Vec<(usize, Marks)>,
    missing_means: MissingMeans,
    missing_rows: u64,
    /// Only a category has these.
    spellings: Option<Spellings>,
}

impl ValueCounts {
    /// `columns` are the register's.
    pub fn new(settings: &Settings, columns: &[String]) -> Self {
        let mut counters = Vec::new();

        for feature in settings.register_features() {
            let mut counter = Counter::new(
                settings,
                &feature.columns(),
                columns,
                MissingMeans::OwnValue,
            );
            if let FeatureKind::Category { column } = &feature.kind {
                counter.spellings = Some(Spellings::new(column));
            }
            counters.push(counter);
        }

        let eligibility = &settings.eligibility;
        for name in eligibility.require.iter().chain(&eligibility.exclude) {
            counters.push(Counter::new(settings, &[name], columns, MissingMeans::No));
        }

        Self { counters }
    }

    pub fn add(&mut self, row: u32, cells: &[&str]) {
        for counter in &mut self.counters {
            if counter.lacks(cells) {
                counter.missing_rows += 1;
            } else if let Some(spellings) = &mut counter.spellings
                && let [(column, _)] = counter.columns[..]
            {
                spellings.add(row, cells[column]);
            }
        }
    }

    pub fn into_warnings(self, options: &ReadOptions) -> Vec<Warning> {
        let mut warnings = Vec::new();

        for counter in self.counters {
            if counter.missing_rows > 0 {
                warnings.push(Warning::Missing {
                    columns: counter.names,
                    rows: counter.missing_rows,
                    means: counter.missing_means,
                });
            }
            if let Some(mut spellings) = counter.spellings {
                spellings.forget(&options.renamed_values);
                warnings.extend(spellings.into_warnings());
            }
        }
        warnings
    }
}

impl Counter {
    fn new(
        settings: &Settings,
        names: &[&str],
        register_columns: &[String],
        missing_means: MissingMeans,
    ) -> Self {
        let columns = names
            .iter()
            .filter_map(|name| {
                let column = find_column(register_columns, name).ok()?;
                Some((column, settings.values.marks(name)))
            })
            .collect();

        Self {
            names: names.iter().map(|&name| name.into()).collect(),
            columns,
            missing_means,
            missing_rows: 0,
            spellings: None,
        }
    }

    /// Whether its value is missing in this row.
    fn lacks(&self, cells: &[&str]) -> bool {
        self.columns
            .iter()
            .any(|(column, marks)| marks.is_missing(cells[*column]))
    }
}
