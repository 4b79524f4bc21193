//! Reads the head of a table whose counts stand across columns. It may have several rows.

use std::collections::BTreeSet;

use super::counts::Count;
use super::words;
use crate::assembly::columns::column_key;
use crate::files::names::{Topic, id_rank, is_code};
use crate::files::sheet::Sheet;

/// A head has at most so many rows.
const HEAD_ROWS: usize = 5;
/// So many rows show which columns hold counts.
const SAMPLE_ROWS: usize = 200;

pub struct Head {
    /// The index in the grid of the first row below the head.
    pub body_start: usize,
    /// The number of the head's last row.
    pub row: u32,
    /// The columns that say whom a row counts. They may have no name.
    pub stubs: Vec<(usize, String)>,
    pub columns: Vec<CountHeading>,
    /// For each row of the head that tells the columns apart, any name that stands above it.
    pub levels: Vec<Option<String>>,
    /// The first rows below the head that have counts.
    pub sample: Vec<Vec<String>>,
}

#[derive(Clone)]
pub struct CountHeading {
    pub position: usize,
    /// One for each level.
    pub values: Vec<String>,
}

impl CountHeading {
    pub fn text(&self) -> String {
        self.values.join(" ")
    }
}

impl Head {
    /// Finds two or more columns of counts, other than those that are `named`.
    pub fn find(sheet: &Sheet, named: &[&str]) -> Option<Self> {
        let header = &sheet.header;
        let header_index = sheet.grid.rows().position(|row| row.number == header.row)?;
        let first = header_index.saturating_sub(HEAD_ROWS);

        let width = header.columns.len();
        let rows = sheet.grid.rows().skip(first).take(SAMPLE_ROWS);
        let mut rows = Vec::from_iter(rows.map(|row| {
            let mut cells = Vec::from_iter(row.cells().map(|raw| header.text(raw).into_owned()));
            cells.resize(width, String::new());
            cells
        }));

        // The header has the names that renamed columns are read by.
        let names = rows[header_index - first].iter_mut().zip(&header.columns);
        for (cell, name) in names.filter(|(cell, _)| !cell.is_empty()) {
            cell.clone_from(name);
        }

        let below_header = header_index - first + 1;
        let lead = rows[below_header..]
            .iter()
            .filter(|cells| filled(cells) > 1)
            .filter_map(|cells| cells.iter().position(|cell| !cell.is_empty()))
            .min()?;
        let has_counts =
            |cells: &[String]| cells[lead + 1..].iter().any(|cell| Count::may_be(cell));
        let first_counts = (below_header..rows.len())
            .find(|&index| !rows[index][lead].is_empty() && has_counts(&rows[index]))?;

        // A row with nothing but a lead begins a section of the body.
        let is_section = |cells: &[String]| filled(cells) == 1 && !cells[lead].is_empty();
        let end = (below_header..=first_counts).rfind(|&end| !is_section(&rows[end - 1]))?;
        let mut start = end - 1;
        while start > 0 && end - start < HEAD_ROWS && is_above(&rows[start - 1], &rows[start], lead)
        {
            start -= 1;
        }

        let sample = rows[first_counts..]
            .iter()
            .filter(|cells| has_counts(cells));
        let mut head = Self {
            body_start: first + end,
            row: sheet.grid.row(first + end - 1).number,
            stubs: Vec::new(),
            columns: Vec::new(),
            levels: Vec::new(),
            sample: sample.cloned().collect(),
        };
        head.sort_columns(&rows[start..end], lead, named);
        head.read_levels(&rows[start..end]);
        (head.columns.len() > 1 && !head.levels.is_empty()).then_some(head)
    }

    fn sort_columns(&mut self, rows: &[Vec<String>], lead: usize, named: &[&str]) {
        for position in lead..rows[0].len() {
            let headings = rows.iter().map(|cells| cells[position].as_str());
            let headings = Vec::from_iter(headings.filter(|heading| !heading.is_empty()));
            let cells = self.sample.iter().map(|cells| &cells[position]);
            let cells = Vec::from_iter(cells.filter(|cell| !cell.is_empty()));

            if headings.iter().any(|heading| words::is_percentage(heading))
                || (headings.is_empty() && cells.is_empty())
            {
                continue;
            }

            let name = headings.last().copied().unwrap_or_default();
            let is_named = named.iter().any(|one| column_key(one) == column_key(name));
            // A stray word among the counts is refused later, with its row.
            let counts = cells.iter().filter(|cell| Count::may_be(cell)).count();
            let holds_counts = 4 * counts >= 3 * cells.len() && counts > 0;

            if holds_counts && !is_named && may_head_counts(&headings, position == lead) {
                let values = Vec::new();
                self.columns.push(CountHeading { position, values });
            } else {
                self.stubs.push((position, name.into()));
            }
        }
    }

    /// A row with one text only names the level below it, or the unit.
    fn read_levels(&mut self, rows: &[Vec<String>]) {
        let mut name = None;

        for cells in rows {
            let texts = self.columns.iter().map(|column| &cells[column.position]);
            let texts = BTreeSet::from_iter(texts.filter(|text| !text.is_empty()));
            if texts.len() < 2 {
                let is_name = |text: &&String| {
                    Topic::of(text) != Topic::Count
                        && !words::is_of_which(text)
                        && !words::is_total(text)
                };
                name = texts.into_iter().find(is_name).cloned();
                continue;
            }

            self.spread_last_level();
            self.levels.push(name.take());
            for column in &mut self.columns {
                column.values.push(cells[column.position].clone());
            }
        }

        // A heading such as "Total" may stand a row higher than the others.
        for column in &mut self.columns {
            if let Some(value) = column.values.last_mut().filter(|value| value.is_empty()) {
                let texts = rows.iter().map(|cells| &cells[column.position]);
                value.extend(texts.rev().find(|text| !text.is_empty()).cloned());
            }
        }
    }

    /// A heading above others is a merged cell, which has its text on the left.
    fn spread_last_level(&mut self) {
        let mut last = String::new();
        for column in &mut self.columns {
            match column.values.last_mut() {
                Some(value) if value.is_empty() => value.clone_from(&last),
                Some(value) => last.clone_from(value),
                None => {}
            }
        }
    }
}

/// Whether a row belongs to the head that the row below it is part of. A title fills only the lead.
fn is_above(cells: &[String], below: &[String], lead: usize) -> bool {
    let beside_lead = filled(&cells[lead + 1..]);
    let lacks_lead = cells[lead].is_empty() || below[lead].is_empty();
    beside_lead > 1 || (beside_lead == 1 && lacks_lead)
}

/// A column of numbers may also hold ages, codes or years, and then its name says so. The lead
/// nearly always does.
fn may_head_counts(headings: &[&str], is_lead: bool) -> bool {
    let names_a_group = |heading: &&str| {
        let is_age_band = words::is_age_band(heading) && !heading.contains('(');
        !is_code(heading)
            && (words::names_a_sex(heading) || is_age_band || words::is_total(heading))
    };
    let names_numbers = |name: &&str| {
        !matches!(Topic::of(name), Topic::Other | Topic::Count)
            || is_code(name)
            || id_rank(name) > 0
            || words::is_time(name)
    };

    headings.iter().any(names_a_group) || !(is_lead || headings.last().is_none_or(names_numbers))
}

fn filled(cells: &[String]) -> usize {
    cells.iter().filter(|cell| !cell.is_empty()).count()
}
