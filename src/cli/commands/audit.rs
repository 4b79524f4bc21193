//! For auditors: `checkpoint`, `proof`, `groups` and `export`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::ArgGroup;

use super::Run;
use crate::api::proto::{
    ExportBundleRequest, GetConsistencyProofRequest, GetInclusionProofRequest,
    GetPlanStructureRequest, GetPlanStructureResponse,
};
use crate::cli::arguments::WhichCycle;
use crate::cli::client::Connection;
use crate::cli::download::save_bundle;
use crate::cli::output::{Destination, json, write_text};
use crate::cli::terminal::{lines, note, print};
use crate::convert::Convert;
use crate::error::Result;
use crate::files::output::{Cell, Table};
use crate::numerals::grouped;

/// Print the latest signed checkpoint, for publishing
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

impl Run for Checkpoint {
    async fn run(self, connection: &Connection) -> Result<()> {
        let answer = connection.open().await?.checkpoint(&self.name).await?;

        let text = if self.key {
            answer.verifier_key + "\n"
        } else {
            answer.checkpoint
        };
        write_text(self.output.as_deref(), &text)
    }
}

/// Print an inclusion or consistency proof
#[derive(clap::Args)]
#[command(group = ArgGroup::new("what").args(["entry", "since"]).required(true))]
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

impl Run for Proof {
    async fn run(self, connection: &Connection) -> Result<()> {
        let mut audit = connection.open().await?.audit();
        let log_size = self.size.unwrap_or(0);

        let proof = if let Some(index) = self.entry {
            let request = GetInclusionProofRequest {
                assembly: self.name,
                index,
                log_size,
            };
            json(audit.get_inclusion_proof(request).await?.get_ref())
        } else {
            let request = GetConsistencyProofRequest {
                assembly: self.name,
                old_size: self.since.unwrap_or(0),
                new_size: log_size,
            };
            json(audit.get_consistency_proof(request).await?.get_ref())
        };
        print(&proof)
    }
}

/// Show an auditor the groups, hierarchy or chains behind a plan
#[derive(clap::Args)]
pub struct Groups {
    /// The assembly
    name: String,
    #[command(flatten)]
    cycle: WhichCycle,
    #[command(flatten)]
    destination: Destination,
}

impl Run for Groups {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let request = GetPlanStructureRequest {
            assembly: self.name,
            cycle: self.cycle.to_wire(),
            ..Default::default()
        };
        let answer = client.audit().get_plan_structure(request).await?;
        let structure = answer.into_inner();

        let table = group_table(&structure);
        let text = || {
            if table.rows.is_empty() {
                lines(["This method forms no groups."])
            } else {
                table.without_empty_columns().to_text()
            }
        };
        self.destination.write(text, &structure, &table)
    }
}

/// Levels, groups and chains are all numbered from 1.
fn group_table(structure: &GetPlanStructureResponse) -> Table {
    let mut chain_of_group = BTreeMap::new();
    for (chain_number, chain) in (1_u32..).zip(&structure.chains) {
        for link in &chain.links {
            chain_of_group.insert((link.level, link.group), chain_number);
        }
    }

    let mut table = Table::new(&[
        "level", "seats", "group", "people", "sites", "radius", "inside", "chain", "centre",
    ]);
    for (level_number, level) in (1_u32..).zip(&structure.levels) {
        for (group_number, group) in (1_u32..).zip(&level.groups) {
            let people = group.mass.to_f64() / level.person_weight.to_f64();
            let parent = group.parent.as_ref();
            let inside = parent.map(|parent| format!("{}/{}", parent.level, parent.group));
            let chain = chain_of_group.get(&(level_number, group_number));

            table.rows.push(vec![
                level_number.into(),
                level.seats.into(),
                group_number.into(),
                people.into(),
                group.sites.into(),
                group.radius.into(),
                inside.into(),
                chain.copied().into(),
                Cell::from(&group.centre),
            ]);
        }
    }
    table
}

/// Save a public or an auditor's bundle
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

impl Run for Export {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let request = ExportBundleRequest {
            assembly: self.name,
            auditor: self.auditor,
        };
        let bytes = save_bundle(&client, request, &self.output).await?;

        let kind = if self.auditor {
            "auditor's bundle, which shows unreleased seats,"
        } else {
            "public bundle"
        };
        note(&format!(
            "Wrote the {kind} to {} ({} bytes).",
            self.output.display(),
            grouped(bytes)
        ));
        Ok(())
    }
}
