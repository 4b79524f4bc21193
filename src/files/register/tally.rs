//! Counts missing values and categories, to warn of gaps and likely typos.

use std::collections::{BTreeMap, HashMap};

use crate::assembly::columns::find_column;
use crate::assembly::settings::Settings;
use crate::numerals::count;
use crate::population::FeatureKind;
use crate::population::text::{fold, is_missing, plain, quoted};

/// A column with more spellings than this is not searched for typos.
const SPELLINGS: usize = 2_000;
const TYPOS_SHOWN: usize = 5;
/// How many times as common the value that was meant must be: for a typo in up to `FEW_ROWS`, and for one in more.
const FACTORS: [u64; 2] = [3, 25];
const FEW_ROWS: u64 = 2;

pub struct Tally(Vec<Watched>);

/// A feature, or a yes/no column.
struct Watched {
    name: String,
    columns: Vec<usize>,
    /// What a missing value comes to.
    meaning: &'static str,
    missing: u64,
    spellings: Option<HashMap<String, Seen>>,
}

#[derive(Clone, Copy)]
struct Seen {
    first_row: u32,
    rows: u64,
}

impl Tally {
    pub fn new(settings: &Settings, names: &[String]) -> Self {
        let watch = |columns: Vec<&str>, meaning, spelt: bool| Watched {
            name: columns.join(", "),
            columns: columns
                .iter()
                .filter_map(|name| find_column(names, name).ok())
                .collect(),
            meaning,
            missing: 0,
            spellings: spelt.then(HashMap::new),
        };
        let features = settings.features.iter().map(|feature| {
            watch(
                feature.columns(),
                "a value of its own",
                matches!(feature.kind, FeatureKind::Category { .. }),
            )
        });
        let rules = settings
            .eligibility
            .require
            .iter()
            .chain(&settings.eligibility.exclude);
        Self(
            features
                .chain(rules.map(|name| watch(vec![name], "no", false)))
                .collect(),
        )
    }

    /// Whether the row has a value for every feature and rule.
    pub fn is_complete(&self, cells: &[&str]) -> bool {
        self.0
            .iter()
            .flat_map(|watched| &watched.columns)
            .all(|&column| !is_missing(cells[column]))
    }

    pub fn add(&mut self, row: u32, cells: &[&str]) {
        for watched in &mut self.0 {
            if watched
                .columns
                .iter()
                .any(|&column| is_missing(cells[column]))
            {
                watched.missing += 1;
            } else if let (Some(spellings), &[column]) =
                (&mut watched.spellings, watched.columns.as_slice())
            {
                if let Some(seen) = spellings.get_mut(cells[column]) {
                    seen.rows += 1;
                } else if spellings.len() < SPELLINGS {
                    spellings.insert(
                        cells[column].into(),
                        Seen {
                            first_row: row,
                            rows: 1,
                        },
                    );
                } else {
                    watched.spellings = None;
                }
            }
        }
    }

    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for Watched {
            name,
            meaning,
            missing,
            spellings,
            ..
        } in &self.0
        {
            if *missing > 0 {
                let rows = count(*missing, "row", "rows");
                warnings.push(format!(
                    "{} is missing in {rows}, which counts as {meaning}",
                    quoted(name)
                ));
            }
            warnings.extend(
                spellings
                    .iter()
                    .flat_map(|spellings| typos(name, spellings)),
            );
        }
        warnings
    }
}

fn typos(column: &str, spellings: &HashMap<String, Seen>) -> Vec<String> {
    let mut in_order: Vec<_> = spellings.iter().collect();
    in_order.sort_by_key(|(_, seen)| seen.first_row);
    let mut by_key: BTreeMap<String, (&str, Seen)> = BTreeMap::new();
    for (spelling, seen) in in_order {
        by_key
            .entry(fold(spelling))
            .and_modify(|(_, all)| all.rows += seen.rows)
            .or_insert((spelling, *seen));
    }
    let values: Vec<_> = by_key
        .into_values()
        .map(|(label, seen)| (plain(label), label, seen))
        .collect();
    let found = values.iter().filter_map(|(letters, label, rare)| {
        let dwarfs = |rows: u64| rows >= rare.rows * FACTORS[usize::from(rare.rows > FEW_ROWS)];
        let near = values.iter().filter(|(other, _, common)| dwarfs(common.rows) && is_slip(letters, other));
        let (_, meant, common) = near.max_by_key(|(.., common)| common.rows)?;
        Some(format!(
            "in {}, {} ({}, first in row {}) may be a typo for {} ({} rows); it counts as a value of its own",
            quoted(column),
            quoted(label),
            count(rare.rows, "row", "rows"),
            rare.first_row,
            quoted(meant),
            common.rows
        ))
    });
    found.take(TYPOS_SHOWN).collect()
}

/// Codes such as "M" and "F", or "Ward 1" and "Ward 2", are one letter apart on purpose.
fn is_slip(one: &str, other: &str) -> bool {
    let digits = |text| str::chars(text).filter(char::is_ascii_digit);
    let comparable = (3..=64).contains(&other.len()) && one.len().abs_diff(other.len()) <= 2;
    one == other
        || comparable && digits(one).eq(digits(other)) && strsim::osa_distance(one, other) == 1
}
