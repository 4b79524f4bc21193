//! Whole assemblies: `create`, `list`, `publish` and `delete`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use jiff::tz::TimeZone;

use super::Run;
use crate::api::proto::{
    CreateAssemblyRequest, DeleteAssemblyRequest, DeletedAssembly, SetPublishedRequest,
};
use crate::api::settings::to_wire;
use crate::cli::client::Connection;
use crate::cli::enum_words::enum_word;
use crate::cli::input::read_settings;
use crate::cli::output::Destination;
use crate::cli::terminal::{lines, note, print, say, warn};
use crate::cli::times;
use crate::error::Result;
use crate::files::output::{Table, printable};
use crate::numbering::Time;

/// Create an assembly from a settings file
#[derive(clap::Args)]
pub struct Create {
    /// The settings, in TOML; `allot init` writes a first version
    #[arg(value_name = "ASSEMBLY.toml")]
    file: PathBuf,
}

impl Run for Create {
    async fn run(self, connection: &Connection) -> Result<()> {
        let request = CreateAssemblyRequest {
            settings: Some(to_wire(&read_settings(&self.file)?)),
        };

        let client = connection.open().await?;
        let answer = client.enrollment().create_assembly(request).await?;
        let status = answer.into_inner().status.unwrap_or_default();
        status.warnings().for_each(|warning| warn(warning));

        say(format!(
            "Created {}. Publish its key, so that anybody can check who signs its log:",
            status.name
        ))?;
        say(format!("  {}", status.verifier_key))?;
        say(format!("Next: {}.", status.next_step))
    }
}

/// List the assemblies
#[derive(clap::Args)]
pub struct List {
    /// List those that were deleted, with their keys and last checkpoints
    #[arg(long)]
    deleted: bool,
    #[command(flatten)]
    destination: Destination,
}

impl Run for List {
    async fn run(self, connection: &Connection) -> Result<()> {
        let answer = connection.open().await?.assemblies().await?;
        if self.deleted {
            return self.write_deleted(&answer.deleted);
        }

        for deleted in &answer.deleted {
            note(&printable(&deletion_line(deleted)));
        }
        for (name, cause) in &answer.unavailable {
            warn(&format!("{name} cannot be opened: {cause}"));
        }

        let mut table = Table::new(&["name", "stage", "people", "cycle", "released", "terms"]);
        for status in answer.assemblies {
            let stage = enum_word(status.stage().as_str_name(), "STAGE_");
            let settings = status.settings.unwrap_or_default();
            table.rows.push(vec![
                status.name.into(),
                stage.into(),
                status.people.into(),
                status.cycle.into(),
                status.terms_released.into(),
                (!settings.endless)
                    .then_some(settings.panel_sizes.len())
                    .into(),
            ]);
        }
        self.destination.write_table(&table)
    }
}

impl List {
    fn write_deleted(&self, all: &[DeletedAssembly]) -> Result<()> {
        if self.destination.is_for_people() {
            let records: Vec<String> = all.iter().map(deletion_record).collect();
            return self.destination.write_text(&records.join("\n"));
        }

        let mut table = Table::new(&["name", "deleted", "by", "reason", "key", "checkpoint"]);
        for deleted in all.iter().cloned() {
            table.rows.push(vec![
                deleted.name.into(),
                times::show(Time(deleted.delete_time), &TimeZone::UTC).into(),
                deleted.actor.into(),
                deleted.reason.into(),
                deleted.verifier_key.into(),
                deleted.checkpoint.into(),
            ]);
        }
        self.destination.write_table(&table)
    }
}

fn deletion_line(deleted: &DeletedAssembly) -> String {
    let name = &deleted.name;
    let time = times::show(Time(deleted.delete_time), &TimeZone::UTC);
    if deleted.actor.is_empty() {
        return format!("{name} was deleted on {time}. The record of that is damaged.");
    }

    format!(
        "{name} was deleted on {time} by {}. Reason given: {}",
        deleted.actor, deleted.reason
    )
}

fn deletion_record(deleted: &DeletedAssembly) -> String {
    let or_lost = |text: &str| {
        if text.is_empty() {
            "lost to damage"
        } else {
            text
        }
        .to_owned()
    };

    let head = lines([
        deletion_line(deleted),
        format!("Key: {}", or_lost(&deleted.verifier_key)),
        "Last checkpoint:".into(),
    ]);
    head + &lines(or_lost(&deleted.checkpoint).lines())
}

/// Open an assembly's checkpoints, public bundle and totals to everybody
#[derive(clap::Args)]
pub struct Publish {
    /// The assembly
    name: String,
    /// Close it again
    #[arg(long)]
    off: bool,
}

impl Run for Publish {
    async fn run(self, connection: &Connection) -> Result<()> {
        let Self { name, off } = self;
        let client = connection.open().await?;

        let request = SetPublishedRequest {
            assembly: name.clone(),
            published: !off,
        };
        client.admin().set_published(request).await?;

        if off {
            say(format!("{name} needs a token again."))
        } else {
            say(format!(
                "The log, checkpoints, public bundle and totals of {name} are open without a token."
            ))
        }
    }
}

/// Delete a whole assembly for good; its last checkpoint and the fact stay on record
#[derive(clap::Args)]
pub struct Delete {
    /// The assembly
    name: String,
    /// Why. It stays on record, so name nobody
    #[arg(long, value_name = "TEXT")]
    reason: String,
    /// The assembly's name once more [default: ask on the terminal]
    #[arg(long, value_name = "NAME")]
    confirm: Option<String>,
}

impl Run for Delete {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let request = DeleteAssemblyRequest {
            confirm_name: self.confirm.unwrap_or_else(|| ask_for_name(&self.name)),
            assembly: self.name,
            reason: self.reason,
        };
        let answer = client.admin().delete_assembly(request).await?.into_inner();

        print(&deletion_record(&answer.deleted.unwrap_or_default()))?;
        say("Older backups and exported files still hold it.")
    }
}

/// Empty if there is no terminal to ask on, which the daemon then refuses.
fn ask_for_name(name: &str) -> String {
    if !io::stdin().is_terminal() {
        return String::new();
    }
    note(&printable(&format!(
        "This destroys the register, the log and the keys of {name}. Its draws can then be \
         verified only from bundles that were exported before. Type its name to go on:"
    )));

    let mut answer = String::new();
    match io::stdin().read_line(&mut answer) {
        Ok(_) => answer.trim().to_owned(),
        Err(_) => String::new(),
    }
}
