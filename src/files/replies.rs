//! Reads replies to invitations: a mail-merge table filled in, or any file with an id and a reply column.

use super::Source;
use std::collections::HashMap;

use super::faults::Faults;
use super::options::ReadOptions;
use super::sheet::{Sheet, Wanted};
use crate::assembly::columns::{column_key, column_place, find_column};
use crate::assembly::intake::checked_id;
use crate::assembly::reply::Reply;
use crate::error::{Code, Problem, Result};
use crate::population::text::{plain, quoted};

/// In order of preference, with the vaguest last.
const REPLY_COLUMNS: [&str; 13] = [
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
    "status",
];

/// Without accents; English, German, French, Italian and Dutch.
const WORDS: [(Reply, &str); 4] = [
    (
        Reply::Accepted,
        "accepted,accept,accepts,yes,y,true,1,ja,j,zusage,zugesagt,angenommen,wahr,oui,accepte,acceptee,vrai,\
         si,accettato,accettata,accetta,vero,aanvaard,geaccepteerd,toegezegd,waar",
    ),
    (
        Reply::Declined,
        "declined,decline,declines,refused,no,n,false,0,nein,absage,abgesagt,abgelehnt,falsch,non,refus,refuse,refusee,\
         declinee,faux,rifiutato,rifiutata,rifiuta,rifiuto,falso,nee,neen,geweigerd,afgewezen,afgezegd,onwaar",
    ),
    (
        Reply::Silent,
        "no reply,noreply,no answer,no response,silent,keine antwort,keine ruckmeldung,keine rueckmeldung,\
         sans reponse,pas de reponse,aucune reponse,nessuna risposta,senza risposta,geen antwoord,geen reactie",
    ),
    (
        Reply::Ineligible,
        "ineligible,not eligible,nicht berechtigt,unberechtigt,nicht wahlbar,nicht teilnahmeberechtigt,non eligible,\
         non idoneo,non idonea,ineleggibile,non eleggibile,niet verkiesbaar,onverkiesbaar,niet gerechtigd",
    ),
];

const WORD_CURE: &str = "write accepted, declined, no reply or ineligible";

/// One reply in any of the languages. Its shape suits clap's `value_parser`.
pub fn parse(word: &str) -> Result<Reply, String> {
    let key = plain(&word.replace(['_', '-'], " "));
    let known = WORDS
        .iter()
        .find(|(_, words)| words.split(',').any(|known| known == key));
    known
        .map(|&(reply, _)| reply)
        .ok_or_else(|| WORD_CURE.into())
}

/// Ids come from `id_column` if the file has it, and otherwise from `id`. An empty reply cell is no reply at all.
pub fn read(
    source: Source,
    id_column: Option<&str>,
    options: &ReadOptions,
) -> Result<Vec<(String, Reply)>> {
    from_sheet(
        &Sheet::from_source(source, options, &wanted(id_column))?,
        id_column,
    )
}

pub(super) fn wanted(id_column: Option<&str>) -> Wanted {
    Wanted::new(id_column.into_iter().chain(["id"]).chain(REPLY_COLUMNS))
}

pub(super) fn from_sheet(sheet: &Sheet, id_column: Option<&str>) -> Result<Vec<(String, Reply)>> {
    let header = &sheet.header;
    let mut faults = Faults::new(&sheet.name, Code::InvalidArgument);
    let mut find = |names: &[&str]| {
        position(&header.columns, names).map_err(|problem| faults.add(header.row, problem))
    };
    let id_at = find(&[id_column.unwrap_or("id"), "id"]).unwrap_or(0);
    // In a mail-merge table that has lost its reply column, a "status" is the register's own.
    let is_mail_merge = ["wave", "seat"]
        .iter()
        .all(|name| find_column(&header.columns, name).is_ok());
    let reply_at = find(if is_mail_merge {
        &REPLY_COLUMNS[..REPLY_COLUMNS.len() - 1]
    } else {
        &REPLY_COLUMNS
    })
    .unwrap_or(0);
    faults.check()?;

    let (mut replies, mut seen) = (Vec::new(), HashMap::new());
    for row in sheet.body() {
        let cells: Vec<&str> = row.cells().collect();
        let text = |at: usize| header.text(cells.get(at).unwrap_or(&""));
        let at = |at: usize, problem| Problem {
            place: vec![crate::error::Place::Worded(column_place(
                &header.columns[at],
            ))],
            ..problem
        };
        let word = text(reply_at);
        if let Some(problem) = header.misfit(&cells, 0) {
            faults.add(row.number, problem);
        } else if !word.is_empty() && word != header.columns[reply_at] {
            let id = checked_id(&text(id_at), false)
                .map_err(|problem| faults.add(row.number, at(id_at, problem)));
            let unknown =
                |cure| Problem::worded("", format!("{} is not a reply", quoted(&word)), cure);
            let reply =
                parse(&word).map_err(|cure| faults.add(row.number, at(reply_at, unknown(cure))));
            let (Ok(id), Ok(reply)) = (id, reply) else {
                continue;
            };
            match *seen.entry(id.clone()).or_insert((row.number, reply)) {
                (first, _) if first == row.number => replies.push((id, reply)),
                (first, other) if other != reply => {
                    let cause = format!("{} has another reply in row {first}", quoted(&id));
                    faults.add(
                        row.number,
                        at(id_at, Problem::worded("", cause, "keep the one that holds")),
                    );
                }
                _ => {}
            }
        }
    }
    faults.check().map(|()| replies)
}

/// The leftmost column with the first of these names that there is.
fn position(columns: &[String], names: &[&str]) -> Result<usize, Problem> {
    let keys: Vec<String> = columns.iter().map(|column| column_key(column)).collect();
    let found = names
        .iter()
        .find_map(|name| keys.iter().position(|key| *key == column_key(name)));
    found.map_or_else(|| find_column(columns, names[0]), Ok)
}
