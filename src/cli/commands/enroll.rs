//! `enroll`: reads a register file and streams it to the daemon.

use std::path::PathBuf;
use std::sync::Arc;
use std::{mem, thread};

use prost::Message;
use tokio::sync::mpsc::{self, Sender};
use tokio_stream::wrappers::ReceiverStream;

use super::Run;
use crate::api::proto::{EnrollMode, EnrollRequest, EnrollResponse, Person, RowChanges};
use crate::api::settings::from_wire;
use crate::cli::client::{Client, Connection};
use crate::cli::input;
use crate::cli::output::Destination;
use crate::cli::progress::Bar;
use crate::cli::terminal::{ask, lines};
use crate::convert::Convert;
use crate::error::{Code, Error, Result};
use crate::files::ReadOptions;
use crate::files::output::Table;
use crate::files::register::{self, RegisterFile};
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
    /// The register: CSV, xlsx or ods, or - for standard input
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
    /// Do not ask, even if more than a fifth of the register leaves
    #[arg(short, long)]
    yes: bool,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    reading: ReadOptions,
}

impl Run for Enroll {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let file = Arc::new(self.read_register(&client).await?);
        input::report_reading(&file);

        let mut head = EnrollRequest {
            assembly: self.name.clone(),
            mode: self.mode().into(),
            dry_run: self.dry_run,
            allow_large_removal: self.yes,
            columns: file.columns().to_vec(),
            people: Vec::new(),
            expected_rows: Some(file.len().to_u64()),
        };
        let answer = match send(&client, &file, head.clone()).await {
            Err(error) if user_allows_removal(&error) => {
                head.allow_large_removal = true;
                send(&client, &file, head).await?
            }
            answer => answer?,
        };

        if self.mode() != EnrollMode::Add && !self.dry_run {
            client.check_sitting_members(&self.name).await?;
        }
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

    /// Reads the file by the settings that the daemon holds.
    async fn read_register(&self, client: &Client) -> Result<RegisterFile> {
        let settings = from_wire(client.status(&self.name).await?.settings)?;
        if settings.id_column.is_none() {
            return Err(Error::worded(
                Code::InvalidSettings,
                "the settings name no id_column, and row numbers would change with every new \
                 extract",
                "add a column of ids, name it in the settings, and run `allot configure`",
            ));
        }
        register::read(input::open(&self.register)?, &settings, &self.reading, &[])
    }

    fn text(&self, answer: &EnrollResponse) -> String {
        let opening = if self.dry_run {
            "Dry run: nothing was changed. The register would hold"
        } else {
            "The register now holds"
        };
        let people = count(answer.people, "person", "people");
        let mut text = vec![format!("{opening} {people}.")];

        for (change, rows) in changes(answer) {
            if rows.count > 0 || self.replace {
                let ids = self.some_ids(rows);
                let line = format!("{:>11} {change:9} {ids}", grouped(rows.count));
                text.push(line.trim_end().to_owned());
            }
        }
        if answer.unchanged > 0 {
            text.push(format!("{:>11} unchanged", grouped(answer.unchanged)));
        }
        if answer.large_removal && self.dry_run {
            text.push("More than a fifth would leave, so the real run asks first.".into());
        }
        lines(text)
    }

    /// The first few ids. Simply adding people names nobody, since the file says who they are.
    fn some_ids(&self, rows: &RowChanges) -> String {
        if self.mode() == EnrollMode::Add && !self.dry_run {
            return String::new();
        }

        let named = &rows.ids[..rows.ids.len().min(IDS_NAMED)];
        let mut list = named.join(", ");
        if !named.is_empty() && rows.count > named.len().to_u64() {
            list += ", ... (--format csv lists more)";
        }
        list
    }
}

/// If the daemon refused only because so many would leave, asks the user whether they should.
fn user_allows_removal(error: &Error) -> bool {
    error.code == Code::NeedsConfirmation
        && ask(&format!("{}. Remove them?", error.cause())) == Some(true)
}

async fn send(
    client: &Client,
    file: &Arc<RegisterFile>,
    head: EnrollRequest,
) -> Result<EnrollResponse> {
    let (sender, batches) = mpsc::channel(BATCHES_AHEAD);
    let file = Arc::clone(file);
    thread::spawn(move || fill_batches(&file, head, &sender));

    let requests = ReceiverStream::new(batches);
    Ok(client.enrollment().enroll(requests).await?.into_inner())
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
