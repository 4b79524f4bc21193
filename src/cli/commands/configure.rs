//! `configure`: new settings, perhaps together with a new extract of the register.

use std::path::{Path, PathBuf};

use super::Run;
use super::enroll::{WhoseIds, change_lines, read_register, upload};
use crate::api::proto::{EnrollMode, EnrollRequest, SettingsChange, UpdateSettingsRequest};
use crate::api::settings::to_wire;
use crate::assembly::settings::Settings;
use crate::cli::client::{Client, Connection};
use crate::cli::input::read_replacement;
use crate::cli::terminal::{say, warn};
use crate::error::Result;
use crate::files::ReadOptions;
use crate::numerals::{count, grouped};

/// Change an assembly's settings: between cycles, or between terms under rolling or volunteers
///
/// [retention] and the witnesses can change at any time. Earlier terms keep the settings of their
/// time.
#[derive(clap::Args)]
#[expect(clippy::struct_excessive_bools, reason = "each is a flag")]
pub struct Configure {
    /// The settings, in TOML; `allot init` writes a first version
    #[arg(value_name = "ASSEMBLY.toml")]
    file: PathBuf,
    /// Show what would change and who would be eligible, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Take this file in with them, as the whole register [default: read the stored one again]
    #[arg(long, value_name = "FILE", conflicts_with = "empty_register")]
    register: Option<PathBuf>,
    /// Do not ask, even if more than a fifth of the register leaves or changes
    #[arg(short, long, requires = "register")]
    yes: bool,
    /// Before the first commitment: empty the register, if they read other columns or bands
    #[arg(long)]
    empty_register: bool,
    /// Take settings that drop the witnesses, lower their quorum or need none of the present ones
    #[arg(long)]
    weaken_witnesses: bool,
    #[command(flatten)]
    similar_ids: WhoseIds,
    #[command(flatten)]
    reading: ReadOptions,
}

impl Run for Configure {
    async fn run(self, connection: &Connection) -> Result<()> {
        let settings = read_replacement(&self.file)?;
        let client = connection.open().await?;
        let before = client.status(&settings.name).await?;

        let lines = match &self.register {
            Some(register) => self.send_with(&client, &settings, register).await?,
            None => self.send(&client, &settings).await?,
        };
        if self.dry_run {
            say("Dry run: nothing was changed.")?;
            return lines.into_iter().try_for_each(say);
        }
        lines.into_iter().try_for_each(say)?;

        let status = client.status(&settings.name).await?;
        status.warnings().for_each(|warning| warn(warning));
        if !status.once_in_warning.is_empty() {
            warn(&status.once_in_warning);
        }
        say(format!(
            "{} now has these settings. Next: {}.",
            status.name, status.next_step
        ))?;

        let [old, new] = [before.settings, status.settings].map(|wire| wire?.retention);
        if settings.has_retention() && old != new {
            say(format!(
                "New retention periods take effect after a day. `allot due {}` shows what they \
                 erase.",
                status.name
            ))?;
        }
        Ok(())
    }
}

impl Configure {
    async fn send(&self, client: &Client, settings: &Settings) -> Result<Vec<String>> {
        let request = UpdateSettingsRequest {
            settings: Some(to_wire(settings)),
            empty_register: self.empty_register,
            weaken_witnesses: self.weaken_witnesses,
            dry_run: self.dry_run,
        };
        let answer = client.enrollment().update_settings(request).await?;
        let answer = answer.into_inner();

        answer.warnings.iter().for_each(|warning| warn(warning));
        Ok(answer.change.map(describe).unwrap_or_default())
    }

    async fn send_with(
        &self,
        client: &Client,
        settings: &Settings,
        register: &Path,
    ) -> Result<Vec<String>> {
        let file = read_register(client, register, settings, &self.reading).await?;
        let head = EnrollRequest {
            assembly: settings.name.clone(),
            mode: EnrollMode::Replace.into(),
            dry_run: self.dry_run,
            allow_large_removal: self.yes,
            weaken_witnesses: self.weaken_witnesses,
            similar_ids: self.similar_ids.to_wire().into(),
            settings: Some(to_wire(settings)),
            ..EnrollRequest::default()
        };
        let mut answer = upload(client, file, head).await?;

        let change = answer.settings_change.take();
        let mut lines = change.map(describe).unwrap_or_default();
        lines.extend(change_lines(
            &answer,
            EnrollMode::Replace,
            self.dry_run,
            ", ...",
        ));
        Ok(lines)
    }
}

fn describe(change: SettingsChange) -> Vec<String> {
    let mut lines: Vec<String> = change.changes.into_iter().map(|line| line + ".").collect();
    if lines.is_empty() {
        lines.push("The settings are the same as before.".into());
    }

    lines.push(format!(
        "Eligible for the next term: {}, against {} before; {} newly, and {} no longer.",
        count(change.eligible_after, "person", "people"),
        grouped(change.eligible_before),
        grouped(change.become_eligible),
        grouped(change.cease_to_be_eligible),
    ));
    lines
}
