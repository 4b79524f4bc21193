//! Filling seats: `invite`, `letters`, `reply`, `replies`, `close-wave` and `substitute`.

use std::path::PathBuf;

use clap::ArgGroup;

use super::Run;
use crate::api::people::reply_to_wire;
use crate::api::proto::open_wave_request::Size;
use crate::api::proto::substitute_request::Leaver;
use crate::api::proto::{
    CloseWaveRequest, DepartureReason, OpenWaveRequest, PersonReply, RecordRepliesRequest,
    SubstituteRequest,
};
use crate::assembly::reply;
use crate::cli::arguments::{WhichCycle, WhichTerm};
use crate::cli::client::{Client, Connection};
use crate::cli::input;
use crate::cli::output::Destination;
use crate::cli::terminal::{note, say};
use crate::convert::Convert;
use crate::error::Result;
use crate::files::{ReadOptions, replies};
use crate::letters::{Pseudonyms, mail_merge_table, member_table};
use crate::numbering::{TermNumber, WaveNumber};
use crate::numerals::count;

/// Open a wave of invitations and write its mail-merge table
#[derive(clap::Args)]
#[command(group = ArgGroup::new("size").args(["acceptance", "letters_per_seat"]).required(true))]
pub struct Invite {
    #[command(flatten)]
    which: WhichTerm,
    /// How many of those invited you expect to accept, as 10% or 0.1. The wave then fills about
    /// nine seats in ten
    #[arg(long, value_name = "RATE", value_parser = parse_rate)]
    acceptance: Option<f64>,
    /// Or say how many letters go out for each vacant seat
    #[arg(long, value_name = "LETTERS")]
    letters_per_seat: Option<u32>,
    #[command(flatten)]
    destination: Destination,
}

impl Run for Invite {
    async fn run(self, connection: &Connection) -> Result<()> {
        let WhichTerm { name, term, cycle } = &self.which;
        let client = connection.open().await?;

        let size = match self.acceptance {
            Some(rate) => Some(Size::AcceptanceRate(rate)),
            None => self.letters_per_seat.map(Size::LettersPerSeat),
        };
        let request = OpenWaveRequest {
            assembly: name.clone(),
            term: term.0,
            cycle: cycle.to_wire(),
            size,
        };
        let opened = client.draw().open_wave(request).await?.into_inner();

        let wave = WaveNumber(opened.wave);
        let letters = count(opened.letters, "letter", "letters");
        let seats = count(opened.vacant_seats, "vacant seat", "vacant seats");
        note(&format!(
            "Opened wave {wave} of term {term}: {letters} for {seats}."
        ));

        let written = write_letters(&client, &self.which, Some(wave), &self.destination).await;
        written.map_err(|error| {
            let cure = format!(
                "{}; the wave is open all the same: `allot letters {name} --term {term} --wave \
                 {wave}` writes its table",
                error.cure()
            );
            error.with_cure(cure)
        })
    }
}

fn parse_rate(text: &str) -> Result<f64, &'static str> {
    let (number, whole) = match text.strip_suffix('%') {
        Some(percent) => (percent, 100.0),
        None => (text, 1.0),
    };

    match number.trim().replace(',', ".").parse::<f64>() {
        Ok(number) if (0.001..=1.0).contains(&(number / whole)) => Ok(number / whole),
        _ => Err("give a share from 0.1% to 100%, as 10% or 0.1"),
    }
}

/// Write a term's invitations again, with their replies
#[derive(clap::Args)]
pub struct Letters {
    #[command(flatten)]
    which: WhichTerm,
    /// Only this wave, from 1
    #[arg(long)]
    wave: Option<WaveNumber>,
    #[command(flatten)]
    destination: Destination,
}

impl Run for Letters {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        write_letters(&client, &self.which, self.wave, &self.destination).await
    }
}

async fn write_letters(
    client: &Client,
    which: &WhichTerm,
    wave: Option<WaveNumber>,
    destination: &Destination,
) -> Result<()> {
    let answer = client.invitations(which, wave).await?;
    destination.write_table(&mail_merge_table(&answer.columns, answer.invitations))
}

/// Record one person's reply
#[derive(clap::Args)]
pub struct Reply {
    #[command(flatten)]
    which: WhichTerm,
    /// As on the letter
    id: String,
    /// accepted, declined, no-reply or ineligible
    #[arg(value_parser = replies::parse)]
    reply: reply::Reply,
}

impl Run for Reply {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        record_replies(&client, self.which, vec![(self.id, self.reply)]).await
    }
}

/// Record replies from a file
#[derive(clap::Args)]
pub struct Replies {
    #[command(flatten)]
    which: WhichTerm,
    /// The mail-merge table with its `reply` column filled in, or any table of ids and replies
    file: PathBuf,
    #[command(flatten)]
    reading: ReadOptions,
}

impl Run for Replies {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let id_column = client.id_column(&self.which.name).await?;

        let source = input::open(&self.file)?;
        let replies = replies::read(source, id_column.as_deref(), &self.reading)?;
        record_replies(&client, self.which, replies).await
    }
}

/// Each reply comes with the id of the person who gave it.
async fn record_replies(
    client: &Client,
    which: WhichTerm,
    replies: Vec<(String, reply::Reply)>,
) -> Result<()> {
    let to_wire = |(id, reply)| PersonReply {
        id,
        reply: reply_to_wire(Some(reply)).into(),
    };
    let request = RecordRepliesRequest {
        assembly: which.name,
        term: which.term.0,
        cycle: which.cycle.to_wire(),
        replies: replies.into_iter().map(to_wire).collect(),
    };
    let answer = client.draw().record_replies(request).await?.into_inner();

    say(format!(
        "Recorded {}; {} no reply yet.",
        count(answer.recorded, "new reply", "new replies"),
        count(answer.outstanding, "letter has", "letters have")
    ))
}

/// Close the open wave and seat the first on each list who accepted
#[derive(clap::Args)]
pub struct CloseWave {
    #[command(flatten)]
    which: WhichTerm,
    /// Close it even if not one reply is recorded
    #[arg(short, long)]
    yes: bool,
}

impl Run for CloseWave {
    async fn run(self, connection: &Connection) -> Result<()> {
        let WhichTerm { name, term, cycle } = self.which;
        let client = connection.open().await?;

        let request = CloseWaveRequest {
            assembly: name.clone(),
            term: term.0,
            cycle: cycle.to_wire(),
            allow_no_replies: self.yes,
            ..Default::default()
        };
        let answer = client.draw().close_wave(request).await?.into_inner();

        let seated = answer.panel.unwrap_or_default().seated;
        let filled = count(seated.len().to_u64(), "seat is", "seats are");
        let vacant = answer.vacant_seats;
        say(format!(
            "Closed the wave: {filled} filled, {vacant} vacant."
        ))?;

        let next = match vacant {
            0 => "panel --seated",
            _ => "invite",
        };
        say(format!("Next: `allot {next} {name} --term {term}`."))
    }
}

/// Replace a member from the seat's call list
#[derive(clap::Args)]
#[command(group = ArgGroup::new("leaver").args(["id", "seat"]).required(true))]
pub struct Substitute {
    /// The assembly
    name: String,
    /// The member who leaves
    id: Option<String>,
    /// For a member who was erased: their seat, from 1
    #[arg(long, requires = "term")]
    seat: Option<u32>,
    /// The term [default: the latest in which the member holds a seat]
    #[arg(long)]
    term: Option<TermNumber>,
    #[command(flatten)]
    cycle: WhichCycle,
    /// Why. It is sealed: clerks and auditors see it, the public does not
    #[arg(long, value_parser = ["resigned", "died", "moved", "ineligible", "absent"])]
    reason: String,
    #[command(flatten)]
    destination: Destination,
}

impl Run for Substitute {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;

        let reason_name = format!("DEPARTURE_REASON_{}", self.reason.to_uppercase());
        let reason = DepartureReason::from_str_name(&reason_name).unwrap_or_default();
        let request = SubstituteRequest {
            assembly: self.name.clone(),
            term: self.term.map_or(0, |term| term.0),
            cycle: self.cycle.to_wire(),
            leaver: self.id.map(Leaver::Id).or(self.seat.map(Leaver::Seat)),
            reason: reason.into(),
        };
        let answer = client.draw().substitute(request).await?.into_inner();

        if answer.successor.is_none() {
            note(&format!(
                "The seat is vacant, since nobody on its list is ready to take it: close the open \
                 wave, or open one with `allot invite {} --term {}`.",
                self.name, answer.term
            ));
        }
        let members = Vec::from_iter(answer.successor);
        let table = member_table(&answer.columns, members, Pseudonyms::Hidden);
        self.destination.write_table(&table)
    }
}
