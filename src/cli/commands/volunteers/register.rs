//! `volunteers`: records a file of replies to the letters.

use std::path::PathBuf;

use super::people_text::summary_of_results;
use crate::api::proto::{PoolStanding, RegisterRequest, RegisterResponse, VolunteerReply};
use crate::api::settings::from_wire;
use crate::cli::client::{Client, Connection};
use crate::cli::commands::Run;
use crate::cli::enum_words::enum_word;
use crate::cli::input;
use crate::cli::output::Destination;
use crate::cli::terminal::{lines, note, warn};
use crate::convert::Convert;
use crate::error::volunteers::VolunteersRefusal;
use crate::error::{Code, Error, Place, Result};
use crate::files::ReadOptions;
use crate::files::findings::ReadingSummary;
use crate::files::output::{Table, printable};
use crate::files::registrations::{
    self, ColumnChoices, FileReply, RegistrationFile, Role, yes_or_no,
};
use crate::numbering::TermNumber;
use crate::numerals::count;
use crate::wording::quoted;

/// Record the replies to a term's letters from a file: all of them, or on any fault none. With
/// --output, it writes each volunteer's receipt
#[derive(clap::Args)]
pub struct Volunteers {
    /// The assembly
    name: String,
    /// The mail-merge table, filled in, or any table with codes or ids and the answers
    file: PathBuf,
    /// The term [default: the latest that has had letters]
    #[arg(long)]
    term: Option<TermNumber>,
    /// Let rows change what was recorded. An empty cell changes nothing, nor does a row that repeats
    /// what has since been corrected
    #[arg(long)]
    correct: bool,
    /// Say what would be recorded, and record nothing
    #[arg(long)]
    dry_run: bool,
    /// Which column holds the code, id, person, willing, eligible, consent, a declared feature or a
    /// detail, as consent="I agree"
    #[arg(long = "column", value_name = "WHAT=HEADING", value_parser = parse_pair)]
    columns: Vec<(String, String)>,
    /// Do not read this column
    #[arg(long, value_name = "HEADING")]
    ignore: Vec<String>,
    /// The answer where a cell is empty or the column is missing, as willing=yes or consent=no
    #[arg(long, value_name = "WHAT=ANSWER", value_parser = parse_assumption)]
    assume: Vec<(Role, bool)>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    reading: ReadOptions,
}

impl Run for Volunteers {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let choices = self.choices(&client).await?;
        let file = registrations::read(input::open(&self.file)?, &choices, &self.reading)?;
        report_reading(&file);

        // With faults of its own the file is only tried, so that all its faults are told at once.
        let headings = file.columns.iter();
        let request = RegisterRequest {
            assembly: self.name.clone(),
            term: self.term.map_or(0, |term| term.0),
            replies: file.replies.into_iter().map(reply_to_wire).collect(),
            correct: self.correct,
            allow_going_back: false,
            from_mail_merge: file.is_mail_merge,
            dry_run: self.dry_run || file.faults.is_some(),
            omit_receipts: self.destination.is_for_people(),
            column_names: headings
                .map(|(role, heading)| (role.name().to_owned(), heading.clone()))
                .collect(),
        };
        let answer = client.volunteers().register(request).await;
        let answer = answer.map_err(|status| in_file(status.into(), &file.name));

        let answer = match (answer, file.faults) {
            (Ok(answer), None) => answer.into_inner(),
            (Ok(_), Some(error)) | (Err(error), None) => return Err(error),
            (Err(refusal), Some(faults)) => return Err(together(faults, refusal)),
        };
        self.tell(&answer)
    }
}

impl Volunteers {
    async fn choices(&self, client: &Client) -> Result<ColumnChoices> {
        let settings = from_wire(client.status(&self.name).await?.settings)?;

        // Otherwise the file would be blamed first.
        if settings.volunteers.is_none() {
            let assembly = self.name.clone();
            return Err(VolunteersRefusal::NotFromVolunteers { assembly }.into());
        }

        Ok(ColumnChoices {
            declared: settings.declared_features().cloned().collect(),
            numbers_people: settings.numbers_people_in_rows(),
            id_column: settings.id_column,
            chosen: self.columns.clone(),
            ignored: self.ignore.clone(),
            assumed: self.assume.iter().cloned().collect(),
            corrects: self.correct,
        })
    }

    fn tell(&self, answer: &RegisterResponse) -> Result<()> {
        let summary = lines(summary_of_results(answer, self.dry_run));
        if !self.destination.is_for_people() {
            note(summary.trim_end());
        }

        let mut table = Table::new(&["row", "id", "outcome", "volunteer", "standing", "receipt"]);
        for result in &answer.results {
            let standing = match result.standing() {
                PoolStanding::Unspecified => None,
                known => Some(enum_word(known.as_str_name(), "POOL_STANDING_")),
            };
            table.rows.push(vec![
                result.row.into(),
                result.id.as_str().into(),
                enum_word(result.outcome().as_str_name(), "REGISTRATION_OUTCOME_").into(),
                if result.volunteer { "yes" } else { "no" }.into(),
                standing.unwrap_or_default().into(),
                result.receipt.trim_end().into(),
            ]);
        }
        self.destination.write(|| summary, answer, &table)
    }
}

pub(super) fn parse_pair(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write it with an = sign")?;
    Ok((name.into(), value.into()))
}

fn parse_assumption(text: &str) -> Result<(Role, bool), &'static str> {
    let (name, word) = parse_pair(text)?;
    let role = Role::named(&name, &[]);
    if !matches!(role, Role::Willing | Role::Eligible | Role::Consent) {
        return Err("only willing, eligible and consent can be assumed");
    }
    Ok((role, yes_or_no(&word).map_err(|_| "assume yes or no")?))
}

pub(super) fn reply_to_wire(reply: FileReply) -> VolunteerReply {
    let answer = |role| reply.answers.get(&role).copied();

    VolunteerReply {
        willing: answer(Role::Willing),
        eligible: answer(Role::Eligible),
        consent: answer(Role::Consent),
        code: reply.code,
        id: reply.id,
        person: reply.person,
        fields: reply.fields,
        row: reply.row,
    }
}

/// Tells on stderr how the file was read.
fn report_reading(file: &RegistrationFile) {
    let summary = ReadingSummary {
        file: &file.name,
        rows: file.replies.len().to_u64(),
        detected: &file.detected,
    };
    note(&summary.to_string());

    let mut answers = Vec::new();
    let mut details = Vec::new();
    for (role, heading) in &file.columns {
        match role {
            Role::Detail(_) => details.push(quoted(heading)),
            _ => answers.push(format!("{} from {}", role.name(), quoted(heading))),
        }
    }
    note(&printable(&format!("took {}", answers.join(", "))));
    if !details.is_empty() {
        let details = details.join(", ");
        note(&printable(&format!("took as details: {details}")));
    }

    if file.unanswered > 0 {
        let rows = count(file.unanswered, "row", "rows");
        note(&format!("passed over {rows} without an answer"));
    }
    for warning in &file.warnings {
        warn(&warning.to_string());
    }
}

/// The daemon knows the rows and columns, but not the file.
fn in_file(mut error: Error, file: &str) -> Error {
    for problem in &mut error.problems {
        problem.place.insert(0, Place::File(file.into()));
    }
    error
}

/// The file's own `faults`, and the daemon's `refusal` of its other rows.
fn together(faults: Error, refusal: Error) -> Error {
    if refusal.problems.is_empty() {
        return refusal;
    }

    let cause = format!(
        "{}, and in its other rows {}",
        faults.cause(),
        refusal.cause()
    );
    let error = Error::worded(Code::InvalidArgument, cause, faults.cure());
    error.with_problems([faults.problems, refusal.problems].concat())
}
