//! For auditors: `log`, `checkpoint`, `proof`, `groups` and `export`.

use std::path::{Path, PathBuf};

use tokio_stream::StreamExt;

use super::client::Client;
use super::common::{Cycle, Shown, Zone, json, lines, save, say, write_text};
use super::status::without_empty_columns;
use crate::api::proto::*;
use crate::error::{Code, Error, Result};
use crate::files::output::{self, Format, Table};
use crate::numerals::grouped;

#[derive(clap::Args)]
pub struct Log {
    /// The assembly
    name: String,
    /// Begin at this entry; the first is 0
    #[arg(long, value_name = "INDEX", default_value_t = 0)]
    from: u64,
    /// Go on printing entries as they come; with --format json, one object a line
    #[arg(short, long, conflicts_with = "output")]
    follow: bool,
    #[command(flatten)]
    shown: Shown,
}

#[derive(clap::Args)]
pub struct Checkpoint {
    /// The assembly
    name: String,
    /// Give the key that signs the checkpoints instead
    #[arg(long)]
    key: bool,
    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("what").args(["entry", "since"]).required(true))]
pub struct Proof {
    /// The assembly
    name: String,
    /// Prove that this entry is in the log
    #[arg(long, value_name = "INDEX")]
    entry: Option<u64>,
    /// Prove that the log was only appended to since it had this many entries
    #[arg(long, value_name = "SIZE")]
    since: Option<u64>,
    /// For the log of this size [default: the present one]
    #[arg(long)]
    size: Option<u64>,
}

#[derive(clap::Args)]
pub struct Groups {
    /// The assembly
    name: String,
    #[command(flatten)]
    cycle: Cycle,
    #[command(flatten)]
    shown: Shown,
}

#[derive(clap::Args)]
pub struct Export {
    /// The assembly
    name: String,
    /// Add the secret, the plan and the features under pseudonyms. Keep such a bundle private
    #[arg(long)]
    auditor: bool,
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

pub async fn entries(client: &Client, assembly: &str, from: u64) -> Result<Vec<LogEntry>> {
    let (mut entries, mut next) = (Vec::new(), Some(from));
    while let Some(start_index) = next {
        let page = client
            .audit()
            .list_log_entries(ListLogEntriesRequest {
                assembly: assembly.into(),
                start_index,
                page_size: 1_000,
            })
            .await?
            .into_inner();
        entries.extend(page.entries);
        next = page.next_index;
    }
    Ok(entries)
}

pub async fn log(
    Log {
        name,
        from,
        follow,
        shown,
    }: Log,
    client: Client,
) -> Result<()> {
    let zone = Zone::of(&client.status(&name).await?);
    if follow {
        return follow_log(
            &client,
            name,
            from,
            &zone,
            shown.format == Some(Format::Json),
        )
        .await;
    }
    let entries = entries(&client, &name, from).await?;
    let row = |it: &LogEntry| {
        vec![
            it.index.into(),
            zone.cell(Some(it.time)),
            (&it.actor).into(),
            (&it.kind).into(),
            (&it.summary).into(),
        ]
    };
    let table = Table {
        rows: entries.iter().map(row).collect(),
        ..Table::new(&["index", "time", "actor", "kind", "summary"])
    };
    shown.any(|| table.to_text(), &entries, &table)
}

async fn follow_log(
    client: &Client,
    assembly: String,
    mut next: u64,
    zone: &Zone,
    as_json: bool,
) -> Result<()> {
    let mut events = client
        .draw()
        .watch_events(WatchEventsRequest {
            assembly,
            start_index: next,
        })
        .await?
        .into_inner();
    while let Some(entry) = events.message().await?.and_then(|event| event.entry) {
        next = entry.index + 1;
        match as_json {
            true => output::print(&(serde_json::to_string(&entry).unwrap_or_default() + "\n")),
            false => say(format!(
                "{}  {}  {}  {}",
                entry.index,
                zone.show(entry.time),
                entry.actor,
                entry.summary
            )),
        }?;
    }
    Err(Error::worded(
        Code::Unreachable,
        "the daemon has stopped",
        format!("when it is back, go on with --from {next}"),
    ))
}

pub async fn checkpoint(
    Checkpoint { name, key, output }: Checkpoint,
    client: Client,
) -> Result<()> {
    let answer = client
        .audit()
        .get_checkpoint(GetCheckpointRequest { assembly: name })
        .await?
        .into_inner();
    write_text(
        output.as_deref(),
        &if key {
            answer.verifier_key + "\n"
        } else {
            answer.checkpoint
        },
    )
}

pub async fn proof(
    Proof {
        name: assembly,
        entry,
        since,
        size,
    }: Proof,
    client: Client,
) -> Result<()> {
    let size = size.unwrap_or(0);
    output::print(&match entry {
        Some(index) => json(
            client
                .audit()
                .get_inclusion_proof(GetInclusionProofRequest {
                    assembly,
                    index,
                    log_size: size,
                })
                .await?
                .get_ref(),
        ),
        None => {
            let request = GetConsistencyProofRequest {
                assembly,
                old_size: since.unwrap_or(0),
                new_size: size,
            };
            json(
                client
                    .audit()
                    .get_consistency_proof(request)
                    .await?
                    .get_ref(),
            )
        }
    })
}

pub async fn groups(Groups { name, cycle, shown }: Groups, client: Client) -> Result<()> {
    let answer = client
        .audit()
        .get_plan_structure(GetPlanStructureRequest {
            assembly: name,
            cycle: cycle.number,
        })
        .await?
        .into_inner();
    let label = |link: &GroupRef| format!("{}/{}", link.level, link.group);
    let links = (1_u32..).zip(&answer.chains).flat_map(|(number, chain)| {
        chain
            .links
            .iter()
            .map(move |link| ((link.level, link.group), number))
    });
    let chains: std::collections::BTreeMap<_, _> = links.collect();
    let mut table = Table::new(&[
        "level", "seats", "group", "people", "sites", "radius", "inside", "chain", "centre",
    ]);
    for (level_number, level) in (1_u32..).zip(&answer.levels) {
        for (number, group) in (1_u32..).zip(&level.groups) {
            let people = group.mass as f64 / level.person_weight as f64;
            let mut row = vec![
                level_number.into(),
                level.seats.into(),
                number.into(),
                people.into(),
                group.sites.into(),
                group.radius.into(),
            ];
            row.extend([
                group.parent.as_ref().map(label).into(),
                chains.get(&(level_number, number)).copied().into(),
                (&group.centre).into(),
            ]);
            table.rows.push(row);
        }
    }
    let text = || {
        if table.rows.is_empty() {
            lines(["This method forms no groups."])
        } else {
            without_empty_columns(&table).to_text()
        }
    };
    shown.any(text, &answer, &table)
}

pub async fn save_bundle(
    client: &Client,
    assembly: &str,
    auditor: bool,
    path: &Path,
) -> Result<u64> {
    let pieces = client
        .audit()
        .export_bundle(ExportBundleRequest {
            assembly: assembly.into(),
            auditor,
        })
        .await?
        .into_inner();
    save(path, pieces.map(|piece| piece.map(|piece| piece.data))).await
}

pub async fn export(
    Export {
        name,
        auditor,
        output,
    }: Export,
    client: Client,
) -> Result<()> {
    let bytes = grouped(save_bundle(&client, &name, auditor, &output).await?);
    let kind = if auditor {
        "auditor's bundle, which shows unreleased seats,"
    } else {
        "public bundle"
    };
    output::note(&format!(
        "Wrote the {kind} to {} ({bytes} bytes).",
        output.display()
    ));
    Ok(())
}
