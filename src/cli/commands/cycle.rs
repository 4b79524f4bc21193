//! The steps of the protocol: `commit`, `announce`, `randomness`, `renew` and `abandon`.

use std::path::PathBuf;

use clap::ArgGroup;

use super::Run;
use crate::api::proto::submit_randomness_request::Value;
use crate::api::proto::{
    self, AbandonRequest, AnnounceTermRequest, CommitRequest, RenewRequest, Stage, Status,
    SubmitRandomnessRequest, TermState, TermStatus,
};
use crate::api::settings::{from_wire, to_wire};
use crate::assembly::settings::Settings;
use crate::assembly::timeline::first_date;
use crate::cli::arguments::WhichRandomness;
use crate::cli::client::{Client, Connection};
use crate::cli::early_end;
use crate::cli::input::{read_replacement, read_small_text};
use crate::cli::progress::with_progress;
use crate::cli::terminal::{ask, say, warn};
use crate::error::{Code, Error, Result};
use crate::numbering::{TermNumber, Time};
use crate::setup::check::late_start;
use crate::wording;

/// Commit to a cycle, and seal its plan if it has one
#[derive(clap::Args)]
pub struct Commit {
    /// The assembly
    name: String,
    #[command(flatten)]
    randomness: WhichRandomness,
}

impl Run for Commit {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let before = client.status(&self.name).await?;
        if matches!(before.stage(), Stage::Draft | Stage::Abandoned) {
            let cure = "mend `first` in the settings, and run `allot configure`";
            confirm_late_start(&before.late_start, cure)?;
        }

        let request = CommitRequest {
            assembly: self.name.clone(),
            randomness: Some(confirmed(&self.randomness, &client, &self.name).await?),
        };
        let answer = with_progress(&client, &self.name, client.draw().commit(request)).await?;

        let status = answer.into_inner().status.unwrap_or_default();
        tell(&status, "Committed.", &plan_is_sealed(&status))
    }
}

/// The choice, after asking about a ceremony that witnesses could not date. Without a terminal, it
/// only warns.
async fn confirmed(
    randomness: &WhichRandomness,
    client: &Client,
    assembly: &str,
) -> Result<proto::RandomnessChoice> {
    let choice = randomness.to_wire(client, assembly).await?;
    if choice.ceremony.is_empty() || choice.due_time.is_some() {
        return Ok(choice);
    }

    let status = client.status(assembly).await?;
    if status.has_witness_quorum() && status.awaited.is_none() {
        let warning = wording::witnesses::NO_DUE_TIME;
        warn(warning);

        if ask("Go on all the same?") == Some(false) {
            let cure = "give the ceremony's time with --due";
            return Err(Error::worded(Code::NeedsConfirmation, warning, cure));
        }
    }
    Ok(choice)
}

/// Asks before a commitment if there is a `warning`, because a mistyped year in the schedule can
/// afterwards be mended only by abandoning the cycle in public. Without a terminal, it only warns.
fn confirm_late_start(warning: &str, cure: &str) -> Result<()> {
    if warning.is_empty() {
        return Ok(());
    }
    warn(warning);

    if ask("Commit all the same?") == Some(false) {
        return Err(Error::worded(Code::NeedsConfirmation, warning, cure));
    }
    Ok(())
}

/// Fix the register for a term and name the public value that will decide it
#[derive(clap::Args)]
pub struct Announce {
    /// The assembly
    name: String,
    /// The term, from 1
    #[arg(long)]
    term: TermNumber,
    #[command(flatten)]
    randomness: WhichRandomness,
}

impl Run for Announce {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let request = AnnounceTermRequest {
            assembly: self.name.clone(),
            term: self.term.0,
            randomness: Some(confirmed(&self.randomness, &client, &self.name).await?),
        };
        let answer = client.draw().announce_term(request).await?;

        let status = answer.into_inner().status.unwrap_or_default();
        let outcome = term_is_released(&self.name, self.term);
        tell(&status, "Announced.", &outcome)
    }
}

/// Enter a ceremony's outcome, or a drand round from a file
#[derive(clap::Args)]
#[command(group = ArgGroup::new("value").args(["outcome", "drand_file"]).required(true))]
pub struct Randomness {
    /// The assembly
    name: String,
    /// The ceremony's outcome, written as its description says. It can be entered only once
    #[arg(long, value_name = "TEXT")]
    outcome: Option<String>,
    /// The awaited round as a drand relay serves it, for a daemon without internet
    #[arg(long, value_name = "FILE")]
    drand_file: Option<PathBuf>,
}

impl Run for Randomness {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let value = match self.drand_file {
            Some(path) => Some(Value::DrandRoundJson(read_small_text(&path)?)),
            None => self.outcome.map(Value::CeremonyOutcome),
        };
        let request = SubmitRandomnessRequest {
            assembly: self.name.clone(),
            value,
        };
        let mut draw = client.draw();
        let answer = with_progress(&client, &self.name, draw.submit_randomness(request)).await?;

        let status = answer.into_inner().status.unwrap_or_default();
        let mut terms = status.terms.iter();
        let recruiting = terms.find(|term| term.state() == TermState::Recruiting);

        let outcome = match (recruiting, TermNumber::from_wire(status.terms_released)) {
            (Some(term), _) => letters_are_drawn(&self.name, term),
            (None, Some(term)) => term_is_released(&self.name, term),
            (None, None) => plan_is_sealed(&status),
        };
        tell(&status, "Entered.", &outcome)
    }
}

/// Commit to the next cycle, from today's register
#[derive(clap::Args)]
pub struct Renew {
    /// The assembly
    name: String,
    /// New settings for this and later cycles
    #[arg(long, value_name = "FILE")]
    settings: Option<PathBuf>,
    /// Pass over whoever served in this many cycles before [default: the setting cooling_off]
    #[arg(long, value_name = "CYCLES")]
    cooling_off: Option<u32>,
    /// Take settings that drop the witnesses, lower their quorum or need none of the present ones
    #[arg(long, requires = "settings")]
    weaken_witnesses: bool,
    #[command(flatten)]
    randomness: WhichRandomness,
}

impl Run for Renew {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let settings = self.settings.as_deref().map(read_replacement).transpose()?;

        let before = client.status(&self.name).await?;
        if matches!(before.stage(), Stage::Complete | Stage::Abandoned) {
            let cure = "give the settings a later `first`, and pass them with --settings";
            confirm_late_start(&late_start_of_renewal(&before, settings.as_ref())?, cure)?;
        }

        let request = RenewRequest {
            assembly: self.name.clone(),
            randomness: Some(confirmed(&self.randomness, &client, &self.name).await?),
            settings: settings.as_ref().map(to_wire),
            cooling_off: self.cooling_off,
            weaken_witnesses: self.weaken_witnesses,
        };
        let answer = with_progress(&client, &self.name, client.draw().renew(request)).await?;

        early_end::warn_of(&answer.get_ref().warning);
        let status = answer.into_inner().status.unwrap_or_default();
        for warning in &status.schedule_warnings {
            warn(warning);
        }
        if status.cycle == before.cycle {
            return tell(
                &status,
                "Changed.",
                "The new settings hold from the next term.",
            );
        }
        tell(&status, "Committed.", &plan_is_sealed(&status))
    }
}

/// The warning that the status would hold under these settings, or an empty text.
fn late_start_of_renewal(status: &Status, settings: Option<&Settings>) -> Result<String> {
    let stored = from_wire(status.settings.clone())?;

    // With the same first date, the calendar goes on from where the daemon has it.
    let Some(settings) = settings.filter(|new| first_date(new) != first_date(&stored)) else {
        return Ok(status.late_start.clone());
    };

    let late = late_start(settings, Time(status.time));
    let warning = late.map(|late| wording::schedule::late_start(&status.name, &late));
    Ok(warning.unwrap_or_default())
}

/// Give up the cycle or an announcement, with a public reason
#[derive(clap::Args)]
pub struct Abandon {
    /// The assembly
    name: String,
    /// Why. It shows in every report for ever, so name nobody
    #[arg(long, value_name = "TEXT")]
    reason: String,
    /// Give up only the pending announcement, and keep the cycle
    #[arg(long)]
    announcement: bool,
}

impl Run for Abandon {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let has_warned = !self.announcement && early_end::confirm(&client, &self.name).await?;

        let request = AbandonRequest {
            assembly: self.name,
            reason: self.reason,
            announcement_only: self.announcement,
        };
        let answer = client.draw().abandon(request).await?;

        if !has_warned {
            early_end::warn_of(&answer.get_ref().warning);
        }
        let status = answer.into_inner().status.unwrap_or_default();
        let outcome = "Abandoned. Released panels stand, and every report shows the reason.";
        tell(&status, "Abandoned.", outcome)
    }
}

/// Says what came of a step, and what comes next. While a public value is awaited there is no
/// `outcome` yet, so it says only which `step` was taken.
fn tell(status: &Status, step: &str, outcome: &str) -> Result<()> {
    if !status.once_in_warning.is_empty() {
        warn(&status.once_in_warning);
    }

    if status.awaited.is_some() && status.has_witness_quorum() {
        say(step)?;
    } else if status.awaited.is_some() {
        say(format!(
            "{step} Publish `allot checkpoint {}` before the value comes out.",
            status.name
        ))?;
    } else {
        say(outcome)?;
    }
    say(format!("Next: {}.", status.next_step))
}

fn plan_is_sealed(status: &Status) -> String {
    let sequel = match status.settings.as_ref().map(proto::Settings::method) {
        Some(proto::Method::Volunteers) => "its terms will be drawn from volunteers",
        Some(proto::Method::Rolling) => "its reservoir is sealed",
        Some(_) | None => "its plan is sealed",
    };

    format!(
        "Cycle {} of {} is committed, and {sequel}.",
        status.cycle, status.name
    )
}

fn letters_are_drawn(assembly: &str, term: &TermStatus) -> String {
    let mailing = term.recruitment.map_or(1, |current| current.mailings);
    format!(
        "The letters are drawn: `allot mail {assembly} --term {} --mailing {mailing}` writes their \
         table.",
        term.term
    )
}

fn term_is_released(assembly: &str, term: TermNumber) -> String {
    format!("Term {term} is released: `allot draw {assembly} --term {term}` shows the panel.")
}
