//! `enroll`: reads a register file and streams it to the daemon.

use std::path::PathBuf;
use std::sync::Arc;

use prost::Message;

use super::bar::Bar;
use super::client::Client;
use super::common::{Shown, ask, lines};
use super::panels::sitting_body;
use crate::api::proto::{EnrollMode, EnrollRequest, EnrollResponse, Person, RowChanges};
use crate::api::settings;
use crate::error::{Code, Error, Result};
use crate::files::ReadOptions;
use crate::files::output::Table;
use crate::files::register::{self, RegisterFile};
use crate::numerals::{count, grouped};

#[derive(clap::Args)]
pub struct Args {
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
    shown: Shown,
    #[command(flatten)]
    reading: ReadOptions,
}

pub async fn run(args: Args, client: Client) -> Result<()> {
    let settings = settings::from_wire(client.status(&args.name).await?.settings)?;
    if settings.id_column.is_none() {
        let cause =
            "the settings name no id_column, and row numbers would change with every new extract";
        return Err(Error::worded(
            Code::InvalidSettings,
            cause,
            "add a column of ids, name it in the settings, and run `allot configure`",
        ));
    }
    let file = Arc::new(register::read(
        crate::cli::input::open(&args.register)?,
        &settings,
        &args.reading,
        &[],
    )?);
    file.report();
    let mode = match (args.replace, args.update) {
        (true, _) => EnrollMode::Replace,
        (_, true) => EnrollMode::Update,
        _ => EnrollMode::Add,
    };
    let mut head = EnrollRequest {
        assembly: args.name.clone(),
        mode: mode.into(),
        dry_run: args.dry_run,
        allow_large_removal: args.yes,
        columns: file.columns().to_vec(),
        people: Vec::new(),
        expected_rows: Some(file.len() as u64),
    };
    let answer = match send(&client, &file, head.clone()).await {
        Err(error)
            if error.code == Code::NeedsConfirmation
                && ask(&format!("{}. Remove them?", error.cause())) == Some(true) =>
        {
            head.allow_large_removal = true;
            send(&client, &file, head).await
        }
        answer => answer,
    }?;
    if mode != EnrollMode::Add && !args.dry_run {
        sitting_body(&client, &args.name, None).await?;
    }
    args.shown
        .any(|| lines(story(&args, &answer)), &answer, &changes(&answer))
}

async fn send(
    client: &Client,
    file: &Arc<RegisterFile>,
    head: EnrollRequest,
) -> Result<EnrollResponse> {
    /// Far below the daemon's limit on a message, even with the longest row on top.
    const BATCH_BYTES: usize = 256 << 10;
    let (file, bar, (sender, batches)) = (file.clone(), Bar::new(), tokio::sync::mpsc::channel(4));
    std::thread::spawn(move || {
        let (mut batch, mut bytes) = (head, 0);
        for row in 0..file.len() {
            let person = Person {
                id: file.id(row).to_owned(),
                fields: file.fields(row),
            };
            bytes += person.encoded_len();
            batch.people.push(person);
            if bytes >= BATCH_BYTES {
                bytes = 0;
                bar.show("enroll", row as u64, file.len() as u64);
                sender.blocking_send(std::mem::take(&mut batch)).ok()?;
            }
        }
        sender.blocking_send(batch).ok()
    });
    Ok(client
        .enrollment()
        .enroll(tokio_stream::wrappers::ReceiverStream::new(batches))
        .await?
        .into_inner())
}

fn kinds(answer: &EnrollResponse) -> impl Iterator<Item = (&'static str, &RowChanges)> {
    [
        ("joined", &answer.joined),
        ("changed", &answer.changed),
        ("left", &answer.left),
    ]
    .into_iter()
    .filter_map(|(kind, rows)| Some((kind, rows.as_ref()?)))
}

fn changes(answer: &EnrollResponse) -> Table {
    let rows = kinds(answer)
        .flat_map(|(kind, rows)| rows.ids.iter().map(move |id| vec![kind.into(), id.into()]));
    Table {
        rows: rows.collect(),
        ..Table::new(&["change", "id"])
    }
}

fn story(args: &Args, answer: &EnrollResponse) -> Vec<String> {
    const NAMED: usize = 10;
    let holds = if args.dry_run {
        "Dry run: nothing was changed. The register would hold"
    } else {
        "The register now holds"
    };
    let mut story = vec![format!(
        "{holds} {}.",
        count(answer.people, "person", "people")
    )];
    for (kind, rows) in kinds(answer).filter(|(_, rows)| rows.count > 0 || args.replace) {
        let named = if args.replace || args.update || args.dry_run {
            &rows.ids[..rows.ids.len().min(NAMED)]
        } else {
            &[]
        };
        let more = if !named.is_empty() && rows.count > named.len() as u64 {
            ", ... (--format csv lists more)"
        } else {
            ""
        };
        story.push(
            format!(
                "{:>11} {kind:9} {}{more}",
                grouped(rows.count),
                named.join(", ")
            )
            .trim_end()
            .to_owned(),
        );
    }
    story.extend(
        (answer.unchanged > 0).then(|| format!("{:>11} unchanged", grouped(answer.unchanged))),
    );
    story.extend(
        (answer.large_removal && args.dry_run)
            .then(|| "More than a fifth would leave, so the real run asks first.".into()),
    );
    story
}
