//! Arguments that several commands take.

use clap::builder::{TypedValueParser, ValueParser, ValueParserFactory};

use super::client::Client;
use super::times;
use crate::api::proto::RandomnessChoice;
use crate::error::Result;
use crate::numbering::{CycleNumber, TermNumber, Time, WaveNumber};

/// Names one term of one assembly.
#[derive(clap::Args)]
pub struct WhichTerm {
    /// The assembly
    pub name: String,
    /// The term, from 1
    #[arg(long)]
    pub term: TermNumber,
    #[command(flatten)]
    pub cycle: WhichCycle,
}

/// Names a cycle, or by default the latest.
#[derive(Clone, Copy, Default, clap::Args)]
pub struct WhichCycle {
    /// The cycle, from 1 [default: the latest]
    #[arg(long = "cycle", value_name = "CYCLE")]
    number: Option<CycleNumber>,
}

impl WhichCycle {
    pub fn to_wire(self) -> u32 {
        self.number.map_or(0, |cycle| cycle.0)
    }
}

/// Names the public value that will decide a plan or a term.
#[derive(clap::Args)]
#[command(next_help_heading = "Public randomness")]
pub struct WhichRandomness {
    /// With entropy = "ceremony": the public event, and exactly how its outcome is written down.
    /// This text is public
    #[arg(long, value_name = "TEXT")]
    ceremony: Option<String>,
    /// When the value comes out, as 2027-03-01T18:00 or "2 hours": the ceremony's time, or that of
    /// the drand round
    #[arg(long, value_name = "TIME")]
    due: Option<String>,
}

impl WhichRandomness {
    /// Asks the daemon, since a time is read in the assembly's zone and by the daemon's clock.
    pub async fn to_wire(&self, client: &Client, assembly: &str) -> Result<RandomnessChoice> {
        let mut choice = RandomnessChoice {
            ceremony: self.ceremony.clone().unwrap_or_default(),
            due_time: None,
        };

        if let Some(text) = &self.due {
            let status = client.status(assembly).await?;
            let due = times::read(text, &times::zone_of(&status), Time(status.time))?;
            choice.due_time = Some(due.0);
        }
        Ok(choice)
    }
}

/// Lets arguments have these types. They are parsed as plain numbers, and the daemon checks them.
macro_rules! parse_as_numbers {
    ($($number:ty),*) => {
        $(impl ValueParserFactory for $number {
            type Parser = ValueParser;

            fn value_parser() -> ValueParser {
                ValueParser::new(clap::value_parser!(u32).map(Self))
            }
        })*
    };
}

parse_as_numbers!(CycleNumber, TermNumber, WaveNumber);
