//! Finds the rows of a table of counts whose people other rows count too.
//!
//! Names go first, where they leave no doubt. Then each dimension is searched for values that are
//! sums of others, and last the rows as they follow each other, for totals that fit no dimension.
//! If what is left contradicts a name, one of the two is wrong. It is the sums, if the table's total
//! is right without them. Otherwise the search runs again without trusting that name.

mod names;
mod percentages;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::sums::{self, Series, Verdict};
use super::table::Table;
use super::words::{Hint, is_of_which, is_total, may_be_name};

/// A total by name may differ from the rows that are left by this share of it, and a few people.
const STATED_LEEWAY: f64 = 0.02;
const FEW_PEOPLE: f64 = 5.0;

/// What is known of a value in the column with this index, besides its counts.
pub type Hints<'a> = &'a dyn Fn(usize, &str) -> Hint;

#[derive(Default)]
pub struct Margins {
    pub totals: Vec<Margin>,
    pub percentages: Vec<Margin>,
    /// Sums that may be chance.
    pub doubtful: Vec<Margin>,
    /// Named like totals or parts of other rows, but the counts do not bear that out.
    pub only_named: Vec<Margin>,
    /// A total by name, with the different sum of the rows that are no totals.
    pub wrong_sum: Option<(Margin, f64)>,
}

/// Rows that one value of a column marks.
#[derive(Clone)]
pub struct Margin {
    pub column: usize,
    pub rows: Vec<usize>,
}

pub fn find(table: &Table, hints: Hints) -> Margins {
    let mut search = Search::by_names(table, hints, BTreeSet::new());
    let is_right_as_it_is = search.stated_total().is_some() && search.wrong_sum().is_none();
    search.by_sums();

    let contradicted = search.contradicted_names();
    if is_right_as_it_is && search.wrong_sum().is_some() {
        search = Search::by_names(table, hints, BTreeSet::new());
    } else if !contradicted.is_empty() {
        search = Search::by_names(table, hints, contradicted);
        search.by_sums();
    }

    search.found.wrong_sum = search.wrong_sum();
    let Search {
        mut found, marks, ..
    } = search;
    let mut is_told = Vec::from_iter(marks.into_iter().map(|marks| marks > 0));
    for margins in [&mut found.only_named, &mut found.doubtful] {
        for margin in margins.iter_mut() {
            margin.rows.retain(|&row| !is_told[row]);
        }
        margins.retain(|margin| !margin.rows.is_empty());
        for &row in margins.iter().flat_map(|margin| &margin.rows) {
            is_told[row] = true;
        }
    }
    found
}

struct Search<'a> {
    table: &'a Table,
    hints: Hints<'a>,
    dimensions: Vec<usize>,
    /// For each row, in how many columns it is a total.
    marks: Vec<u32>,
    found: Margins,
    /// The columns and values that only a sum can take out.
    distrusted: BTreeSet<(usize, usize)>,
    /// What was taken out for being called a total.
    named_totals: Vec<Margin>,
    /// What was taken out for being called "of which".
    named_of_which: Vec<Margin>,
}

impl<'a> Search<'a> {
    fn by_names(table: &'a Table, hints: Hints<'a>, distrusted: BTreeSet<(usize, usize)>) -> Self {
        let mut search = Self {
            table,
            hints,
            dimensions: table.dimensions(),
            marks: vec![0; table.counts.len()],
            found: Margins::default(),
            distrusted,
            named_totals: Vec::new(),
            named_of_which: Vec::new(),
        };

        search.percentages();
        search.named();
        search
    }

    fn by_sums(&mut self) {
        for column in self.dimensions.clone() {
            self.in_dimension(column);
        }
        self.in_rows();
    }

    fn named(&mut self) {
        // Labels come before their codes, so that a warning names the label.
        let others = (0..self.table.columns.len()).filter(|index| !self.dimensions.contains(index));
        for column in Vec::from_iter(self.dimensions.iter().copied().chain(others)) {
            let mut totals = Vec::new();
            let mut of_which = Vec::new();
            let mut groups = 0;
            let rows_by_value = self.rows_by_value(column);
            if rows_by_value.len() < 2 {
                continue;
            }
            for (value, rows) in rows_by_value {
                let text = &self.table.columns[column].values[value];
                let is_named = is_total(text) || is_of_which(text);
                if !is_named || (self.hints)(column, text) == Hint::Group {
                    groups += 1;
                } else if may_be_name(text) || self.distrusted.contains(&(column, value)) {
                    groups += 1;
                    self.found.only_named.push(Margin { column, rows });
                } else if is_total(text) {
                    totals.push(value);
                } else {
                    of_which.push(value);
                }
            }

            // Beside nothing but a total, one "of which" is a part of it, and several divide it.
            if groups > 0 || (of_which.len() == 1 && !totals.is_empty()) {
                let margins = self.mark_totals(column, &of_which);
                self.named_of_which.extend(margins);
            }
            if groups > 0 || of_which.len() > 1 {
                let margins = self.mark_totals(column, &totals);
                self.named_totals.extend(margins);
            }
        }
    }

    fn in_dimension(&mut self, column: usize) {
        let table = self.table;
        let rows_by_value = self.rows_by_value(column);
        let mut others = self.dimensions.clone();
        others.retain(|&other| other != column);

        let mut slices = HashMap::new();
        let mut all_series = Vec::new();
        for (&value, rows) in &rows_by_value {
            let cells = table.hashes(&others, rows).into_iter().zip(rows);
            let cells = cells.map(|(hash, &row)| {
                let next = slices.len();
                (*slices.entry(hash).or_insert(next), table.counts[row])
            });
            let name = &table.columns[column].values[value];
            all_series.push(Series::new(name, cells, (self.hints)(column, name)));
        }

        let verdicts = sums::judge(&all_series);
        let mut totals = Vec::new();
        for (place, (value, rows)) in rows_by_value.into_iter().enumerate() {
            match verdicts[place] {
                Verdict::Group if may_be_subtotal(&all_series, place) => {
                    self.found.only_named.push(Margin { column, rows });
                }
                Verdict::Group => {}
                Verdict::Doubtful => self.found.doubtful.push(Margin { column, rows }),
                Verdict::Total => totals.push(value),
            }
        }
        self.mark_totals(column, &totals);
    }

    /// Finds such totals as `North total,,800`, which has a value of its own in one column.
    fn in_rows(&mut self) {
        let table = self.table;
        let is_telling = |column: &usize| {
            let values = &table.columns[*column];
            self.dimensions.contains(column) || (values.values.len() > 1 && values.letters() > 0)
        };
        let columns = Vec::from_iter((0..table.columns.len()).filter(is_telling));
        if columns.len() < 2 {
            return;
        }

        // A row all of whose values recur is an ordinary cell of the table.
        let mut hints = vec![(Hint::Group, columns[0]); table.counts.len()];
        for &column in &columns {
            for (value, rows) in self.rows_by_value(column) {
                let text = &table.columns[column].values[value];
                let hint = (self.hints)(column, text);
                if rows.len() == 1 || hint == Hint::Subtotal || text.is_empty() {
                    for row in rows {
                        hints[row] = hints[row].max((hint, column));
                    }
                }
            }
        }

        let rows = Vec::from_iter(self.kept_rows());
        if rows.iter().all(|&row| hints[row].0 == Hint::Group) {
            return;
        }
        let series = |&row: &usize| {
            let (hint, column) = hints[row];
            let column = &table.columns[column];
            let name = match hint {
                Hint::Group => "",
                _ => &column.values[column.of_row[row]],
            };
            Series::new(name, [(0, table.counts[row])], hint)
        };
        let verdicts = sums::judge(&Vec::from_iter(rows.iter().map(series)));

        let doubted = self.found.doubtful.iter().flat_map(|margin| &margin.rows);
        let doubted = BTreeSet::from_iter(doubted.copied());
        for (row, verdict) in rows.into_iter().zip(verdicts) {
            let margin = || Margin {
                column: hints[row].1,
                rows: vec![row],
            };
            match verdict {
                Verdict::Group => {}
                Verdict::Doubtful if doubted.contains(&row) => {}
                Verdict::Doubtful => self.found.doubtful.push(margin()),
                Verdict::Total => {
                    self.marks[row] += 1;
                    self.found.totals.push(margin());
                }
            }
        }
    }

    /// The largest total by name, and its people.
    fn stated_total(&self) -> Option<(Margin, f64)> {
        let totals = self.named_totals.iter().cloned().map(|mut total| {
            total.rows.retain(|&row| self.marks[row] == 1);
            let people = self.table.people(total.rows.iter().copied());
            (total, people)
        });
        let largest = totals.max_by(|one, other| one.1.total_cmp(&other.1));
        largest.filter(|&(_, people)| people > 0.0)
    }

    /// The stated total should equal the rows that are left, but for rounding.
    fn wrong_sum(&self) -> Option<(Margin, f64)> {
        let (total, stated) = self.stated_total()?;
        let kept = self.table.people(self.kept_rows());
        ((stated - kept).abs() > FEW_PEOPLE + STATED_LEEWAY * stated).then_some((total, kept))
    }

    fn mark_totals(&mut self, column: usize, values: &[usize]) -> Vec<Margin> {
        let margins = self.mark(column, values);
        self.found.totals.extend(margins.iter().cloned());
        margins
    }

    /// Marks all rows with these values, which are in rising order.
    fn mark(&mut self, column: usize, values: &[usize]) -> Vec<Margin> {
        let mut rows_by_value = vec![Vec::new(); values.len()];
        for (row, value) in self.table.columns[column].of_row.iter().enumerate() {
            if let Ok(place) = values.binary_search(value) {
                self.marks[row] += 1;
                rows_by_value[place].push(row);
            }
        }

        let margins = rows_by_value.into_iter();
        margins.map(|rows| Margin { column, rows }).collect()
    }

    fn kept_rows(&self) -> impl Iterator<Item = usize> {
        (0..self.marks.len()).filter(|&row| self.marks[row] == 0)
    }

    fn rows_by_value(&self, column: usize) -> BTreeMap<usize, Vec<usize>> {
        let mut rows_by_value: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for row in self.kept_rows() {
            let value = self.table.columns[column].of_row[row];
            rows_by_value.entry(value).or_default().push(row);
        }
        rows_by_value
    }
}

/// Such as `North total` where a town is missing: no sum holds, but a value next to it may be a part.
fn may_be_subtotal(all: &[Series], place: usize) -> bool {
    let may_be_part =
        |other: &Series| other.hint < Hint::Whole && other.people <= all[place].people;
    let next_to_it = &all[place.saturating_sub(1)..all.len().min(place + 2)];
    all[place].hint == Hint::Subtotal && next_to_it.iter().any(may_be_part)
}
