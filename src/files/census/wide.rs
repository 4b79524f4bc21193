//! Turns a table with counts across its columns into one with a row for each count.

use std::collections::BTreeSet;

pub use super::breakdown::Evidence;
use super::breakdown::{AGE, SEX, choose_columns, kind_of};
use super::counts::Count;
use super::headings::{CountHeading, Head};
use super::{outline, words};
use crate::assembly::columns::{column_key, find_column};
use crate::convert::Convert;
use crate::error::Result;
use crate::error::files::{FileLimit, FilePart, Location};
use crate::files::faults::Faults;
use crate::files::findings::shape::Shape;
use crate::files::findings::{RowList, RowWarning};
use crate::files::grid::{Grid, Row, SEPARATOR};
use crate::files::header::Header;
use crate::files::names::{Topic, is_code};
use crate::files::sheet::Sheet;
use crate::files::source::{grows_too_much, unpacked_limit};
use crate::files::unsaved::is_unsaved;
use crate::limits;
use crate::population::text::nearest;

/// The column for a row that heads the rows below it and has no counts.
const SECTION: &str = "section";

/// The names that this gives to columns are enrolled with their values, so they must stay as they
/// are.
pub struct Wide {
    head: Head,
    /// The name of each level's column.
    pub features: Vec<String>,
    pub count_column: String,
    pub evidence: Evidence,
    /// The headings of the columns of numbers that are not read.
    left_out: Vec<String>,
}

impl Wide {
    /// The columns that are `named` hold no counts.
    pub fn find(sheet: &Sheet, named: &[&str]) -> Option<Self> {
        let mut head = Head::find(sheet, named)?;
        let is_stub = |name: &str| head.stubs.iter().any(|(_, stub)| is_same(stub, name));
        let lacks_births = named
            .iter()
            .any(|name| words::is_birth(name) && !is_stub(name));

        let mut left_out = head.columns.clone();
        let evidence = choose_columns(&mut head, lacks_births);
        left_out.retain(|one| {
            head.columns
                .iter()
                .all(|kept| kept.position != one.position)
        });

        let mut taken = Vec::from_iter(head.stubs.iter().map(|(_, name)| name.clone()));
        let features = (0..head.levels.len()).map(|level| {
            let name = head.levels[level].as_deref().or(kind_of(&head, level));
            free_name(name.unwrap_or("heading"), &mut taken)
        });
        Some(Self {
            features: features.collect(),
            count_column: free_name("count", &mut taken),
            head,
            evidence,
            left_out: left_out.iter().map(CountHeading::text).collect(),
        })
    }

    /// The reading that gives a sheet all of these columns. One that the sheet lacks may take the
    /// headings.
    pub fn for_columns(sheet: &Sheet, count_column: &str, columns: &[&str]) -> Option<Self> {
        let features = Vec::from_iter(columns.iter().copied().filter(|&name| name != count_column));
        let mut wide = Self::find(sheet, &features)?;
        wide.count_column = count_column.into();

        let mut names = wide.names();
        names.push(SECTION.into());
        let is_named = |name: &str| columns.iter().any(|one| is_same(one, name));
        let mut missing = BTreeSet::from_iter(columns.iter().copied());
        missing.retain(|name| find_column(&names, name).is_err());

        // A name that is nearly a column's is more likely misspelt.
        let is_misspelt = |name: &str| {
            let in_header = sheet.header.columns.iter().map(String::as_str);
            let unread = in_header.filter(|name| !name.is_empty() && !is_named(name));
            nearest(name, unread).is_some()
        };
        let levels = 0..wide.features.len();
        let free = Vec::from_iter(levels.filter(|&level| !is_named(&wide.features[level])));
        match (Vec::from_iter(missing).as_slice(), free.as_slice()) {
            ([], []) => {}
            ([], _) if wide.evidence == Evidence::Plain => {}
            (&[name], &[level]) if !is_misspelt(name) && wide.may_hold(level, name, is_named) => {
                wide.features[level] = name.into();
            }
            _ => return None,
        }
        Some(wide)
    }

    /// Whether a level's headings may be the values of a column that the sheet lacks. That may as
    /// well be a stub under another name, so one that is not read speaks against it.
    fn may_hold(&self, level: usize, name: &str, is_read: impl Fn(&str) -> bool) -> bool {
        let topic = Topic::of(name);
        let is_date = |column: &CountHeading| words::date(&column.values[level]).is_some();
        if self.head.columns.iter().all(is_date) {
            return words::is_time(name) || words::is_birth(name);
        }

        let mut unread = self.head.stubs.iter().map(|(_, stub)| stub).filter(|stub| {
            !stub.is_empty() && !is_read(stub) && !is_code(stub) && !words::is_time(stub)
        });
        match (kind_of(&self.head, level), topic) {
            (Some(SEX), Topic::Sex) | (Some(AGE), Topic::Age) => true,
            (Some(_), _) => !topic.is_usual() && unread.next().is_none(),
            (None, _) => unread.all(|stub| Topic::of(stub).is_usual() && Topic::of(stub) != topic),
        }
    }

    pub fn lengthen(self, sheet: Sheet) -> Result<Sheet> {
        let body = || sheet.grid.rows().skip(self.head.body_start);
        let mut writer = Writer::new(&self, &sheet, body());
        let mut notes = RowList::default();
        let mut faults = Faults::new(&sheet.name, FilePart::RegisterRows);

        let needed = self.head.columns.last().map_or(0, |last| last.position + 1);
        for (index, row) in body().enumerate() {
            let cells = Vec::from_iter(row.cells());
            if !self.has_counts(&sheet.header, &row) {
                match writer.sections.contains(&index) {
                    true => writer.begin_section(&row),
                    false => notes.add(row.number),
                }
            } else if let Some(fault) = sheet.header.shifted_cells(&cells, needed) {
                faults.add_to_row(row.number, fault);
            } else {
                writer.write(row.number, &cells)?;
            }
        }
        faults.check()?;

        let Writer { grid, blanks, .. } = writer;
        let mut sheet = sheet.with_grid(grid);
        sheet
            .warnings
            .extend(notes.into_warning(RowWarning::Filler));
        let across = Shape::Across {
            headings: self.head.columns.iter().map(CountHeading::text).collect(),
            left_out: self.left_out,
            features: self.features,
            count_column: self.count_column,
        };
        sheet.warn(across, [self.head.row]);
        sheet.warn(Shape::Blank, blanks);
        Ok(sheet)
    }

    fn names(&self) -> Vec<String> {
        let stubs = self
            .head
            .stubs
            .iter()
            .map(|(position, name)| match name.is_empty() {
                true => Header::name_of_nameless(*position),
                false => name.clone(),
            });
        let features = self.features.iter().cloned();
        Vec::from_iter(stubs.chain(features).chain([self.count_column.clone()]))
    }

    /// A row that repeats the headings has none.
    fn has_counts(&self, header: &Header, row: &Row) -> bool {
        let cells = Vec::from_iter(row.cells().map(|raw| header.text(raw)));
        self.head.columns.iter().any(|column| {
            let cell = cells.get(column.position).filter(|cell| !cell.is_empty());
            let is_heading = |cell: &str| column.values.iter().any(|value| value == cell);
            cell.is_some_and(|cell| Count::may_be(cell) || !is_heading(cell))
        })
    }
}

/// Fills the long table.
struct Writer<'a> {
    wide: &'a Wide,
    sheet: &'a Sheet,
    grid: Grid,
    bytes_left: u64,
    /// The places in the body of the rows that head a section.
    sections: BTreeSet<usize>,
    section: &'a str,
    /// The stub cells of the row before.
    above: Vec<&'a str>,
    /// The numbers of the rows that have an empty count.
    blanks: Vec<u32>,
}

impl<'a> Writer<'a> {
    fn new(wide: &'a Wide, sheet: &'a Sheet, body: impl Iterator<Item = Row<'a>>) -> Self {
        let mut sections = BTreeSet::new();
        let mut bytes = 0;
        let mut follows_lone_cell = false;
        for (index, row) in body.enumerate() {
            bytes += row.text.len().to_u64();
            let has_counts = wide.has_counts(&sheet.header, &row);
            if has_counts && follows_lone_cell {
                sections.insert(index - 1);
            }
            follows_lone_cell = !has_counts && row.filled() == 1;
        }

        let mut names = wide.names();
        if !sections.is_empty() {
            names.insert(0, SECTION.into());
        }
        let mut grid = Grid::<String>::default();
        grid.push(wide.head.row, &names.join(&SEPARATOR.to_string()));

        Self {
            wide,
            sheet,
            grid,
            bytes_left: unpacked_limit(bytes),
            sections,
            section: "",
            above: vec![""; wide.head.stubs.len()],
            blanks: Vec::new(),
        }
    }

    fn begin_section(&mut self, row: &Row<'a>) {
        let mut cells = row.cells();
        let text = cells.find(|raw| !self.sheet.header.bare(raw).is_empty());
        self.section = text.unwrap_or_default();
    }

    fn write(&mut self, number: u32, cells: &[&'a str]) -> Result<()> {
        let head = &self.wide.head;
        let cell = |position: usize| cells.get(position).copied().unwrap_or_default();
        let is_blank = |raw: &str| self.sheet.header.bare(raw).is_empty();

        let stubs = Vec::from_iter(head.stubs.iter().map(|&(position, _)| cell(position)));
        outline::carry(&self.sheet.header, &mut self.above, &stubs);

        let section = (!self.sections.is_empty()).then_some(self.section);
        for column in &head.columns {
            let count = Some(cell(column.position)).filter(|raw| !is_blank(raw) || is_unsaved(raw));
            let mut line = Vec::from_iter(section.into_iter().chain(self.above.iter().copied()));
            line.extend(column.values.iter().map(String::as_str));
            line.push(count.unwrap_or("0"));
            self.blanks.extend(count.is_none().then_some(number));
            let line = line.join(&SEPARATOR.to_string());

            let file = &self.sheet.name;
            if line.len() > limits::ROW_BYTES {
                return Err(Location::file(file).over_limit(FileLimit::RowLength));
            }
            let bytes_left = self.bytes_left.checked_sub(line.len().to_u64());
            self.bytes_left = bytes_left
                .filter(|_| self.grid.len() <= limits::ROWS)
                .ok_or_else(|| grows_too_much(file))?;
            self.grid.push(number, &line);
        }
        Ok(())
    }
}

fn is_same(name: &str, other: &str) -> bool {
    column_key(name) == column_key(other)
}

fn free_name(wanted: &str, taken: &mut Vec<String>) -> String {
    let mut name = wanted.to_owned();
    let mut number = 1;
    while taken.iter().any(|other| is_same(other, &name)) {
        number += 1;
        name = format!("{wanted} {number}");
    }
    taken.push(name.clone());
    name
}
