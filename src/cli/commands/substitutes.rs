//! A member leaves, or left by mistake: `substitute` and `reinstate`.

use std::io::{self, IsTerminal};

use clap::ArgGroup;
use jiff::Timestamp;

use super::Run;
use crate::api::proto::substitute_request::Leaver;
use crate::api::proto::{
    DepartureReason, Member, ReinstateRequest, SubstituteRequest, SubstituteResponse,
};
use crate::cli::arguments::WhichCycle;
use crate::cli::client::{Client, Connection};
use crate::cli::output::Destination;
use crate::cli::terminal::{ask, note, say};
use crate::cli::times;
use crate::error::{Code, Error, Result};
use crate::files::output::printable;
use crate::letters::{Pseudonyms, member_table};
use crate::numbering::{TermNumber, Time};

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
    #[arg(
        long,
        required_unless_present = "dry_run",
        value_parser = ["resigned", "died", "moved", "ineligible", "absent"]
    )]
    reason: Option<String>,
    /// The day on which they left, such as 2027-03-01, or a time [default: now]
    #[arg(long, value_name = "DATE")]
    on: Option<String>,
    /// Show who would leave and whether the seat would be filled, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Do not ask first
    #[arg(short, long)]
    yes: bool,
    #[command(flatten)]
    destination: Destination,
}

impl Run for Substitute {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;

        // Without a reason, a daemon too old to know dry runs refuses this and does not act on it.
        let mut dry_run = SubstituteRequest {
            assembly: self.name.clone(),
            term: self.term.map_or(0, |term| term.0),
            cycle: self.cycle.to_wire(),
            leaver: self
                .id
                .clone()
                .map(Leaver::Id)
                .or(self.seat.map(Leaver::Seat)),
            reason: DepartureReason::Unspecified.into(),
            dry_run: true,
            leave_time: self.leave_time(&client).await?.map(|time| time.0),
        };

        if self.dry_run || (!self.yes && io::stdin().is_terminal()) {
            let preview = client
                .draw()
                .substitute(dry_run.clone())
                .await?
                .into_inner();
            if self.dry_run {
                return self.show_dry_run(preview);
            }
            confirm(&preview)?;

            // Somebody else may have come to the seat while the question stood.
            if let Some(leaver) = preview.leaver.filter(|leaver| !leaver.erased) {
                dry_run.cycle = leaver.cycle;
                dry_run.term = leaver.term;
                dry_run.leaver = Some(Leaver::Id(leaver.id));
            }
        }

        let reason = self.reason.as_deref().unwrap_or_default().to_uppercase();
        let reason = DepartureReason::from_str_name(&format!("DEPARTURE_REASON_{reason}"));
        let request = SubstituteRequest {
            reason: reason.unwrap_or_default().into(),
            dry_run: false,
            ..dry_run
        };
        self.show_outcome(client.draw().substitute(request).await?.into_inner())
    }
}

impl Substitute {
    /// Nothing stands for now.
    async fn leave_time(&self, client: &Client) -> Result<Option<Time>> {
        let Some(text) = &self.on else {
            return Ok(None);
        };
        let status = client.status(&self.name).await?;
        let zone = times::zone_of(&status);
        let now = Time(status.time);
        let time = times::read_day_or_time(text, &zone, now)?;

        // A day stands for its last second, and today's is still to come.
        let day_of = |time: Time| {
            let instant = Timestamp::from_second(time.0).ok();
            instant.map(|instant| zone.to_datetime(instant).date())
        };
        let is_later_today = time > now && day_of(time) == day_of(now);
        Ok(Some(time).filter(|_| !is_later_today))
    }

    fn show_dry_run(&self, preview: SubstituteResponse) -> Result<()> {
        let summary = format!("{} Nothing was changed.", prospect(&preview));
        if self.destination.is_for_people() {
            return self.destination.write_text(&(printable(&summary) + "\n"));
        }

        note(&printable(&summary));
        self.write_successor(preview)
    }

    fn show_outcome(&self, answer: SubstituteResponse) -> Result<()> {
        let name = &self.name;
        if let Some(leaver) = &answer.leaver {
            let departure = format!(
                "{} has left {}.",
                who(leaver, &answer.columns),
                seat(leaver)
            );
            note(&printable(&departure));
            if !leaver.erased {
                let undo = format!(
                    "`allot reinstate {name} {} --cycle {} --term {}`",
                    leaver.id, leaver.cycle, leaver.term
                );
                note(&format!("If that is a mistake, see {undo}."));
            }
        }

        if answer.successor.is_none() {
            note(&format!(
                "The seat is vacant, since nobody on its list is ready to take it: close the open \
                 wave, or open one with `allot invite {name} --term {}`.",
                answer.term
            ));
        } else if self.destination.is_for_people() {
            note("The successor is:");
        }
        self.write_successor(answer)
    }

    fn write_successor(&self, answer: SubstituteResponse) -> Result<()> {
        let members = Vec::from_iter(answer.successor);
        let table = member_table(&answer.columns, members, Pseudonyms::Hidden);
        self.destination.write_table(&table)
    }
}

fn confirm(preview: &SubstituteResponse) -> Result<()> {
    note(&printable(&prospect(preview)));

    if ask("Substitute this member?") == Some(false) {
        let cure = "check the id with `allot sitting`, and run this again";
        return Err(Error::worded(
            Code::NeedsConfirmation,
            "nobody was substituted",
            cure,
        ));
    }
    Ok(())
}

fn prospect(preview: &SubstituteResponse) -> String {
    let leaver = preview.leaver.clone().unwrap_or_default();
    let outcome = match &preview.successor {
        Some(successor) => format!("{} would take it", who(successor, &preview.columns)),
        None if preview.seat_filled => {
            "The next on its call list would take it, and is not named beforehand".into()
        }
        None => "It would stay vacant for now".into(),
    };

    let name = who(&leaver, &preview.columns);
    format!("{name} would leave {}. {outcome}.", seat(&leaver))
}

/// The id, and the fields by which a clerk knows the person. A field may hold a line break, which
/// only `printable` escapes.
fn who(member: &Member, columns: &[String]) -> String {
    if member.erased {
        return "An erased person".into();
    }

    let fields = columns
        .iter()
        .filter_map(|column| member.fields.get(column));
    let fields: Vec<&str> = fields
        .map(String::as_str)
        .filter(|field| !field.is_empty())
        .collect();
    format!("{} ({})", member.id, fields.join(", "))
}

fn seat(member: &Member) -> String {
    format!("seat {} of term {}", member.seat, member.term)
}

/// Undo a mistaken substitution, in public and once a seat
#[derive(clap::Args)]
pub struct Reinstate {
    /// The assembly
    name: String,
    /// The member who should not have left
    id: String,
    /// The term [default: the latest in which the member left a seat]
    #[arg(long)]
    term: Option<TermNumber>,
    #[command(flatten)]
    cycle: WhichCycle,
}

impl Run for Reinstate {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let request = ReinstateRequest {
            assembly: self.name,
            id: self.id,
            term: self.term.map_or(0, |term| term.0),
            cycle: self.cycle.to_wire(),
        };
        let answer = client.draw().reinstate(request).await?.into_inner();
        let named = |member: &Member| who(member, &answer.columns);

        if let Some(member) = &answer.member {
            say(format!("{} holds {} again.", named(member), seat(member)))?;
        }
        if let Some(unseated) = &answer.unseated {
            let name = named(unseated);
            say(format!(
                "{name} gives it back, and keeps their place on the call list."
            ))?;
        }
        for member in &answer.seated {
            say(format!("{} takes {}.", named(member), seat(member)))?;
        }
        say("The public log counts this correction. The next substitution in this seat is final.")
    }
}
