//! Reads replies to invitations: a mail-merge table that has been filled in, or any file with an id
//! and a reply column.

mod columns;
mod words;

use std::collections::{BTreeMap, HashMap};

pub use self::columns::Expected;
pub use self::words::parse;
use super::faults::Faults;
use super::findings::Warning;
use super::grid::Row;
use super::header::Header;
use super::options::ReadOptions;
use super::sheet::Sheet;
use super::source::SourceFile;
use crate::assembly::intake::checked_id;
use crate::assembly::reply::Reply;
use crate::error::Result;
use crate::error::files::{FilePart, TableFault};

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
    let sheet = Sheet::from_source(source, options, &expected.wanted())?;

    let mut reader = ReplyReader::new(&sheet, expected)?;
    for row in sheet.body() {
        reader.take(&row);
    }

    reader.faults.check()?;
    Ok(RepliesRead {
        replies: reader.replies,
        id_column: sheet.header.columns[reader.id_position].clone(),
        reply_column: sheet.header.columns[reader.reply_position].clone(),
        words: reader.words,
        warnings: sheet.warnings,
    })
}

struct ReplyReader<'a> {
    header: &'a Header,
    id_position: usize,
    reply_position: usize,
    replies: Vec<(String, Reply)>,
    words: BTreeMap<(Reply, String), u32>,
    /// For each id, the number of its first row and the reply there.
    first_replies: HashMap<String, (u32, Reply)>,
    faults: Faults,
}

impl<'a> ReplyReader<'a> {
    /// Fails unless the sheet has one id column and one reply column.
    fn new(sheet: &'a Sheet, expected: &Expected) -> Result<Self> {
        let header = &sheet.header;
        let reply_position = expected.reply_position(sheet);
        let id_position = expected.id_position(sheet, reply_position.as_ref().ok().copied());

        let mut faults = Faults::new(&sheet.name, FilePart::Replies);
        for position in [&id_position, &reply_position] {
            if let Err(problem) = position {
                faults.add(header.row, problem.clone());
            }
        }
        faults.check()?;

        Ok(Self {
            header,
            id_position: id_position.unwrap_or_default(),
            reply_position: reply_position.unwrap_or_default(),
            replies: Vec::new(),
            words: BTreeMap::new(),
            first_replies: HashMap::new(),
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

        let text_at = |position: usize| header.text(cells.get(position).unwrap_or(&""));
        let word = text_at(self.reply_position);
        let is_header_again = word == header.columns[self.reply_position];
        if word.is_empty() || is_header_again {
            return;
        }

        // Both are read before either can end this, so that both faults are found.
        let id = self.id(row.number, &text_at(self.id_position));
        let reply = self.reply(row.number, &word);
        if let (Some(id), Some(reply)) = (id, reply) {
            self.keep(row.number, id, reply);
        }
    }

    fn id(&mut self, row: u32, text: &str) -> Option<String> {
        match checked_id(text, false) {
            Ok(id) => Some(id),
            Err(problem) => {
                let column = &self.header.columns[self.id_position];
                self.faults.add_to_cell(row, column, problem.fault);
                None
            }
        }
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
