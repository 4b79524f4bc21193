//! The flags of a public draw's first step, and what the organiser is told to do next.

use std::path::PathBuf;

use jiff::tz::TimeZone;

use crate::cli::terminal::lines;
use crate::cli::times;
use crate::convert::Convert;
use crate::daemon::beacon::BeaconOptions;
use crate::error::select::StepRefusal;
use crate::error::{Code, Error, Result};
use crate::ledger::drand;
use crate::limits;
use crate::numbering::Time;
use crate::verify::lottery::{PickBy, Record, SIDES, Terms};
use crate::wording::lottery::outcome;

const USUAL_SIDES: u32 = 6;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Means {
    /// Dice that are thrown in public
    Dice,
    /// A round of the drand beacon that has not come out yet
    Drand,
    /// A ticket's number, drawn in any fair way
    Ticket,
}

#[derive(clap::Args)]
#[command(next_help_heading = "A public draw, in two steps")]
pub struct Publicly {
    /// Pick nothing yet: write this record, and RECORD.commitment to publish
    #[arg(long, value_name = "RECORD", requires = "pick_by")]
    #[arg(conflicts_with_all = ["selected", "remaining", "alternates_file"])]
    pub commit: Option<PathBuf>,
    /// What `allot pick` will go by
    #[arg(long, value_name = "MEANS", requires = "commit")]
    pick_by: Option<Means>,
    /// How many sides the dice have [default: 6]
    #[arg(long, value_name = "N", requires = "commit")]
    #[arg(value_parser = clap::value_parser!(u32).range(i64::from(*SIDES.start())..=i64::from(*SIDES.end())))]
    sides: Option<u32>,
    /// When the drand round comes out, as 2027-03-01T18:00Z or "2 hours" [default: 10 minutes]
    #[arg(long, value_name = "TIME", requires = "commit")]
    due: Option<String>,
    /// The drand round, by its number
    #[arg(long, value_name = "N", requires = "commit", conflicts_with = "due")]
    round: Option<u64>,
    /// Where, when and by whom the pick is made. This text is public
    #[arg(long, value_name = "TEXT", requires = "commit", value_parser = parse_ceremony)]
    ceremony: Option<String>,
}

impl Publicly {
    pub fn commitment_path(&self) -> Option<PathBuf> {
        self.commit
            .as_ref()
            .map(|record| record.with_added_extension("commitment"))
    }

    /// The terms of a commitment that is made now.
    pub fn terms(&self, alternates: u32) -> Result<Terms> {
        let misplaced = |cause| {
            Error::worded(
                Code::InvalidArgument,
                cause,
                "leave it out, or change --pick-by",
            )
        };
        if self.sides.is_some() && self.pick_by != Some(Means::Dice) {
            return Err(misplaced("--sides is only for dice"));
        }
        if (self.due.is_some() || self.round.is_some()) && self.pick_by != Some(Means::Drand) {
            return Err(misplaced("--due or --round is only for drand"));
        }

        let time = times::now();
        let pick_by = match self.pick_by {
            None => PickBy::Local,
            Some(Means::Dice) => PickBy::Dice {
                sides: self.sides.unwrap_or(USUAL_SIDES),
            },
            Some(Means::Drand) => PickBy::Drand {
                round: self.round(time)?,
            },
            Some(Means::Ticket) => PickBy::Number,
        };
        Ok(Terms {
            time,
            pick_by,
            ceremony: self.ceremony.clone(),
            alternates,
        })
    }

    fn round(&self, now: Time) -> Result<u64> {
        let due = match &self.due {
            Some(text) => times::read(text, &TimeZone::system(), now)?,
            None => now.plus_seconds(BeaconOptions::default().delay.as_secs().to_i64()),
        };

        let round = self.round.unwrap_or_else(|| drand::round_from(due));
        let due = drand::time_of(round);
        if due <= now {
            return Err(StepRefusal::RoundNotAhead { round, due }.into());
        }
        Ok(round)
    }

    pub fn next_steps(&self, record: &Record) -> String {
        let Some((path, commitment)) = self.commit.as_ref().zip(self.commitment_path()) else {
            return String::new();
        };
        let value = match self.pick_by {
            Some(Means::Dice) => " --dice \"THROWS\"",
            Some(Means::Ticket) => " --ticket NUMBER",
            Some(Means::Drand) | None => "",
        };

        lines([
            String::new(),
            format!("Commitment: {}", record.fingerprint),
            outcome::rule(&record.commitment),
            format!(
                "1. Before then, publish {}, whose SHA-256 that is.",
                commitment.display()
            ),
            format!(
                "2. Keep {} private: it holds the volunteers' profiles.",
                path.display()
            ),
            format!("3. Run: allot pick {}{value}", path.display()),
        ])
    }
}

fn parse_ceremony(text: &str) -> Result<String, String> {
    if text.len() > limits::PUBLIC_TEXT_BYTES || text.contains(char::is_control) {
        return Err(format!(
            "use one line of at most {} bytes",
            limits::PUBLIC_TEXT_BYTES
        ));
    }
    Ok(text.into())
}
