//! Reads replies to invitations: a mail-merge table that has been filled in, or any file with an id
//! and a reply column.

mod columns;
mod invited;
mod words;

use std::collections::{BTreeMap, HashMap};

pub use self::columns::Expected;
use self::invited::Invited;
pub use self::words::parse;
use super::census::words::is_total;
use super::faults::Faults;
use super::findings::{RowList, RowWarning, Warning};
use super::grid::Row;
use super::header::Header;
use super::options::ReadOptions;
use super::sheet::Sheet;
use super::source::SourceFile;
use crate::assembly::columns::column_key;
use crate::assembly::intake::{ID_JOINER, checked_id};
use crate::assembly::reply::Reply;
use crate::error::cell::CellFault;
use crate::error::files::{FilePart, TableFault};
use crate::error::{Error, Result};
use crate::population::text::{all_digits, is_null};

/// What was read from a file, and from where.
#[derive(Debug)]
pub struct RepliesRead {
    /// Each id with its reply, once, in the order of the file.
    pub replies: Vec<(String, Reply)>,
    pub id_column: String,
    pub reply_column: String,
    /// How many rows have each word, by what it was taken for.
    pub words: BTreeMap<(Reply, String), u32>,
    pub warnings: Vec<Warning>,
}

/// A row with an empty reply cell is passed over.
pub fn read(source: SourceFile, expected: &Expected, options: &ReadOptions) -> Result<RepliesRead> {
    let mut sheet = Sheet::from_source(source, options, &expected.wanted())?;

    // Without all the parts of an id of several columns, the column `id` may still do. Joining adds
    // a column, which would move those that the user has chosen by number.
    let keys = Vec::from_iter(sheet.header.columns.iter().map(|name| column_key(name)));
    let mut chosen = [&expected.id_column, &expected.reply_column]
        .into_iter()
        .flatten();
    if let Some(name) = &expected.register_id_column
        && name
            .split(ID_JOINER)
            .all(|part| keys.contains(&column_key(part)))
        && !chosen.any(|choice| all_digits(choice))
    {
        sheet.join_id(name, FilePart::Replies)?;
    }

    let mut reader = ReplyReader::new(&sheet, expected)?;
    for row in sheet.body() {
        reader.take(&row);
    }

    reader.faults.check()?;
    let mut warnings = sheet.warnings.clone();
    warnings.extend(reader.filler_rows.into_warning(RowWarning::Filler));
    Ok(RepliesRead {
        replies: reader.replies,
        id_column: sheet.header.columns[reader.id_position].clone(),
        reply_column: sheet.header.columns[reader.reply_position].clone(),
        words: reader.words,
        warnings,
    })
}

struct ReplyReader<'a> {
    header: &'a Header,
    id_position: usize,
    reply_position: usize,
    invited: Invited<'a>,
    same_people: bool,
    replies: Vec<(String, Reply)>,
    words: BTreeMap<(Reply, String), u32>,
    /// For each id, the number of its first row and the reply there.
    first_replies: HashMap<String, (u32, Reply)>,
    filler_rows: RowList,
    faults: Faults,
}

impl<'a> ReplyReader<'a> {
    /// Fails unless the sheet has one id column and one reply column.
    fn new(sheet: &'a Sheet, expected: &'a Expected) -> Result<Self> {
        let header = &sheet.header;
        let invited = Invited::new(&expected.invited);
        let replies = expected.reply_position(sheet);
        let ids = expected.id_position(sheet, &invited, replies.as_ref().ok().copied());

        // Both faults are reported together, and without any both positions are there.
        let mut faults = Faults::new(&sheet.name, FilePart::Replies);
        let positions = [ids, replies].map(|it| it.map_err(|it| faults.add(header.row, it)));
        faults.check()?;
        let [Ok(id_position), Ok(reply_position)] = positions else {
            return Err(Error::internal("a column's fault was not counted"));
        };

        Ok(Self {
            header,
            id_position,
            reply_position,
            invited,
            same_people: expected.same_people,
            replies: Vec::new(),
            words: BTreeMap::new(),
            first_replies: HashMap::new(),
            filler_rows: RowList::default(),
            faults,
        })
    }

    fn take(&mut self, row: &Row) {
        let header = self.header;
        let cells: Vec<&str> = row.cells().collect();
        if let Some(fault) = header.shifted_cells(&cells, 0) {
            self.faults.add_to_row(row.number, fault);
            return;
        }

        let read = [self.id_position, self.reply_position];
        if self.faults.add_unsaved(header, row.number, &cells, read) {
            return;
        }

        let text_at = |position: usize| header.text(cells.get(position).unwrap_or(&""));
        let word = text_at(self.reply_position);
        if word.is_empty() || is_null(&word) {
            return;
        }
        let id = text_at(self.id_position);
        if self.is_filler(&id, &word) {
            self.filler_rows.add(row.number);
            return;
        }

        // Both are read before either can end this, so that both faults are found.
        let id = self.id(row.number, &id);
        let reply = self.reply(row.number, &word);
        if let (Some(id), Some(reply)) = (id, reply) {
            self.keep(row.number, id, reply);
        }
    }

    /// A total, or the header again. A reply may well be the word that heads its column.
    fn is_filler(&self, id: &str, word: &str) -> bool {
        let is_heading =
            |text, position: usize| column_key(text) == column_key(&self.header.columns[position]);
        let is_header = is_heading(id, self.id_position) && is_heading(word, self.reply_position);
        (is_header || is_total(id)) && self.invited.exactly(id).is_none()
    }

    fn id(&mut self, row: u32, text: &str) -> Option<String> {
        let fault = match checked_id(text, false) {
            Ok(id) => match self.invited.loosely(&id).map(String::from) {
                Some(invited) if invited != id && !self.same_people => {
                    CellFault::LikeInvitedId { id, invited }.into()
                }
                invited => return Some(invited.unwrap_or(id)),
            },
            Err(problem) => problem.fault,
        };

        let column = &self.header.columns[self.id_position];
        self.faults.add_to_cell(row, column, fault);
        None
    }

    fn reply(&mut self, row: u32, word: &str) -> Option<Reply> {
        match parse(word) {
            Ok(reply) => {
                *self.words.entry((reply, word.into())).or_default() += 1;
                Some(reply)
            }
            Err(unknown) => {
                let column = &self.header.columns[self.reply_position];
                let fault = TableFault::NotAReply(unknown);
                self.faults.add_to_cell(row, column, fault);
                None
            }
        }
    }

    /// An id may come again, but only with the same reply.
    fn keep(&mut self, row: u32, id: String, reply: Reply) {
        match self.first_replies.get(&id) {
            None => {
                self.first_replies.insert(id.clone(), (row, reply));
                self.replies.push((id, reply));
            }
            Some(&(earlier_row, earlier)) if earlier != reply => {
                let column = &self.header.columns[self.id_position];
                let fault = TableFault::ConflictingReply { id, earlier_row };
                self.faults.add_to_cell(row, column, fault);
            }
            Some(_) => {}
        }
    }
}
