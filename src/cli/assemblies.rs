//! `create`, `configure`, `list` and `publish`.

use std::path::PathBuf;

use super::client::{Client, Connection};
use super::common::{Shown, enum_word, say};
use crate::api::proto::{
    CreateAssemblyRequest, ListAssembliesRequest, SetPublishedRequest, UpdateSettingsRequest,
};
use crate::api::settings::to_wire;
use crate::error::Result;
use crate::files::output::{self, Table};
use crate::files::settings;

#[derive(clap::Args)]
pub struct SettingsFile {
    /// The settings, in TOML; `allot init` writes a first version
    #[arg(value_name = "ASSEMBLY.toml")]
    file: PathBuf,
}

#[derive(clap::Args)]
pub struct Configure {
    #[command(flatten)]
    settings: SettingsFile,
    /// Before the first commitment: take settings that read other columns or bands, and empty the register for that
    #[arg(long)]
    empty_register: bool,
}

#[derive(clap::Args)]
pub struct Publish {
    /// The assembly
    name: String,
    /// Close it again
    #[arg(long)]
    off: bool,
}

pub async fn create(args: SettingsFile, connection: &Connection) -> Result<()> {
    let request = CreateAssemblyRequest {
        settings: Some(to_wire(&settings::read(crate::cli::input::open(
            &args.file,
        )?)?)),
    };
    let status = connection
        .open()
        .await?
        .enrollment()
        .create_assembly(request)
        .await?
        .into_inner()
        .status
        .unwrap_or_default();
    say(format!(
        "Created {}. Publish its key, so that anybody can check who signs its log:",
        status.name
    ))?;
    say(format!("  {}", status.verifier_key))?;
    say(format!("Next: {}.", status.next_step))
}

pub async fn configure(args: Configure, connection: &Connection) -> Result<()> {
    let request = UpdateSettingsRequest {
        settings: Some(to_wire(&settings::read(crate::cli::input::open(
            &args.settings.file,
        )?)?)),
        empty_register: args.empty_register,
    };
    let status = connection
        .open()
        .await?
        .enrollment()
        .update_settings(request)
        .await?
        .into_inner()
        .status
        .unwrap_or_default();
    say(format!(
        "{} now has these settings. Next: {}.",
        status.name, status.next_step
    ))
}

pub async fn list(shown: Shown, client: Client) -> Result<()> {
    let answer = client
        .enrollment()
        .list_assemblies(ListAssembliesRequest {})
        .await?
        .into_inner();
    answer
        .unavailable
        .iter()
        .for_each(|(name, cause)| output::warn(&format!("{name} cannot be opened: {cause}")));
    let mut table = Table::new(&["name", "stage", "people", "cycle", "released", "terms"]);
    for status in answer.assemblies {
        let (stage, terms) = (
            enum_word(status.stage().as_str_name(), "STAGE_"),
            status.settings.map_or(0, |it| it.panel_sizes.len()),
        );
        table.rows.push(vec![
            status.name.into(),
            stage.into(),
            status.people.into(),
            status.cycle.into(),
            status.terms_released.into(),
            terms.into(),
        ]);
    }
    shown.table(&table)
}

pub async fn publish(Publish { name, off }: Publish, client: Client) -> Result<()> {
    client
        .admin()
        .set_published(SetPublishedRequest {
            assembly: name.clone(),
            published: !off,
        })
        .await?;
    say(if off {
        format!("{name} needs a token again.")
    } else {
        format!(
            "The log, checkpoints, public bundle and totals of {name} are open without a token."
        )
    })
}
