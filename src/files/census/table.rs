//! A table of counts with its values numbered, and the columns that tell its rows apart.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::iter;

use super::counts::{Count, CountColumn};
use crate::convert::Convert;
use crate::files::grid::Row;
use crate::files::header::Header;

/// Rows count from 0 here, and so do a column's values, in the order in which they first occur.
pub struct Table {
    pub columns: Vec<Column>,
    /// For each row. It is `None` where the count is withheld or unreadable.
    pub counts: Vec<Option<f64>>,
    /// Each row's number in the file.
    pub numbers: Vec<u32>,
}

#[derive(Default)]
pub struct Column {
    pub name: String,
    pub values: Vec<String>,
    pub of_row: Vec<usize>,
    places: HashMap<String, usize>,
}

impl Table {
    pub fn new(names: impl IntoIterator<Item = String>) -> Self {
        let column = |name| Column {
            name,
            ..Column::default()
        };
        Self {
            columns: names.into_iter().map(column).collect(),
            counts: Vec::new(),
            numbers: Vec::new(),
        }
    }

    /// Has a column for each position in a sheet. That of the counts is left blank.
    pub fn of<'a>(
        header: &Header,
        rows: impl Iterator<Item = Row<'a>>,
        counts: &CountColumn,
    ) -> Self {
        let mut table = Self::new(header.columns.iter().cloned());

        for row in rows {
            let cells = row.cells().enumerate();
            let cells = cells.map(|(position, raw)| match position == counts.position {
                true => "",
                false => header.bare(raw),
            });
            let count = counts.read(header, &row).and_then(Count::people);
            table.push(row.number, cells, count);
        }
        table
    }

    pub fn push<'a>(
        &mut self,
        number: u32,
        cells: impl Iterator<Item = &'a str>,
        count: Option<f64>,
    ) {
        for (column, cell) in self.columns.iter_mut().zip(cells.chain(iter::repeat(""))) {
            column.push(cell);
        }
        self.counts.push(count);
        self.numbers.push(number);
    }

    pub fn people(&self, rows: impl IntoIterator<Item = usize>) -> f64 {
        rows.into_iter().filter_map(|row| self.counts[row]).sum()
    }

    /// A few columns that tell the rows apart as well as all do: the table's dimensions.
    ///
    /// That leaves out ids, further figures, the code beside a label and the region of a town.
    pub fn dimensions(&self) -> Vec<usize> {
        let rows = Vec::from_iter(0..self.counts.len());
        let mut kept: Vec<usize> = (0..self.columns.len())
            .filter(|&column| self.columns[column].values.len() > 1)
            .collect();
        let mut hashes = self.hashes(&kept, &rows);
        let combinations = distinct(hashes.clone());

        let mut likeliest_last = kept.clone();
        likeliest_last.sort_by_cached_key(|&index| {
            let column = &self.columns[index];
            let values = column.values.len();
            let letters = column.letters();
            (
                values < rows.len(),
                letters > 0,
                Reverse(values),
                letters,
                Reverse(index),
            )
        });

        for column in likeliest_last {
            let own = self.hashes(&[column], &rows);
            let pairs = hashes.iter().zip(own);
            let without: Vec<u64> = pairs.map(|(all, own)| all.wrapping_sub(own)).collect();

            if distinct(without.clone()) == combinations {
                hashes = without;
                kept.retain(|&other| other != column);
            }
        }
        kept
    }

    /// Whether no two rows are the same in these columns.
    pub fn is_told_apart_by(&self, columns: &[usize]) -> bool {
        let rows = Vec::from_iter(0..self.counts.len());
        distinct(self.hashes(columns, &rows)) == rows.len()
    }

    /// For each of these rows, a hash of its values in these columns. It is the sum of one hash
    /// for each column.
    pub fn hashes(&self, columns: &[usize], rows: &[usize]) -> Vec<u64> {
        let hash = |&row: &usize| {
            let parts = columns.iter().map(|&column| {
                let value = self.columns[column].of_row[row];
                mixed((column.to_u64() << 32) + value.to_u64() + 1)
            });
            parts.fold(0, u64::wrapping_add)
        };
        rows.iter().map(hash).collect()
    }
}

impl Column {
    fn push(&mut self, cell: &str) {
        let place = self.places.get(cell).copied().unwrap_or_else(|| {
            self.places.insert(cell.into(), self.values.len());
            self.values.push(cell.into());
            self.values.len() - 1
        });
        self.of_row.push(place);
    }

    /// In all its values together.
    pub fn letters(&self) -> usize {
        let letters = |value: &String| value.matches(char::is_alphabetic).count();
        self.values.iter().map(letters).sum()
    }
}

fn distinct(mut hashes: Vec<u64>) -> usize {
    hashes.sort_unstable();
    hashes.dedup();
    hashes.len()
}

/// SplitMix64's last step, so that a file always gets the same reading.
fn mixed(number: u64) -> u64 {
    let number = (number ^ (number >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let number = (number ^ (number >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    number ^ (number >> 31)
}
