//! Finds the values of a category that may be one: a rare one that is spelt almost like a common
//! one, and those that are equal but for how they were typed.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::assembly::columns::column_key;
use crate::convert::Convert;
use crate::files::findings::{Spelling, Typo, Warning};
use crate::population::text::{fold, loose, plain};

/// A column with more spellings than this is not searched at all.
const MOST_SPELLINGS: usize = 100_000;
/// The search for typos takes quadratic time.
const MOST_FOR_TYPOS: usize = 2_000;
/// For one column.
const TYPOS_SHOWN: usize = 5;

/// A value in up to this many rows is easily a typo.
const FEW_ROWS: u64 = 2;
/// How many times as common as such a value the one that was meant must be.
const FACTOR_FOR_FEW: u64 = 3;
/// The same for a value in more rows.
const FACTOR_FOR_MORE: u64 = 25;

/// How often each spelling occurs in one column.
pub struct Spellings {
    column: String,
    /// `None` once there have been too many.
    seen: Option<HashMap<String, Seen>>,
}

#[derive(Clone, Copy)]
struct Seen {
    first_row: u32,
    rows: u64,
}

/// The spellings that a draw takes for one value.
struct Category {
    spelling: Spelling,
    /// The spelling folded and without accents, as it is compared.
    letters: String,
}

impl Spellings {
    pub fn new(column: &str) -> Self {
        Self {
            column: column.into(),
            seen: Some(HashMap::new()),
        }
    }

    #[inline]
    pub fn add(&mut self, row: u32, cell: &str) {
        let Some(spellings) = &mut self.seen else {
            return;
        };

        if let Some(seen) = spellings.get_mut(cell) {
            seen.rows += 1;
        } else if spellings.len() < MOST_SPELLINGS {
            let seen = Seen {
                first_row: row,
                rows: 1,
            };
            spellings.insert(cell.into(), seen);
        } else {
            self.seen = None;
        }
    }

    /// Takes what `ReadOptions::renamed_values` has.
    pub fn forget(&mut self, renamed: &BTreeSet<(String, String)>) {
        if let Some(seen) = self.seen.as_mut().filter(|_| !renamed.is_empty()) {
            let column = column_key(&self.column);
            seen.retain(|cell, _| !renamed.contains(&(column.clone(), fold(cell))));
        }
    }

    pub fn into_warnings(mut self) -> Vec<Warning> {
        let categories = categories(self.seen.take().unwrap_or_default());
        let typos = self.typos(&categories);

        let is_told = |pair: &[Spelling; 2]| {
            let mut typos = typos.iter();
            typos.any(|typo| pair.contains(&typo.rare) && pair.contains(&typo.common))
        };
        let mut pairs = alike_pairs(&categories);
        pairs.retain(|pair| !is_told(pair));

        let alike = self.alike_warnings(pairs);
        typos.into_iter().map(Warning::Typo).chain(alike).collect()
    }

    /// For a reader that has its own way to find typos.
    pub fn into_alike(mut self) -> Vec<Warning> {
        let categories = categories(self.seen.take().unwrap_or_default());
        self.alike_warnings(alike_pairs(&categories))
    }

    /// The last warning counts the pairs that are not shown.
    fn alike_warnings(&self, pairs: Vec<[Spelling; 2]>) -> Vec<Warning> {
        let not_shown = pairs.len().saturating_sub(TYPOS_SHOWN).to_u64();
        let warning = |(spellings, number)| Warning::Alike {
            column: self.column.clone(),
            spellings,
            more: if number == TYPOS_SHOWN { not_shown } else { 0 },
        };
        pairs
            .into_iter()
            .zip(1..=TYPOS_SHOWN)
            .map(warning)
            .collect()
    }

    fn typos(&self, categories: &[Category]) -> Vec<Typo> {
        let mut typos = Vec::new();
        for rare in categories {
            if typos.len() == TYPOS_SHOWN || categories.len() > MOST_FOR_TYPOS {
                break;
            }
            if let Some(common) = likely_meant(rare, categories) {
                typos.push(Typo {
                    column: self.column.clone(),
                    rare: rare.spelling.clone(),
                    common: common.spelling.clone(),
                });
            }
        }
        typos
    }
}

/// Merges the spellings that fold to the same key, under the one that came first. The categories
/// are in the order of their keys.
fn categories(spellings: HashMap<String, Seen>) -> Vec<Category> {
    let mut spellings = Vec::from_iter(spellings);
    spellings.sort_by_key(|(_, seen)| seen.first_row);

    let mut by_key = BTreeMap::new();
    for (text, seen) in spellings {
        let category = by_key.entry(fold(&text)).or_insert_with(|| Category {
            letters: plain(&text),
            spelling: Spelling {
                text,
                first_row: seen.first_row,
                rows: 0,
            },
        });
        category.spelling.rows += seen.rows;
    }
    by_key.into_values().collect()
}

/// Each category that is loosely equal to an earlier one, after that one.
fn alike_pairs(categories: &[Category]) -> Vec<[Spelling; 2]> {
    let mut firsts = BTreeMap::new();
    let mut pairs = Vec::new();

    for Category { spelling, .. } in categories {
        let key = loose(&spelling.text);
        // Symbols such as ♀ and ♂ leave nothing to compare.
        if key.is_empty() {
            continue;
        }
        let first = *firsts.entry(key).or_insert(spelling);
        if first != spelling {
            pairs.push([first.clone(), spelling.clone()]);
        }
    }
    pairs
}

/// The commonest category that is spelt almost like `rare` and is far more common.
fn likely_meant<'a>(rare: &Category, categories: &'a [Category]) -> Option<&'a Category> {
    let factor = if rare.spelling.rows > FEW_ROWS {
        FACTOR_FOR_MORE
    } else {
        FACTOR_FOR_FEW
    };
    let least_rows = factor * rare.spelling.rows;

    categories
        .iter()
        .filter(|common| common.spelling.rows >= least_rows)
        .filter(|common| is_typo_for(&rare.letters, &common.letters))
        .max_by_key(|common| common.spelling.rows)
}

/// Whether two categories differ only in their accents, or by one letter.
fn is_typo_for(rare: &str, common: &str) -> bool {
    if rare == common {
        return true;
    }

    // Codes such as "M" and "F", or "Ward 1" and "Ward 2", are one letter apart on purpose.
    let is_word = (3..=64).contains(&common.len());
    is_word
        && rare.len().abs_diff(common.len()) <= 2
        && digits(rare).eq(digits(common))
        && strsim::osa_distance(rare, common) == 1
}

fn digits(text: &str) -> impl Iterator<Item = char> {
    text.chars().filter(char::is_ascii_digit)
}
