//! Single people: `person`, `update`, `withdraw`, `erase` and `receipt`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use jiff::tz::TimeZone;

use super::Run;
use super::volunteers::registration_lines;
use crate::api::proto::{
    self, EraseRequest, GetPersonRequest, GetPersonResponse, GetReceiptRequest,
    UpdatePersonRequest, WithdrawRequest,
};
use crate::cli::arguments::WhichCycle;
use crate::cli::client::Connection;
use crate::cli::enum_words::enum_word;
use crate::cli::output::{Destination, write_text};
use crate::cli::terminal::{lines, note, say};
use crate::cli::times;
use crate::error::{Code, Error, Result};
use crate::files::output::Table;
use crate::numbering::{TermNumber, Time};
use crate::numerals::count;

/// Look one person up
#[derive(clap::Args)]
pub struct Person {
    /// The assembly
    name: String,
    /// As in the register
    id: String,
    #[command(flatten)]
    destination: Destination,
}

impl Run for Person {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let request = GetPersonRequest {
            assembly: self.name.clone(),
            id: self.id,
        };
        let answer = client.enrollment().get_person(request).await?.into_inner();
        let person = answer.person.clone().unwrap_or_default();
        let zone = times::zone_of(&client.status(&self.name).await?);

        let mut table = Table::new(&["column", "value"]);
        for column in &answer.columns {
            if let Some(value) = person.fields.get(column) {
                table.rows.push(vec![column.into(), value.into()]);
            }
        }

        let text = || {
            let heading = lines([format!("{} {}.", person.id, standing(&answer))]);
            let services = lines(service_lines(&answer, &zone));
            let registrations = answer.registrations.iter().flat_map(registration_lines);
            heading + &table.to_text() + &services + &lines(registrations)
        };
        self.destination.write(text, &answer, &table)
    }
}

fn standing(answer: &GetPersonResponse) -> String {
    const NOT_ELIGIBLE: &str = "is in the register, but not eligible for the next term";

    match (answer.in_register, answer.eligible) {
        (false, _) => "has left the register".into(),
        (true, false) if answer.ineligible_because.is_empty() => NOT_ELIGIBLE.into(),
        (true, false) => format!("{NOT_ELIGIBLE}: {}", answer.ineligible_because.join("; ")),
        (true, true) => "is in the register, and eligible".into(),
    }
}

/// One line for each term in which they had a part.
fn service_lines(answer: &GetPersonResponse, zone: &TimeZone) -> Vec<String> {
    let mut parts = BTreeMap::<(u32, u32), Vec<String>>::new();

    for departure in &answer.departures {
        let member = departure.member.clone().unwrap_or_default();
        let reason = enum_word(departure.reason().as_str_name(), "DEPARTURE_REASON_");
        let time = times::show(Time(departure.time), zone);
        let part = format!("left seat {} at {time} ({reason})", member.seat);
        parts
            .entry((member.cycle, member.term))
            .or_default()
            .push(part);
    }

    for service in &answer.services {
        let parts = parts.entry((service.cycle, service.term)).or_default();
        if service.seated && parts.is_empty() {
            parts.push("seated".into());
        }
        if service.drawn {
            parts.insert(0, "drawn".into());
        }
    }

    let line = |((cycle, term), parts): ((u32, u32), Vec<String>)| {
        format!("Cycle {cycle}, term {term}: {}.", parts.join(" and "))
    };
    parts.into_iter().map(line).collect()
}

/// Change fields of one person
#[derive(clap::Args)]
pub struct Update {
    /// The assembly
    name: String,
    /// As in the register
    id: String,
    /// The fields to change; all others stay
    #[arg(required = true, value_name = "COLUMN=VALUE", value_parser = parse_field)]
    fields: Vec<(String, String)>,
}

impl Run for Update {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let person = proto::Person {
            id: self.id.clone(),
            fields: self.fields.into_iter().collect(),
        };
        let request = UpdatePersonRequest {
            assembly: self.name.clone(),
            person: Some(person),
        };
        client.enrollment().update_person(request).await?;

        client.check_sitting_members(&self.name).await?;
        say(format!("Updated {}.", self.id))
    }
}

fn parse_field(text: &str) -> Result<(String, String), &'static str> {
    let (column, value) = text.split_once('=').ok_or("write it like district=North")?;
    Ok((column.into(), value.into()))
}

/// Take people out of the register
#[derive(clap::Args)]
pub struct Withdraw {
    /// The assembly
    name: String,
    /// As in the register
    #[arg(required = true, value_name = "ID")]
    ids: Vec<String>,
}

impl Run for Withdraw {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let request = WithdrawRequest {
            assembly: self.name.clone(),
            ids: self.ids,
        };
        let answer = client.enrollment().withdraw(request).await?.into_inner();

        client.check_sitting_members(&self.name).await?;
        let people = count(answer.people, "person", "people");
        say(format!("Withdrawn. The register now holds {people}."))
    }
}

/// Remove people's ids and details from the daemon's disk for good
#[derive(clap::Args)]
pub struct Erase {
    /// The assembly
    name: String,
    /// As in the register
    #[arg(required = true, value_name = "ID")]
    ids: Vec<String>,
}

impl Run for Erase {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let request = EraseRequest {
            assembly: self.name,
            ids: self.ids,
        };
        let answer = client.enrollment().erase(request).await?.into_inner();

        let people = count(answer.people, "person", "people");
        say(format!(
            "Erased from the daemon's disk. The register now holds {people}."
        ))?;
        say(
            "Older backups, exported tables and your own extracts still name them. A sitting \
             member's seat needs `allot substitute --seat`.",
        )
    }
}

/// Give a resident proof that they were in the committed register, or of their recorded reply
#[derive(clap::Args)]
pub struct Receipt {
    /// The assembly
    name: String,
    /// As in the register
    id: String,
    /// For the register from which this term was drawn [default: the committed one]
    #[arg(long)]
    term: Option<TermNumber>,
    /// Prove instead the reply, seat and departure that are recorded for them in --term [default:
    /// their latest]
    #[arg(long)]
    reply: bool,
    #[command(flatten)]
    cycle: WhichCycle,
    /// Write to this file, which `allot verify` checks
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Run for Receipt {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let request = GetReceiptRequest {
            assembly: self.name,
            id: self.id,
            cycle: self.cycle.to_wire(),
            term: self.term.map_or(0, |term| term.0),
            reply: self.reply,
        };
        let answer = client.enrollment().get_receipt(request).await?.into_inner();

        let (cycle, term) = (answer.reply_cycle, answer.reply_term);
        if self.reply && term == 0 {
            return Err(Error::worded(
                Code::WrongState,
                "this daemon is too old to give a receipt for a reply",
                "upgrade it, or leave out --reply",
            ));
        }

        write_text(self.output.as_deref(), &answer.receipt)?;
        if !self.reply && term > 0 {
            note(&format!(
                "This receipt is for the register. For what is recorded of their letter or seat in \
                 term {term} of cycle {cycle}, add --reply."
            ));
        }
        Ok(())
    }
}
