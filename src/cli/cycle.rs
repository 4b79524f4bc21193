//! The steps of the protocol: `commit`, `announce`, `randomness`, `renew` and `abandon`.

use std::path::PathBuf;

use super::bar::Bar;
use super::client::Client;
use super::common::{Zone, ask, read_small_text, say};
use crate::api::proto::submit_randomness_request::Value;
use crate::api::proto::*;
use crate::api::settings::to_wire;
use crate::error::{Code, Error, Result};
use crate::files::{output, settings};

#[derive(clap::Args)]
#[command(next_help_heading = "Public randomness")]
pub struct Choice {
    /// With entropy = "ceremony": the public event, and exactly how its outcome is written down. This text is public
    #[arg(long, value_name = "TEXT")]
    ceremony: Option<String>,
    /// When the value comes out, as 2027-03-01T18:00 or "2 hours": the ceremony's time, or that of the drand round
    #[arg(long, value_name = "TIME")]
    due: Option<String>,
}

#[derive(clap::Args)]
pub struct Commit {
    /// The assembly
    name: String,
    #[command(flatten)]
    choice: Choice,
}

#[derive(clap::Args)]
pub struct Announce {
    /// The assembly
    name: String,
    /// The term, from 1
    #[arg(long)]
    term: u32,
    #[command(flatten)]
    choice: Choice,
}

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("value").args(["outcome", "drand_file"]).required(true))]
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
    #[command(flatten)]
    choice: Choice,
}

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

impl Choice {
    pub async fn to_wire(&self, client: &Client, name: &str) -> Result<Option<RandomnessChoice>> {
        let due_time = match &self.due {
            Some(text) => client
                .status(name)
                .await
                .and_then(|status| Zone::of(&status).read(text, status.time))
                .map(Some)?,
            None => None,
        };
        Ok(Some(RandomnessChoice {
            ceremony: self.ceremony.clone().unwrap_or_default(),
            due_time,
        }))
    }
}

/// Says what was done, or that a public value is awaited, and what comes next.
fn tell(status: Option<Status>, waiting: &str, done: impl FnOnce(&Status) -> String) -> Result<()> {
    let status = status.unwrap_or_default();
    match status.awaited {
        Some(_) => say(format!(
            "{waiting} Publish `allot checkpoint {}` before the value comes out.",
            status.name
        )),
        None => say(done(&status)),
    }?;
    say(format!("Next: {}.", status.next_step))
}

fn sealed(status: &Status) -> String {
    format!(
        "Cycle {} of {} is committed, and its plan is sealed.",
        status.cycle, status.name
    )
}

/// A mistyped year in the schedule would spend the whole cycle in seconds.
async fn mind_overdue_terms(client: &Client, name: &str) -> Result<()> {
    let status = client.status(name).await?;
    let overdue = status
        .terms
        .iter()
        .filter(|term| term.state() == TermState::Overdue)
        .count();
    if status.stage() != Stage::Draft || overdue < 2 {
        return Ok(());
    }
    let warning =
        format!("by the schedule, {overdue} terms are already due, and will be drawn at once");
    output::warn(&warning);
    if ask("Commit all the same?") == Some(false) {
        Err(Error::worded(
            Code::NeedsConfirmation,
            warning,
            "mend `first` in the settings, and run `allot configure`",
        ))
    } else {
        Ok(())
    }
}

pub async fn commit(Commit { name, choice }: Commit, client: Client) -> Result<()> {
    mind_overdue_terms(&client, &name).await?;
    let request = CommitRequest {
        assembly: name.clone(),
        randomness: choice.to_wire(&client, &name).await?,
    };
    tell(
        Bar::during(&client, &name, client.draw().commit(request))
            .await?
            .into_inner()
            .status,
        "Committed.",
        sealed,
    )
}

pub async fn renew(
    Renew {
        name,
        settings,
        cooling_off,
        choice,
    }: Renew,
    client: Client,
) -> Result<()> {
    let settings = settings
        .map(|path| settings::read(crate::cli::input::open(&path)?))
        .transpose()?
        .as_ref()
        .map(to_wire);
    let request = RenewRequest {
        assembly: name.clone(),
        randomness: choice.to_wire(&client, &name).await?,
        settings,
        cooling_off,
    };
    tell(
        Bar::during(&client, &name, client.draw().renew(request))
            .await?
            .into_inner()
            .status,
        "Committed.",
        sealed,
    )
}

pub async fn announce(Announce { name, term, choice }: Announce, client: Client) -> Result<()> {
    let request = AnnounceTermRequest {
        assembly: name.clone(),
        term,
        randomness: choice.to_wire(&client, &name).await?,
    };
    tell(
        client
            .draw()
            .announce_term(request)
            .await?
            .into_inner()
            .status,
        "Announced.",
        |_| released(&name, term),
    )
}

fn released(name: &str, term: u32) -> String {
    format!("Term {term} is released: `allot draw {name} --term {term}` shows the panel.")
}

pub async fn randomness(
    Randomness {
        name,
        outcome,
        drand_file,
    }: Randomness,
    client: Client,
) -> Result<()> {
    let round = drand_file.map(|path| read_small_text(&path)).transpose()?;
    let request = SubmitRandomnessRequest {
        assembly: name.clone(),
        value: outcome
            .map(Value::CeremonyOutcome)
            .or(round.map(Value::DrandRoundJson)),
    };
    let status = Bar::during(&client, &name, client.draw().submit_randomness(request))
        .await?
        .into_inner()
        .status;
    tell(status, "Entered.", |status| {
        if status.terms_released == 0 {
            sealed(status)
        } else {
            released(&name, status.terms_released)
        }
    })
}

pub async fn abandon(
    Abandon {
        name,
        reason,
        announcement,
    }: Abandon,
    client: Client,
) -> Result<()> {
    let answer = client
        .draw()
        .abandon(AbandonRequest {
            assembly: name,
            reason,
            announcement_only: announcement,
        })
        .await?;
    tell(answer.into_inner().status, "Abandoned.", |_| {
        "Abandoned. Released panels stand, and every report shows the reason.".into()
    })
}
