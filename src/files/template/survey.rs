//! What each column of a register holds.

use std::collections::HashMap;

use super::names::{Topic, topic};
use crate::files::notation::{Kind, Notation};
use crate::files::options::ReadOptions;
use crate::files::sheet::Sheet;
use crate::population::text::{self, fold, is_missing};

/// Only so many different values of a column are kept; that is every date of birth in 130 years.
const KEPT: usize = 50_000;

pub struct Column {
    pub name: String,
    pub topic: Topic,
    /// Rows with a value.
    pub filled: u64,
    /// In order of first sight, each with its number of rows.
    pub values: Vec<(String, u64)>,
    /// Equal for two columns that divide the rows in the same way.
    pub partition: u64,
    /// Whether a workbook stored each of `values` as a number.
    typed: Vec<bool>,
}

/// A column read as numbers, or as dates in years.
pub struct Measured {
    /// In rising order, each with its number of rows.
    pub values: Vec<(f64, u64)>,
    /// Why some values could not be read.
    pub doubt: Option<String>,
}

/// The columns that have a name or values, and the number of rows.
pub fn survey(sheet: &Sheet) -> (Vec<Column>, u64) {
    let column = |name: &String| Column {
        name: name.clone(),
        topic: topic(name),
        filled: 0,
        values: Vec::new(),
        partition: 0,
        typed: Vec::new(),
    };
    let mut columns: Vec<_> = sheet
        .header
        .columns
        .iter()
        .map(|name| (column(name), HashMap::new()))
        .collect();
    let mut rows = 0;
    for row in sheet.body() {
        rows += 1;
        for ((column, indices), raw) in columns
            .iter_mut()
            .zip(row.cells().chain(std::iter::repeat("")))
        {
            column.add(&sheet.header.text(raw), sheet.header.is_typed(raw), indices);
        }
    }
    (
        columns
            .into_iter()
            .map(|(column, _)| column)
            .filter(|column| !column.name.is_empty())
            .collect(),
        rows,
    )
}

impl Column {
    fn add(&mut self, value: &str, typed: bool, indices: &mut HashMap<String, usize>) {
        let index = if is_missing(value) {
            KEPT + 1
        } else {
            self.filled += 1;
            indices.get(value).copied().unwrap_or_else(|| {
                if self.values.len() == KEPT {
                    return KEPT;
                }
                indices.insert(value.into(), self.values.len());
                self.values.push((value.into(), 0));
                self.typed.push(typed);
                self.values.len() - 1
            })
        };
        if let Some((_, rows)) = self.values.get_mut(index) {
            *rows += 1;
        }
        // A hash, so wrapping is meant.
        self.partition =
            (self.partition.rotate_left(5) ^ index as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    }

    /// How many categories the values make, regardless of case.
    pub fn categories(&self) -> usize {
        self.values
            .iter()
            .map(|(value, _)| fold(value))
            .collect::<std::collections::BTreeSet<_>>()
            .len()
    }

    /// Whether the values are all different, but for the odd repeated row.
    pub fn is_unique(&self) -> bool {
        let rows: u64 = self.values.iter().map(|&(_, rows)| rows).sum();
        rows > 0 && 4 * self.values.len() as u64 >= 3 * rows
    }

    /// `None` unless nine rows in ten hold this kind of value.
    pub fn measured(&self, kind: Kind, options: &ReadOptions) -> Option<Measured> {
        let mut notation = Notation::new(kind, options);
        let cells = || self.values.iter().zip(&self.typed);
        cells()
            .filter(|(_, typed)| !**typed)
            .for_each(|((value, _), _)| notation.observe(0, value));
        let (mut measured, mut strays, mut all) = (
            Measured {
                values: Vec::new(),
                doubt: None,
            },
            0,
            0,
        );
        for ((value, rows), &typed) in cells() {
            all += rows;
            let Ok(rewritten) = (if typed {
                Ok(None)
            } else {
                notation.rewrite(value)
            })
            .map_err(|doubt| {
                measured.doubt.get_or_insert_with(|| {
                    format!("its values can be read in two ways; {}", doubt.cure)
                });
            }) else {
                continue;
            };
            let value = rewritten.as_deref().unwrap_or(value);
            match if kind == Kind::Date {
                text::date(value).map(text::years)
            } else {
                text::number(value)
            } {
                Ok(number) => measured.values.push((number, *rows)),
                Err(why) => {
                    strays += rows;
                    measured
                        .doubt
                        .get_or_insert_with(|| format!("some cell {}", why.cause()));
                }
            }
        }
        measured
            .values
            .sort_by(|one, other| one.0.total_cmp(&other.0));
        (all > 0 && 10 * strays <= all).then_some(measured)
    }
}

impl Measured {
    pub fn is_within(&self, least: f64, most: f64) -> bool {
        self.doubt.is_none()
            && self
                .values
                .iter()
                .all(|(value, _)| (least..=most).contains(value))
    }

    /// Round bounds near the quartiles, with people on both sides of each. `unit` is the finest step allowed.
    pub fn bands(&self, unit: f64) -> Vec<f64> {
        let (Some(&(least, _)), Some(&(most, _))) = (self.values.first(), self.values.last())
        else {
            return Vec::new();
        };
        let rows: u64 = self.values.iter().map(|&(_, rows)| rows).sum();
        let quartiles = [1, 2, 3].map(|quarter| {
            let mut below = 0;
            let reached = self.values.iter().find(|&&(_, more)| {
                below += more;
                4 * below > quarter * rows
            });
            reached.map_or(most, |&(value, _)| value)
        });
        let spread = if quartiles[2] > quartiles[0] {
            quartiles[2] - quartiles[0]
        } else {
            most - least
        };
        let whole = self.values.iter().all(|(value, _)| value.fract() == 0.0);
        let steps = (-6..15).flat_map(|power| {
            [1, 2, 5].map(|digit| format!("{digit}e{power}").parse().unwrap_or(1.0))
        });
        let finest = if whole { unit.max(1.0) } else { unit };
        let step = steps
            .take_while(|&step: &f64| step <= spread / 3.0)
            .fold(finest, f64::max);
        // Going through text sheds the dust of binary fractions.
        let round = |value: f64| {
            format!("{:.6}", (value / step).round() * step)
                .parse()
                .unwrap_or(value)
                + 0.0
        };
        let mut bounds: Vec<f64> = quartiles
            .map(round)
            .into_iter()
            .filter(|&bound| least < bound && bound <= most)
            .collect();
        bounds.dedup();
        if bounds.is_empty() {
            // Most rows share one value, such as no income: set the others apart.
            bounds.extend(
                self.values
                    .iter()
                    .map(|&(value, _)| round(value))
                    .find(|&bound| least < bound && bound <= most),
            );
        }
        bounds
    }
}
