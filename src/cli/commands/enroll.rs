//! `enroll`: reads a register file and streams it to the daemon.

mod reading;

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::Arc;
use std::{mem, thread};

use prost::Message;
use tokio::sync::mpsc::{self, Sender};
use tokio_stream::wrappers::ReceiverStream;

pub(super) use reading::read_register;

use super::Run;
use crate::api::proto::{
    EnrollMode, EnrollRequest, EnrollResponse, Person, RowChanges, SimilarIds,
};
use crate::api::settings::from_wire;
use crate::cli::client::{Client, Connection};
use crate::cli::output::Destination;
use crate::cli::progress::Bar;
use crate::cli::terminal::{ask, lines, warn};
use crate::convert::Convert;
use crate::error::{Code, Error, Place, Result};
use crate::files::ReadOptions;
use crate::files::output::{Table, printable};
use crate::files::register::RegisterFile;
use crate::numerals::{count, grouped};

/// Far below the daemon's limit on a message, even with the longest row on top.
const BATCH_BYTES: usize = 256 << 10;
const BATCHES_AHEAD: usize = 4;
const IDS_NAMED: usize = 10;

/// Take a register file in: all of it, or on any fault none
#[derive(clap::Args)]
pub struct Enroll {
    /// The assembly
    name: String,
    /// The register: CSV, a workbook or a zip, or - for standard input
    register: PathBuf,
    /// The file is the whole register now: whoever it lacks has left
    #[arg(long, conflicts_with = "update")]
    replace: bool,
    /// Overwrite people who are already enrolled, and keep those whom the file lacks
    #[arg(long)]
    update: bool,
    /// Show who would join, leave and change, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Do not ask, even if more than a fifth of the register leaves or changes
    #[arg(short, long)]
    yes: bool,
    #[command(flatten)]
    similar_ids: WhoseIds,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    reading: ReadOptions,
}

/// Settles a new id that is like an enrolled one.
#[derive(clap::Args)]
pub(super) struct WhoseIds {
    /// Read a new id such as 9 or 101.0 as the enrolled 09 or 101
    #[arg(long, conflicts_with = "different_people")]
    same_people: bool,
    /// Enroll such ids as other people
    #[arg(long)]
    different_people: bool,
}

impl WhoseIds {
    pub fn to_wire(&self) -> SimilarIds {
        if self.same_people {
            SimilarIds::SamePeople
        } else if self.different_people {
            SimilarIds::DifferentPeople
        } else {
            SimilarIds::Unspecified
        }
    }
}

impl Run for Enroll {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let settings = from_wire(client.status(&self.name).await?.settings)?;
        let file = read_register(&client, &self.register, &settings, &self.reading).await?;

        let head = EnrollRequest {
            assembly: self.name.clone(),
            mode: self.mode().into(),
            dry_run: self.dry_run,
            allow_large_removal: self.yes,
            similar_ids: self.similar_ids.to_wire().into(),
            ..EnrollRequest::default()
        };
        let answer = upload(&client, file, head).await?;

        let table = change_table(&answer);
        self.destination
            .write(|| self.text(&answer), &answer, &table)
    }
}

impl Enroll {
    fn mode(&self) -> EnrollMode {
        if self.replace {
            EnrollMode::Replace
        } else if self.update {
            EnrollMode::Update
        } else {
            EnrollMode::Add
        }
    }

    fn text(&self, answer: &EnrollResponse) -> String {
        let more = ", ... (--format csv lists more)";
        let mut text = change_lines(answer, self.mode(), self.dry_run, more);
        if self.dry_run {
            text[0].insert_str(0, "Dry run: nothing was changed. ");
        }
        lines(text)
    }
}

/// Sends the whole file after `head`, and again if the user allows a large removal or change.
pub(super) async fn upload(
    client: &Client,
    file: RegisterFile,
    mut head: EnrollRequest,
) -> Result<EnrollResponse> {
    let file = Arc::new(file);
    head.columns = file.columns().to_vec();
    head.expected_rows = Some(file.len().to_u64());

    // A script that changes many rows may well be right, so only a person is asked about that.
    head.refuse_large_change = !head.allow_large_removal && io::stdin().is_terminal();

    let answer = match send(client, &file, head.clone()).await {
        Err(error) if user_allows(&error) => {
            head.allow_large_removal = true;
            head.refuse_large_change = false;
            send(client, &file, head).await?
        }
        answer => answer?,
    };

    for warning in &answer.comparison_warnings {
        warn(&printable(warning));
    }
    Ok(answer)
}

/// The size of the register, and then who joined, changed and left. `more` ends a list that is cut.
pub(super) fn change_lines(
    answer: &EnrollResponse,
    mode: EnrollMode,
    dry_run: bool,
    more: &str,
) -> Vec<String> {
    let holds = if dry_run { "would hold" } else { "now holds" };
    let people = count(answer.people, "person", "people");
    let mut text = vec![format!("The register {holds} {people}.")];

    // Simply adding people names nobody, since the file says who they are.
    let names_ids = mode != EnrollMode::Add || dry_run;
    for (change, rows) in changes(answer) {
        if rows.count > 0 || mode == EnrollMode::Replace {
            let ids = if names_ids {
                some_ids(rows, more)
            } else {
                String::new()
            };
            let line = format!("{:>11} {change:9} {ids}", grouped(rows.count));
            text.push(line.trim_end().to_owned());
        }
    }

    if answer.unchanged > 0 {
        text.push(format!("{:>11} unchanged", grouped(answer.unchanged)));
    }
    if answer.large_removal && dry_run {
        text.push("More than a fifth would leave, so the real run asks first.".into());
    }
    text
}

fn some_ids(rows: &RowChanges, more: &str) -> String {
    let named = &rows.ids[..rows.ids.len().min(IDS_NAMED)];
    let mut list = named.join(", ");
    if !named.is_empty() && rows.count > named.len().to_u64() {
        list += more;
    }
    list
}

/// If the daemon refused only because so many would leave or change, asks the user.
fn user_allows(error: &Error) -> bool {
    error.code == Code::NeedsConfirmation
        && ask(&format!("{}. Go ahead?", error.cause())) == Some(true)
}

async fn send(
    client: &Client,
    file: &Arc<RegisterFile>,
    head: EnrollRequest,
) -> Result<EnrollResponse> {
    let (sender, batches) = mpsc::channel(BATCHES_AHEAD);
    let shared = Arc::clone(file);
    thread::spawn(move || fill_batches(&shared, head, &sender));

    let requests = ReceiverStream::new(batches);
    match client.enrollment().enroll(requests).await {
        Ok(answer) => Ok(answer.into_inner()),
        Err(status) => Err(with_rows_of(file, status.into())),
    }
}

/// The daemon numbers the people who were sent, and the clerk looks for a row of the file.
fn with_rows_of(file: &RegisterFile, mut error: Error) -> Error {
    let in_file = |words: &str| {
        let after_row = words.strip_prefix("row ")?;
        let rest = after_row.trim_start_matches(|letter: char| letter.is_ascii_digit());
        let nth: usize = after_row.strip_suffix(rest)?.parse().ok()?;
        let index = nth.checked_sub(1).filter(|&index| index < file.len())?;
        Some(format!("row {}{rest}", file.row_number(index)))
    };

    for place in error
        .problems
        .iter_mut()
        .flat_map(|problem| &mut problem.place)
    {
        if let Place::Worded(words) = place
            && let Some(renumbered) = in_file(words)
        {
            *words = renumbered;
        }
    }
    error
}

/// The first batch is `head`, which says what to do with them all.
fn fill_batches(file: &RegisterFile, head: EnrollRequest, sender: &Sender<EnrollRequest>) {
    let bar = Bar::of_phases();
    let mut batch = head;
    let mut bytes = 0;

    for row in 0..file.len() {
        let person = Person {
            id: file.id(row).to_owned(),
            fields: file.fields(row),
        };
        bytes += person.encoded_len();
        batch.people.push(person);

        if bytes >= BATCH_BYTES {
            bytes = 0;
            bar.show("enroll", row.to_u64(), file.len().to_u64());
            // Sending fails only if the call has ended, and then its answer says why.
            if sender.blocking_send(mem::take(&mut batch)).is_err() {
                return;
            }
        }
    }
    let _ = sender.blocking_send(batch);
}

/// Each kind of change, by name.
fn changes(answer: &EnrollResponse) -> impl Iterator<Item = (&'static str, &RowChanges)> {
    let changes = [
        ("joined", &answer.joined),
        ("changed", &answer.changed),
        ("left", &answer.left),
    ];
    changes
        .into_iter()
        .filter_map(|(change, rows)| Some((change, rows.as_ref()?)))
}

fn change_table(answer: &EnrollResponse) -> Table {
    let mut table = Table::new(&["change", "id"]);
    for (change, rows) in changes(answer) {
        for id in &rows.ids {
            table.rows.push(vec![change.into(), id.into()]);
        }
    }
    table
}
