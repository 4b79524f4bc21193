//! Holds the rows that were taken out by their names against the counts that are left.

use std::collections::{BTreeMap, BTreeSet};

use super::{Margin, Search};

/// A total may be so many times the sum of its parts, or they so many times it. Groups overlap, and
/// tables leave some out.
const FAR: f64 = 1.5;
/// Rounding may move a small count by so many people.
const SLACK: f64 = 5.0;
/// Each name takes a pass over the table, and a hostile one may have any number.
const NAMES_CHECKED: usize = 50;

/// Some rows' counts, over one or more slices of the table.
#[derive(Clone, Copy, Default)]
struct Size {
    sum: f64,
    /// The sum of each slice's largest count.
    largest: f64,
    has_withheld: bool,
}

impl Search<'_> {
    /// The columns and values whose counts cannot be what their names say.
    pub(super) fn contradicted_names(&self) -> BTreeSet<(usize, usize)> {
        let is_no_total = |margin: &&Margin| {
            self.sizes(margin).is_some_and(|(own, rest)| {
                let is_below_a_part = own.sum * 1.01 + SLACK < rest.largest;
                let is_too_small = is_below_a_part || own.sum * FAR + SLACK < rest.sum;
                let is_too_large = own.largest > rest.sum * FAR + SLACK;
                (is_too_small && !own.has_withheld) || (is_too_large && !rest.has_withheld)
            })
        };
        let is_no_part = |margin: &&Margin| {
            self.sizes(margin).is_some_and(|(own, rest)| {
                let is_total = |total: &Margin| total.column == margin.column;
                let has_total = self.named_totals.iter().any(is_total);
                let whole = if has_total { rest.sum } else { rest.largest };
                own.largest > whole + SLACK && !rest.has_withheld
            })
        };

        let totals = self.named_totals.iter().take(NAMES_CHECKED);
        let parts = self.named_of_which.iter().take(NAMES_CHECKED);
        let contradicted = totals.filter(is_no_total).chain(parts.filter(is_no_part));
        let name = |margin: &Margin| {
            let of_row = &self.table.columns[margin.column].of_row;
            Some((margin.column, of_row[*margin.rows.first()?]))
        };
        contradicted.filter_map(name).collect()
    }

    /// A margin's own rows, and the rows that were kept. Both are taken in the slices that they
    /// share, or in the whole table if they share none.
    fn sizes(&self, margin: &Margin) -> Option<(Size, Size)> {
        let own = margin.rows.iter().copied();
        let own = Vec::from_iter(own.filter(|&row| self.marks[row] == 1));
        let kept = Vec::from_iter(self.kept_rows());
        let mut others = self.dimensions.clone();
        others.retain(|&other| other != margin.column);

        [others, Vec::new()].iter().find_map(|columns| {
            let rest = self.by_slice(columns, &kept);
            let slices = self.by_slice(columns, &own).into_iter();
            let shared = slices.filter_map(|(slice, own)| Some((own, *rest.get(&slice)?)));
            shared.reduce(|all, one| (all.0.and(one.0), all.1.and(one.1)))
        })
    }

    fn by_slice(&self, columns: &[usize], rows: &[usize]) -> BTreeMap<u64, Size> {
        let mut sizes: BTreeMap<u64, Size> = BTreeMap::new();
        for (slice, &row) in self.table.hashes(columns, rows).into_iter().zip(rows) {
            let size = sizes.entry(slice).or_default();
            match self.table.counts[row] {
                Some(count) => {
                    size.sum += count;
                    size.largest = size.largest.max(count);
                }
                None => size.has_withheld = true,
            }
        }
        sizes
    }
}

impl Size {
    fn and(self, other: Self) -> Self {
        Self {
            sum: self.sum + other.sum,
            largest: self.largest + other.largest,
            has_withheld: self.has_withheld || other.has_withheld,
        }
    }
}
