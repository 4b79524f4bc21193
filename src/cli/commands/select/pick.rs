//! `pick`: the second step of a public draw.

use std::path::PathBuf;

use super::record_file::RecordFile;
use super::stopping::until_stopped;
use crate::cli::client::Connection;
use crate::cli::commands::Run;
use crate::cli::input::read_small_text;
use crate::cli::times;
use crate::daemon::beacon::BeaconOptions;
use crate::error::Result;
use crate::error::select::StepRefusal;
use crate::ledger::drand;
use crate::server::config::{drand_proxy, drand_relays};
use crate::verify::lottery::{PickBy, PickValue, Record};

/// Pick the ticket of a lottery that `select --commit` made, or show its panel again
#[derive(clap::Args)]
pub struct Pick {
    /// Every throw, in order, with spaces or commas between them
    #[arg(long, value_name = "THROWS", group = "value", value_parser = parse_throws)]
    dice: Option<Throws>,
    /// The number that was drawn
    #[arg(long, value_name = "NUMBER", group = "value")]
    ticket: Option<u32>,
    /// The drand round as a relay gave it, for a machine with no network
    #[arg(long, value_name = "FILE", group = "value")]
    drand_file: Option<PathBuf>,
    /// A drand relay to fetch the round from; repeatable [default: the public relays]
    #[arg(
        long,
        env = "ALLOT_DRAND_RELAYS",
        value_name = "URL",
        value_delimiter = ',',
        hide_env_values = true
    )]
    drand_relay: Vec<String>,
    /// An HTTP proxy through which to reach the relays
    #[arg(
        long,
        env = "ALLOT_DRAND_PROXY",
        value_name = "URL",
        hide_env_values = true
    )]
    drand_proxy: Option<String>,
    #[command(flatten)]
    file: Box<RecordFile>,
}

#[derive(Clone)]
struct Throws(Vec<u32>);

impl Run for Pick {
    const IS_OFFLINE: bool = true;

    async fn run(self, _: &Connection) -> Result<()> {
        until_stopped(move |_| self.file.advance(|record| self.pick(record))).await
    }
}

impl Pick {
    fn pick(&self, record: &mut Record) -> Result<()> {
        let given = self.given(record)?;
        if let Some(drawn) = &record.drawn
            && given.as_ref().is_none_or(|value| *value == drawn.value)
        {
            return Ok(());
        }

        let value = match given {
            Some(value) => value,
            None => PickValue::Drand(self.fetch(round_of(record)?)?),
        };
        record.pick(value, times::now())
    }

    fn given(&self, record: &Record) -> Result<Option<PickValue>> {
        if let Some(path) = &self.drand_file {
            let signature = drand::signature_in(&read_small_text(path)?, round_of(record)?)?;
            return Ok(Some(PickValue::Drand(signature)));
        }
        let dice = self
            .dice
            .clone()
            .map(|Throws(faces)| PickValue::Dice(faces));
        Ok(dice.or(self.ticket.map(PickValue::Number)))
    }

    fn fetch(&self, round: u64) -> Result<String> {
        let due = drand::time_of(round);
        if times::now() < due {
            return Err(StepRefusal::RoundNotDue { round, due }.into());
        }

        let mut beacon = BeaconOptions::default();
        if !self.drand_relay.is_empty() {
            beacon.relays = drand_relays(&self.drand_relay)?;
        }
        if let Some(url) = &self.drand_proxy {
            beacon.proxy = drand_proxy(url)?;
        }

        let chain = drand::CHAIN;
        let cure = format!(
            "try again, or fetch /{chain}/public/{round} elsewhere and give it with --drand-file"
        );
        beacon.fetch(round).map_err(|error| error.with_cure(cure))
    }
}

fn round_of(record: &Record) -> Result<u64> {
    match record.commitment.terms.pick_by {
        PickBy::Drand { round } => Ok(round),
        PickBy::Local | PickBy::Dice { .. } | PickBy::Number => {
            Err(StepRefusal::Awaits(record.commitment.awaited()).into())
        }
    }
}

fn parse_throws(text: &str) -> Result<Throws, &'static str> {
    let throws = text.split([' ', ',']).filter(|throw| !throw.is_empty());
    let faces: Result<_, _> = throws.map(str::parse).collect();
    faces
        .map(Throws)
        .map_err(|_| "use numbers, such as \"4 1 6 2\"")
}
