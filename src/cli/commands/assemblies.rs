//! Whole assemblies: `create`, `configure`, `list` and `publish`.

use std::path::PathBuf;

use super::Run;
use crate::api::proto::{CreateAssemblyRequest, SetPublishedRequest, UpdateSettingsRequest};
use crate::api::settings::to_wire;
use crate::cli::client::Connection;
use crate::cli::enum_words::enum_word;
use crate::cli::input::{read_replacement, read_settings};
use crate::cli::output::Destination;
use crate::cli::terminal::{say, warn};
use crate::error::Result;
use crate::files::output::Table;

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

/// Replace an assembly's settings, before or between cycles
#[derive(clap::Args)]
pub struct Configure {
    /// The settings, in TOML; `allot init` writes a first version
    #[arg(value_name = "ASSEMBLY.toml")]
    file: PathBuf,
    /// Before the first commitment: take settings that read other columns or bands, and empty the
    /// register for that
    #[arg(long)]
    empty_register: bool,
}

impl Run for Configure {
    async fn run(self, connection: &Connection) -> Result<()> {
        let request = UpdateSettingsRequest {
            settings: Some(to_wire(&read_replacement(&self.file)?)),
            empty_register: self.empty_register,
        };

        let client = connection.open().await?;
        let answer = client.enrollment().update_settings(request).await?;
        let status = answer.into_inner().status.unwrap_or_default();
        status.warnings().for_each(|warning| warn(warning));

        say(format!(
            "{} now has these settings. Next: {}.",
            status.name, status.next_step
        ))
    }
}

/// List the assemblies
#[derive(clap::Args)]
pub struct List {
    #[command(flatten)]
    destination: Destination,
}

impl Run for List {
    async fn run(self, connection: &Connection) -> Result<()> {
        let answer = connection.open().await?.assemblies().await?;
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
                settings.panel_sizes.len().into(),
            ]);
        }
        self.destination.write_table(&table)
    }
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
