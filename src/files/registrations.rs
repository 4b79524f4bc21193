//! Reads what people have answered to their letters: a mail-merge table that has been filled in, or
//! the export of a form.

mod columns;
mod notation;

use std::collections::BTreeMap;

pub use self::columns::{ColumnChoices, Role};
use self::columns::{Layout, wanted};
use self::notation::Notation;
use super::faults::Faults;
use super::findings::{Detected, Warning};
use super::grid::Row;
use super::header::Header;
use super::options::ReadOptions;
use super::sheet::Sheet;
use super::source::SourceFile;
use crate::assembly::reply::Reply;
use crate::error::files::FilePart;
use crate::error::volunteers::AnswerFault;
use crate::error::{Error, Fault, Result};
use crate::population::text::{is_missing, is_null, yes_no};

/// One row's cells. What it leaves empty, it does not mention.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct FileReply {
    pub row: u32,
    pub code: String,
    pub id: String,
    pub person: u32,
    /// Whether they are willing, eligible and consent.
    pub answers: BTreeMap<Role, bool>,
    /// Answers to the questions, and details.
    pub fields: BTreeMap<String, String>,
}

pub struct RegistrationFile {
    pub name: String,
    /// The rows that could be read.
    pub replies: Vec<FileReply>,
    /// What is wrong with the others. The caller may have more faults to tell with these.
    pub faults: Option<Error>,
    /// How many rows name a letter but hold no answer.
    pub unanswered: u64,
    /// It is a table of letters, with the register's columns.
    pub is_mail_merge: bool,
    /// Each column that was read, with its heading.
    pub columns: Vec<(Role, String)>,
    pub detected: Vec<Detected>,
    pub warnings: Vec<Warning>,
}

pub fn read(
    source: SourceFile,
    choices: &ColumnChoices,
    options: &ReadOptions,
) -> Result<RegistrationFile> {
    let mut sheet = Sheet::from_source(source, options, &wanted(choices))?;

    // Without all the parts of an id of several columns, the codes may still do.
    if let Some(name) = &choices.id_column {
        let _ = sheet.join_id(name, FilePart::Replies);
    }
    let layout = Layout::new(&sheet, choices)?;

    let mut reader = RowReader {
        header: &sheet.header,
        layout: &layout,
        choices,
        notations: notations(&sheet, &layout, choices, options),
        faults: Faults::new(&sheet.name, FilePart::Replies),
        unanswered: 0,
    };
    let replies = sheet.body().filter_map(|row| reader.take(&row)).collect();

    let heading =
        |(position, role): &(usize, Role)| (role.clone(), sheet.header.columns[*position].clone());
    Ok(RegistrationFile {
        replies,
        faults: reader.faults.check().err(),
        unanswered: reader.unanswered,
        is_mail_merge: layout.is_mail_merge,
        columns: layout.roles.iter().map(heading).collect(),
        name: sheet.name,
        detected: sheet.detected,
        warnings: sheet.warnings,
    })
}

/// For each column of declared dates or numbers, by its position.
fn notations(
    sheet: &Sheet,
    layout: &Layout,
    choices: &ColumnChoices,
    options: &ReadOptions,
) -> BTreeMap<usize, Notation> {
    let header = &sheet.header;
    let notation_of = |(position, role): &(usize, Role)| {
        let mut declared = choices.declared.iter();
        let feature = declared.find(|feature| *role == Role::Question(feature.name()))?;

        let raw = sheet.body().filter_map(|row| row.cells().nth(*position));
        let written = raw.filter(|raw| !header.is_typed(raw));
        let cells = Vec::from_iter(written.map(|raw| header.text(raw).into_owned()));
        Some((
            *position,
            Notation::of_column(&feature.kind, &cells, options)?,
        ))
    };
    layout.roles.iter().filter_map(notation_of).collect()
}

/// Yes or no in any of the languages, also as replies to invitations say it.
pub fn yes_or_no(word: &str) -> Result<bool, AnswerFault> {
    let as_a_reply = || match super::replies::parse(word).ok()? {
        Reply::Accepted => Some(true),
        Reply::Declined => Some(false),
        Reply::Silent | Reply::Ineligible => None,
    };

    let answer = yes_no(word).filter(|_| !is_missing(word));
    let text = word.into();
    answer
        .or_else(as_a_reply)
        .ok_or(AnswerFault::NotYesOrNo { text })
}

impl FileReply {
    /// Takes in a cell that has this role.
    pub fn set(&mut self, role: &Role, cell: &str) -> Result<(), AnswerFault> {
        match role {
            Role::Code => self.code = cell.into(),
            Role::Id => self.id = cell.into(),
            Role::Person => {
                let number = cell.parse().ok().filter(|&number| number > 0);
                self.person = number.ok_or(AnswerFault::WhichPerson)?;
            }
            Role::Willing | Role::Eligible | Role::Consent => {
                self.answers.insert(role.clone(), yes_or_no(cell)?);
            }
            Role::Question(name) | Role::Detail(name) => {
                self.fields.insert(name.clone(), cell.into());
            }
        }
        Ok(())
    }
}

struct RowReader<'a> {
    header: &'a Header,
    layout: &'a Layout,
    choices: &'a ColumnChoices,
    notations: BTreeMap<usize, Notation>,
    faults: Faults,
    unanswered: u64,
}

impl RowReader<'_> {
    fn take(&mut self, row: &Row) -> Option<FileReply> {
        let header = self.header;
        let cells: Vec<&str> = row.cells().collect();
        if let Some(fault) = header.shifted_cells(&cells, 0) {
            self.faults.add_to_row(row.number, fault);
            return None;
        }

        let read = self.layout.roles.iter().map(|(position, _)| *position);
        if self.faults.add_unsaved(header, row.number, &cells, read) {
            return None;
        }

        let mut filled = Vec::new();
        for (position, role) in &self.layout.roles {
            let cell = header.text(cells.get(*position).unwrap_or(&""));
            if !cell.is_empty() && !is_null(&cell) {
                filled.push((role, *position, cell));
            }
        }

        // This also passes over a row of which no column is read.
        let is_header_again = filled
            .iter()
            .all(|(_, at, cell)| header.columns[*at] == *cell);
        if is_header_again {
            return None;
        }
        if !filled.iter().any(|(role, ..)| self.shows_an_answer(role)) {
            self.unanswered += 1;
            return None;
        }

        let mut reply = FileReply {
            row: row.number,
            answers: self.choices.assumed.clone(),
            ..FileReply::default()
        };
        let mut is_sound = true;
        for (role, position, cell) in filled {
            let notation = self.notations.get(&position);
            let cell = match notation.filter(|_| !header.is_typed(cells[position])) {
                Some(notation) => notation.plain(&cell).map_err(Fault::from),
                None => Ok(cell.into_owned()),
            };

            let set = |cell: String| {
                reply
                    .set(role, &cell)
                    .map_err(|one| Error::from(one).into())
            };
            if let Err(fault) = cell.and_then(set) {
                let heading = &header.columns[position];
                self.faults.add_to_cell(row.number, heading, fault);
                is_sound = false;
            }
        }
        is_sound.then_some(reply)
    }

    /// Whether a row with such a cell is from somebody who has answered. In a list of all letters,
    /// names and addresses stand in every row.
    fn shows_an_answer(&self, role: &Role) -> bool {
        let lists_all_letters = self.layout.has(&Role::Willing) && !self.choices.corrects;

        match role {
            Role::Willing | Role::Eligible | Role::Consent | Role::Question(_) => true,
            _ if self.layout.is_mail_merge => false,
            Role::Detail(_) => !lists_all_letters,
            Role::Code | Role::Id | Role::Person => !self.layout.has(&Role::Willing),
        }
    }
}
