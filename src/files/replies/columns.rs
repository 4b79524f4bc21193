//! Which column of a file of replies holds the ids, and which the replies.
//!
//! Names give a first choice. A form may have an `ID` of its own, so the cells then show whether
//! another column could be meant as well.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::invited::Invited;
use super::words::parse;
use crate::assembly::columns::{COLUMNS_LISTED, column_key, find_column};
use crate::error::files::{ColumnDoubt, ReplyColumn, TableFault};
use crate::error::{Place, Problem};
use crate::files::sheet::Sheet;
use crate::files::wanted::Wanted;
use crate::population::text::all_digits;

/// The names of a column of replies, in order of preference.
const REPLY_COLUMNS: [&str; 12] = [
    "reply",
    "response",
    "answer",
    "antwort",
    "rückmeldung",
    "rueckmeldung",
    "réponse",
    "reponse",
    "risposta",
    "antwoord",
    "reactie",
    "rsvp",
];

/// This name is the last resort, because a register may have such a column of its own.
const VAGUE_REPLY_COLUMN: &str = "status";

/// The numbers that a mail-merge table has beside its ids.
const LETTER_COLUMNS: [&str; 3] = ["term", "wave", "seat"];

/// What is known about a file of replies before it is read.
#[derive(Default)]
pub struct Expected {
    /// The column of ids that the user has chosen, by name or by number from 1.
    pub id_column: Option<String>,
    /// Likewise for the replies.
    pub reply_column: Option<String>,
    /// The name of the register's column of ids.
    pub register_id_column: Option<String>,
    /// The register's other columns. A file may repeat them, and they hold no ids or replies.
    pub register_columns: Vec<String>,
    /// The ids of all who have had a letter.
    pub invited: BTreeSet<String>,
    /// Whether an id that is only like one of those is read as that one.
    pub same_people: bool,
}

impl Expected {
    pub(super) fn wanted(&self) -> Wanted {
        let chosen = [&self.id_column, &self.reply_column].into_iter().flatten();
        let usual = self.id_names().into_iter().chain(REPLY_COLUMNS);
        let names = chosen.map(String::as_str).chain(usual);
        Wanted::new(names.chain([VAGUE_REPLY_COLUMN]))
    }

    fn id_names(&self) -> [&str; 2] {
        [self.register_id_column.as_deref().unwrap_or("id"), "id"]
    }

    /// Whether a column is one that the letters had, apart from the id and the reply.
    fn is_from_letters(&self, column: &str) -> bool {
        let key = column_key(column.strip_prefix("register_").unwrap_or(column));
        let mut register = self.register_columns.iter();
        LETTER_COLUMNS.contains(&key.as_str()) || register.any(|name| column_key(name) == key)
    }

    pub(super) fn reply_position(&self, sheet: &Sheet) -> Result<usize, Problem> {
        let columns = &sheet.header.columns;
        if let Some(choice) = &self.reply_column {
            return chosen(columns, choice, ReplyColumn::Reply);
        }

        let named = positions_of(columns, &reply_names(columns));
        let Some(&first) = named.first() else {
            return Err(missing(columns, REPLY_COLUMNS[0], ReplyColumn::Reply));
        };

        let replies_in = |position| cells(sheet, position).map(|cell| parse(&cell).ok());
        let is_rival = |&other: &usize| {
            let name = &columns[other];
            let has_same_name = column_key(name) == column_key(&columns[first]);
            let is_about_more =
                column_key(name) == VAGUE_REPLY_COLUMN || self.is_from_letters(name);

            let mut pairs = replies_in(first).zip(replies_in(other));
            (has_same_name || !is_about_more)
                && pairs.any(|(ours, theirs)| theirs.is_some() && theirs != ours)
        };
        let rival = match column_key(&columns[first]) == VAGUE_REPLY_COLUMN {
            true => self.rival_of_status(sheet, first),
            false => None,
        };
        match named.into_iter().skip(1).find(is_rival).or(rival) {
            Some(rival) => Err(two_readings(columns, [first, rival], ReplyColumn::Reply)),
            None => Ok(first),
        }
    }

    /// A form has a status of its own, and its question may have any name. So this finds any other
    /// column that is mostly replies, and not the same ones.
    fn rival_of_status(&self, sheet: &Sheet, status: usize) -> Option<usize> {
        let columns = &sheet.header.columns;
        let mut id_names = Vec::from(self.id_names());
        id_names.extend(self.id_column.as_deref());
        let ids = positions_of(columns, &id_names);

        let is_rival = |&other: &usize| {
            let filled = Vec::from_iter(cells(sheet, other).filter(|cell| !cell.is_empty()));
            let replies = filled.iter().filter(|cell| parse(cell).is_ok()).count();
            let is_running_number = filled == ["1"];

            let mut pairs = cells(sheet, status).zip(cells(sheet, other));
            2 * replies > filled.len()
                && !is_running_number
                && pairs.any(|(ours, theirs)| parse(&theirs).is_ok_and(|it| parse(&ours) != Ok(it)))
        };
        (0..columns.len())
            .filter(|other| !ids.contains(other) && !self.is_from_letters(&columns[*other]))
            .find(is_rival)
    }

    /// `replies` is the position of the reply column, if that is known.
    pub(super) fn id_position(
        &self,
        sheet: &Sheet,
        invited: &Invited,
        replies: Option<usize>,
    ) -> Result<usize, Problem> {
        let columns = &sheet.header.columns;
        if let Some(choice) = &self.id_column {
            return chosen(columns, choice, ReplyColumn::Id);
        }

        let names = self.id_names();
        let Some(&first) = positions_of(columns, &names).first() else {
            return Err(missing(columns, names[0], ReplyColumn::Id));
        };
        let Some(replies) = replies else {
            return Ok(first);
        };

        let is_answered: Vec<bool> = cells(sheet, replies)
            .map(|cell| parse(&cell).is_ok())
            .collect();
        let ids_in = |position| {
            let answered = cells(sheet, position)
                .zip(&is_answered)
                .filter(|(_, is)| **is);
            Ids::new(answered.map(|(cell, _)| cell).collect(), invited)
        };

        let ours = ids_in(first);
        let is_rival = |&other: &usize| {
            if column_key(&columns[other]) == column_key(&columns[first]) {
                let theirs = ids_in(other);
                return theirs.invited > 0 && theirs.people != ours.people;
            }
            other != replies
                && !self.is_from_letters(&columns[other])
                && ids_in(other).rivals(&ours, other < first)
        };
        match (0..columns.len()).find(is_rival) {
            Some(rival) => Err(two_readings(columns, [first, rival], ReplyColumn::Id)),
            None => Ok(first),
        }
    }
}

/// A column's cells in the rows that have a reply, taken for ids.
struct Ids<'a> {
    cells: Vec<Cow<'a, str>>,
    /// The invited person whom each names, in whatever spelling.
    people: Vec<Option<&'a str>>,
    /// How many different ones those are.
    invited: usize,
}

impl<'a> Ids<'a> {
    fn new(cells: Vec<Cow<'a, str>>, all: &Invited<'a>) -> Self {
        let people = Vec::from_iter(cells.iter().map(|cell| all.loosely(cell)));
        let invited = BTreeSet::from_iter(people.iter().flatten()).len();
        Self {
            cells,
            people,
            invited,
        }
    }

    /// Whether these could be the people's ids, in place of those that have the name for it.
    fn rivals(&self, named: &Self, stands_before: bool) -> bool {
        // People mistype their number, so not every cell has to fit.
        let fits = self.invited > 0 && 2 * self.invited >= self.cells.len();
        if !fits || self.people == named.people {
            return false;
        }

        // A list may number its rows, ahead of ids that are in no order.
        let numbers_the_rows = stands_before && self.counts_up() && !named.counts_up();
        let may_be_the_form_s_own = named.numbers().is_some() && !numbers_the_rows;
        self.invited > named.invited || may_be_the_form_s_own
    }

    /// Nothing unless all are written as a form writes its running number.
    fn numbers(&self) -> Option<Vec<u64>> {
        let number = |cell: &Cow<'_, str>| {
            let is_plain = all_digits(cell) && (cell.len() == 1 || !cell.starts_with('0'));
            cell.parse().ok().filter(|_| is_plain)
        };
        self.cells.iter().map(number).collect()
    }

    fn counts_up(&self) -> bool {
        self.numbers().is_some_and(|numbers| numbers.is_sorted())
    }
}

fn cells(sheet: &Sheet, position: usize) -> impl Iterator<Item = Cow<'_, str>> {
    let raw = sheet.body().map(move |row| row.cells().nth(position));
    raw.map(|cell| sheet.header.text(cell.unwrap_or("")))
}

/// The names that the reply column may have in a table with these columns.
fn reply_names(columns: &[String]) -> Vec<&'static str> {
    let is_mail_merge = ["wave", "seat"]
        .iter()
        .all(|name| find_column(columns, name).is_ok());

    // In a mail-merge table that has lost its reply column, a "status" is the register's own.
    let mut names = REPLY_COLUMNS.to_vec();
    if !is_mail_merge {
        names.push(VAGUE_REPLY_COLUMN);
    }
    names
}

/// The columns that have one of these names, in the order of the names and then from the left.
fn positions_of(columns: &[String], names: &[&str]) -> Vec<usize> {
    let keys: Vec<String> = columns.iter().map(|column| column_key(column)).collect();

    let mut positions = Vec::new();
    for name in names {
        let wanted = column_key(name);
        positions.extend((0..keys.len()).filter(|&position| keys[position] == wanted));
    }
    positions
}

/// The column that the user means, by its name or else by its number.
fn chosen(columns: &[String], choice: &str, role: ReplyColumn) -> Result<usize, Problem> {
    if let Ok(position) = find_column(columns, choice) {
        return Ok(position);
    }
    if let [first, second, ..] = positions_of(columns, &[choice])[..] {
        return Err(two_readings(columns, [first, second], role));
    }

    match choice.parse::<usize>() {
        Ok(number) if (1..=columns.len()).contains(&number) => Ok(number - 1),
        _ => Err(missing(columns, choice, role)),
    }
}

fn missing(columns: &[String], name: &str, role: ReplyColumn) -> Problem {
    let columns = columns.iter().take(COLUMNS_LISTED).cloned().collect();
    let fault = TableFault::ReplyColumn(role, ColumnDoubt::Missing { columns });
    Problem::new(Place::Column(name.into()), fault)
}

fn two_readings(columns: &[String], positions: [usize; 2], role: ReplyColumn) -> Problem {
    let both = positions.map(|position| (position + 1, columns[position].clone()));
    let fault = TableFault::ReplyColumn(role, ColumnDoubt::TwoReadings(both));
    Problem::new(Place::Columns, fault)
}
