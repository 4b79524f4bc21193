//! Whom each row of a quota file counts, with repeats merged and a census table added up.

use std::collections::BTreeMap;

use super::pool::PoolFile;
use crate::assembly::columns::find_column;
use crate::error::select::QuotaFault;
use crate::files::findings::RowList;
use crate::population::text::{fold, nearest, trim};

/// What may join the features of a conjunction, and likewise its values.
pub const JOINERS: [char; 3] = ['&', '|', '+'];

pub struct QuotaRow {
    pub row: u32,
    /// Columns of the pool, each with a value.
    pub conditions: Vec<(usize, String)>,
    pub numbers: Numbers,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Numbers {
    pub min: Option<u32>,
    pub max: Option<u32>,
    pub min_flex: Option<u32>,
    pub max_flex: Option<u32>,
    pub share: Option<u128>,
}

impl Numbers {
    /// Seats come first where a row has both.
    pub fn is_by_share(&self) -> bool {
        self.min.or(self.max).is_none()
    }
}

/// A row that is neither a total nor a note.
pub struct Line {
    pub row: u32,
    pub cells: Vec<String>,
}

/// The rows so far, one for each set of conditions.
#[derive(Default)]
pub struct Rows {
    pub list: Vec<QuotaRow>,
    places: BTreeMap<Vec<(usize, String)>, usize>,
    pub repeated: RowList,
}

impl Rows {
    pub fn add(&mut self, new: QuotaRow) -> Result<(), QuotaFault> {
        let (row, numbers) = (new.row, new.numbers);
        match self.earlier_or_push(new) {
            None => {}
            Some(earlier) if earlier.numbers == numbers => self.repeated.add(row),
            Some(earlier) => {
                return Err(QuotaFault::Repeated {
                    earlier_row: earlier.row,
                });
            }
        }
        Ok(())
    }

    pub fn add_to_margins(
        &mut self,
        line: &Line,
        features: &[(usize, usize)],
        numbers: Numbers,
    ) -> Result<(), QuotaFault> {
        for &(position, column) in features {
            let conditions = vec![condition(column, &line.cells[position])?];
            let new = QuotaRow {
                row: line.row,
                conditions,
                numbers,
            };
            if let Some(earlier) = self.earlier_or_push(new) {
                earlier.numbers.share = [earlier.numbers.share, numbers.share].into_iter().sum();
            }
        }
        Ok(())
    }

    fn earlier_or_push(&mut self, new: QuotaRow) -> Option<&mut QuotaRow> {
        let mut key: Vec<_> = new
            .conditions
            .iter()
            .map(|(column, value)| (*column, fold(value)))
            .collect();
        key.sort();

        let place = *self.places.entry(key).or_insert(self.list.len());
        if place == self.list.len() {
            self.list.push(new);
            return None;
        }
        self.list.get_mut(place)
    }
}

/// A feature that names a column of the pool is one feature, whatever marks it holds.
pub fn conditions(
    feature: &str,
    value: &str,
    pool: &PoolFile,
) -> Result<Vec<(usize, String)>, QuotaFault> {
    let unknown_parts = |&joiner: &char| {
        let parts = feature.split(joiner);
        parts
            .filter(|part| column(trim(part), pool).is_err())
            .count()
    };
    let joiners = JOINERS
        .into_iter()
        .filter(|&joiner| feature.contains(joiner));
    let joiner = joiners.min_by_key(unknown_parts);
    let Some(joiner) = joiner.filter(|_| column(feature, pool).is_err()) else {
        return Ok(vec![condition(column(feature, pool)?, value)?]);
    };

    // Spaces tell the joiner in `60+ + Female` from the mark in the value.
    let features: Vec<&str> = feature.split(joiner).collect();
    let mut values: Vec<&str> = value.split(&format!(" {joiner} ")).collect();
    if values.len() != features.len() {
        values = value.split(joiner).collect();
    }
    if values.len() != features.len() {
        return Err(QuotaFault::UnevenConjunction {
            features: features.len(),
            values: values.len(),
        });
    }

    let mut conditions: Vec<(usize, String)> = Vec::new();
    for (feature, value) in features.into_iter().zip(values) {
        let column = column(trim(feature), pool)?;
        if conditions.iter().any(|&(earlier, _)| earlier == column) {
            return Err(QuotaFault::FeatureTwice);
        }
        conditions.push(condition(column, trim(value))?);
    }
    Ok(conditions)
}

fn condition(column: usize, value: &str) -> Result<(usize, String), QuotaFault> {
    if value.is_empty() {
        return Err(QuotaFault::NoValue);
    }
    Ok((column, value.into()))
}

fn column(feature: &str, pool: &PoolFile) -> Result<usize, QuotaFault> {
    if feature.is_empty() {
        return Err(QuotaFault::NoFeature);
    }
    find_column(&pool.columns, feature).map_err(|_| QuotaFault::NotInPool {
        feature: feature.into(),
        pool: pool.name.clone(),
        nearest: nearest(feature, pool.columns.iter().map(String::as_str)).map(String::from),
    })
}
