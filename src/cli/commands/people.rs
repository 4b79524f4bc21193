//! Single people: `person`, `update`, `withdraw`, `erase` and `receipt`.

use std::path::PathBuf;

use super::Run;
use super::volunteers::registration_lines;
use crate::api::proto::{
    self, EraseRequest, GetPersonRequest, GetPersonResponse, GetReceiptRequest,
    UpdatePersonRequest, WithdrawRequest,
};
use crate::cli::arguments::WhichCycle;
use crate::cli::client::Connection;
use crate::cli::output::{Destination, write_text};
use crate::cli::terminal::{lines, say};
use crate::error::Result;
use crate::files::output::Table;
use crate::numbering::TermNumber;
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
            assembly: self.name,
            id: self.id,
        };
        let answer = client.enrollment().get_person(request).await?.into_inner();
        let person = answer.person.clone().unwrap_or_default();

        let mut table = Table::new(&["column", "value"]);
        for column in &answer.columns {
            if let Some(value) = person.fields.get(column) {
                table.rows.push(vec![column.into(), value.into()]);
            }
        }

        let text = || {
            let heading = lines([format!("{} {}.", person.id, standing(&answer))]);
            let services = answer.services.iter().map(service_line);
            let registrations = answer.registrations.iter().flat_map(registration_lines);
            heading + &table.to_text() + &lines(services.chain(registrations))
        };
        self.destination.write(text, &answer, &table)
    }
}

fn standing(answer: &GetPersonResponse) -> &'static str {
    match (answer.in_register, answer.eligible) {
        (false, _) => "has left the register",
        (true, false) => "is in the register, but not eligible for the next term",
        (true, true) => "is in the register, and eligible",
    }
}

fn service_line(service: &proto::Service) -> String {
    let part = match (service.drawn, service.seated) {
        (true, true) => "drawn and seated",
        (true, false) => "drawn",
        (false, true) => "seated",
        (false, false) => "",
    };
    format!("Cycle {}, term {}: {part}.", service.cycle, service.term)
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

/// Give a resident proof that they were in the committed register
#[derive(clap::Args)]
pub struct Receipt {
    /// The assembly
    name: String,
    /// As in the register
    id: String,
    /// For the register from which this term was drawn [default: the committed one]
    #[arg(long)]
    term: Option<TermNumber>,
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
        };
        let answer = client.enrollment().get_receipt(request).await?.into_inner();

        write_text(self.output.as_deref(), &answer.receipt)
    }
}
