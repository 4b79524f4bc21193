//! Takes a sheet's rows one by one, and keeps those that are people.

use std::borrow::Cow;

use super::filler::Filler;
use super::ids::{Ids, lost_digits};
use super::layout::Layout;
use super::tally::Tally;
use crate::assembly::columns::column_place;
use crate::assembly::intake::checked_id;
use crate::assembly::settings::Settings;
use crate::error::{Code, Problem, Result};
use crate::files::faults::{Faults, RowList, over_limit};
use crate::files::grid::{BETWEEN, Grid, Row};
use crate::files::sheet::Header;
use crate::limits;
use crate::population::text::{is_formula_error, quoted, yes_no};

pub struct Rows<'a> {
    name: &'a str,
    header: &'a Header,
    layout: &'a Layout,
    counted: bool,
    kept: Grid,
    /// The row being put together, kept for its room.
    line: String,
    people: u64,
    ids: Ids,
    filler: Filler,
    tally: Tally,
    faults: Faults,
    /// Columns whose notation has been asked about: once is enough.
    doubted: Vec<usize>,
    without_id: RowList,
    not_people: RowList,
    short: RowList,
    repeated: RowList,
}

impl<'a> Rows<'a> {
    pub fn new(
        name: &'a str,
        header: &'a Header,
        layout: &'a Layout,
        settings: &Settings,
        at_most: usize,
    ) -> Self {
        Self {
            name,
            header,
            layout,
            counted: settings.count_column.is_some(),
            kept: Grid::default(),
            line: String::new(),
            people: 0,
            ids: Ids::new(if layout.id_position.is_some() {
                at_most
            } else {
                0
            }),
            filler: Filler::new(&header.columns, header.row),
            tally: Tally::new(settings, &layout.names),
            faults: Faults::new(name, Code::InvalidRegister),
            doubted: Vec::new(),
            without_id: RowList::default(),
            not_people: RowList::default(),
            short: RowList::default(),
            repeated: RowList::default(),
        }
    }

    pub fn take(&mut self, row: &Row) {
        let (layout, number, width) = (self.layout, row.number, self.header.columns.len());
        let mut raw = Vec::with_capacity(width);
        raw.extend(row.cells());
        // Most rows have no accent to compose, which is quicker to see for the row than for each cell.
        let is_ascii = row.text.is_ascii();
        let text = |cell| {
            if is_ascii {
                Cow::Borrowed(self.header.bare(cell))
            } else {
                self.header.text(cell)
            }
        };
        let mut texts: Vec<Cow<str>> = raw.iter().copied().map(text).collect();
        texts.resize(width.max(raw.len()), Cow::Borrowed(""));
        if texts.iter().all(|text| text.is_empty()) {
            return;
        }
        if self.filler.is_filler(number, &texts, layout.id_position) {
            return self.not_people.add(number);
        }
        if let Some(at) = layout
            .id_position
            .filter(|&at| texts[at].is_empty() || is_formula_error(&texts[at]))
        {
            return self.take_without_id(number, at, &raw, &texts);
        }
        if let Some(problem) = self.header.misfit(&raw, layout.needed) {
            return self.faults.add(number, problem);
        }
        if self.header.is_short(&raw) {
            self.short.add(number);
        }
        let settled = self.settle(number, &raw, &mut texts);
        let cells: Vec<&str> = layout.positions.iter().map(|&at| &*texts[at]).collect();
        let people = if settled {
            self.check(number, &cells)
        } else {
            0
        };
        if let Some(id) = self.id(number, &raw) {
            self.keep(number, &id, &cells, people);
        }
    }

    /// Filler is skipped. But a row that lacks nothing else is a person, who must not lose their chance.
    fn take_without_id(
        &mut self,
        number: u32,
        id_position: usize,
        raw: &[&str],
        texts: &[Cow<str>],
    ) {
        let cells: Vec<&str> = self
            .layout
            .positions
            .iter()
            .map(|&at| &*texts[at])
            .collect();
        let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
        if self.tally.is_complete(&cells) && 2 * filled > cells.len() && !self.header.is_short(raw)
        {
            let place = column_place(&self.header.columns[id_position]);
            let cause = "there is no id, though the row looks like a person";
            self.faults.add(
                number,
                Problem::worded(place, cause, "fill it in, or remove the row"),
            );
        } else {
            self.without_id.add(number);
        }
    }

    /// Rewrites numbers and dates. Says whether all could be.
    fn settle(&mut self, number: u32, raw: &[&str], texts: &mut [Cow<str>]) -> bool {
        let mut settled = true;
        for (column, notation) in &self.layout.notations {
            let at = self.layout.positions[*column];
            if raw.get(at).is_none_or(|raw| self.header.is_typed(raw)) {
                continue;
            }
            match notation.rewrite(&texts[at]) {
                Ok(None) => {}
                Ok(Some(text)) => texts[at] = Cow::Owned(text),
                Err(doubt) => {
                    settled = false;
                    if !self.doubted.contains(column) {
                        self.doubted.push(*column);
                        let place = column_place(&self.layout.names[*column]);
                        self.faults
                            .add(number, Problem::worded(place, doubt.cause, doubt.cure));
                    }
                }
            }
        }
        settled
    }

    /// Gives the number of people in the row.
    fn check(&mut self, number: u32, cells: &[&str]) -> u64 {
        let checked = self.layout.intake.check(cells);
        let (people, mut problems) =
            checked.map_or_else(|problems| (0, problems), |people| (people, Vec::new()));
        for &column in self
            .layout
            .yes_no
            .iter()
            .filter(|&&column| yes_no(cells[column]).is_none())
        {
            let cause = format!("{} is neither yes nor no", quoted(cells[column]));
            problems.push(Problem::worded(
                column_place(&self.layout.names[column]),
                cause,
                "write yes or no",
            ));
        }
        problems
            .into_iter()
            .for_each(|problem| self.faults.add(number, problem));
        people
    }

    fn id(&mut self, number: u32, raw: &[&str]) -> Option<String> {
        let Some(at) = self.layout.id_position else {
            return Some((self.kept.len() + 1).to_string());
        };
        let text = self.header.text(raw[at]);
        let problem = match checked_id(&text, self.counted) {
            Ok(id) if !lost_digits(&id, self.header.is_typed(raw[at])) => return Some(id),
            Ok(id) => Problem::worded(
                "",
                format!("{} was kept as a number, and has lost digits", quoted(&id)),
                "export the register again, with this column formatted as text",
            ),
            Err(problem) => problem,
        };
        self.faults.add(
            number,
            Problem {
                place: vec![crate::error::Place::Worded(column_place(
                    &self.header.columns[at],
                ))],
                ..problem
            },
        );
        None
    }

    fn keep(&mut self, number: u32, id: &str, cells: &[&str], people: u64) {
        if let Some(at) = self.layout.id_position
            && let Some(earlier) = self.ids.find_or_note(id, &self.kept)
        {
            let earlier = self.kept.row(earlier);
            let Some(column) = earlier
                .cells()
                .skip(1)
                .zip(cells)
                .position(|(one, &other)| one != other)
            else {
                return self.repeated.add(number);
            };
            let differing = quoted(&self.layout.names[column]);
            let cause = format!(
                "{} is also the id in row {}, which differs in {differing}",
                quoted(id),
                earlier.number
            );
            let place = column_place(&self.header.columns[at]);
            return self.faults.add(
                number,
                Problem::worded(place, cause, "remove one of the rows, or correct its id"),
            );
        }
        self.line.clear();
        self.line.push_str(id);
        for cell in cells {
            self.line.push(BETWEEN);
            self.line.push_str(cell);
        }
        self.kept.push(number, &self.line);
        self.people += people;
        self.tally.add(number, cells);
    }

    pub fn finish(self, warnings: &mut Vec<String>) -> Result<Grid> {
        self.faults.check()?;
        if self.people > limits::PEOPLE {
            return Err(over_limit(
                self.name,
                "the number of people",
                limits::PEOPLE,
                "check the count column",
            ));
        }
        let lists = [
            (&self.without_id, "skipped for want of an id"),
            (
                &self.not_people,
                "skipped as a total, a note or the header again",
            ),
            (
                &self.short,
                "shorter than the header, so the last cells were taken as empty",
            ),
            (
                &self.repeated,
                "merged with an earlier row that is the same",
            ),
        ];
        warnings.extend(
            lists
                .into_iter()
                .filter_map(|(rows, what)| rows.warning(what)),
        );
        warnings.extend(self.tally.warnings());
        Ok(self.kept)
    }
}
