//! Reads replies to invitations: a mail-merge table that has been filled in, or any file with an id
//! and a reply column.

use std::collections::HashMap;

use super::faults::Faults;
use super::grid::Row;
use super::header::Header;
use super::options::ReadOptions;
use super::sheet::Sheet;
use super::source::SourceFile;
use super::wanted::Wanted;
use crate::assembly::columns::{column_key, find_column};
use crate::assembly::intake::checked_id;
use crate::assembly::reply::Reply;
use crate::error::files::{FilePart, NotAReply, TableFault};
use crate::error::{Problem, Result};
use crate::population::text::plain;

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

/// The words for each reply, without accents: a line each of English, German, French, Italian and
/// Dutch.
const WORDS: [(Reply, &str); 4] = [
    (
        Reply::Accepted,
        "accepted,accept,accepts,yes,y,true,1,\
         ja,j,zusage,zugesagt,angenommen,wahr,\
         oui,accepte,acceptee,vrai,\
         si,accettato,accettata,accetta,vero,\
         aanvaard,geaccepteerd,toegezegd,waar",
    ),
    (
        Reply::Declined,
        "declined,decline,declines,refused,no,n,false,0,\
         nein,absage,abgesagt,abgelehnt,falsch,\
         non,refus,refuse,refusee,declinee,faux,\
         rifiutato,rifiutata,rifiuta,rifiuto,falso,\
         nee,neen,geweigerd,afgewezen,afgezegd,onwaar",
    ),
    (
        Reply::Silent,
        "no reply,noreply,no answer,no response,silent,\
         keine antwort,keine ruckmeldung,keine rueckmeldung,\
         sans reponse,pas de reponse,aucune reponse,\
         nessuna risposta,senza risposta,\
         geen antwoord,geen reactie",
    ),
    (
        Reply::Ineligible,
        "ineligible,not eligible,\
         nicht berechtigt,unberechtigt,nicht wahlbar,nicht teilnahmeberechtigt,\
         non eligible,\
         non idoneo,non idonea,ineleggibile,non eleggibile,\
         niet verkiesbaar,onverkiesbaar,niet gerechtigd",
    ),
];

/// Gives each id with its reply, once, in the order of the file.
///
/// Ids come from `id_column` if the file has it, and otherwise from `id`. A row with an empty reply
/// cell is passed over.
pub fn read(
    source: SourceFile,
    id_column: Option<&str>,
    options: &ReadOptions,
) -> Result<Vec<(String, Reply)>> {
    let id_names = [id_column.unwrap_or("id"), "id"];
    let all_names = id_names.into_iter().chain(REPLY_COLUMNS);
    let wanted = Wanted::new(all_names.chain([VAGUE_REPLY_COLUMN]));
    let mut sheet = Sheet::from_source(source, options, &wanted)?;
    // Without all the parts of the id, the column `id` may still do.
    let _ = sheet.join_id(id_names[0], FilePart::Replies);

    let mut reader = ReplyReader::new(&sheet, &id_names)?;
    for row in sheet.body() {
        reader.take(&row);
    }

    reader.faults.check()?;
    Ok(reader.replies)
}

/// Reads one reply in any of the languages. This also serves as a `value_parser` for clap.
pub fn parse(word: &str) -> Result<Reply, NotAReply> {
    let key = plain(&word.replace(['_', '-'], " "));

    for (reply, words) in WORDS {
        if words.split(',').any(|known| known == key) {
            return Ok(reply);
        }
    }
    Err(NotAReply { word: word.into() })
}

struct ReplyReader<'a> {
    header: &'a Header,
    id_position: usize,
    reply_position: usize,
    replies: Vec<(String, Reply)>,
    /// For each id, the number of its first row and the reply there.
    first_replies: HashMap<String, (u32, Reply)>,
    faults: Faults,
}

impl<'a> ReplyReader<'a> {
    /// Fails unless the sheet has both an id and a reply column.
    fn new(sheet: &'a Sheet, id_names: &[&str]) -> Result<Self> {
        let header = &sheet.header;
        let id_position = find_first(&header.columns, id_names);
        let reply_position = find_first(&header.columns, &reply_names(&header.columns));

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
            Ok(reply) => Some(reply),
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

/// The leftmost column with the first of these names that there is. If there is none, the problem
/// speaks of the first name.
fn find_first(columns: &[String], names: &[&str]) -> Result<usize, Problem> {
    let keys: Vec<String> = columns.iter().map(|column| column_key(column)).collect();

    for name in names {
        let wanted = column_key(name);
        if let Some(position) = keys.iter().position(|key| *key == wanted) {
            return Ok(position);
        }
    }
    find_column(columns, names[0])
}
